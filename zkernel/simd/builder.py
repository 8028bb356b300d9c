"""From the values that are wanted to the steps that make them, and a slot for each.

A step that is asked for twice is made once, and one that nothing needs is dropped. A step whose
arguments are the same for every row is made once for all the blocks.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from itertools import count, groupby
from operator import itemgetter
from typing import Any, NamedTuple, TypeAlias

from zkernel.simd.block import LINE
from zkernel.simd.stage import Stage, Step, Value

# What a value is, once shared: its step's place and which result, or None and a column's name.
Name: TypeAlias = tuple[int | None, Hashable]
Shared: TypeAlias = tuple[Stage, tuple[Name | int, ...]]
Call: TypeAlias = tuple[Stage, list[int]]  # a stage, and the records of a run of its steps


class Built(NamedTuple):
    setup: list[Call]
    calls: list[Call]
    inputs: dict[Any, int]  # the slot of each column that is read
    results: list[int]
    slots: int


def needed(wanted: Iterable[Value], since: int = -1) -> list[Step]:
    found, todo = {}, list(wanted)
    while todo:
        step = todo.pop().step
        if step and step.order > since and step.order not in found:
            found[step.order] = step
            todo += [word for word in step.words if isinstance(word, Value)]
    return [found[order] for order in sorted(found)]


def _share(wanted: Sequence[Value], since: int) -> tuple[list[Shared], list[Name]]:
    """The distinct steps, in order, and the names of the wanted values."""
    distinct: dict[Shared, int] = {}
    places: dict[int, int] = {}

    def name(value: Value) -> Name:
        if value.step and value.step.order < since:
            return None, value
        return places[value.step.order] if value.step else None, value.key

    for order, stage, words in needed(wanted, since):
        key = stage, tuple(name(word) if isinstance(word, Value) else word for word in words)
        places[order] = distinct.setdefault(key, len(distinct))
    return list(distinct), list(map(name, wanted))


def _calls(steps: Iterable[Call]) -> list[Call]:
    """Steps of one stage that follow each other become one call."""
    return [
        (stage, [word for _, record in run for word in (len(record) + 1, *record)] + [0])
        for stage, run in groupby(steps, itemgetter(0))
    ]


def build(wanted: Sequence[Value], since: int = -1, replacing: Sequence[Value] = ()) -> Built:
    """A loop's body is built `since` a step. Earlier values are its inputs, and it keeps them.

    The first results are the next values of the columns `replacing`. Each takes its column's slot
    if that has been read for the last time.
    """
    steps, results = _share(wanted, since)
    reads = [[word for word in words if isinstance(word, tuple)] for _, words in steps]
    last_read = {name: place for place, names in enumerate(reads) for name in names}
    old: dict[Name, Name] = {
        new: (None, column.key) for new, column in zip(results, replacing, strict=False)
    }
    spent_at = {name: last_read.get(name, -1) for name in old.values()}
    kept = [name for name in last_read if name[0] is None and since >= 0]
    last_read |= dict.fromkeys([*results, *kept], len(steps))

    fresh, free, fixed = count(), list[int](), set[int | None]()
    slots = {name: next(fresh) for name in last_read if name[0] is None}
    inputs = {name[1]: slot for name, slot in slots.items()}
    setup, loop = list[Call](), list[Call]()
    for place, (stage, words) in enumerate(steps):
        made: list[Name] = [(place, i) for i in range(stage.results)]
        if once := all(name[0] in fixed for name in reads[place]):
            fixed.add(place)
        # A stage stores only after it has read, so it may write where its arguments were. That
        # keeps the block small enough for the cache. A loop may not.
        spent = (n for n in dict.fromkeys(reads[place]) if last_read[n] == place)
        freed = [slots[name] for name in spent if name[0] not in fixed][::-1]
        free += [] if stage.body else freed
        for name in made:
            if name in old and spent_at[old[name]] <= place and not (once or stage.body):
                slots[name] = slots[old[name]]
            else:
                slots[name] = free.pop() if free and not once else next(fresh)
        free += freed if stage.body else []
        free += [slots[name] for name in made if name not in last_read and not once]
        record = [LINE * slots[w] if isinstance(w, tuple) else w for w in (*made, *words)]
        (setup if once else loop).append((stage, record))
    return Built(_calls(setup), _calls(loop), inputs, [slots[n] for n in results], next(fresh))

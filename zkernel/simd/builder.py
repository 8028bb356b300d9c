"""From the values that are wanted to the steps that make them, and a slot for each.

A step that is asked for twice is made once, and one that nothing needs is dropped. A step whose
arguments are the same for every row is made once for all the blocks.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping, Sequence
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


class _Takeover(NamedTuple):
    """A column whose slot a result may take."""

    column: Name
    free_at: int  # the place of the last step that reads it


class _Slots:
    """Hands out the block's slots to the results of steps, which are taken in their order."""

    def __init__(self, last_read: Mapping[Name, int], takeovers: Mapping[Name, _Takeover]) -> None:
        self._last_read, self._takeovers = last_read, takeovers
        self._fresh, self._free = count(), list[int]()
        self.of = {name: next(self._fresh) for name in last_read if name[0] is None}

    def keep(self, made: Sequence[Name]) -> None:
        """For the results of a step that runs only once."""
        self.of |= {name: next(self._fresh) for name in made}

    def lend(self, place: int, made: Sequence[Name], spent: Sequence[Name], is_loop: bool) -> None:
        """For the results of the step at `place`, which is the last to read `spent`.

        A stage stores only after it has read, so it may write where its arguments were. That keeps
        the block small enough for the cache. A loop may not.
        """
        freed = [self.of[name] for name in reversed(spent)]
        if not is_loop:
            self._free += freed
        for name in made:
            takeover = self._takeovers.get(name)
            if takeover and takeover.free_at <= place and not is_loop:
                self.of[name] = self.of[takeover.column]
            else:
                self.of[name] = self._free.pop() if self._free else next(self._fresh)
        if is_loop:
            self._free += freed
        self._free += [self.of[name] for name in made if name not in self._last_read]

    def total(self) -> int:
        """How many there are, once every step has its own."""
        return next(self._fresh)


def _takeovers(
    results: Sequence[Name], replacing: Sequence[Value], last_read: Mapping[Name, int]
) -> dict[Name, _Takeover]:
    found = {}
    for result, column in zip(results, replacing, strict=False):
        name: Name = (None, column.key)
        found[result] = _Takeover(name, last_read.get(name, -1))
    return found


def build(wanted: Sequence[Value], since: int = -1, replacing: Sequence[Value] = ()) -> Built:
    """A loop's body is built `since` a step. Earlier values are its inputs, and it keeps them.

    The first results are the next values of the columns `replacing`. Each takes its column's slot
    if that has been read for the last time.
    """
    steps, results = _share(wanted, since)
    reads = [[word for word in words if isinstance(word, tuple)] for _, words in steps]
    last_read = {name: place for place, names in enumerate(reads) for name in names}
    takeovers = _takeovers(results, replacing, last_read)
    kept = [name for name in last_read if name[0] is None and since >= 0]
    last_read |= dict.fromkeys([*results, *kept], len(steps))

    slots, fixed = _Slots(last_read, takeovers), set[int | None]()
    inputs = {name[1]: slot for name, slot in slots.of.items()}
    setup, loop = list[Call](), list[Call]()
    for place, (stage, words) in enumerate(steps):
        made: list[Name] = [(place, i) for i in range(stage.results)]
        varying = [name for name in dict.fromkeys(reads[place]) if name[0] not in fixed]
        if varying:
            spent = [name for name in varying if last_read[name] == place]
            slots.lend(place, made, spent, is_loop=bool(stage.body))
        else:
            fixed.add(place)
            slots.keep(made)
        record = [LINE * slots.of[w] if isinstance(w, tuple) else w for w in (*made, *words)]
        (loop if varying else setup).append((stage, record))
    return Built(_calls(setup), _calls(loop), inputs, [slots.of[n] for n in results], slots.total())

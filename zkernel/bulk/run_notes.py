"""What a run's summary says, besides the first input's plan."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from zkernel.bulk.planning import Planned
from zkernel.bulk.provenance import describe
from zkernel.model.diagnostics import Diagnostic, Severity, note, only, warning
from zkernel.model.quantities import MOISTURE
from zkernel.table import own_conditions
from zkernel.table.by_step import about_unused_steps
from zkernel.table.engine import Tally, about_unmatched
from zkernel.table.row_notes import about_rows


def _differences(found: Sequence[Planned]) -> Iterator[Diagnostic]:
    """A note on each input that is not read as the first is."""
    first = describe(found[0].plan)
    for planned in {id(planned.plan): planned for planned in found}.values():
        if (plan := describe(planned.plan)) != first:
            inputs = tuple(
                f"{name} in {source['unit'] or source.get('column')}"
                for name, source in plan["inputs"].items()
                if first["inputs"].get(name) != source
            )
            inputs = inputs or ("see zkernel inspect",)
            yield note("read_differently", name=planned.input.name, inputs=inputs)


def _about_conditions(found: Sequence[Planned]) -> Iterator[Diagnostic]:
    """A warning for each optional column that some inputs have, and that others lack."""
    for name in own_conditions.NAMES:
        lacking = tuple(
            one.input.name for one in found if own_conditions.lacks(name, one.plan.bindings)
        )
        if lacking and any(name in one.plan.gas.inputs for one in found):
            yield warning("condition_in_some_files", input=name, names=lacking)
    lacking = tuple(one.input.name for one in found if MOISTURE not in one.plan.gas.inputs)
    if 0 < len(lacking) < len(found):
        yield warning("moisture_in_some_files", names=lacking)


def notes_of_run(
    found: Sequence[Planned], tally: Tally, of_target: list[Diagnostic]
) -> list[Diagnostic]:
    """The warnings come first. `of_target` are the writer's."""
    notes = [*tally.doubts.values(), *about_unmatched(found[0].plan, tally), *of_target]
    notes += [*about_unused_steps(found[0].plan, tally), *_about_conditions(found)]
    said = set(found[0].plan.doubts)
    for planned in found:
        notes += [one.about(planned.input.name) for one in planned.plan.doubts if one not in said]
        said.update(planned.plan.doubts)
    notes += [one for planned in found for one in planned.notes]
    for name, (count, example) in tally.unreadable.items():
        if name == found[0].plan.link.name:
            notes.append(note("unreadable_times", [name], count=count, example=example))
        else:
            notes.append(note("unreadable_cells", [name], count=count, example=example))
    distinct = dict.fromkeys([*about_rows(tally), *notes, *_differences(found)])
    return [*only(Severity.WARNING, distinct), *only(Severity.NOTE, distinct)][:50]

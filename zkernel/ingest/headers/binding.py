"""Which column, or constant, feeds which input, and in what unit."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from zkernel.errors import InputError, nearest
from zkernel.ingest.decks.defaults import defaults_of_deck
from zkernel.ingest.headers import hints, on_request, unit_choice
from zkernel.ingest.headers.candidates import Candidate, Field, find_candidates, given_inputs
from zkernel.ingest.headers.names import Header, read_as, read_header
from zkernel.ingest.instructions import Instructions
from zkernel.ingest.vocabulary import c6plus, units
from zkernel.ingest.vocabulary.inputs import STATE, kind_of, species_of
from zkernel.ingest.vocabulary.lexicon import lexicon, words
from zkernel.ingest.vocabulary.limits import cached_by_table
from zkernel.ingest.vocabulary.units import PLAIN, Unit
from zkernel.model import components
from zkernel.model.deck import OWN
from zkernel.model.diagnostics import Diagnostic, columns_fix, note, problem
from zkernel.model.quantities import MOISTURE, ON_REQUEST, USUAL_INPUTS
from zkernel.model.subtotals import Overlap

_SLIP_LIKENESS_SHOWN = 0.6  # a column's name is offered for a mistyped one that is this like it
_HYDROCARBONS = frozenset(components.NAMES) - frozenset(components.NON_HYDROCARBONS)
_PLACES = {name: place for place, name in enumerate(USUAL_INPUTS)}


class Binding(NamedTuple):
    """One input, and the column or the constant that feeds it."""

    input: str
    column: str | None
    constant: float | None
    unit: Unit | None  # a component's has no scale, or is None, until the table's sums settle it
    origin: str  # where the unit came from
    less: tuple[str, ...] = ()  # the inputs that its column includes too
    exactly: str = ""  # the species that its header names, which may be narrower or wider
    word: str = ""  # its name, if that has a second meaning that nothing has ruled out
    by_row: bool = False  # whether the basis column gives its unit
    overlap: Overlap = Overlap.LESS
    matched: bool = False  # whether it comes from the table of analyses
    shares: components.Shares | None = None  # in c6plus, if an option or its header states them

    @property
    def measures(self) -> str:
        """The input whose units it takes."""
        return "h2o" if self.input == MOISTURE else self.input

    @property
    def kind(self) -> str:
        return kind_of(self.measures) or ""

    @property
    def is_amount(self) -> bool:
        """Whether it is the amount of a component, in the gas's analysis or apart from it."""
        return species_of(self.measures) is not None

    @property
    def is_part(self) -> bool:
        """Whether it is a component of the gas."""
        return species_of(self.input) is not None

    @property
    def is_bare(self) -> bool:
        """Whether it is still open if it is in percent or a fraction."""
        return not (self.unit and self.unit.scale)

    @property
    def scale(self) -> float:
        """The factor to the kernels' unit. It is 0 while the binding is bare."""
        if self.unit is None:
            return 0.0
        if self.unit.basis == units.PER_VOLUME and (species := species_of(self.measures)):
            return self.unit.scale / species.molar_mass
        return self.unit.scale


_Problem = tuple[str, Diagnostic]  # after the input that it is about


@dataclass(frozen=True)
class Bound:
    """The bindings of a table's inputs, and what there is to say about them."""

    bindings: tuple[Binding, ...]
    notes: tuple[Diagnostic, ...]
    problems: tuple[_Problem, ...]
    nearby: frozenset[str]  # the inputs that only a header such as "Meter pressure" gives


class _NoUnit(InputError):
    """An input such as a pressure has no unit. The cure depends on whether others have none."""


def is_analysis(names: Collection[str]) -> bool:
    """Whether the components among `names` can be a whole analysis, rather than impurities."""
    if any(name in _HYDROCARBONS or name.startswith(OWN) for name in names):
        return True
    # With nothing beside them they can only be one, of CO2 say.
    alone = {"gravity", "molar_mass", "oil_api", "tpc", "ppc"}.isdisjoint(names)
    return alone and any(map(species_of, names))


def in_order(name: str) -> tuple[int, float, str]:
    """Sums run in this order, so the order of a table's columns cannot move a bit."""
    of = species_of(name)
    return _PLACES.get(name, len(_PLACES)), of.first if of else math.inf, name


def columns_named(column: str, fields: Collection[Field]) -> list[Field]:
    """Those that a user may mean by `column`: exactly, or else in any case."""
    return [field for field in fields if field.name == column] or [
        field for field in fields if field.name.strip().lower() == column.strip().lower()
    ]


def find_column(column: str, role: str, fields: Collection[Field]) -> Field:
    """The one column that a user means by `column`, which was given for `role`."""
    matches = columns_named(column, fields)
    if not matches:
        names = [field.name for field in fields]
        slip = nearest(column, names, _SLIP_LIKENESS_SHOWN)
        raise InputError(problem("no_such_column", names, slip=slip, name=column, role=role))
    if len(matches) > 1:
        raise InputError(problem("twin_columns", [column], role=role))
    return matches[0]


def _mapped(name: str, column: str, fields: Collection[Field], read: Collection[str]) -> Candidate:
    """The column that the options name for an input. `read` are all the table's inputs."""
    field = find_column(column, name, fields)
    if name in ON_REQUEST and kind_of(name) not in STATE:
        return Candidate(field, on_request.read_named(name, field.name))
    own = read_header(field.name)
    parts = own.named.parts if own and name in own.named.parts else ()
    less = tuple(part for part in parts if part != name and part in read)
    if own and own.unit and not own.unknown_unit and kind_of(own.input) == kind_of(name):
        return Candidate(field, Header(name, own.unit), less)
    return Candidate(field, read_as(name, field.name), less)


def _unknown_unit(name: str, one: Candidate, present: Collection[str]) -> Diagnostic:
    """It offers to leave the column out, unless a run cannot do without it."""
    is_the_only_gas = {"gravity", "molar_mass", "c1"}.intersection(present) == {name}
    columns, unit, known = [one.field.name], one.odd_unit, units.examples(kind_of(name) or "")
    if name in STATE or name in ON_REQUEST or name in _HYDROCARBONS or is_the_only_gas:
        return problem("unknown_unit", columns, input=name, unit=unit, known=known)
    fix = columns_fix({name: None})
    return problem("unknown_unit_of_extra", columns, fix=fix, input=name, unit=unit, known=known)


def _checked(binding: Binding) -> Binding:
    """`binding`, if its unit can be used. A plain number needs none."""
    name, column = binding.input, binding.column
    if binding.unit and binding.unit.basis == units.BY_LIQUID:
        if column is None:
            raise InputError(problem("constant_by_liquid_volume", input=name))
        raise InputError(problem("column_by_liquid_volume", [column]))
    if math.isnan(binding.scale):
        raise InputError(
            f"{column or name!r} is a component of the deck. Give it by moles or mass."
        )
    if binding.unit or binding.kind == "composition":
        return binding
    if not units.must_be_stated(binding.kind):
        return binding._replace(unit=PLAIN)
    if column is None:
        raise _NoUnit(problem("constant_without_unit", input=name))
    raise _NoUnit(problem("column_without_unit", [column]))


def _from_column(
    name: str, one: Candidate, options: Instructions, present: Collection[str]
) -> Binding:
    has_own_option = unit_choice.own_option(name, options) is not None
    if one.odd_unit and not has_own_option:
        raise InputError(_unknown_unit(name, one, present))
    unit, origin = unit_choice.unit_and_origin(name, one, options)
    if name == "gravity" and hints.mentions(one.field.name, lexicon()["real"]):
        unit = units.REAL_GRAVITY
    return Binding(
        input=name,
        column=one.field.name,
        constant=None,
        unit=unit,
        origin=origin,
        less=one.less,
        exactly=one.header.named.exactly,
        word=one.header.word if one.may_differ and not has_own_option else "",
    )


def _from_constant(name: str, text: str, options: Instructions) -> Binding:
    value, unit = units.quantity(text, kind_of(name) or "", name)
    unit = (
        unit or unit_choice.own_option(name, options) or unit_choice.general_option(name, options)
    )
    return Binding(input=name, column=None, constant=value, unit=unit, origin="option")


def _rivals(name: str, columns: list[str]) -> Diagnostic:
    """The problem that several columns fit one input equally."""
    if columns[0] in columns[1:]:
        return problem("rival_twins", columns, input=name)
    fix = columns_fix({name: max(columns, key=lambda column: "gas" in words(column))})
    return problem("rival_columns", columns, fix=fix, input=name)


def _bind_one(
    name: str, found: list[Candidate], options: Instructions, present: Collection[str]
) -> Binding:
    """`found` are the columns that fit the input. There is one at least, or else a constant."""
    columns = [one.field.name for one in found]
    constant = dict(options.constants).get(name)
    if constant is not None and columns:
        fix = columns_fix({name: None})
        raise InputError(problem("column_and_constant", columns[:1], fix=fix, input=name))
    if constant is not None:
        return _checked(_from_constant(name, constant, options))
    if len(columns) > 1:
        raise InputError(_rivals(name, columns))
    return _checked(_from_column(name, found[0], options, present))


def _is_wanted(name: str, wanted: frozenset[str], present: Collection[str]) -> bool:
    """Any other species goes with the usual ones, and a description with its fraction."""
    if name in USUAL_INPUTS or name in ON_REQUEST:
        return name in wanted
    of = name.rpartition("_")[0]
    if species_of(name):
        return "c1" in wanted
    # With K-values of its own, a fraction cannot be moved into c7plus.
    return "c1" in wanted and of in present and f"k_{of}" not in wanted


@cached_by_table
def offered(fields: tuple[Field, ...], options: Instructions) -> frozenset[str]:
    """The inputs that some header or option gives, whether or not they can be read."""
    return frozenset([*find_candidates(fields, options).best, *given_inputs(options)])


def _only_in_analyses(found: Mapping[str, list[Candidate]], present: Collection[str]) -> list[str]:
    """The species beyond the usual ones, such as benzene, if the table has no whole analysis."""
    if is_analysis(present):
        return []
    return [name for name in found if species_of(name) and name not in USUAL_INPUTS]


def _on_one_basis(bindings: Sequence[Binding]) -> Iterator[Binding]:
    """A title that says "by mass" reaches only the known components, but holds for a deck's too."""
    methane = next((binding for binding in bindings if binding.input == "c1"), None)
    for binding in bindings:
        is_open = binding.input.startswith(OWN) and binding.unit is None
        if is_open and methane and methane.unit and methane.unit.basis == units.BY_MASS:
            binding = binding._replace(unit=methane.unit, origin=methane.origin)
        yield binding


def _with_shares(bindings: Iterable[Binding], options: Instructions) -> Iterator[Binding]:
    for binding in bindings:
        if binding.input == "c6plus":
            shares = options.c6plus_split or c6plus.shares_in(binding.column or "")
            binding = binding._replace(shares=shares if shares != components.USUAL_SHARES else None)
        yield binding


def _bind_each(
    names: Sequence[str],
    found: Mapping[str, list[Candidate]],
    fields: tuple[Field, ...],
    options: Instructions,
    present: Collection[str],
) -> tuple[list[Binding], list[_Problem], list[_Problem]]:
    """The bindings of those that can be bound, the problems of a lacking unit, and all others."""
    mapped = dict(options.columns)
    bindings, without_unit, problems = [], [], []
    for name in names:
        try:
            column = mapped.get(name)
            some = [_mapped(name, column, fields, present)] if column else found.get(name, [])
            bindings.append(_bind_one(name, some, options, present))
        except _NoUnit as error:
            without_unit.append((name, error.diagnostics[0]))
        except InputError as error:
            problems += [(name, one) for one in error.diagnostics]
    if without_unit:
        lacking = [name for name, _ in without_unit]
        without_unit.append((lacking[0], unit_choice.ask_for_units(lacking)))
    return bindings, without_unit, problems


def _used_twice(bindings: Sequence[Binding]) -> list[_Problem]:
    uses = Counter(binding.column for binding in bindings if binding.column is not None)
    twice = sorted(column for column, count in uses.items() if count > 1)
    return [("", problem("column_used_twice", [column])) for column in twice]


def _less_only_bound(bindings: Sequence[Binding]) -> Iterator[Binding]:
    """Each with nothing to take away from it that is not itself among `bindings`."""
    names = {binding.input for binding in bindings}
    for binding in bindings:
        yield binding._replace(less=tuple(part for part in binding.less if part in names))


@cached_by_table
def bind(fields: tuple[Field, ...], options: Instructions, wanted: frozenset[str]) -> Bound:
    """Bind the `wanted` inputs. Problems are collected, so that `inspect` can show them all."""
    candidates = find_candidates(fields, options)
    found = dict(candidates.best)
    for name in wanted.intersection(ON_REQUEST):
        if some := on_request.candidates(name, fields, options):
            found[name] = some
    present = {*found, *given_inputs(options)}
    if dict(options.columns).get("other"):  # a column that is accepted, but feeds nothing
        present.discard("other")
    may_be_water_cut = any(one.may_differ for one in found.get("h2o", ()))
    if defaults := defaults_of_deck(fields, options, present, [] if may_be_water_cut else ["h2o"]):
        options = options._replace(constants=(*options.constants, *defaults.items()))
        present.update(defaults)
    notes = candidates.notes
    if uncounted := _only_in_analyses(candidates.best, present):
        columns = [candidates.best[name][0].field.name for name in uncounted]
        notes += (note("no_whole_analysis", columns),)
        present.difference_update(uncounted)
    names = sorted((name for name in present if _is_wanted(name, wanted, present)), key=in_order)
    bindings, without_unit, others = _bind_each(names, found, fields, options, present)
    unclear = [("c1", one) for one in candidates.problems] if "c1" in wanted else []
    return Bound(
        bindings=tuple(_less_only_bound(list(_with_shares(_on_one_basis(bindings), options)))),
        notes=notes,
        problems=(*without_unit, *unclear, *others, *_used_twice(bindings)),
        nearby=candidates.nearby,
    )

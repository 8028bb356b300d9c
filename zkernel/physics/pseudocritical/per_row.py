"""Each row's pseudocritical point: by the rule that was chosen, by a blend of two, or its own."""

from __future__ import annotations

from typing import NamedTuple

from zkernel.model.status import APPROXIMATED, INVALID
from zkernel.physics.checks import SLACK, Bound, Limit, bounds, fail, sound
from zkernel.physics.pseudocritical.choice import Mixing, rule_of
from zkernel.physics.pseudocritical.corrections import CORRECTIONS
from zkernel.physics.pseudocritical.rules import RULES, Point, Rule
from zkernel.physics.values import Values
from zkernel.physics.z.methods import reference_methods
from zkernel.simd.elementary import positive
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, Mask, is_nan, where
from zkernel.simd.stage import stage


class Blend(NamedTuple):
    """From one rule to another, as a named value rises from `start` to `end`."""

    first: str
    second: str
    by: str
    start: float
    end: float

    @property
    def label(self) -> str:
        return f"{self.first}+{self.second}"


AUTO_ANALYSIS = Blend("kay", "piper", "heavy_and_water", 0.005, 0.03)
AUTO_GRAVITY = Blend("standing_dry", "piper_gravity", "hydrocarbon_gravity", 0.75, 1.0)


def labels() -> tuple[str, ...]:
    """What the codes in `mixing` stand for."""
    blends = AUTO_ANALYSIS.label, AUTO_GRAVITY.label
    return (*RULES, "fitted", "given", *blends, *reference_methods())


class Mixed(NamedTuple):
    point: Point
    mixing: Lanes  # the code of what gave it


class Found(NamedTuple):
    mixed: Mixed
    status: Lanes
    bounds: list[Bound]


@inline
def _either(rows: Mask, yes: Mixed, no: Mixed) -> Mixed:
    tpc, ppc = where(rows, yes.point.tpc, no.point.tpc), where(rows, yes.point.ppc, no.point.ppc)
    return Mixed(Point(tpc, ppc), where(rows, yes.mixing, no.mixing))


@stage
def _blend(
    first: Point,
    second: Point,
    by: Lanes,
    start: float,
    end: float,
    codes: tuple[float, float, float],
) -> Mixed:
    """`codes` are those of the first rule, the blend and the second rule."""
    w, begun, going = (by - start) * (1 / (end - start)), by > start + SLACK, by < end - SLACK
    tpc = where(going, (1 - w) * first.tpc + w * second.tpc, second.tpc)
    ppc = where(going, (1 - w) * first.ppc + w * second.ppc, second.ppc)
    point = Point(where(begun, tpc, first.tpc), where(begun, ppc, first.ppc))
    return Mixed(point, where(begun, where(going, codes[1], codes[2]), codes[0]))


@stage
def _prefer_analysis(analysis_status: Lanes, by_analysis: Mixed, by_gravity: Mixed) -> Mixed:
    return _either(sound(analysis_status), by_analysis, by_gravity)


@stage
def _prefer_own(own: Mixed, mixed: Mixed, status: Lanes) -> tuple[Mixed, Lanes]:
    rows = ~is_nan(own.point.tpc) & ~is_nan(own.point.ppc)
    return _either(rows, own, mixed), where(rows, 0, status)


@stage
def _check_point(status: Lanes, point: Point) -> Lanes:
    return fail(status, ~(positive(point.tpc) & positive(point.ppc)), INVALID)


def _point(values: Values, rule: Rule, correction: str) -> Point:
    point = values.call(rule.point, coefficients=rule.coefficients)
    for step in CORRECTIONS[correction] if rule.corrected else ():
        point = values.call(step, point=point)
    return point


def _guessed(rule: Rule) -> Limit:
    return Limit("assumed", high=rule.rests_on - 1, bit=APPROXIMATED)


def _by_rule(values: Values, rule: Rule, label: str, correction: str) -> Found:
    code = labels().index(label)
    return Found(
        Mixed(_point(values, rule, correction), code),
        values["gas_status" if rule.from_gravity else "analysis_status"],
        bounds(values, [*rule.limits, _guessed(rule)], (code, code)),
    )


def _by_blend(values: Values, blend: Blend, correction: str) -> Found:
    first, second = RULES[blend.first], RULES[blend.second]
    low, between, high = map(labels().index, (blend.first, blend.label, blend.second))
    points = _point(values, first, correction), _point(values, second, correction)
    # A row in between answers to its second rule's ranges, and rests on the guesses of both.
    limits = bounds(values, first.limits, (low, low))
    limits += bounds(values, [_guessed(first)], (low, between))
    limits += bounds(values, [*second.limits, _guessed(second)], (between, high))
    mixed = _blend(*points, values[blend.by], blend.start, blend.end, (low, between, high))
    return Found(mixed, values["gas_status"], limits)


def _by_choice(values: Values, choice: Mixing | Blend, correction: str) -> Found:
    if isinstance(choice, Blend):
        return _by_blend(values, choice, correction)
    if rule := rule_of(choice):
        return _by_rule(values, rule, choice if isinstance(choice, str) else "fitted", correction)
    gas = values["gas"]
    found = _by_blend(values, AUTO_ANALYSIS if gas.analysed else AUTO_GRAVITY, correction)
    if gas.analysed and gas.weighed:
        spare = _by_blend(values, AUTO_GRAVITY, correction)
        mixed = _prefer_analysis(values["analysis_status"], found.mixed, spare.mixed)
        return Found(mixed, found.status, found.bounds + spare.bounds)
    return found


def point_of(values: Values, choice: Mixing | Blend, correction: str) -> Found:
    """Each row's point and its status, and the bounds of the rules that gave it."""
    mixed, status, limits = _by_choice(values, choice, correction)
    if values["gas"].has_own_point:
        own = Mixed(Point(values["given_tpc"], values["given_ppc"]), labels().index("given"))
        mixed, status = _prefer_own(own, mixed, status)
    return Found(mixed, _check_point(status, mixed.point), limits)

"""Which side of its critical temperature a feed is on, without finding that temperature.

The feed is expanded at its own temperature until it reaches its spinodal, where some small change
of composition first costs no Gibbs energy to second order. The third order then leans towards the
phase that the feed would give off. It is 0 at the critical point (Heidemann and Khalil, 1980).

With v = V/B and r = A/B, the energy of a mole over RT, at a fixed pressure P, is

    G = Σ x ln x − ln B − ln(v − 1) − r g(v) + P B v,   where dg/dv = −1/(v² + u v + w)

A change of composition is x = z (1 + λ d), and G_llv is ∂³G/∂λ²∂v.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from zkernel.physics.peng_robinson.cubic import Cubic, attraction, has_loop
from zkernel.physics.peng_robinson.fluid import parts_at, wilson_start
from zkernel.physics.peng_robinson.stability import Feed
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, at_least, at_most, is_nan, lanes, sqrt, where
from zkernel.simd.loops import repeat
from zkernel.simd.stage import stage

_FIRST_V, _LEAST_V, _GREATEST_V = 2.2, 1.15, 5.0
_LONGEST_STEP = 0.15  # as a share of v
_REACHED = 0.01  # a second-order cost, where that of an ideal mixture is 1
_ROUNDS = 12


class Spinodal(NamedTuple):
    going: Lanes
    v: Lanes
    leaning: Lanes  # above 0 if it is towards a lighter phase, as below the critical temperature
    direction: list[Lanes]  # d


class _Change(NamedTuple):
    """What one change of composition does, at any volume."""

    skew: Lanes  # Σ z d³, where Σ z d = 0 and Σ z d² = 1
    b: Lanes  # ∂ln B/∂λ
    r: Lanes  # and r with its first two derivatives
    r_l: Lanes
    r_ll: Lanes


class _Weights(NamedTuple):
    """A better d is this sum of a component's B, its S in the feed, and its S in the change."""

    by_b: Lanes
    by_s: Lanes
    by_change: Lanes


@stage
def _mean_and_scale(each: Sequence[tuple[Lanes, Lanes]]) -> tuple[Lanes, Lanes]:
    mean = square = lanes(0.0)
    for z, d in each:
        mean, square = mean + z * d, square + z * d * d
    return mean, 1 / sqrt(square - mean * mean)


@stage
def _change_of(z: Lanes, d: Lanes, mean: Lanes, scale: Lanes) -> tuple[Lanes, Lanes]:
    """z d and d², for a d that keeps the moles and is of size 1."""
    d = (d - mean) * scale
    return z * d, d * d


@stage
def _change(
    each: Sequence[tuple[Lanes, Lanes, Lanes]], a: Lanes, b: Lanes, its_a: Lanes, its_b: Lanes
) -> _Change:
    skew = cross = lanes(0.0)
    for moles, square, s in each:
        skew, cross = skew + moles * square, cross + moles * s
    per_b = 1 / b
    by_b = its_b * per_b
    r_l = (2 * cross - a * by_b) * per_b
    return _Change(skew, by_b, a * per_b, r_l, 2 * (its_a * per_b - by_b * r_l))


class _Orders(NamedTuple):
    """The change's cost at one volume, where the volume follows it at a fixed pressure."""

    second: Lanes
    second_by_v: Lanes  # its slope along the isotherm
    third: Lanes
    v_l: Lanes  # ∂v/∂λ
    g: Lanes
    per_q: Lanes
    pressure: Lanes  # P B


@inline
def _orders(cubic: Cubic, c: _Change, v: Lanes) -> _Orders:
    per_y, per_q, q_v = 1 / (v - 1), 1 / (v * v + cubic.u * v + cubic.w), 2 * v + cubic.u
    g, pressure = attraction(cubic, v - 1, lanes(1.0)), per_y - c.r * per_q
    g_ll = 1 + c.b * c.b - c.r_ll * g
    g_lv = c.r_l * per_q + pressure * c.b
    g_vv = per_y * per_y - c.r * q_v * per_q * per_q
    g_lll = -c.skew - 2 * c.b * c.b * c.b + 3 * c.b * c.r_ll * g
    g_llv = c.r_ll * per_q
    g_lvv = -c.r_l * q_v * per_q * per_q
    g_vvv = -2 * per_y * per_y * per_y - 2 * c.r * per_q * per_q * (1 - q_v * q_v * per_q)
    v_l = -g_lv / g_vv
    second_by_v = g_llv + v_l * (2 * (g_lvv - c.b * g_vv) + v_l * g_vvv)
    third = g_lll + v_l * (3 * g_llv + v_l * (3 * g_lvv + v_l * g_vvv))
    # Where the feed could not even keep its volume, it is well past its spinodal.
    second, second_by_v = where(g_vv > 0, g_ll + g_lv * v_l, -1), where(g_vv > 0, second_by_v, 0)
    return _Orders(second, second_by_v, third, v_l, g, per_q, pressure)


@stage
def _expand(cubic: Cubic, c: _Change, v: Lanes) -> tuple[Lanes, _Orders]:
    """Towards the least v at which the change costs nothing, or else to where it costs least."""
    here = _orders(cubic, c, v)
    for _ in range(3):
        newton = -here.second / (here.second_by_v * v)
        step = where(here.second_by_v < 0, newton, where(here.second < 0, -1, 0))
        v *= 1 + at_least(at_most(step, _LONGEST_STEP), -_LONGEST_STEP)
        v = at_least(at_most(v, _GREATEST_V), _LEAST_V)
        here = _orders(cubic, c, v)
    return v, here


@stage
def _weights(c: _Change, at: _Orders, b: Lanes) -> _Weights:
    """The residual cost's gradient, which is a step of the power method to the cheapest change."""
    per_b = 1 / b
    by_r_l = at.g * c.b + at.v_l * at.per_q
    by_b = c.b + at.g * c.r_l + at.v_l * at.pressure - by_r_l * c.r
    return _Weights(-by_b * per_b, -2 * by_r_l * per_b, 2 * at.g * per_b)


@stage
def _better(weights: _Weights, b: Lanes, s: Lanes, s_of_change: Lanes) -> Lanes:
    return weights.by_b * b + weights.by_s * s + weights.by_change * s_of_change


@stage
def _swelling(
    each: Sequence[tuple[Lanes, Lanes, Lanes, Lanes, Lanes]], v: Lanes, v_l: Lanes
) -> Lanes:
    """−∂ln ρ/∂λ, with the volume shifts."""
    mass = its_mass = volume = its_volume = lanes(0.0)
    for z, moles, molar_mass, b, shift in each:
        own = b * (v - shift)
        mass, its_mass = mass + z * molar_mass, its_mass + moles * molar_mass
        volume, its_volume = volume + z * own, its_volume + moles * own + z * b * v_l
    return its_volume / volume - its_mass / mass


@stage
def _lean(cubic: Cubic, r: Lanes, at: _Orders, swelling: Lanes, last: Lanes) -> tuple[Lanes, Lanes]:
    """1 while its sign may yet change, and the leaning.

    A feed with no spinodal is a gas. But that of a nearly pure liquid is too abrupt to be found.
    """
    missed = where(has_loop(cubic, r, lanes(1.0)), abs(at.second), -at.second)
    leaning = where(abs(at.second) < _REACHED, where(swelling > 0, -at.third, at.third), missed)
    is_settled = abs(leaning - last) < 0.2 * abs(leaning)
    return where(is_settled | is_nan(leaning), 0, 1), leaning


def _round(feed: Feed, last: Spinodal) -> Spinodal:
    fluid, parts, whole = feed.fluid, parts_at(*feed[:3]), feed.phase
    pairs = list(zip(fluid.z, last.direction, strict=True))
    mean, scale = _mean_and_scale(pairs)
    moles, squares = zip(*[_change_of(z, d, mean, scale) for z, d in pairs], strict=True)
    mixed = fluid.kij.mix(parts, moles)
    s_of_change = [s for s, _ in fluid.kij.coefficients(parts, mixed, whole.root)]
    each = list(zip(moles, squares, whole.s, strict=True))
    change = _change(each, whole.mix.a, whole.mix.b, mixed.a, mixed.b)
    v, orders = _expand(fluid.cubic, change, last.v)

    every = zip(fluid.z, moles, fluid.components, parts, strict=True)
    volumes = [(z, n, one.molar_mass, part.b, one.shift) for z, n, one, part in every]
    swelling = _swelling(volumes, v, orders.v_l)
    going, leaning = _lean(fluid.cubic, change.r, orders, swelling, last.leaning)
    weights = _weights(change, orders, whole.mix.b)
    columns = zip(parts, whole.s, s_of_change, strict=True)
    return Spinodal(going, v, leaning, [_better(weights, part.b, *s) for part, *s in columns])


def spinodal(feed: Feed, rows: Lanes) -> Spinodal:
    """For the `rows` that are above 0. The others, and a pure component, have no leaning."""
    start = Spinodal(rows, _FIRST_V, 0.0, wilson_start(feed.fluid, feed.p, feed.t, 1.0))
    return repeat(lambda last: _round(feed, last), start, _ROUNDS)

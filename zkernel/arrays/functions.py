"""The public array functions: psia, °R and mole fractions in, float64 out.

Each one broadcasts like a NumPy ufunc. A bad element becomes NaN, with no error and no warning.
They do not flag values outside a method's range; the table functions do. Labelled arguments are
matched by label, and a quantity that carries a unit is converted or refused.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from math import inf
from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike, NDArray

from zkernel.arrays.broadcasting import Array, call, checked_out, evaluate, real, unwrap
from zkernel.arrays.labels import in_order_of, matched
from zkernel.arrays.quantities import magnitude
from zkernel.errors import InputError, one_of
from zkernel.physics.checks import published
from zkernel.physics.flash.k_values import K_METHODS
from zkernel.physics.flash.rachford_rice import split
from zkernel.physics.gas import associated_gas
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.pseudocritical.choice import Mixing, read_mixing, require_gravity_rule
from zkernel.physics.pseudocritical.corrections import CORRECTIONS
from zkernel.physics.pseudocritical.own_constants import mixed
from zkernel.physics.pseudocritical.per_row import with_point
from zkernel.physics.pseudocritical.rules import RULES
from zkernel.physics.values import Values
from zkernel.physics.z import dak
from zkernel.physics.z.methods import METHODS
from zkernel.simd.program import Program
from zkernel.simd.stage import column
from zkernel.vocabulary import components as c
from zkernel.vocabulary.inputs import component_name

_UNITS = {"p": "psia", "pc": "psia", "t": "degR", "tc": "degR", "c7plus_mw": "g/mol"}


class FlashResult(NamedTuple):
    vapor_fraction: Any
    liquid_fraction: Any
    x: Array
    y: Array


@lru_cache
def _simple(name: str, count: int) -> Program:
    """The program behind an element-wise function."""
    given = [column(i) for i in range(count)]
    if name in METHODS:
        names = ("ppr", "tpr") if METHODS[name].takes_point else ("p", "t", "gravity")
        values = Values({"status": 0.0, **dict(zip(names, given, strict=True))})
        return Program({0: values.call(METHODS[name].solver.solve).z})
    function: Any = dak.pressure if name == "pressure" else associated_gas.associated_gas_gravity
    return Program({0: function(*given)})


def _run_simple(name: str, *arrays: NDArray[Any], out: Any = None) -> tuple[Array, ...]:
    return evaluate(_simple(name, len(arrays)), dict(enumerate(arrays)), [0], [out])


def z_dak(ppr: ArrayLike, tpr: ArrayLike, out: Any = None) -> Any:
    """z by Dranchuk and Abou-Kassem (1975), from pseudoreduced pressure and temperature.

    Fitted for Tpr 1–3 and Ppr up to 30; 0.435 % mean error on the Standing–Katz table. Where there
    are three roots (Tpr below 1.022) it is the one of lowest density. NaN below Tpr 0.7.
    """
    return call(partial(_run_simple, "dak"), out, ppr=(ppr, ""), tpr=(tpr, ""))


def z_hall_yarborough(ppr: ArrayLike, tpr: ArrayLike, out: Any = None) -> Any:
    """z by Hall and Yarborough (1973). Fitted for Tpr up to 3 and Ppr up to 24; NaN below Tpr 1."""
    return call(partial(_run_simple, "hall_yarborough"), out, ppr=(ppr, ""), tpr=(tpr, ""))


def z_coker(p: ArrayLike, t: ArrayLike, gravity: ArrayLike, out: Any = None) -> Any:
    """z by Coker's explicit formula, from p [psia], t [°R] and gas gravity (air = 1).

    For gravity 0.5–0.8 below 5,000 psia. There it is 3.6 % from `z_dak` on average, 14 % at worst.
    """
    core = partial(_run_simple, "coker")
    return call(core, out, p=(p, "psia"), t=(t, "degR"), gravity=(gravity, ""))


def pressure_from_p_over_z(
    p_over_z: ArrayLike, t: ArrayLike, tpc: ArrayLike, ppc: ArrayLike, out: Any = None
) -> Any:
    """The pressure [psia] at which DAK gives this p/z [psia]. t and tpc are in °R, ppc in psia."""
    point = {"tpc": (tpc, "degR"), "ppc": (ppc, "psia")}
    core = partial(_run_simple, "pressure")
    return call(core, out, 1, p_over_z=(p_over_z, "psia"), t=(t, "degR"), **point)


def associated_gas_gravity(api: ArrayLike, t: ArrayLike, out: Any = None) -> Any:
    """Gas gravity from oil gravity [°API] and reservoir temperature [°R].

    Ohirhian and Olafuyi's (2010) fit to 21 Niger Delta samples: 17.2–40.4 °API, 130–220 °F.
    """
    return call(partial(_run_simple, "associated_gas_gravity"), out, api=(api, ""), t=(t, "degR"))


def _plain(vectors: dict[str, Any], scalars: dict[str, Any] | None = None) -> dict[str, Any]:
    """The arguments that were given, in the kernels' units and matched by their labels."""
    converted = (
        {
            name: magnitude(v, _UNITS.get(name, ""), name)
            for name, v in some.items()
            if v is not None
        }
        for some in (vectors, scalars or {})
    )
    return dict.fromkeys(vectors) | matched(*converted)


def _vector(value: ArrayLike, name: str, length: int | None = None) -> NDArray[Any]:
    array = real(value, name)
    if array.ndim == 0 or array.shape[-1] == 0 or length not in (None, array.shape[-1]):
        raise InputError(
            f"{name} has shape {array.shape}, but its last axis must hold "
            f"{length or 'the'} components. Transpose it if the components are its rows."
        )
    return array


def _names(components: Iterable[str], allowed: Sequence[str]) -> tuple[str, ...]:
    if isinstance(components, str):
        raise InputError(f"components must be a list of names, such as [{components!r}].")
    names = tuple(one_of("component", component_name(str(n)) or n, allowed) for n in components)
    if not names or len(set(names)) < len(names):
        raise InputError(f"components must name each component once, not {list(names)}.")
    return names


def _points(results: Sequence[Array], y: ArrayLike) -> tuple[Any, Any]:
    if isinstance(y, pd.DataFrame) and results[0].shape == (len(y),):
        return pd.Series(results[0], y.index, name="tpc"), pd.Series(
            results[1], y.index, name="ppc"
        )
    return unwrap(results[0]), unwrap(results[1])


def _mix(rule: str, y: ArrayLike, tc: ArrayLike, pc: ArrayLike) -> tuple[Any, Any]:
    given = _plain({"y": y, "tc": tc, "pc": pc})
    fractions = _vector(given["y"], "y")
    n = fractions.shape[-1]
    keys = [range(i * n, (i + 1) * n) for i in range(3)]
    program = Program(mixed(RULES[rule], *([*map(column, each)] for each in keys))._asdict())
    arrays = (fractions, _vector(given["tc"], "tc", n), _vector(given["pc"], "pc", n))
    vectors = dict(zip(map(tuple, keys), arrays, strict=True))
    return _points(evaluate(program, {}, ("tpc", "ppc"), vectors=vectors), y)


def mix_kay(y: ArrayLike, tc: ArrayLike, pc: ArrayLike) -> tuple[Any, Any]:
    """(tpc, ppc) by Kay's rule from your own critical constants, with no correction.

    Components lie along the last axis. y is normalised; a sum more than 5 % from 1 gives NaN.
    """
    return _mix("kay", y, tc, pc)


def mix_sbv(y: ArrayLike, tc: ArrayLike, pc: ArrayLike) -> tuple[Any, Any]:
    """As `mix_kay`, by the rule of Stewart, Burkhardt and Voo."""
    return _mix("sbv", y, tc, pc)


@lru_cache
def _point_program(gas: Gas, mixing: Mixing, correction: str) -> Program:
    values = gas.values({name: column(name) for name in gas.inputs}, blank=inf)
    values, _ = with_point(values, mixing, correction)
    return Program({name: published(values[name], values["status"]) for name in ("tpc", "ppc")})


def pseudocritical(
    y: ArrayLike,
    components: Iterable[str],
    *,
    mixing: Any = "auto",
    correction: str = "wichert_aziz",
    c7plus_mw: ArrayLike | None = None,
    c7plus_sg: ArrayLike | None = None,
) -> tuple[Any, Any]:
    """(tpc [°R], ppc [psia]) from mole fractions, with `components` naming y's last axis.

    y is normalised; a sum more than 5 % from 1 gives NaN. Heptanes plus with no molar mass is taken
    as octane (114.231, 0.707), and with no gravity takes Søreide's.
    """
    extras = _plain({"y": y}, {"c7plus_mw": c7plus_mw, "c7plus_sg": c7plus_sg})
    names, fractions = in_order_of(y, _names(components, c.NAMES)), extras.pop("y")
    program = _point_program(
        Gas(frozenset((*names, *extras)), analysed=True),
        read_mixing(mixing),
        one_of("correction", correction, CORRECTIONS),
    )
    vectors = {tuple(names): _vector(fractions, "y", len(names))}
    inputs = {name: real(array, name) for name, array in extras.items()}
    return _points(evaluate(program, inputs, ("tpc", "ppc"), vectors=vectors), y)


def _from_gravity(mixing: Mixing, correction: str, *arrays: NDArray[Any]) -> tuple[Array, ...]:
    names = ("gravity", "co2", "h2s", "n2", "h2o")
    program = _point_program(Gas(frozenset(names), analysed=False), mixing, correction)
    inputs = dict(zip(names, arrays, strict=True))
    return evaluate(program, inputs, ("tpc", "ppc"))


def pseudocritical_from_gravity(
    gravity: ArrayLike,
    *,
    co2: ArrayLike = 0,
    h2s: ArrayLike = 0,
    n2: ArrayLike = 0,
    h2o: ArrayLike = 0,
    mixing: Any = "auto",
    correction: str = "wichert_aziz",
) -> tuple[Any, Any]:
    """(tpc [°R], ppc [psia]) from the whole gas's gravity and its impurities' mole fractions."""
    choice = read_mixing(mixing)
    require_gravity_rule(choice)
    core = partial(_from_gravity, choice, one_of("correction", correction, CORRECTIONS))
    given = {"gravity": gravity, "co2": co2, "h2s": h2s, "n2": n2, "h2o": h2o}
    tpc, ppc = call(core, None, 2, **{name: (value, "") for name, value in given.items()})
    return tpc, ppc


def _k_values(
    method: str, p: ArrayLike, t: ArrayLike, components: Iterable[str], out: Any, **extras: Any
) -> Array:
    names = _names(components, (*c.COMPONENTS, "c7plus"))
    given = {"p": p, "t": t} | _plain({}, {"p": p, "t": t, **extras})
    extras = {name: real(given[name], name) for name in extras if name in given}
    arrays = {"pressure": real(given["p"], "p"), "temperature": real(given["t"], "t"), **extras}
    values = Gas(frozenset(arrays), analysed=False).values({n: column(n) for n in arrays})
    program = Program(dict(enumerate(K_METHODS[method].of(values, names))))
    return evaluate(program, arrays, [range(len(names))], [checked_out(out)])[0]


def k_standing(p: ArrayLike, t: ArrayLike, components: Iterable[str], out: Any = None) -> Array:
    """Standing's (1979) K-values at p [psia] and t [°R], with the components on a new last axis.

    For up to 1,000 psia and 40–200 °F. He, H2, O2, Ar and CO take nitrogen's. Water's is NaN.
    """
    return _k_values("standing", p, t, components, out)


def k_wilson(
    p: ArrayLike,
    t: ArrayLike,
    components: Iterable[str],
    out: Any = None,
    *,
    c7plus_mw: ArrayLike | None = None,
    c7plus_sg: ArrayLike | None = None,
) -> Array:
    """Wilson's K-values at p [psia] and t [°R], with the components on a new last axis.

    Water's is NaN.
    """
    return _k_values("wilson", p, t, components, out, c7plus_mw=c7plus_mw, c7plus_sg=c7plus_sg)


@lru_cache
def _split_program(n: int, negative: bool) -> Program:
    given = [column(i) for i in range(2 * n)]
    found = split(given[:n], given[n:], negative=negative)
    return Program(dict(enumerate([found.vapor, found.liquid, *found.x, *found.y])))


def rachford_rice(z: ArrayLike, k: ArrayLike, *, negative: bool = False) -> FlashResult:
    """Split feeds z (any scale) with equilibrium ratios k. Components lie along the last axis.

    A one-phase feed gives a vapour fraction of 0 or 1, and NaN for the absent phase. With
    `negative`, it is the root between the poles even outside 0–1, or NaN if there is none.
    """
    z, k = _plain({"z": z, "k": k}).values()
    feed = _vector(z, "z")
    n = feed.shape[-1]
    program = _split_program(n, bool(negative))
    vectors = {tuple(range(n)): feed, tuple(range(n, 2 * n)): _vector(k, "k", n)}
    results = (0, 1, range(2, 2 + n), range(2 + n, 2 + 2 * n))
    vapor, liquid, x, y = evaluate(program, {}, results, vectors=vectors)
    return FlashResult(unwrap(vapor), unwrap(liquid), x, y)

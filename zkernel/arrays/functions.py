"""The public array functions: psia, °R and mole fractions in, float64 out.

Each one broadcasts like a NumPy ufunc. A bad element becomes NaN, with no error and no warning.
They do not flag values outside a method's range; the table functions do. Labelled arguments are
matched by label, and a quantity that carries a unit is converted or refused.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from math import inf, nan
from typing import Any, NamedTuple

import pandas as pd
from numpy.typing import ArrayLike, NDArray

from zkernel.arrays.broadcasting import Array, call, checked_out, evaluate, real, unwrap
from zkernel.arrays.labels import in_order_of, matched
from zkernel.arrays.quantities import magnitude
from zkernel.errors import InputError, one_of
from zkernel.physics import associated_gas, checks, dak, heptanes, own_constants, roots
from zkernel.physics.composition import normalise
from zkernel.recipes import flash, gas
from zkernel.recipes.rules import RULES
from zkernel.recipes.z import METHODS, add_finish
from zkernel.simd import slots as s
from zkernel.simd.program import Program
from zkernel.vocabulary import components as c
from zkernel.vocabulary.inputs import component_name
from zkernel.vocabulary.status import MISSING

_UNITS = {"p": "psia", "pc": "psia", "t": "degR", "tc": "degR", "c7plus_mw": "g/mol"}


class FlashResult(NamedTuple):
    vapor_fraction: Any
    liquid_fraction: Any
    x: Array
    y: Array


@lru_cache
def _simple(name: str) -> tuple[Program, tuple[int, ...], int]:
    """The program behind an element-wise function, its input slots and its result slot."""
    program = Program()
    if name == "associated_gas_gravity":
        program.add_each(checks.fill, [(s.ANALYSIS, MISSING), (s.GRAVITY, nan)])
        program.add(associated_gas.estimate, nan)
        return program, (s.OIL_API, s.T), s.GRAVITY
    if name == "pressure":
        for stage in (dak.pressure, roots.reduce, *dak.solve, dak.confirm_pressure):
            program.add(stage)
        return program, (s.P_OVER_Z, s.T, s.TPC, s.PPC), s.P
    for stage in METHODS[name].stages:
        program.add(stage)
    return program, (s.P, s.T, s.GRAVITY) if name == "coker" else (s.PPR, s.TPR), s.Z


def _run_simple(name: str, *arrays: NDArray[Any], out: Any = None) -> tuple[Array, ...]:
    program, slots, result = _simple(name)
    return evaluate(program, dict(zip(slots, arrays, strict=True)), [result], [out])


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
    n, program = fractions.shape[-1], Program()
    first = program.allocate(3 * n)
    program.add(normalise, first, n, inf, True)
    program.add(own_constants.add_up, first, n)
    program.add(RULES[rule].stage, 0, inf)
    add_finish(program, {s.TPC: nan, s.PPC: nan})
    arrays = (fractions, _vector(given["tc"], "tc", n), _vector(given["pc"], "pc", n))
    vectors = {tuple(range(first + i * n, first + (i + 1) * n)): a for i, a in enumerate(arrays)}
    return _points(evaluate(program, {}, (s.TPC, s.PPC), vectors=vectors), y)


def mix_kay(y: ArrayLike, tc: ArrayLike, pc: ArrayLike) -> tuple[Any, Any]:
    """(tpc, ppc) by Kay's rule from your own critical constants, with no correction.

    Components lie along the last axis. y is normalised; a sum more than 5 % from 1 gives NaN.
    """
    return _mix("kay", y, tc, pc)


def mix_sbv(y: ArrayLike, tc: ArrayLike, pc: ArrayLike) -> tuple[Any, Any]:
    """As `mix_kay`, by the rule of Stewart, Burkhardt and Voo."""
    return _mix("sbv", y, tc, pc)


@lru_cache
def _point_program(
    supplied: gas.Gas, mixing: gas.Mixing, correction: str
) -> tuple[Program, dict[str, int]]:
    program = Program()
    slots = gas.allocate_inputs(program, supplied)
    options = gas.candidates(supplied, mixing)
    gas.add_gas(program, supplied, slots, [o[1] for o in options if o], blank=inf)
    gas.add_pseudocritical(program, supplied, options, correction)
    add_finish(program, {s.TPC: nan, s.PPC: nan})
    return program, slots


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
    program, slots = _point_program(
        gas.Gas(frozenset((*names, *extras)), analysed=True),
        gas.read_mixing(mixing),
        one_of("correction", correction, gas.CORRECTIONS),
    )
    vectors = {tuple(slots[name] for name in names): _vector(fractions, "y", len(names))}
    inputs = {slots[name]: real(array, name) for name, array in extras.items()}
    return _points(evaluate(program, inputs, (s.TPC, s.PPC), vectors=vectors), y)


def _from_gravity(mixing: gas.Mixing, correction: str, *arrays: NDArray[Any]) -> tuple[Array, ...]:
    names = ("gravity", "co2", "h2s", "n2", "h2o")
    program, slots = _point_program(gas.Gas(frozenset(names), analysed=False), mixing, correction)
    inputs = {slots[name]: array for name, array in zip(names, arrays, strict=True)}
    return evaluate(program, inputs, (s.TPC, s.PPC))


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
    choice = gas.read_mixing(mixing)
    gas.require_gravity_rule(choice)
    core = partial(_from_gravity, choice, one_of("correction", correction, gas.CORRECTIONS))
    given = {"gravity": gravity, "co2": co2, "h2s": h2s, "n2": n2, "h2o": h2o}
    tpc, ppc = call(core, None, 2, **{name: (value, "") for name, value in given.items()})
    return tpc, ppc


def _k_values(
    method: str, p: ArrayLike, t: ArrayLike, components: Iterable[str], out: Any, **extras: Any
) -> Array:
    names, program = _names(components, (*c.COMPONENTS, "c7plus")), Program()
    given = {"p": p, "t": t} | _plain({}, {"p": p, "t": t, **extras})
    extras = {name: real(given[name], name) for name in extras if name in given}
    arrays = {"pressure": real(given["p"], "p"), "temperature": real(given["t"], "t"), **extras}
    slots = gas.allocate_inputs(program, gas.Gas(frozenset(arrays), analysed=False))
    if method == "wilson" and "c7plus" in names:
        program.add(heptanes.characterise, once=not extras)
    first = program.allocate(len(names))
    flash.add_k_values(program, method, names, first)
    inputs = {slots[name]: array for name, array in arrays.items()}
    return evaluate(program, inputs, [range(first, first + len(names))], [checked_out(out)])[0]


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
def _split_program(n: int, negative: bool) -> tuple[Program, Any]:
    program = Program()
    layout = flash.allocate(program, n, negative, table=False)
    program.add_each(checks.fill, [(s.STATUS, 0)])
    flash.add_split(program, layout, compositions=True)
    return program, layout


def rachford_rice(z: ArrayLike, k: ArrayLike, *, negative: bool = False) -> FlashResult:
    """Split feeds z (any scale) with equilibrium ratios k. Components lie along the last axis.

    A one-phase feed gives a vapour fraction of 0 or 1, and NaN for the absent phase. With
    `negative`, it is the root between the poles even outside 0–1, or NaN if there is none.
    """
    z, k = _plain({"z": z, "k": k}).values()
    feed = _vector(z, "z")
    n = feed.shape[-1]
    program, at = _split_program(n, bool(negative))
    vectors = {tuple(range(at.z, at.z + n)): feed, tuple(range(at.k, at.k + n)): _vector(k, "k", n)}
    results = (s.VAPOR, s.LIQUID, range(at.x, at.x + n), range(at.y, at.y + n))
    vapor, liquid, x, y = evaluate(program, {}, results, vectors=vectors)
    return FlashResult(unwrap(vapor), unwrap(liquid), x, y)

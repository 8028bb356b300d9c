"""What can be asked for, and each result's column name and unit."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from zkernel.errors import InputError, one_of
from zkernel.simd import slots as s
from zkernel.table.options import Options
from zkernel.vocabulary.units import PSI_PER_BAR

_BAR = 1 / PSI_PER_BAR
_M3_PER_FT3 = 0.3048**3
_FT3_PER_BBL = 42 * 231 / 1728


class Form(NamedTuple):
    suffix: str = ""
    unit: str = ""
    scale: float = 1.0  # from the kernels' unit


class Output(NamedTuple):
    job: str  # gas: needs no pressure or temperature; z; flash; train
    slot: int  # -1 for one column per component
    field: Form = Form()
    metric: Form | None = None

    def form(self, system: str) -> Form:
        return self.metric if system == "metric" and self.metric else self.field


_PRESSURE = (Form("_psia", "psia"), Form("_bara", "bara", _BAR))
OUTPUTS = {
    "z": Output("z", s.Z),
    "tpc": Output("gas", s.TPC, Form("_degr", "degR"), Form("_k", "K", 1 / 1.8)),
    "ppc": Output("gas", s.PPC, *_PRESSURE),
    "tpr": Output("z", s.TPR),
    "ppr": Output("z", s.PPR),
    "mixing": Output("gas", s.RULE),
    "gravity": Output("gas", s.GRAVITY),
    "molar_mass": Output("gas", s.MOLAR_MASS, Form("", "g/mol")),
    "density": Output(
        "z", s.DENSITY, Form("_lb_ft3", "lb/ft3"), Form("_kg_m3", "kg/m3", 0.45359237 / _M3_PER_FT3)
    ),
    "bg": Output("z", s.BG, Form("_rcf_scf", "rcf/scf"), Form("_rm3_sm3", "rm3/sm3")),
    "cg": Output("z", s.CG, Form("_per_psi", "1/psi"), Form("_per_bar", "1/bar", PSI_PER_BAR)),
    "viscosity": Output("z", s.VISCOSITY, Form("_cp", "cP")),
    "p_over_z": Output("z", s.P_OVER_Z, *_PRESSURE),
    "pseudopressure": Output(
        "z", s.PSEUDOPRESSURE, Form("_psi2_cp", "psi2/cP"), Form("_bar2_cp", "bar2/cP", _BAR**2)
    ),
    "vapor_fraction": Output("flash", s.VAPOR),
    "phase": Output("flash", s.PHASE),
    "k": Output("flash", -1),
    "x": Output("flash", -1),
    "y": Output("flash", -1),
    "gor": Output(
        "train", s.GOR, Form("_scf_stb", "scf/STB"), Form("_sm3_sm3", "sm3/sm3", 1 / _FT3_PER_BBL)
    ),
    "stock_tank_api": Output("train", s.API, Form("", "API")),
    "surface_gas_gravity": Output("train", s.SURFACE_GRAVITY),
}
FLASH = ("vapor_fraction", "phase", "x", "y")
TRAIN = tuple(name for name, output in OUTPUTS.items() if output.job == "train")
_NEED_A_POINT = ("tpc", "ppc", "tpr", "ppr", "mixing")


def jobs(outputs: Iterable[str]) -> set[str]:
    return {OUTPUTS[name].job for name in outputs}


def read_outputs(given: str | Iterable[str], options: Options) -> tuple[str, ...]:
    """Check the names, and that they make sense with `options`."""
    if not isinstance(given, Iterable):
        raise InputError(
            f"outputs must be a list of names, such as ['z', 'density'], not {given!r}."
        )
    names = given.split(",") if isinstance(given, str) else given
    outputs = tuple(dict.fromkeys(one_of("output", name, OUTPUTS) for name in names))
    if not outputs:
        raise InputError(f"No outputs were asked for. Choose from: {', '.join(OUTPUTS)}.")
    if options.method == "coker":
        if options.mixing != "auto" or options.correction == "n2_h2o":
            raise InputError(
                "method 'coker' works from gravity alone, so it takes no mixing rule or "
                "correction. Leave those out, or use method dak or hall_yarborough."
            )
        if unusable := [name for name in outputs if name in _NEED_A_POINT]:
            raise InputError(
                "method 'coker' has no pseudocritical point, so it cannot give "
                f"{', '.join(unusable)}. Use method dak or hall_yarborough."
            )
    if ("train" in jobs(outputs)) != bool(options.stages):
        raise InputError(
            f"The outputs {', '.join(TRAIN)} go with stages, and stages with them. Give both: "
            "stages=[('500 psia', '90 degF'), ('14.7 psia', '60 degF')], or --stage '500 psia, 90 "
            "degF'."
        )
    if options.stages and options.k_values == "columns":
        raise InputError("Each stage needs its own K-values. Use k_values standing or wilson.")
    return outputs

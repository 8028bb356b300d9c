"""The stages that make a z method of a Helmholtz equation. They are built on first use."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from zkernel.model.status import FALLBACK, INVALID
from zkernel.model.units import PA_PER_PSI
from zkernel.physics.checks import Limit, fail, flag, sound
from zkernel.physics.definitions import named
from zkernel.physics.helmholtz.energy import Energy
from zkernel.physics.helmholtz.equation import Equation
from zkernel.physics.helmholtz.roots import careful_root, quick_root
from zkernel.physics.values import Values
from zkernel.physics.viscosity import Viscosity
from zkernel.physics.z.methods import Method, Solution, Solver
from zkernel.physics.z.pseudopressure import along_isotherm, quadrature
from zkernel.simd.elementary import NAN
from zkernel.simd.jit import inline
from zkernel.simd.lanes import Lanes, any_of, at_least, is_nan, lanes, where
from zkernel.simd.stage import scaled, stage

PSI_PER_MPA = 1e6 / PA_PER_PSI
GAS_LIMITS = (Limit("heptanes_up", high=0.05), Limit("h2o", high=0.10))


class HelmholtzSolution(NamedTuple):
    """z, and what the thermal properties need of the residual energy α."""

    z: Lanes
    status: Lanes
    slope: Lanes  # (∂p/∂ρ)T/(R T)
    dp_dt: Lanes  # (∂p/∂T)ρ/(ρ R)
    throttling: Lanes  # (dp_dt − slope)/ρ, l/mol, which stays exact at no pressure
    residual_enthalpy: Lanes  # over RT
    residual_entropy: Lanes  # over R, beside the ideal gas of the same density
    residual_cv: Lanes  # over R
    entropy_deficit: Lanes  # minus `residual_entropy`, for a third of the cost of all these


THERMAL = HelmholtzSolution._fields[len(Solution._fields) :]
named(*THERMAL)(lambda solution: [getattr(solution, name) for name in THERMAL])


@named("kelvin")
def _kelvin(t: Lanes) -> Lanes:
    return scaled(t, 1 / 1.8)


@named("r")
def _r(z_method: Method) -> float:
    """J/(mol K). Only a reference equation has its own."""
    return z_method.reference.r if z_method.reference else NAN


@stage
def _ideal_delta(p: Lanes, kelvin: Lanes, reducing_volume: Lanes, r: float) -> Lanes:
    """The ideal gas's reduced density, δ = p vr/(R T)."""
    return p * reducing_volume * (PA_PER_PSI / 1000 / r) / kelvin


class _Stages:
    def __init__(self, equation: Equation) -> None:
        self.equation, self.energy = equation, Energy(equation)
        self.careful = careful_root(self.energy, equation.has_liquid)
        self.solve, self.differentiate = self._solve(), self._differentiate()
        self.entropy_deficit = self._entropy_deficit()
        self.integrate = cache(self._integrate)

    def _stage(self, function: Any, name: str, **annotations: Any) -> Any:
        name = f"{self.equation.name}_{name}"
        return stage(function, name, lines=self.energy.lines_type, **annotations)

    def _solve(self) -> Any:
        coefficients, careful = self.energy.coefficients, self.careful
        quick = quick_root(self.energy)

        def solve(
            status: Lanes, ideal: Lanes, inverse_tpr: Lanes, lines: Any
        ) -> tuple[Lanes, Lanes]:
            c, usable = coefficients(lines), sound(status)
            w = quick(ideal, where(usable, inverse_tpr, NAN), c)
            left = usable & is_nan(w)
            if any_of(left):
                w = where(left, careful(ideal, c, left)[0], w)
                status = fail(flag(status, left, FALLBACK), is_nan(w), INVALID)
            return 1 / w, status

        return self._stage(solve, "solve")

    def _differentiate(self) -> Any:
        derivatives = self.energy.derivatives

        def differentiate(
            ideal: Lanes, z: Lanes, reducing_volume: Lanes, lines: Any
        ) -> tuple[Lanes, Lanes, Lanes, Lanes, Lanes, Lanes]:
            delta = at_least(ideal / z, 1e-30)
            alpha, by_d, by_dd, by_t, by_dt, by_tt = derivatives(delta, lines)
            throttling = -(by_dd + by_dt) * reducing_volume / delta
            slope = 1 + by_d + by_dd
            return slope, 1 + by_d - by_dt, throttling, by_t + by_d, by_t - alpha, by_t - by_tt

        return self._stage(differentiate, "derivatives")

    def _entropy_deficit(self) -> Any:
        coefficients, total = self.energy.entropy_coefficients, self.energy.helmholtz

        def entropy_deficit(ideal: Lanes, z: Lanes, lines: Any) -> Lanes:
            return total(ideal / z, coefficients(lines))[0]

        return self._stage(entropy_deficit, "entropy")

    def _integrate(self, viscosity: Viscosity) -> Any:
        coefficients, careful = self.energy.coefficients, self.careful
        entropy_coefficients = self.energy.entropy_coefficients
        isotherm = self.energy.isotherm

        @inline
        def without_entropy(delta: Lanes, both: Any) -> tuple[Lanes, ...]:
            return isotherm(delta, both[0])

        reads_entropy = viscosity.entropy_by is not None
        chosen = self.energy.isotherm_with_entropy if reads_entropy else without_entropy
        integral = along_isotherm(chosen, viscosity)
        has_liquid = self.equation.has_liquid

        def integrate(
            ideal: Lanes,
            inverse_tpr: Lanes,
            lines: Any,
            z: Lanes,
            p_over_z: Lanes,
            density: Lanes,
            viscosity_terms: Any,
            nodes: Sequence[tuple[float, float]],
        ) -> Lanes:
            c = coefficients(lines)
            jump = is_nan(inverse_tpr) & ~is_nan(z * viscosity_terms.dilute) & has_liquid
            top, landing, share, width = lanes(0.0), lanes(1.0), lanes(1.0), 1.0
            # Halve the way to the share of the pressure at which the gas turns liquid.
            for attempt in range(36 if has_liquid else 0):
                if not any_of(jump):
                    break
                w, dense = careful(share * ideal, c, jump)
                if attempt == 0:
                    jump &= dense
                at, width = share * w * z, width / 2
                top, landing = where(dense, top, at), where(dense, at, landing)
                share += where(dense, -width, width)
            gap = jump, top, landing
            both = c, entropy_coefficients(lines) if reads_entropy else c
            return integral(ideal / z, both, gap, p_over_z, density, viscosity_terms, nodes)

        return self._stage(integrate, viscosity.name, viscosity_terms=viscosity.terms)


def helmholtz(equation: Equation, caution: Callable[..., Lanes] | None = None) -> Solver:
    """`caution` gives the status, with any flag that depends on the state."""
    stages = cache(lambda: _Stages(equation))

    def mixed(values: Values) -> Values:
        mixture = equation.mix(values["composition"], values["kelvin"])
        ideal = values.call(_ideal_delta, reducing_volume=mixture.reducing_volume)
        lines = stages().energy.lines(mixture)
        return values | mixture._asdict() | {"ideal": ideal, "lines": lines}

    def solve(values: Values, status: Lanes) -> HelmholtzSolution:
        values = mixed(values)
        if caution:
            status = values.call(caution, status=status)
        z, status = values.call(stages().solve, status=status)
        derivatives = values.call(stages().differentiate, z=z)
        deficit = values.call(stages().entropy_deficit, z=z)
        return HelmholtzSolution._make([z, status, *derivatives, deficit])

    def pseudopressure(values: Values, viscosity_formula: Viscosity) -> Lanes:
        nodes = quadrature(viscosity_formula.nodes)
        return mixed(values).call(stages().integrate(viscosity_formula), nodes=nodes)

    return Solver(solve, pseudopressure)

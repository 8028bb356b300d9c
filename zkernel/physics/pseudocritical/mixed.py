"""The gas as the chosen z method takes it, and its status."""

from __future__ import annotations

from zkernel.model.quantities import Quantity
from zkernel.model.status import APPROXIMATED
from zkernel.physics.caveats import has_status
from zkernel.physics.checks import Limit, bounds, flag_outside
from zkernel.physics.definitions import named
from zkernel.physics.gas.heptanes import GUESSED_SG
from zkernel.physics.outputs import Words, output
from zkernel.physics.pseudocritical.choice import Mixing
from zkernel.physics.pseudocritical.per_row import Blend, Mixed, labels, point_of
from zkernel.physics.pseudocritical.rules import Point
from zkernel.physics.values import Values
from zkernel.physics.z.methods import METHODS
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import Lanes

# No correlation was made for such gases.
_GAS_LIMITS = (Limit("he_h2", high=0.05), Limit("acid", high=0.75), Limit("h2o", high=0.10))
_NO_POINT = Point(NAN, NAN)


@named("mixed", "mixed_status", reads=["z_method"])
def _mixed(
    values: Values, given: frozenset[str], method: str, mixing: Mixing | Blend, correction: str
) -> tuple[Mixed, Lanes]:
    """Its limits are flagged here, so that rows which share a gas can share that step too."""
    if "ppr" in given:
        return Mixed(Point(1.0, 1.0), 0.0), 0.0
    if METHODS[method].reference:
        values["molar_mass"]  # so that the limits on its analysis hold here too
        return Mixed(_NO_POINT, labels().index(method)), values["gas_status"]
    if METHODS[method].takes_point:
        mixed, status, limits = point_of(values, mixing, correction)
    else:
        mixed, status = Mixed(_NO_POINT, 0.0), values["gas_status"]
        limits = bounds(values, [Limit("assumed", high=GUESSED_SG, bit=APPROXIMATED)])
    return mixed, flag_outside(status, limits + bounds(values, _GAS_LIMITS), mixed.mixing)


output(Quantity("tpc", "absolute_temperature"))(lambda mixed: mixed.point.tpc)
output(Quantity("ppc", "pressure"))(lambda mixed: mixed.point.ppc)
output(Quantity("mixing", known_as="rule_used"), words=Words(labels, only_used=True))(
    lambda mixed: mixed.mixing
)
has_status("mixed", "tpc", "ppc", "rule_used", status="mixed_status")

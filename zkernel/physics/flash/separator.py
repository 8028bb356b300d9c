"""A separator train: each stage flashes the liquid of the one before."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from zkernel.model.components import AIR_MOLAR_MASS, COMPONENTS
from zkernel.model.quantities import Quantity
from zkernel.model.status import NO_GAS, NO_LIQUID
from zkernel.model.units import WATER_LB_PER_BBL, R
from zkernel.physics.caveats import FLASH_STATUS, has_status
from zkernel.physics.checks import flag
from zkernel.physics.definitions import named, one_of_several
from zkernel.physics.flash.feed import check_feed
from zkernel.physics.flash.k_values import KMethod
from zkernel.physics.fluids.characterisation import Characterisation
from zkernel.physics.gas.heptanes import Heptanes
from zkernel.physics.outputs import output
from zkernel.physics.peng_robinson.fluid import Fluid
from zkernel.physics.properties import Conditions
from zkernel.physics.values import Values
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import Lanes, lanes, where
from zkernel.simd.loops import scan
from zkernel.simd.stage import stage


class Train(NamedTuple):
    """What leaves the last stage. Moles are per mole of the first feed."""

    liquid: Lanes  # moles
    x: list[Lanes]
    gas: list[Lanes]  # each component's moles, from all the stages
    status: Lanes


@stage
def _moles(feed: Lanes, vapor_fraction: Lanes, liquid_fraction: Lanes) -> tuple[Lanes, Lanes]:
    """The moles of vapour and of liquid that a stage gives."""
    return feed * vapor_fraction, feed * liquid_fraction


@stage
def _carry(
    z: Lanes, x: Lanes, y: Lanes, gas: Lanes, vapor: Lanes, liquid: Lanes
) -> tuple[Lanes, Lanes]:
    """A component's share of the next feed, and its moles of gas so far."""
    return where(liquid > 0, x, z), where(vapor > 0, gas + vapor * y, gas)


class Separator(NamedTuple):
    p: float
    t: float
    k: list[Lanes]  # none, if they depend on the phases


@named("train", reads=lambda k_method: ["surface_fluid"] if k_method.flash else [])
def _train(
    values: Values,
    feed: Mapping[str, Lanes],
    stages: Sequence[tuple[float, float]],
    k_method: KMethod,
) -> Train:
    if k_method.flash:  # the sample's tuning holds at every separator's temperature
        status, model = values["fluid_status"], {"tuned_fluid": values["surface_fluid"]}
    else:
        status, model = check_feed(values, k_method, reads_heptanes=True), {}

    def separate(train: Train, separator: Separator) -> tuple[Train, tuple[()]]:
        here = {
            "p": separator.p,
            "t": separator.t,
            "correlated_k": separator.k,
            "feed": dict(zip(feed, train.x, strict=True)),
            "feed_status": train.status,
        }
        split = (values | model | here)["flash"].split
        vapor, liquid = _moles(train.liquid, split.vapor, split.liquid)
        parts = zip(split.z, split.x, split.y, train.gas, strict=True)
        x, gas = zip(*[_carry(*part, vapor, liquid) for part in parts], strict=True)
        return Train(liquid, list(x), list(gas), split.status), ()

    # Outside the scan, a K that is the same in every row is worked out only once.
    separators = [Separator(p, t, (values | {"p": p, "t": t})["correlated_k"]) for p, t in stages]
    start = Train(1.0, list(feed.values()), [0.0] * len(feed), status)
    return scan(separate, start, separators)[0]


class Product(NamedTuple):
    """One component in the stock tank and in the gas."""

    x: Lanes
    gas: Lanes
    molar_mass: Lanes
    liquid_sg: Lanes


class Surface(NamedTuple):
    gas_moles: Lanes
    barrels: Lanes  # NaN with no liquid
    api: Lanes
    gas_gravity: Lanes
    status: Lanes


@stage
def _stock_tank(products: Sequence[Product], liquid: Lanes, status: Lanes) -> Surface:
    """Oil volumes add as in an ideal solution, and API = 141.5/γo − 131.5."""
    oil_mass = oil_volume = gas_moles = gas_mass = lanes(0.0)
    for x, gas, molar_mass, liquid_sg in products:
        oil_mass += where(x > 0, x * molar_mass, 0)
        oil_volume += where(x > 0, x * molar_mass / liquid_sg, 0)
        gas_mass += where(gas > 0, gas * molar_mass, 0)
        gas_moles += gas
    wet = liquid > 0
    return Surface(
        gas_moles,
        where(wet, liquid * oil_volume / WATER_LB_PER_BBL, NAN),
        where(wet, 141.5 * oil_volume / oil_mass - 131.5, NAN),
        gas_mass / (gas_moles * AIR_MOLAR_MASS),
        flag(flag(status, ~wet, NO_LIQUID), ~(gas_moles > 0), NO_GAS),
    )


Properties = list[tuple[Lanes, Lanes]]  # each component's molar mass and liquid gravity


@named("lumped_tank_properties")
def _lumped_tank_properties(feed: Mapping[str, Lanes], heptanes: Heptanes) -> Properties:
    return [(of.molar_mass, of.liquid_sg) for of in (COMPONENTS.get(n, heptanes) for n in feed)]


@named("fluid_tank_properties")
def _fluid_tank_properties(
    train: Train, surface_fluid: Fluid, characterisation: Characterisation
) -> Properties:
    masses = (one.molar_mass for one in surface_fluid.components)
    return list(zip(masses, characterisation.liquid_gravities(surface_fluid, train.x), strict=True))


@one_of_several("tank_properties")
def _way_to_tank_properties(k_method: KMethod) -> str:
    return "fluid_tank_properties" if k_method.flash else "lumped_tank_properties"


@named("surface")
def _surface(train: Train, tank_properties: Properties) -> Surface:
    parts = zip(train.x, train.gas, tank_properties, strict=True)
    return _stock_tank([Product(x, gas, *own) for x, gas, own in parts], train.liquid, train.status)


named("surface_status")(lambda surface: surface.status)
has_status("surface", status="surface_status", column=FLASH_STATUS)


@output(Quantity("gor", "gas_oil_ratio"))
@stage
def gas_oil_ratio(surface: Surface, standard: Conditions) -> Lanes:
    """The ideal gas's standard volume, n R Tsc/psc, for each barrel of stock-tank oil."""
    return R * standard.t / standard.p * surface.gas_moles / surface.barrels


output(Quantity("stock_tank_api", "api"))(lambda surface: surface.api)
output(Quantity("surface_gas_gravity"))(lambda surface: surface.gas_gravity)

"""A separator train: each stage flashes the liquid of the one before."""

from __future__ import annotations

from zkernel.physics.checks import flag
from zkernel.simd import slots as s
from zkernel.simd.elementary import NAN
from zkernel.simd.lanes import lanes, where
from zkernel.simd.pack import Args, Pack, stage
from zkernel.vocabulary.components import AIR_MOLAR_MASS
from zkernel.vocabulary.status import NO_GAS, NO_LIQUID

_WATER_LB_PER_BBL = 350.16


@stage
def carry(pack: Pack, args: Args) -> None:
    """Add this stage's vapour to the gas, and make its liquid the next feed.

    Arguments: the number of components, and the first slots of z, x, y and the gas.
    REMAINING is the moles of liquid per mole of the first feed.
    """
    vapor, liquid = pack[s.REMAINING] * pack[s.VAPOR], pack[s.REMAINING] * pack[s.LIQUID]
    for i in range(int(args[0])):
        z, gas = args[1] + i, args[4] + i
        pack[gas] = where(vapor > 0, pack[gas] + vapor * pack[args[3] + i], pack[gas])
        pack[z] = where(liquid > 0, pack[args[2] + i], pack[z])
    pack[s.REMAINING] = liquid


@stage
def stock_tank(pack: Pack, args: Args) -> None:
    """GOR [scf/STB], API and surface gas gravity.

    Argument: scf per lb-mol. Items: liquid slot, gas slot, M and liquid gravity (0, 0 for c7plus).
    """
    oil_mass = oil_volume = gas_moles = gas_mass = lanes(0.0)
    for at in range(2, 2 + 4 * int(args[1]), 4):
        x, gas = pack[args[at]], pack[args[at + 1]]
        molar_mass = lanes(args[at + 2]) if args[at + 2] else pack[s.C7_MW]
        g = lanes(args[at + 3]) if args[at + 2] else pack[s.C7_SG]
        oil_mass += where(x > 0, x * molar_mass, 0)
        oil_volume += where(x > 0, x * molar_mass / g, 0)
        gas_mass += where(gas > 0, gas * molar_mass, 0)
        gas_moles += gas
    wet, barrels = pack[s.REMAINING] > 0, pack[s.REMAINING] * oil_volume / _WATER_LB_PER_BBL
    pack[s.GOR] = where(wet, args[0] * gas_moles / barrels, NAN)
    pack[s.API] = where(wet, 141.5 * oil_volume / oil_mass - 131.5, NAN)
    pack[s.SURFACE_GRAVITY] = gas_mass / (gas_moles * AIR_MOLAR_MASS)
    flag(pack, ~wet, NO_LIQUID)
    flag(pack, ~(gas_moles > 0), NO_GAS)

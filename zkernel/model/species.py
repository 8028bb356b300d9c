"""Everything that an analysis may list, and what each is to the kernels.

The kernels know the components in `components.py`. Any other hydrocarbon either stands as one of
them, or joins c7plus with its own molar mass and liquid gravity.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from zkernel.model import components as c

HEAVIEST = 120  # carbon number
POOL = "c7plus"
_CARBON, _HYDROGEN = 12.011, 1.00794


class Species(NamedTuple):
    name: str
    molar_mass: float
    stands_as: str = POOL
    first: int = 0  # the carbon numbers that it spans; 0 if it is no hydrocarbon
    last: int = 0
    liquid_sg: float = math.nan
    group: bool = False  # a cut, range or plus fraction, which other columns may be parts of
    ring: bool = False  # it boils with the next carbon number, and labs count it there
    is_approximate: bool = False  # its properties are a stand-in or a guess

    @property
    def is_plus(self) -> bool:
        return self.last == HEAVIEST and self.group

    @property
    def describable(self) -> bool:
        """Whether a table may give it a molar mass and a gravity."""
        return self.group and (self.last > 6 or self.is_plus)

    def covers(self, other: Species) -> bool:
        """Whether a column of this may already include `other`."""
        inside = self.first <= other.first + other.ring and 0 < other.last <= self.last
        twin = other.group and (self.first, self.last) == (other.first, other.last)
        return self.group and inside and not twin


def _mass(carbons: float, hydrogens: float) -> float:
    return _CARBON * carbons + _HYDROGEN * hydrogens


def _soreide(molar_mass: float) -> float:
    return 0.2855 + 0.29 * (molar_mass - 66) ** 0.13


def builtin(name: str, splits: c.Splits = c.SPLITS) -> Species:
    """One of the kernels' own components or lumps."""
    shares = c.parts("c8" if name == POOL else name, splits).items()
    mass = sum(share * c.COMPONENTS[pure].molar_mass for pure, share in shares)
    if name in c.NON_HYDROCARBONS:
        return Species(name, mass, name)
    n = int(name.strip("abcdefghijklmnopqrstuvwxyz"))
    sg = mass / sum(
        share * c.COMPONENTS[pure].molar_mass / c.COMPONENTS[pure].liquid_sg
        for pure, share in shares
    )
    last = HEAVIEST if name.endswith("plus") else n
    return Species(name, mass, name, n, last, sg, group=n > 3 and name.startswith("c"))


BUILTIN = {name: builtin(name) for name in c.NAMES}


def alkane(name: str, n: int, like: str = "") -> Species:
    """One alkane, or a set of isomers. `like` is the component that it is nearest."""
    if known := BUILTIN.get(like or f"c{n}"):
        return known._replace(name=name, group=False)
    mass = _mass(n, 2 * n + 2)
    # Riazi and Al-Sahhaf's gravity of the normal alkanes.
    return Species(name, mass, POOL, n, n, 0.85 - math.exp(92.22793 - 89.82301 * mass**0.01))


def olefin(name: str, n: int, hydrogens: int, like: str) -> Species:
    return Species(name, _mass(n, hydrogens), like, n, n, is_approximate=True)


def naphthene(name: str, n: int, ring: int = 6) -> Species:
    return Species(name, _mass(n, 2 * n), POOL, n, n, 0.78 if ring > 5 else 0.755, ring=True)


def aromatic(name: str, n: int, rings: int = 1) -> Species:
    sg = 1.028 if rings > 1 else 0.884 if n == 6 else 0.872
    return Species(name, _mass(n, 2 * n - 6 * rings), POOL, n, n, sg, ring=True)


def _mixture(name: str, first: int, last: int, carbons: float) -> Species:
    """From C7 up a cut holds rings too, so it is lighter and denser than its alkane."""
    mass = 14 * carbons - 4 if first > 6 else _mass(carbons, 2 * carbons + 2)
    sg = _soreide(mass) if first > 6 else BUILTIN["c6plus"].liquid_sg
    return Species(name, mass, POOL, first, last, sg, group=True, is_approximate=last > first)


def cut(n: int) -> Species:
    """What boils with the alkane of `n` carbons."""
    return _mixture(f"c{n}", n, n, n)


def cuts(first: int, last: int) -> Species:
    """A range. Each carbon number is taken to hold 0.9 of the one before, as in a typical oil."""
    shares = {n: 0.9 ** (n - first) for n in range(first, last + 1)}
    mean = sum(n * share for n, share in shares.items()) / sum(shares.values())
    return _mixture(f"c{first}_c{last}", first, last, mean)


def plus(n: int) -> Species:
    """Its mean carbon number is taken as 8/7 of its first, since c7plus is taken as octane."""
    return BUILTIN.get(f"c{n}plus") or _mixture(f"c{n}plus", n, HEAVIEST, 8 * n / 7)

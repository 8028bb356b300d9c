"""Seeded Eclipse 300 decks of 22 components with a kij for every pair, and fluids in them."""

import numpy as np
import pandas as pd

from tests import oracle, pr_oracle

LIGHT = ["n2", "co2", "h2s", "c1", "c2", "c3", "ic4", "nc4", "ic5", "nc5", "c6"]
_HEAVY = {"C7": 96, "C8": 107, "C9": 121, "C10-C12": 147, "C13-C15": 190, "PS-1": 237}
_HEAVY |= {"PS-2": 291, "PS-3": 350, "C30-C36": 430, "HEAVY 1": 520, "C45+": 640}


class _DeckModel(pr_oracle.Model):
    def __init__(self, deck, table):
        self.names, self.deck = deck.names, deck
        z = table[deck.names].to_numpy(float)
        self.z = z / z.sum(axis=1, keepdims=True)
        self.mw, self.tc, self.pc, self.omega = (
            np.tile(one, (len(z), 1)) for one in deck.constants
        )
        self.kij = np.broadcast_to(deck.kij, (len(z), *deck.kij.shape))
        if deck.equation == "SRK":
            third = 2 ** (1 / 3) - 1
            self.omega_a, self.omega_b, self.deltas = 1 / (9 * third), third / 3, (1, 0)

    @property
    def m(self):
        w = self.omega
        if self.deck.equation == "SRK":
            return 0.480 + 1.574 * w - 0.176 * w**2
        return super().m if self.deck.is_corrected else 0.37464 + 1.54226 * w - 0.26992 * w**2


class Made:
    def __init__(self, equation, seed, is_corrected=True):
        rng = np.random.default_rng(seed)
        self.equation, self.is_corrected = equation, is_corrected
        self.names = [name.upper() for name in LIGHT] + list(_HEAVY)
        light = oracle.CONSTANTS.loc[LIGHT, ["molar_mass", "tc_degr", "pc_psia", "acentric"]]
        masses = np.array(list(_HEAVY.values()), float)
        heavy = pr_oracle.cut(masses, 0.2855 + 0.285 * (masses - 66) ** 0.13)
        self.constants = np.hstack([light.to_numpy(float).T, np.array(heavy)]).round(5)
        count, mw = len(self.names), self.constants[0]
        kij = rng.uniform(0.0005, 0.004, (count, count))
        kij[3:, :3] += rng.uniform(0.06, 0.11, 3)
        kij[len(LIGHT) :, 3] += 0.02 + 0.025 * np.log(mw[len(LIGHT) :] / 100)
        self.kij = np.tril(kij, -1).round(4) + np.tril(kij, -1).round(4).T
        self.shifts = rng.uniform(-0.15, 0.15, count).round(4)

    def text(self):
        """In metric units, as a simulator's own export is."""
        mw, tc, pc, acentric = self.constants
        lists = {"MW": mw, "TCRIT": tc / 1.8, "PCRIT": pc * 0.06894757293168361, "ACF": acentric}
        lines = ["METRIC", "EOS", f"  {self.equation} /", "PRCORR" * self.is_corrected, "CNAMES"]
        lines += [" ".join(f"'{name}'" for name in self.names) + " /"]
        for keyword, values in (lists | {"SSHIFT": self.shifts}).items():
            lines += [keyword, " ".join(map(repr, values.tolist())) + " /"]
        triangle = (" ".join(map(repr, row[:i].tolist())) for i, row in enumerate(self.kij))
        return "\n".join([*lines, "BIC", *triangle, "/", ""])

    def fluids(self, rows, seed):
        """The oracle's usual ones, with c7plus spread over the deck's own components."""
        usual = pr_oracle.fluids(rows, seed)
        masses = np.array(list(_HEAVY.values()))
        shares = np.exp(-np.outer(1 / (usual.c7plus_mw - 85), masses)) * np.gradient(masses)
        heavy = shares / shares.sum(axis=1, keepdims=True) * usual[["c7plus"]].to_numpy()
        table = pd.DataFrame(np.hstack([usual[LIGHT], heavy]), columns=self.names)
        return table.join(usual[["p_psia", "t_degf"]])

    def model(self, table):
        return _DeckModel(self, table)

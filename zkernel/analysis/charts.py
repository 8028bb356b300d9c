"""The audit's charts, as PNG: their size does not grow with the number of points."""

from __future__ import annotations

import io
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from zkernel.analysis.audit import Audit
from zkernel.analysis.every_rule import SELECTABLE
from zkernel.analysis.scores import CLASSES
from zkernel.arrays.elementwise import z_dak

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#8a6d00", "#999999")
_ISOTHERMS = (1.05, 1.1, 1.2, 1.3, 1.4, 1.5, 1.7, 2.0, 3.0)


class Chart(NamedTuple):
    title: str
    caption: str
    png: bytes


def _png(draw: Callable[[Any], None], size: tuple[float, float] = (5.4, 4.2)) -> bytes:
    figure = Figure(size, dpi=130, layout="constrained")
    axes = figure.subplots()
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(color="#e8e8e8")
    axes.set_axisbelow(True)
    draw(axes)
    figure.savefig(image := io.BytesIO(), format="png", metadata={"Software": None})
    return image.getvalue()


def _bounds(values: pd.Series) -> tuple[float, float]:
    """Round the bulk of the points: one typing slip must not squash the rest."""
    low, high = values.quantile([0.002, 0.998]) if len(values) else (0, 1)
    margin = 0.12 * (high - low) or 0.05
    return low - margin, high + margin


class _Plotter:
    def __init__(self, audit: Audit, best: str) -> None:
        self.audit, self.best = audit, best
        usual = audit.sample[~audit.sample["suspect"]].assign(odd=False)
        odd = [audit.suspects.assign(odd=True)] if audit.suspect_count else []
        rows = pd.concat([usual, *odd])
        rows = rows[rows[best].notna()].reset_index(drop=True)
        self.rows = rows.assign(
            error=100 * (rows[best] / rows["measured"] - 1), acid_pct=100 * rows["acid"]
        )
        self.usual = self.rows[~self.rows["odd"]]

    def _scatter(self, axes: Any, x: str, y: str, xlim: Any = None, ylim: Any = None) -> None:
        """Suspects that lie beyond the axes are drawn on their edge."""
        usual = self.usual if len(self.usual) else self.rows
        xlim, ylim = xlim or _bounds(usual[x]), ylim or _bounds(usual[y])
        rows = self.rows.assign(x=self.rows[x].clip(*xlim), y=self.rows[y].clip(*ylim))
        size, usual, odd = 10 if len(rows) < 2000 else 4, rows.loc[self.usual.index], rows[rows.odd]
        for code in usual["class"].value_counts().index:
            own, label = usual[usual["class"] == code], CLASSES[int(code)].replace("_", " ")
            colour = _COLOURS[int(code)]
            axes.scatter(own.x, own.y, size, colour, alpha=0.65, lw=0, label=label, clip_on=False)
        if len(odd):
            axes.scatter(
                odd.x, odd.y, 22, "#c00000", marker="x", lw=1, label="suspect", clip_on=False
            )
        axes.set(xlim=xlim, ylim=ylim)
        tight = {"handletextpad": 0, "columnspacing": 0.6, "fontsize": 9, "markerscale": 1.8}
        axes.figure.legend(loc="outside upper center", ncols=5, frameon=False, **tight)

    def ranking(self, axes: Any) -> None:
        overall = self.audit.overall
        errors = overall.loc[overall.index.isin(SELECTABLE), "mean_abs_error_pct"].dropna()
        errors = errors.sort_values(ascending=False)
        colours = [_COLOURS[0] if name == self.best else "#b8c2cc" for name in errors.index]
        axes.bar_label(axes.barh(errors.index, errors, color=colours), fmt="%.2f", padding=3)
        axes.set_xlabel("mean absolute error in z, %")
        axes.grid(False, axis="y")

    def parity(self, axes: Any) -> None:
        both = _bounds(self.rows[self.best])
        axes.plot(both, both, color="#444444", lw=0.8)
        self._scatter(axes, "measured", self.best, both, both)
        axes.set(xlabel="measured z", ylabel=f"z by {self.best}")

    def _errors(self, axes: Any, x: str, label: str) -> None:
        axes.axhline(0, color="#444444", lw=0.8)
        reach = float(np.clip(1.05 * abs(self.rows["error"]).max(), 1, 1e9))
        if len(self.usual):
            reach = min(reach, 1.5 * max(map(abs, _bounds(self.usual["error"]))))
        self._scatter(axes, x, "error", (0, _bounds(self.rows[x])[1]), (-reach, reach))
        axes.set(xlabel=label, ylabel=f"error of {self.best}, %")

    def by_pressure(self, axes: Any) -> None:
        self._errors(axes, "p_psia", "pressure, psia")

    def by_acid(self, axes: Any) -> None:
        self._errors(axes, "acid_pct", "H₂S + CO₂, mol %")

    def standing_katz(self, axes: Any) -> None:
        right = float(np.clip(np.nan_to_num(_bounds(self.rows["ppr"])[1]), 8, 30))
        ppr = np.linspace(0, right, 600)
        curves = z_dak(ppr, np.array(_ISOTHERMS)[:, None])
        for tpr, z in zip(_ISOTHERMS, curves, strict=True):
            axes.plot(ppr, z, color="#777777", lw=0.7)
            at = max(int(z.argmin()), int(np.searchsorted(ppr, 3.5 * (tpr > 2))))
            white = {"facecolor": "white", "edgecolor": "none", "pad": 0.6, "alpha": 0.85}
            axes.text(ppr[at], z[at], f"{tpr:g}", ha="center", va="center", size=8, bbox=white)
        self._scatter(axes, "ppr", "measured", (0, right), (0.2, max(curves.max() + 0.05, 1.2)))
        axes.set(xlabel="pseudoreduced pressure", ylabel="measured z")


def draw(audit: Audit, best: str) -> list[Chart]:
    plot = _Plotter(audit, best)
    ranking = Chart("Which rule fits best", "Shorter is better.", _png(plot.ranking))
    return [
        *([] if audit.alone else [ranking]),
        Chart("Calculated against measured z", "On the line, they agree.", _png(plot.parity)),
        Chart("Error against pressure", "Above zero, z is too high.", _png(plot.by_pressure)),
        Chart("Error against acid gas", "Above zero, z is too high.", _png(plot.by_acid)),
        Chart(
            "The data on a Standing–Katz chart",
            "Each curve is the DAK equation at the pseudoreduced temperature written on it. "
            "The points are placed by the rule auto.",
            _png(plot.standing_katz, (10.8, 5.2)),
        ),
    ]

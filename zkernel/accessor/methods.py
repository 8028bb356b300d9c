"""The methods that `df.gas` has on both pandas and Dask."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

from zkernel.model.options import Conditions, ExperimentKind, SeparatorOptions, Steps, TableOptions


def with_analyses(options: Mapping[str, Any]) -> Mapping[str, Any]:
    """The readers of files are imported only for a call that has `gases`."""
    if options.get("gases") is None:
        return options
    from zkernel.bulk import analyses

    return analyses.with_analyses(options)


class GasMethods:
    """Each library supplies `_run`. The engine is imported on first use."""

    def __init__(self, frame: Any) -> None:
        self._frame = frame

    def _run(
        self, outputs: str | Iterable[str], options: Mapping[str, Any], z_alone: bool = False
    ) -> Any:
        raise NotImplementedError

    def z(self, **options: Unpack[TableOptions]) -> Any:
        """The z-factor, as a Series on the frame's index. It warns once if any row is not `ok`.

        Units: each column's comes from its header, or from `units`. z has none.

        Range: by default Tpr 1–3 and Ppr up to 30, for gas in one phase. Other rows are flagged.

        Source: by default Dranchuk and Abou-Kassem (1975). docs/methods.md has every method. For
        pipeline gas, method="gerg2008" is far more accurate.

        >>> df = pd.DataFrame({"p_psia": [2000, 4500], "t_degf": 180, "gravity": 0.7})
        >>> df.gas.z().round(4).tolist()
        [0.8448, 0.9381]
        """
        return self._run("z", options, z_alone=True)

    def compute(
        self, outputs: str | Iterable[str] = ("z",), **options: Unpack[TableOptions]
    ) -> Any:
        """A DataFrame of `outputs`, such as ["z", "density"], and each row's status.

        Units: each result's is in its column's name. They are field units if the pressure is in
        psi, and metric otherwise, unless `output_units` chooses.

        Range: a row outside that of any method which it uses has the status `out_of_range`.

        Source: docs/methods.md has each output's equation and its authors.

        >>> df = pd.DataFrame({"p_psia": [2000], "t_degf": 180, "gravity": 0.7})
        >>> df.gas.compute(["z", "density"]).round(4)
                z  density_lb_ft3 z_status
        0  0.8448          6.9916       ok
        """
        return self._run(outputs, options)

    def flash(self, **options: Unpack[TableOptions]) -> Any:
        """`vapor_fraction`, `phase`, x and y at each row's pressure and temperature.

        Units: the results are mole fractions.

        Range: by default up to 1,000 psia, and 40–200 °F. Rows outside it are flagged.

        Source: Rachford and Rice's equation, by default with Standing's (1979) K-values. For any
        other state, give k_values="peng_robinson".

        >>> df = pd.DataFrame({"c1": [0.5], "c3": 0.5, "k_c1": 2.0, "k_c3": 0.5})
        >>> df.gas.flash(k_values="columns").round(3)
           vapor_fraction      phase   x_c1   x_c3   y_c1   y_c3 flash_status
        0             0.5  two_phase  0.333  0.667  0.667  0.333           ok
        """
        from zkernel.table.outputs import FLASH

        return self._run(FLASH, options)

    def separate(self, stages: Sequence[Conditions], **options: Unpack[SeparatorOptions]) -> Any:
        """GOR, stock-tank API and surface gas gravity. The last of `stages` is the stock tank.

        Units: GOR is in scf/STB if the stages are in psi, and in sm3/sm3 otherwise.

        Range: by default each stage up to 1,000 psia, and 40–200 °F. Rows outside it are flagged.

        Source: a flash at each stage, by default with Standing's (1979) K-values.

        >>> oil = pd.DataFrame({"c1": [0.3], "c3": 0.1, "c7+": 0.6, "c7+ mw": 190, "c7+ sg": 0.82})
        >>> oil.gas.separate([("500 psia", "90 degF"), ("14.7 psia", "60 degF")]).round(1)
           gor_scf_stb  stock_tank_api  surface_gas_gravity flash_status
        0        349.2            42.5                  0.8           ok
        """
        from zkernel.table.outputs import TRAIN

        return self._run(TRAIN, {**options, "stages": stages})

    def experiment(
        self,
        kind: ExperimentKind,
        steps: Steps,
        *,
        outputs: str | Iterable[str] = (),
        **options: Unpack[TableOptions],
    ) -> Any:
        """A laboratory's `cce`, `cvd`, `dle` or `black_oil`, with a row for each sample and step.

        `steps` is a list of pressures, a number of steps down from each sample's saturation
        pressure, or a table of each sample's own pressures, which are found by the column `on`.
        `outputs` may add `x`, `y` and `kij_factor`. The frame's index repeats.

        Units: each result's is in its column's name. They are field units if the steps are in psi.

        Range: samples with a bubble or a dew point. The others get their rows, with a status.

        Source: Peng–Robinson with a split plus fraction, as docs/laboratory.md describes.

        >>> oil = pd.DataFrame({"c1": [0.4], "c7+": 0.6, "c7+ mw": 190, "t_degf": 200})
        >>> cce = oil.gas.experiment("cce", ["3000 psia", "1000 psia"])
        >>> cce[["pressure_psia", "relative_volume"]].round(2)
           pressure_psia  relative_volume
        0         3000.0             0.99
        0         1000.0             1.54
        """
        from zkernel.bulk.experiments import read_call

        return self._run(*read_call(kind, steps, outputs, options))

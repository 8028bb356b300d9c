"""`ddf.gas`, on Dask DataFrames: the same methods as on pandas, and lazy."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from importlib.abc import MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import TYPE_CHECKING, Any

import pandas as pd

from zkernel.accessor import Doors

if TYPE_CHECKING:
    from zkernel.table.plan import Plan


def _plan(first: pd.DataFrame, outputs: tuple[str, ...], options: dict[str, Any]) -> Plan:
    from zkernel.table.frames import Frame

    return Frame(first).plan(outputs, options, whole=False).checked()


def _partition(part: pd.DataFrame, plan: Plan, options: dict[str, Any], z_alone: bool) -> Any:
    from zkernel.kernels.threads import single_threaded
    from zkernel.table.frames import Frame

    if not plan.settled:  # the first partition held no analysis to tell percent from fraction
        plan = _plan(part, plan.outputs, options)
    with single_threaded():  # Dask already has a task on every core
        return Frame(part).results(plan, z_alone)


class DaskGasAccessor(Doors):
    """Natural-gas properties for each row, computed when the result is."""

    def _run(
        self, outputs: str | Iterable[str], options: dict[str, Any], z_alone: bool = False
    ) -> Any:
        from dask.dataframe.utils import clear_known_categories
        from dask.delayed import delayed

        from zkernel.table.frames import Frame

        empty = Frame(self._frame._meta)
        draft = empty.plan(outputs, options).checked()
        options = {**options, "mixing": draft.options.mixing}  # workers need not see a rule's file
        meta = clear_known_categories(empty.results(draft, z_alone))
        plan = delayed(_plan)(self._frame.partitions[0].to_delayed()[0], draft.outputs, options)
        return self._frame.map_partitions(_partition, plan, options, z_alone, meta=meta)


def _register() -> None:
    from dask.dataframe.extensions import register_dataframe_accessor

    register_dataframe_accessor("gas")(DaskGasAccessor)


class _AfterImport(MetaPathFinder):
    """Registers the accessor once someone else imports dask.dataframe, which is slow to import."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name == "dask.dataframe" else None
        if spec and spec.loader:
            load = spec.loader.exec_module

            def load_then_register(module: ModuleType) -> None:
                load(module)
                _register()

            spec.loader.exec_module = load_then_register  # type: ignore[method-assign]
        return spec


def install() -> None:
    if "dask.dataframe" in sys.modules:
        _register()
    else:
        sys.meta_path.insert(0, _AfterImport())

"""`ddf.gas`, on Dask DataFrames: the same methods as on pandas, and lazy."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import pandas as pd

from zkernel.accessor.methods import GasMethods, with_analyses

if TYPE_CHECKING:
    from zkernel.table.plan import Plan


class _Later:
    """A frame's later partitions. Only the plan's task computes them, and only as far as it must.

    As that task's dependencies they would all be held in memory until it had run.
    """

    def __init__(self, frame: Any) -> None:
        self._frame = frame

    def partitions(self, start: int) -> Iterator[pd.DataFrame]:
        return (self._frame.partitions[i].compute() for i in range(start, self._frame.npartitions))


def _plan(
    first: pd.DataFrame,
    later: _Later,
    outputs: tuple[str, ...],
    options: Mapping[str, Any],
    keys: pd.DataFrame | None,
) -> Plan:
    """`keys` are those of all the samples, where each has its own steps."""
    from zkernel.table.experiments import warn_of_unused_steps
    from zkernel.table.frames import Frame, plan_partitions

    plan = plan_partitions(first, later.partitions, outputs, options).checked()
    if keys is not None:
        warn_of_unused_steps(plan, Frame(keys))
    return plan


def _partition(part: pd.DataFrame, plan: Plan, z_alone: bool) -> Any:
    from zkernel.simd.threads import single_threaded
    from zkernel.table import experiments
    from zkernel.table.frames import Frame

    with single_threaded():  # Dask already has a task on every core
        if plan.options.experiment:
            return experiments.on_frame(plan, Frame(part), is_whole=False)
        return Frame(part).results(plan, z_alone)


class DaskGasAccessor(GasMethods):
    """Natural-gas properties for each row, computed when the result is."""

    def _run(
        self, outputs: str | Iterable[str], options: Mapping[str, Any], z_alone: bool = False
    ) -> Any:
        from dask.dataframe.utils import clear_known_categories
        from dask.delayed import delayed

        from zkernel.table.frames import Frame, with_keys
        from zkernel.table.options import column_name
        from zkernel.table.pairs import possible_names

        options, whole = with_analyses(options), self._frame
        if names := possible_names(options):
            whole = whole.map_partitions(with_keys, names, meta=with_keys(whole._meta, names))
        draft = Frame(whole._meta).plan(outputs, options).checked()
        if options.get("mixing"):  # workers need not see a rule's file
            options = {**options, "mixing": draft.options.mixing}
        meta = clear_known_categories(_partition(whole._meta, draft, z_alone))
        first = whole.partitions[0].to_delayed()[0]
        keys = None
        if draft.steps_keys:
            labels = [one for one in whole.columns if column_name(one) in draft.steps_keys]
            keys = whole[labels].repartition(npartitions=1).to_delayed()[0]
        plan = delayed(_plan)(first, _Later(whole), draft.outputs, options, keys)
        return whole.map_partitions(_partition, plan, z_alone, meta=meta)

"""An audit and a fit, as users call them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, Unpack

import pandas as pd

from zkernel.analysis.audit import Audit
from zkernel.analysis.measurements import Measurements
from zkernel.analysis.samples import too_long
from zkernel.errors import InputError, one_of, require, warn_caller
from zkernel.model.options import DEFAULTS, SourceOptions
from zkernel.physics.pseudocritical.fitted import TERMS, FittedRule
from zkernel.physics.z.methods import METHODS


def audit(
    table: Any, measured: Any, by: Any, options: Mapping[str, Any], charts: bool = False
) -> Audit:
    given = Measurements(measured, by, options)
    alone = given.options.method if METHODS[given.options.method].reference else None
    with given.batches(table) as batches:
        return Audit(batches, given.by, given.fitted, alone, charts)


def audit_frame(
    frame: pd.DataFrame, measured: Any, by: Any, options: Mapping[str, Any]
) -> pd.DataFrame:
    result = audit(frame, measured, by, options)
    if result.too_long:
        warn_caller(too_long(), UserWarning)
    table = result.classes
    if len(result.groups):
        table = pd.concat([table, result.groups], ignore_index=True)
    # Plain records: pandas cannot join two frames whose attrs hold a DataFrame.
    suspects = result.suspect_table().to_dict("records")
    for record in suspects:
        record["row"] = frame.index[record["row"] - 1]
    table.attrs = {"best": result.best, "suspects": suspects, "suspect_count": result.suspect_count}
    return table


def fit(
    source: Any,
    measured: str,
    *,
    form: str | None = None,
    by: str | None = None,
    **options: Unpack[SourceOptions],
) -> FittedRule:
    """Fit the coefficients of `piper` or `piper_gravity` to the column `measured`.

    `source` is a DataFrame, an Arrow stream or anything that `process` reads. `form` is `piper` if
    it has compositions. `by` names the column that says which gas a row is; without it, rows with
    one composition are one gas. Print the rule for its errors, pass it as `mixing`, or `save` it.

    Units: the coefficients give J in °R/psia and K in °R/√psia.

    Range: that of the data, which must hold at least eight gases. The rule flags rows outside it.

    Source: the forms are Eqs. 4 and 6 of Piper, McCain and Corredor (1993).

    >>> lab = pd.DataFrame({"gravity": np.linspace(0.6, 1, 10).repeat(4), "t_degf": 200})
    >>> lab["p_psia"] = [1000, 2500, 4000, 6000] * 10
    >>> lab["measured"] = lab.gas.z(mixing="sutton")
    >>> rule = zk.fit(lab, "measured")
    >>> rule.form, bool(abs(lab.gas.z(mixing=rule) - lab.measured).max() < 0.001)
    ('piper_gravity', True)
    """
    require("scipy", "analysis")
    from zkernel.analysis import fitting

    given = Measurements(measured, by, options)
    if given.fitted or given.options.method != DEFAULTS["method"]:
        raise InputError("A fit is made with dak, from no other rule. Leave out method and mixing.")
    with given.batches(source) as batches:
        return fitting.fit(batches, None if form is None else one_of("form", form, TERMS))

"""Arguments that carry a unit. They are converted or refused, and never stripped."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np
import pandas as pd

from zkernel.errors import InputError
from zkernel.ingest.vocabulary import units

# By the unit that a function takes: pint's name for it, and its kind in our own tables.
_UNITS = {
    "psia": ("psi", "pressure"),
    "degR": ("degR", "temperature"),
    "g/mol": ("g/mol", "molar_mass"),
    "": ("dimensionless", "composition"),
}
_PLAIN = (np.ndarray, float, int, np.float64)


def is_xarray(value: Any) -> bool:
    return isinstance(value, getattr(sys.modules.get("xarray"), "DataArray", ()))


def _refuse(name: str, has: object, unit: str) -> InputError:
    wanted = f"plain numbers in {unit}" if unit else "plain numbers, with fractions not in percent"
    return InputError(f"{name} is in {has}. Convert it, and pass {wanted}.")


def _of_pint(value: Any, unit: str, name: str) -> Any:
    if not unit and any(type(value)(1, part).check("[mass]") for part, _ in value.unit_items()):
        raise _refuse(name, value.units, unit)  # g/kg is no fraction of the moles
    try:
        if unit == "g/mol" and value.dimensionless:  # a relative molar mass
            return value.m_as("dimensionless")
        return value.m_as(_UNITS[unit][0])
    except TypeError:  # pint's DimensionalityError
        raise _refuse(name, value.units, unit) from None


def _check_attribute(value: Any, unit: str, name: str) -> None:
    """Arithmetic may leave such a label behind, so it is not trusted enough to convert by."""
    text, kind = str(value.attrs.get("units", value.attrs.get("unit", ""))), _UNITS[unit][1]
    stated = units.find(kind, text.replace("_", " "))
    unknown = stated is None and text.strip() and unit in ("psia", "degR")
    if unknown or (stated and stated.scale and stated[1:4] != (1, 0, False)):
        raise _refuse(name, f"{text}, by its attrs", unit)


def magnitude(value: Any, unit: str, name: str) -> Any:
    """`value` as plain numbers in `unit`, in the container that it came in."""
    if type(value) in _PLAIN and getattr(value, "dtype", None) != np.dtype(object):
        return value
    if isinstance(value, pd.DataFrame):
        _check_attribute(value, unit, name)
        if not any(kind == np.dtype(object) or hasattr(kind, "units") for kind in value.dtypes):
            return value
        columns = [magnitude(column, unit, name) for _, column in value.items()]
        return pd.concat(columns, axis=1).set_axis(value.columns, axis=1)
    if isinstance(value, pd.Series):
        _check_attribute(value, unit, name)
        if hasattr(value.dtype, "units") or value.dtype == object:
            inner = getattr(value.array, "quantity", None)
            inner = value.to_numpy() if inner is None else inner
            return pd.Series(magnitude(inner, unit, name), value.index, name=value.name)
        return value
    if is_xarray(value):
        _check_attribute(value, unit, name)
        return value.copy(data=magnitude(value.data, unit, name)) if _carried(value.data) else value
    if hasattr(type(value), "m_as"):
        return _of_pint(value, unit, name)
    if carried := _carried(value):
        raise _refuse(name, carried, unit)
    if isinstance(value, list | tuple | np.ndarray) and _holds_objects(value):
        return [magnitude(item, unit, name) for item in value]
    return value


def _carried(value: Any) -> str:
    """The unit of a quantity from any library: pint, astropy, unyt and the like."""
    found = [getattr(value, name, None) for name in ("units", "unit") if _has(value, name)]
    return next((str(unit) for unit in found if unit is not None and str(unit)), "")


def _has(value: Any, name: str) -> bool:
    """Without `__getattr__`, through which a Dask frame would offer a column called units."""
    return hasattr(type(value), name) or name in getattr(value, "__dict__", ())


def _holds_objects(value: Any) -> bool:
    if isinstance(value, np.ndarray) and (value.dtype != object or not value.ndim):
        return False
    return not set(map(type, value)) <= {float, int, np.float64, type(None)}

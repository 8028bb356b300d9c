"""Paths and small helpers that the tests share."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from data import generate

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
INPUTS = DATA / "inputs"
HAMADA = ROOT / "data" / "hamada.csv"
OIL = ROOT / "data" / "oil.csv"
ZKERNEL = (sys.executable, "-m", "zkernel")

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or limits")


def reference(name):
    return pd.read_csv(DATA / "reference" / f"{name}.csv")


def public(name):
    """Other people's data, which is never part of the repository."""
    folder = Path(os.environ.get("ZKERNEL_PUBLIC_DATA", ROOT.parent / "shared" / "public-data"))
    if not (folder / name).is_file():
        pytest.skip(f"{name} is not in {folder}; set ZKERNEL_PUBLIC_DATA")
    return folder / name


def gases(rows, **options):
    return generate.table(rows, **options).to_pandas()


def one_row(**columns):
    return pd.DataFrame({"p_psia": [2000.0], "t_degf": [150.0]} | columns)


def environment(**extra):
    """A child process must import this checkout, not an installed copy."""
    return os.environ | {"PYTHONPATH": str(ROOT)} | {k: str(v) for k, v in extra.items()}


def command(*args, env=None, **options):
    return subprocess.run(
        list(map(str, args)), env=env or environment(), capture_output=True, timeout=240, **options
    )


def close(found, expected, rtol, atol=0.0):
    """Unlike NumPy's default, a NaN never passes."""
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=atol, equal_nan=False)


def same(found, expected):
    np.testing.assert_array_equal(np.asarray(found), np.asarray(expected))

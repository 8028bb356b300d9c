"""Paths and small helpers that the tests share."""

import os
import re
import shlex
import signal
import subprocess
import sys
import textwrap
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import zkernel as zk
from data import generate

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"
INPUTS = DATA / "inputs"
TABLES = DATA / "tables"
HAMADA = ROOT / "data" / "hamada.csv"
OIL = ROOT / "data" / "oil.csv"
DECK = ROOT / "data" / "condensate.e300"
ZKERNEL = (sys.executable, "-m", "zkernel")

STATE = {"pressure": "2000 psia", "temperature": "150 degF"}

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


def hear_ctrl_c():
    """For a child of a shell job, which inherits a deaf ear."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def command(*args, env=None, **options):
    return subprocess.run(
        list(map(str, args)), env=env or environment(), capture_output=True, timeout=240, **options
    )


def close(found, expected, rtol, atol=0.0):
    """Unlike NumPy's default, a NaN never passes."""
    np.testing.assert_allclose(found, expected, rtol=rtol, atol=atol, equal_nan=False)


def same(found, expected):
    np.testing.assert_array_equal(np.asarray(found), np.asarray(expected))


def said(table, /, outputs=("z", "density"), **options):
    """The results, and the warnings that came with them."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        if isinstance(table, pd.DataFrame):
            found = table.gas.compute(outputs, **options)
        else:
            zk.process(table, "said.parquet", outputs, **options)
            found = pd.read_parquet("said.parquet")
    return found, [str(warning.message) for warning in caught]


def quiet(table, /, outputs=("z", "density"), **options):
    found, messages = said(table, outputs, **options)
    assert messages == []
    return found


def saved(text, name="in.csv"):
    """A file whose lines are parted by " / ", or by line ends and any indent."""
    Path(name).write_text(textwrap.dedent(text).strip("\n").replace(" / ", "\n") + "\n", "utf-8")
    return name


def suggestions(message):
    """Each bracket of flags in a message, as a shell would split it."""
    brackets = re.findall(r"\((--[a-z-]+(?: (?:'[^']*'|\"[^\"]*\"|[^()'\"])+)?)\)", message)
    return [flags for flags in map(shlex.split, brackets) if flags[1:] or "estimate" in flags[0]]

"""Every benchmark case runs, at a tiny size and untimed, and passes its own check."""

import dataclasses

import pytest

from benchmarks.cases import CASES

PEERS = {"pyrestoolbox", "chemicals", "pyaga8", "thermopack", "pvtlib"}


@pytest.mark.filterwarnings("ignore::zkernel.RowWarning", "ignore:.*Dask", "ignore:::pyrestoolbox")
@pytest.mark.parametrize("name", CASES)
def test_case(name):
    case = dataclasses.replace(CASES[name], rows=min(CASES[name].rows, 200))
    try:
        with case.prepared() as work:
            _, result = case.seconds(work)
            work.check(result)
            work.notes(result)
    except ModuleNotFoundError as error:
        if error.name not in PEERS:
            raise
        pytest.skip(f"needs {error.name}")

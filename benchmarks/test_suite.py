"""`python -m pytest benchmarks`: time every case, and check what it computed."""

import pytest

from benchmarks.cases import CASES


@pytest.mark.filterwarnings("ignore::zkernel.RowWarning", "ignore:.*Dask", "ignore:::pyrestoolbox")
@pytest.mark.parametrize("name", CASES)
def test_speed(benchmark, name):
    case = CASES[name]
    with case.prepared() as work:
        rounds = case.rounds
        if rounds != 1:
            case.seconds(work)  # compiles
        if rounds is None:
            rounds = min(max(int(2 / case.seconds(work)[0]), 5), 1000)
        benchmark.group = name.split("-")[0]
        result = benchmark.pedantic(work.run, setup=work.reset, rounds=rounds)
        work.check(result)
        benchmark.extra_info.update(rows=case.rows, threads=case.threads, **work.notes(result))

"""What a command imports, and compiling ahead of time."""

import platform
import sys
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.support import HAMADA, ROOT, TABLES, ZKERNEL, command, environment
from zkernel.simd import processor

LOADED = """
import sys
from zkernel.__main__ import program
try:
    assert program() == 0
finally:
    print("loaded:", *sorted({"llvmlite", "numba", "pandas", "pyarrow"} & set(sys.modules)))
"""


def loaded_by(*args):
    ran = command(sys.executable, "-c", LOADED, *args, text=True)
    assert ran.returncode == 0, ran.stderr
    return ran.stdout.rpartition("loaded:")[2].split()


@pytest.mark.parametrize("args", [["--help"], ["run", "--help"], ["--version"], ["sample"]])
def test_the_help_loads_no_large_library(args):
    assert loaded_by(*args) == []


@pytest.mark.parametrize("flags", [[], ["--method", "gerg2008"], ["--check-phase"]])
def test_a_second_run_on_text_loads_neither_numba_nor_pandas(flags):
    loaded_by("run", HAMADA, "z.csv", *flags)
    assert loaded_by("run", HAMADA, "z.csv", *flags) == ["llvmlite", "pyarrow"]


@pytest.mark.parametrize(
    "imports",
    [
        "import zkernel, pandas",
        "import pandas, zkernel",
        "import zkernel, pyarrow; pyarrow.array([1]); import pandas",
        "import zkernel, importlib.util; importlib.util.find_spec('pandas'); import pandas",
        "import zkernel.accessor.pandas_frames, pandas",
    ],
)
def test_the_accessor_is_there_in_whichever_order_pandas_comes(imports):
    call = "pandas.DataFrame({'p_psia': [2000], 't_degf': 180, 'gravity': 0.7}).gas.z()[0]"
    script = f"{imports}; print(round({call}, 4), type(pandas.__loader__).__module__)"
    ran = command(sys.executable, "-W", "error::UserWarning", "-c", script, text=True)
    assert ran.stdout.split() == ["0.8448", "_frozen_importlib_external"], ran.stderr


def test_arrow_knows_pandas_again_once_that_is_loaded():
    script = (
        "from zkernel.io import pandas_types; pandas_types.put_off(); "
        "import pandas as pd, pyarrow as pa; print(pa.array(pd.Series([1.0, None])).null_count)"
    )
    assert command(sys.executable, "-c", script).stdout.split() == [b"1"]


def with_pandas_types():
    table = pd.read_csv(HAMADA).assign(month=pd.period_range("2031", periods=6, freq="M"))
    times = pa.array([[10**18 + 1]] * 6, pa.list_(pa.timestamp("ns")))
    pq.write_table(pa.table(table).append_column("times", times), "in.pq")
    return ["in.pq"]


METERING = ["--gases", ROOT / "data/chromatograph.csv", "--on", "Meter", "--at", "Time=Sampled"]
STATE = ["--set", "pressure=2000 psia", "--set", "temperature=150 degF"]


@pytest.mark.parametrize(
    "given",
    [
        with_pandas_types,
        lambda: [ROOT / "data/meter_log.csv", *METERING],
        lambda: [TABLES / "long_form.csv", *STATE],
        lambda: [TABLES / "wrong_sheet.xlsx", *STATE],
        lambda: [TABLES / "records.json"],
    ],
)
def test_a_process_without_pandas_writes_what_one_with_it_does(given, cli):
    args = given()
    assert cli("run", *args[:1], "with.csv", *args[1:]).code == 0
    assert command(*ZKERNEL, "run", *args[:1], "without.csv", *args[1:]).returncode == 0
    assert Path("without.csv").read_bytes() == Path("with.csv").read_bytes()


NOTHING_LEFT = """
import importlib, pkgutil, zkernel
from zkernel.cli.compiling import fill_cache
for module in pkgutil.walk_packages(zkernel.__path__, "zkernel."):
    importlib.import_module(module.name)
print(fill_cache()[2])
"""


def test_after_compile_nothing_is_left_to_compile(tmp_path):
    env = environment(NUMBA_CACHE_DIR=tmp_path / "cache")
    ran = command(*ZKERNEL, "compile", env=env, text=True)
    kernels = len(list(tmp_path.rglob("*.kernel")))
    assert kernels > 300
    assert f"Compiled {kernels} of {kernels} kernels" in ran.stdout
    assert command(sys.executable, "-c", NOTHING_LEFT, env=env).stdout.split() == [b"0"]
    for args in (
        ["run", HAMADA, "z.csv", "--method", "gerg2008", "--outputs", "pseudopressure,cp"],
        ["experiment", "cvd", ROOT / "data/rimu.csv", "cvd.csv", "--steps", "5"],
    ):
        ran = command(*ZKERNEL, *args, env=env, text=True)
        assert (ran.returncode, "Compiling" in ran.stderr) == (0, False)


def test_compile_fails_where_it_cannot_fill_the_folder_that_is_named():
    Path("file").touch()
    ran = command(*ZKERNEL, "compile", env=environment(NUMBA_CACHE_DIR="file"), text=True)
    assert (ran.returncode, "Set NUMBA_CACHE_DIR" in ran.stderr) == (2, True)


def test_a_cache_that_cannot_be_written_is_still_read(tmp_path):
    """Permissions do not stop root, so the second process is only told that it cannot write."""
    call = "import zkernel; print(round(zkernel.z_dak(1.5, 1.5), 6))"
    read_only = "from zkernel.simd import cache; cache.writable_folder = lambda: None; "
    env = environment(NUMBA_CACHE_DIR=tmp_path)
    first, second = (command(sys.executable, "-c", s, env=env) for s in (call, read_only + call))
    assert (first.stdout.strip(), b"Compiling" in first.stderr) == (b"0.859314", True)
    assert (second.stdout.strip(), second.stderr) == (b"0.859314", b"")


x86_only = pytest.mark.skipif(
    platform.machine() not in ("x86_64", "AMD64") or not processor.HAS_AVX2, reason="needs AVX2"
)
# Every feature but AVX-512, and another name.
OTHER_PROCESSOR = """
import llvmlite.binding as llvm
features = {name: has and "512" not in name for name, has in llvm.get_host_cpu_features().items()}
llvm.get_host_cpu_features, llvm.get_host_cpu_name = lambda: features, lambda: "haswell"
"""


@x86_only
def test_a_level_serves_another_processor_unless_that_lacks_it(tmp_path):
    call = "import zkernel; print(round(zkernel.z_dak(1.5, 1.5), 6))"
    env = environment(NUMBA_CACHE_DIR=tmp_path, NUMBA_CPU_NAME="x86-64-v3")
    env.pop("NUMBA_CPU_FEATURES", None)
    assert b"Compiling" in command(sys.executable, "-c", call, env=env).stderr
    other = command(sys.executable, "-c", OTHER_PROCESSOR + call, env=env)
    assert (other.stdout.strip(), other.stderr) == (b"0.859314", b"")
    env["NUMBA_CPU_NAME"] = "x86-64-v4"
    refused = command(sys.executable, "-c", OTHER_PROCESSOR + call, env=env)
    assert b"this processor has no avx512" in refused.stderr


@pytest.mark.parametrize("name", ["x86_64_v3", "X86-64-V3", "x86-64-v5", "x86-64-v3 "])
def test_a_misspelt_level_is_refused(name):
    ran = command(*ZKERNEL, "compile", env=environment(NUMBA_CPU_NAME=name), text=True)
    assert (ran.returncode, "The levels are" in ran.stderr) == (2, True)

"""Imports point down the list in docs/architecture.md."""

import ast

import pytest

from tests.support import ROOT

LAYERS = [
    {"__main__"},
    {"cli"},
    {"__init__"},
    {"accessor"},
    {"analysis"},
    {"bulk"},
    {"table", "arrays"},
    {"ufuncs"},
    {"ingest"},
    {"io"},
    {"physics"},
    {"simd"},
    {"disk"},
    {"errors", "imports", "version"},
    {"model"},
]
DEPTH = {name: depth for depth, layer in enumerate(LAYERS) for name in sorted(layer)}
PACKAGE = ROOT / "zkernel"


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("room", DEPTH)
def test_imports_point_one_way(room):
    paths = [*PACKAGE.glob(f"{room}.py"), *PACKAGE.glob(f"{room}/**/*.py")]
    names = {name for path in paths for name in imports(path)}
    used = {name.split(".")[1] for name in names if name.startswith("zkernel.")} - {room}
    assert paths
    assert [other for other in used if DEPTH[other] <= DEPTH[room]] == []
    assert room != "ingest" or not used & {"physics", "simd"}
    barred = {"pyrestoolbox", "chemicals", "pyaga8", "thermopack"} | (
        {"pandas", "pyarrow"} if room in ("simd", "physics", "model") else set()
    )
    assert not barred & {name.split(".")[0] for name in names}


def test_the_benchmark_cases_use_only_public_names():
    """`benchmarks.compare` runs them on other revisions, whose modules lie elsewhere."""
    paths = [*ROOT.glob("benchmarks/*.py"), ROOT / "tests/support.py", ROOT / "data/generate.py"]
    names = {name for path in paths if path.stem != "page" for name in imports(path)}
    assert {name for name in names if name.startswith("zkernel")} == {"zkernel"}


def test_every_module_has_a_layer():
    assert {path.stem for path in PACKAGE.iterdir()} - {"__pycache__", "py"} == set(DEPTH)

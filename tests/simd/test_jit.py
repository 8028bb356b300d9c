"""A compile cache that is cold, shared, stale, damaged or out of reach."""

import shutil
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from tests import oracle
from tests.support import ROOT, close, command, environment, posix_only
from zkernel.physics.helmholtz import gerg
from zkernel.physics.helmholtz.energy import Energy
from zkernel.simd.dependencies import Unknown, digest_of
from zkernel.simd.stage import Stage

SCRIPT = (
    "import logging, zkernel; logging.basicConfig(level='INFO'); "
    "print(zkernel.z_coker(2000, 609.67, 0.7))"
)
Z = oracle.z_coker(2000, 150, 0.7)


def run(**variables):
    ran = command(sys.executable, "-c", SCRIPT, env=environment(**variables))
    assert ran.returncode == 0, ran.stderr
    return float(ran.stdout), b"Compiling" in ran.stderr


def test_a_slow_compile_is_announced_after_a_quick_one(tmp_path):
    script = (
        "import pandas as pd, zkernel; "
        "df = pd.DataFrame({'p_psia': [900], 't_degf': 90, 'c1': 1}); "
        "df.gas.compute('heating_value'); df.gas.z(method='aga8_detail')"
    )
    ran = command(sys.executable, "-c", script, env=environment(NUMBA_CACHE_DIR=tmp_path))
    assert ran.stderr.decode().splitlines() == [
        "Compiling kernels (once for this machine) ...",
        "Compiling kernels for the reference equations of state (once for this machine) ...",
    ]


def test_processes_race_to_fill_a_cache_that_is_then_damaged(tmp_path):
    settings = {"env": environment(NUMBA_CACHE_DIR=tmp_path), "stdout": subprocess.PIPE}
    children = [subprocess.Popen([sys.executable, "-c", SCRIPT], **settings) for _ in range(3)]
    close([float(child.communicate()[0]) for child in children], Z, 1e-12)
    assert run(NUMBA_CACHE_DIR=tmp_path) == (pytest.approx(Z), False)
    for path in tmp_path.rglob("*.kernel"):
        path.write_bytes(path.read_bytes()[:99])
    assert run(NUMBA_CACHE_DIR=tmp_path) == (pytest.approx(Z), True)
    # As a power cut leaves it: the right length, with a block of zeros in the machine code.
    for path in tmp_path.rglob("*.kernel"):
        path.write_bytes(path.read_bytes()[:200] + bytes(200) + path.read_bytes()[400:])
    assert [run(NUMBA_CACHE_DIR=tmp_path) for _ in range(2)] == [
        (pytest.approx(Z), c) for c in (True, False)
    ]


@posix_only
def test_nothing_is_written_to_the_install_and_a_changed_callee_is_noticed(tmp_path):
    shutil.copytree(ROOT / "zkernel", "site/zkernel", ignore=shutil.ignore_patterns("__pycache__"))
    site = {"PYTHONPATH": tmp_path / "site", "PYTHONDONTWRITEBYTECODE": 1}
    before = set(Path("site").rglob("*"))
    # Permissions do not stop root, but nobody can make a folder inside a file.
    Path("file").touch()
    nowhere = dict.fromkeys(("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), tmp_path / "file")
    assert run(**site, **nowhere) == (pytest.approx(Z), True)
    assert run(**site, NUMBA_CACHE_DIR=tmp_path / "cache") == (pytest.approx(Z), True)
    assert set(Path("site").rglob("*")) == before
    callee = Path("site/zkernel/simd/elementary.py")
    callee.write_text(callee.read_text().replace("return series * ", "return 2 * series * "))
    assert run(**site, NUMBA_CACHE_DIR=tmp_path / "cache")[0] != pytest.approx(Z)


@pytest.mark.parametrize(
    ("variable", "value", "code", "said"),
    [
        ("NUMBA_CPU_NAME", "generic", 0, b"0.859314380561"),
        ("NUMBA_ENABLE_AVX", "0", 0, b"0.859314380561"),
        ("NUMBA_DISABLE_JIT", "1", 1, b"Unset NUMBA_DISABLE_JIT"),
    ],
)
def test_numba_settings(variable, value, code, said):
    script = "import zkernel; print(zkernel.z_dak(1.5, 1.5))"  # a row of z_reduced.csv
    ran = command(sys.executable, "-c", script, env=environment(**{variable: value}))
    assert ran.returncode == code
    assert said in ran.stdout + ran.stderr


def test_editing_one_equation_compiles_only_its_users(tmp_path):
    shutil.copytree(ROOT / "zkernel", "site/zkernel", ignore=shutil.ignore_patterns("__pycache__"))
    settings = environment(PYTHONPATH=tmp_path / "site", NUMBA_CACHE_DIR=tmp_path / "cache")
    script = "import zkernel; print(zkernel.z_coker(2000, 609.67, 0.7), zkernel.z_dak(1.5, 1.5))"

    def after_editing(file, old, new):
        """The results, and the kernels that were compiled for them."""
        path, before = Path("site/zkernel/physics/z", file), set(tmp_path.rglob("*.kernel"))
        assert old in path.read_text("utf-8")
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
        ran = command(sys.executable, "-B", "-c", script, env=settings)
        assert ran.returncode == 0, ran.stderr
        made = set(tmp_path.rglob("*.kernel")) - before
        return ran.stdout.split(), {path.name.split(".")[-3] for path in made}

    (coker, dak), _ = after_editing("dak.py", "", "")
    assert after_editing("dak.py", "\nA1, ", "\n# A comment.\nA1, ") == ([coker, dak], set())
    found, compiled = after_editing("dak.py", "0.3265", "0.3266")
    assert (found[0], compiled) == (coker, {"dak_approach", "dak_finish"})
    assert found[1] != dak
    found, compiled = after_editing("coker.py", "0.251 * g", "0.252 * g")
    assert compiled == {"coker"}
    assert found[0] != coker


def stages_in_package():
    modules = [module for name, module in sys.modules.items() if name.startswith("zkernel.")]
    return {one for module in modules for one in vars(module).values() if isinstance(one, Stage)}


def test_every_stage_has_a_digest_of_its_own():
    stages = stages_in_package()
    assert len({digest_of(one.kernel.made_from) for one in stages}) == len(stages) > 100


def test_a_digest_follows_closures_and_tables_and_guesses_at_nothing():
    @dataclass
    class Foreign:
        pass

    equation = gerg.EQUATION
    first, *rest = equation.terms()
    nudged = equation._replace(terms=lambda: [first._replace(n=first.n * 1.001), *rest])
    digests = [digest_of(Energy(one).coefficients) for one in (equation, equation, nudged)]
    assert digests[0] == digests[1] != digests[2]
    with pytest.raises(Unknown):
        digest_of([Foreign()])

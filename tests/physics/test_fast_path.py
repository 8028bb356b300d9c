"""What speed rests on, checked without a clock."""

import platform
import re

import numpy as np
import pytest

from data import generate
from tests.programs import evaluated
from zkernel.model import status
from zkernel.physics.flash import k_values, rachford_rice
from zkernel.physics.gas import sums
from zkernel.physics.gas.supplied import Gas
from zkernel.physics.z import dak, hall_yarborough
from zkernel.simd import machine_code, processor
from zkernel.simd.program import Program
from zkernel.simd.stage import column

PPR, TPR = column("ppr"), column("tpr")


def stages_of(module):
    return [stage for stage, _ in Program({0: module.SOLVER.solve(PPR, TPR, 0).z}).built.calls]


def assembly_of(stage):
    module = machine_code.optimised(stage.kernel.translate("kernel"), "kernel")
    return processor.target_machine().emit_assembly(module)


HOT = [
    *stages_of(dak),
    stages_of(hall_yarborough)[-1],
    sums.weigh,
    k_values.standing_pure,
    rachford_rice.approach,
    rachford_rice.solve,
]
x86_only = pytest.mark.skipif(
    platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly"
)


@x86_only
@pytest.mark.parametrize("stage", HOT, ids=lambda stage: stage.kernel.name)
def test_hot_loops_compile_to_packed_instructions(stage):
    assembly = assembly_of(stage)
    arithmetic = r"\bv?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)%s[sd]\b"
    packed, scalar = (len(re.findall(arithmetic % kind, assembly)) for kind in "ps")
    assert packed >= 4
    assert scalar <= packed / 10
    assert not re.search(r"\b(exp|log|pow)f?\b", assembly)


@x86_only
def test_spilled_registers_lie_within_cache_lines():
    assembly = assembly_of(stages_of(dak)[-1])
    assert re.search(r"andq\s+\$-64, %rsp", assembly)
    assert not re.search(r"vmovup[sd]\s+%[yz]mm\d+, -?\d*\(%rsp\)", assembly)


def fallback_share(found, **columns):
    return np.mean(evaluated([found.status], **columns).astype(int) & status.FALLBACK > 0)


def solving(module):
    return module.SOLVER.solve(PPR, TPR, 0)


@pytest.mark.parametrize("module", [dak, hall_yarborough])
@pytest.mark.parametrize(("hottest", "most"), [(3, 1e-4), (1.2, 1e-3)])
def test_few_z_rows_fall_back(module, hottest, most):
    ppr, tpr = np.random.default_rng(1).uniform((0.2, 1.05), (20, hottest), (500_000, 2)).T
    assert fallback_share(solving(module), ppr=ppr, tpr=tpr) <= most


def test_every_row_that_may_have_three_roots_falls_back():
    assert fallback_share(solving(dak), ppr=np.linspace(0.1, 9, 99), tpr=np.ones(99)) == 1


@pytest.mark.parametrize("method", ["gerg2008", "aga8_detail"])
def test_few_rows_of_natural_gas_follow_the_isotherm(method):
    table = generate.table(100_000, states=1, kinds=("lean", "sour")).to_pandas()
    inputs = {name: column(name) for name in (*generate.COMPONENTS, "pressure", "temperature")}
    found = (Gas(frozenset(inputs), True).values(inputs) | {"method": method})["solution"]
    state = {"pressure": table.p_psia, "temperature": table.t_degf + 459.67}
    assert fallback_share(found, **state, **table) <= 1e-3


def test_few_flashes_fall_back():
    rng, names = np.random.default_rng(2), generate.COMPONENTS
    k = k_values.standing(names, column("p"), column("t"))
    z = dict(zip(names, generate.analyses(rng, 200_000, tuple(generate.KINDS)).T, strict=True))
    p, t = rng.uniform(15, 1000, 200_000), rng.uniform(500, 660, 200_000)
    assert fallback_share(rachford_rice.split([*map(column, names)], k), p=p, t=t, **z) <= 1e-3

"""What speed rests on, checked without a clock."""

import platform
import re

import numpy as np
import pytest

from data import generate
from tests.support import close
from zkernel.physics import composition, dak, hall_yarborough, k_values, rachford_rice
from zkernel.recipes import flash
from zkernel.simd import slots as s
from zkernel.simd.elementary import exp, log
from zkernel.simd.pack import stage
from zkernel.simd.program import Program, chunk
from zkernel.vocabulary import status

HOT = [
    *dak.solve[:-1],
    hall_yarborough.solve[-2],
    composition.weigh,
    k_values.standing,
    rachford_rice.approach,
    rachford_rice.solve,
]
x86_only = pytest.mark.skipif(
    platform.machine() not in ("x86_64", "AMD64"), reason="reads x86 assembly"
)


@x86_only
@pytest.mark.parametrize("kernel", HOT, ids=lambda kernel: kernel.name)
def test_hot_loops_compile_to_packed_instructions(kernel):
    assembly = kernel.compile()._library.get_asm_str()
    arithmetic = r"\bv?(?:add|sub|mul|div|fn?m(?:add|sub)\d+)%s[sd]\b"
    packed, scalar = (len(re.findall(arithmetic % kind, assembly)) for kind in "ps")
    assert packed >= 4
    assert scalar <= packed / 10
    assert not re.search(r"\b(exp|log|pow)f?\b", assembly)


@x86_only
def test_spilled_registers_lie_within_cache_lines():
    assembly = dak.solve[-2].compile()._library.get_asm_str()
    assert re.search(r"andq\s+\$-64, %rsp", assembly)
    assert not re.search(r"vmovup[sd]\s+%[yz]mm\d+, -?\d*\(%rsp\)", assembly)


def fallback_share(program, inputs):
    rows = len(next(iter(inputs.values())))
    counts = program.run(rows, {slot: [chunk(v)] for slot, v in inputs.items()}, [], count=True)
    return sum(n for bits, n in counts.items() if bits & status.FALLBACK) / rows


def solving(module):
    program = Program()
    program.add_each(flash.checks.fill, [(s.STATUS, 0)])
    for step in module.solve:
        program.add(step)
    return program


@pytest.mark.parametrize("module", [dak, hall_yarborough])
@pytest.mark.parametrize(("hottest", "most"), [(3, 1e-4), (1.2, 1e-3)])
def test_few_z_rows_fall_back(module, hottest, most):
    ppr, tpr = np.random.default_rng(1).uniform((0.2, 1.05), (20, hottest), (500_000, 2)).T
    assert fallback_share(solving(module), {s.PPR: ppr, s.TPR: tpr}) <= most


def test_every_row_that_may_have_three_roots_falls_back():
    assert fallback_share(solving(dak), {s.PPR: np.linspace(0.1, 9, 99), s.TPR: np.ones(99)}) == 1


def test_few_flashes_fall_back():
    rng, program = np.random.default_rng(2), Program()
    layout = flash.allocate(program, 12)
    program.add_each(flash.checks.fill, [(s.STATUS, 0)])
    flash.add_k_values(program, "standing", generate.COMPONENTS, layout.k)
    flash.add_split(program, layout, compositions=False)
    z = generate.analyses(rng, 200_000, tuple(generate.KINDS))
    state = {s.P: rng.uniform(15, 1000, 200_000), s.T: rng.uniform(500, 660, 200_000)}
    assert fallback_share(program, state | {layout.z + i: z[:, i] for i in range(12)}) <= 1e-3


def test_exp_and_log():
    def both(pack, args):
        pack[s.TPC], pack[s.PPC] = exp(pack[s.P]), log(pack[s.T])

    # Compiled afresh: the disk cache knows nothing of this file.
    kernel, program = stage(both), Program()
    kernel._compiled = kernel.compile()
    program.add(kernel)
    x, found = np.linspace(-700, 700, 100_001), np.empty((2, 100_001))
    inputs = {s.P: [chunk(x)], s.T: [chunk(np.exp(x))]}
    program.run(len(x), inputs, [(s.TPC, found[0]), (s.PPC, found[1])])
    close(found[0], np.exp(x), 2e-15)
    close(found[1], np.log(np.exp(x)), 2e-15)

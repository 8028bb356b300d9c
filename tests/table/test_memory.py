"""A call keeps no column alive once it has returned."""

import gc
import weakref

import numpy as np
import pytest

import zkernel as zk
from tests.support import gases


@pytest.fixture(autouse=True)
def _no_collector():
    gc.disable()
    yield
    gc.enable()


@pytest.mark.parametrize("rows", [100, 200_000])
def test_a_result_is_freed_without_the_garbage_collector(rows):
    result = zk.z(p_psia=np.linspace(100, 5000, rows), t_degf=180, gravity=0.7)
    held = weakref.ref(result if result.base is None else result.base)
    del result
    assert held() is None


@pytest.mark.parametrize("rows", [100, 200_000])
def test_so_is_a_frame(rows):
    frame = gases(rows).copy()
    held = weakref.ref(frame.p_psia.to_numpy().base)
    frame.gas.compute(["z", "density", "mixing"])
    del frame
    assert held() is None

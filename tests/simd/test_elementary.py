import numpy as np

from tests.programs import evaluated
from tests.support import close
from zkernel.simd.elementary import exp, log
from zkernel.simd.lanes import Lanes
from zkernel.simd.stage import column, stage


def test_exp_and_log():
    @stage
    def both(x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
        return exp(x), log(y)

    x = np.linspace(-700, 700, 100_001)
    found = evaluated(both(column("x"), column("y")), x=x, y=np.exp(x))
    close(found[0], np.exp(x), 2e-15)
    close(found[1], np.log(np.exp(x)), 2e-15)

"""Running stages by themselves. It is apart from `support`, which older revisions must import."""

import numpy as np

from zkernel.simd.program import Program, chunk


def evaluated(values, **columns):
    """A line of numbers for each of these values, from a program of their own."""
    found = np.empty((len(values), len(next(iter(columns.values())))))
    inputs = {name: [chunk(np.asarray(array))] for name, array in columns.items()}
    Program(dict(enumerate(values))).run(found.shape[1], inputs, dict(enumerate(found)))
    return found

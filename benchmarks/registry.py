"""The one table of cases, which the suite, the comparison and the performance page all read."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import zkernel as zk

CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Work(NamedTuple):
    run: Callable[[], Any]
    check: Callable[[Any], None]  # raises if what `run` returned is wrong
    reset: Callable[[], None] = lambda: None  # untimed, before each run
    notes: Callable[[Any], dict[str, float]] = lambda result: {}


@dataclass(frozen=True)
class Case:
    name: str
    rows: int
    threads: int
    rounds: int | None  # None: as many as fit in a couple of seconds
    watched: bool  # whether `compare` runs it unasked
    setup: Callable[[int], AbstractContextManager[Work]]

    @contextmanager
    def prepared(self) -> Iterator[Work]:
        zk.set_threads(self.threads)
        with self.setup(self.rows) as work:
            yield work

    def seconds(self, work: Work, repeats: int = 1) -> tuple[float, Any]:
        """The mean time of a run, and the last one's result."""
        zk.set_threads(self.threads)
        total = 0.0
        for _ in range(repeats):
            result = None  # freed first, as in a caller's loop
            work.reset()
            started = time.perf_counter()
            result = work.run()
            total += time.perf_counter() - started
        return total / repeats, result

    def warm_up(self, work: Work) -> int:
        """Compile and check it, and return how many runs make a sample long enough to time."""
        seconds, result = self.seconds(work)
        if not self.rounds:  # a long case is too long for a second look, and needs none
            seconds, result = self.seconds(work)
        work.check(result)
        return math.ceil(0.03 / seconds)


CASES: dict[str, Case] = {}
Setup = Callable[..., Iterator[Work]]


def case(
    name: str,
    rows: int,
    threads: int = 1,
    rounds: int | None = None,
    watched: bool = False,
    **arguments: Any,
) -> Callable[[Setup], Setup]:
    """Register a generator that takes `rows` and `arguments`, and yields its Work."""

    def register(setup: Setup) -> Setup:
        prepare = partial(contextmanager(setup), **arguments)
        CASES[name] = Case(name, rows, threads, rounds, watched, prepare)
        return setup

    return register


def scaling(name: str) -> Callable[[Setup], Setup]:
    """Register it from 1e3 to 1e7 rows, on one thread and on all."""

    def register(setup: Setup) -> Setup:
        for power in range(3, 8):
            case(f"{name}-1e{power}-one", 10**power)(setup)
            case(f"{name}-1e{power}-all", 10**power, CORES)(setup)
        return setup

    return register

"""The one table of cases, which the suite, the comparison and the performance page all read."""

from __future__ import annotations

import os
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

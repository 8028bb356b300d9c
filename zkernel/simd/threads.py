"""The thread pool. Kernels are serial and release the GIL; Numba's own pool is not fork-safe."""

from __future__ import annotations

import operator
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any, TypeVar

from zkernel.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")

_chosen: int | None = None
_local = threading.local()


def set_threads(n: int | None) -> None:
    """Use `n` threads from now on. `None` returns to `ZKERNEL_THREADS`, or every usable core.

    The results are the same, to the last bit, for any number of threads.

    >>> zk.set_threads(1)
    >>> zk.set_threads(None)
    """
    global _chosen
    if n is not None and (not hasattr(n, "__index__") or operator.index(n) < 1):
        raise InputError(f"The thread count must be a whole number, 1 or more, not {n!r}.")
    _chosen = None if n is None else int(n)


def thread_count() -> int:
    if getattr(_local, "alone", False):
        return 1
    if _chosen:
        return _chosen
    if text := os.environ.get("ZKERNEL_THREADS", "").strip():
        if not text.isdecimal() or int(text) < 1:
            raise InputError(f"ZKERNEL_THREADS must be a whole number, 1 or more, not {text!r}.")
        return int(text)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextmanager
def single_threaded() -> Iterator[None]:
    """Stay on the calling thread: for callers that already have a task on every core."""
    before, _local.alone = getattr(_local, "alone", False), True
    try:
        yield
    finally:
        _local.alone = before


@lru_cache(maxsize=1)
def _pool(size: int, pid: int) -> ThreadPoolExecutor:
    # Keyed on the process, because threads do not survive a fork.
    return ThreadPoolExecutor(size, thread_name_prefix="zkernel")


def spread_over_threads(function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """No task is left running, even after Ctrl-C, since the memory that it writes may be freed."""
    size = thread_count()
    if size == 1 or len(tasks) < 2:
        return [function(task) for task in tasks]
    running, ended = list[Task](), False

    def guarded(task: Task) -> Any:
        running.append(task)
        try:
            return None if ended else function(task)
        finally:
            running.pop()

    try:
        return list(_pool(size, os.getpid()).map(guarded, tasks))
    finally:
        ended = True
        while running:
            with suppress(KeyboardInterrupt):
                time.sleep(0.001)


@contextmanager
def ahead(items: Iterator[Result], depth: int) -> Iterator[Iterator[Result]]:
    """`items`, made on another thread up to `depth` ahead of their use."""
    if thread_count() == 1:
        yield items
        return
    pool = ThreadPoolExecutor(1, thread_name_prefix="zkernel-ahead")

    def take() -> Iterator[Result]:
        waiting = deque(pool.submit(next, items, None) for _ in range(depth))
        while True:
            # A wait with no timeout does not always hear Ctrl-C.
            if wait([waiting[0]], 0.2).done:
                if (item := waiting.popleft().result()) is None:
                    return
                waiting.append(pool.submit(next, items, None))
                yield item

    try:
        yield take()
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def behind(function: Callable[[Task], object]) -> Iterator[Callable[[Task], None]]:
    """`function`, on another thread. Each call waits for the one before, and raises its error."""
    running: list[Future[object]] = []

    def call(task: Task) -> None:
        if running:
            running.pop().result()
        running.append(pool.submit(function, task))
        if thread_count() == 1:
            running.pop().result()

    with ThreadPoolExecutor(1, thread_name_prefix="zkernel-behind") as pool:
        yield call
        if running:
            running.pop().result()

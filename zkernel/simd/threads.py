"""Our threads. Kernels are serial and release the GIL; Numba's own pool is not fork-safe.

They are started, and meet, only through calls that are written in C. `Thread.start` and
`concurrent.futures` take locks in Python code, where a Ctrl-C can leave one held for good.
"""

from __future__ import annotations

import operator
import os
import threading
from _thread import start_new_thread
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import lru_cache, partial
from queue import Empty, SimpleQueue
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


def _serve(calls: SimpleQueue[Any]) -> None:
    for call in iter(calls.get, None):
        call()
        del call  # which may hold large arrays


def _take(queue: SimpleQueue[Result]) -> Result:
    while True:
        with suppress(Empty):  # a wait with no timeout does not always hear Ctrl-C
            return queue.get(timeout=0.2)


@lru_cache(maxsize=1)
def _pool(pid: int) -> tuple[SimpleQueue[Any], list[int]]:
    # Keyed on the process, because threads do not survive a fork.
    return SimpleQueue(), []


def spread_over_threads(function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """No task is left running, even after Ctrl-C, since the memory that it writes may be freed."""
    helpers = min(thread_count(), len(tasks)) - 1 if len(tasks) > 1 else 0
    if helpers < 1:
        return [function(task) for task in tasks]
    # These three are emptied at the end, since a busy helper may come to this call much later.
    waiting = deque(enumerate(partial(function, task) for task in tasks))
    results, errors = dict[int, Result](), dict[int, BaseException]()
    helping, done = list[None](), SimpleQueue[None]()

    def work() -> None:
        with suppress(IndexError):  # when none is waiting
            while True:
                i, task = waiting.popleft()
                try:
                    results[i] = task()
                except BaseException as error:
                    waiting.clear()
                    errors[i] = error

    def help_out() -> None:
        helping.append(None)
        work()
        helping.pop()
        done.put(None)

    calls, threads = _pool(os.getpid())
    try:
        while len(threads) < helpers:
            threads.append(start_new_thread(_serve, (calls,)))
        for _ in range(helpers):
            calls.put(help_out)
        work()
        while helping:
            _take(done)
        if errors:  # Ctrl-C ahead of any other
            raise errors[min(errors, key=lambda i: (isinstance(errors[i], Exception), i))]
        return [results[i] for i in range(len(tasks))]
    finally:
        waiting.clear()
        while helping:
            with suppress(KeyboardInterrupt):
                _take(done)
        results.clear()
        errors.clear()


class _Worker:
    """A thread that makes calls in order. Closing it waits for one, and drops the rest."""

    def __init__(self) -> None:
        self._calls, self._outcomes = SimpleQueue[Any](), SimpleQueue[tuple[Any, Any]]()
        self._closed = False
        start_new_thread(_serve, (self._calls,))

    def _make(self, function: Callable[..., Any], *arguments: Any) -> None:
        try:
            self._outcomes.put((None if self._closed else function(*arguments), None))
        except BaseException as error:
            self._outcomes.put((None, error))

    def submit(self, function: Callable[..., Any], *arguments: Any) -> None:
        self._calls.put(partial(self._make, function, *arguments))

    def result(self) -> Any:
        """That of the oldest call, or its error."""
        value, error = _take(self._outcomes)
        if error is not None:
            raise error
        return value

    def close(self) -> None:
        self._closed, idle = True, SimpleQueue[None]()
        self._calls.put(partial(idle.put, None))
        self._calls.put(None)
        _take(idle)


@contextmanager
def ahead(items: Iterator[Result], depth: int) -> Iterator[Iterator[Result]]:
    """`items`, made on another thread up to `depth` ahead of their use."""
    if thread_count() == 1:
        yield items
        return

    def take() -> Iterator[Result]:
        for _ in range(depth):
            worker.submit(next, items, None)
        while (item := worker.result()) is not None:
            worker.submit(next, items, None)
            yield item

    with closing(_Worker()) as worker:
        yield take()


@contextmanager
def behind(function: Callable[[Task], object]) -> Iterator[Callable[[Task], object]]:
    """`function`, on another thread. Each call waits for the one before, and raises its error."""
    if thread_count() == 1:
        yield function
        return

    def call(task: Task) -> None:
        worker.result()
        worker.submit(function, task)

    with closing(_Worker()) as worker:
        worker.submit(lambda: None)  # for the first call to wait for
        yield call
        worker.result()

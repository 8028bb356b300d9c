"""Who writes a folder's parts: this process's threads, or a Dask cluster that may fail."""

from __future__ import annotations

import logging
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from zkernel.disk.writing import WriteError
from zkernel.errors import InputError, require
from zkernel.io.secrets import redact
from zkernel.model.diagnostics import RESUME, problem
from zkernel.simd.threads import thread_count

# Seconds to wait for a scheduler's answer, for a first worker, and for lost workers to come back.
ANSWER, FIRST_WORKER, LOST_WORKERS = 15, 120, 60
_LOGS = ("distributed", "distributed.client", "tornado.application", "asyncio")


class Workers(NamedTuple):
    executor: Executor
    width: int  # how many parts to keep on it
    check: Callable[[], None]  # raises if waiting any longer is useless


def _lost(what: str) -> InputError:
    return WriteError(problem("cluster_lost", fix=RESUME, what=what))


def _watcher(client: Any) -> Callable[[], None]:
    seen = time.monotonic()

    def check() -> None:
        nonlocal seen
        if client.status != "running":
            raise _lost("lost its scheduler")
        if client.sync(client.scheduler.ncores, callback_timeout=4 * ANSWER):
            seen = time.monotonic()
        elif time.monotonic() - seen > LOST_WORKERS:
            raise _lost(f"has had no workers for {LOST_WORKERS} s")

    return check


@contextmanager
def _quiet_logs() -> Iterator[None]:
    """Dask logs tracebacks when a cluster fails. Ours is the one message."""
    logs = [logging.getLogger(name) for name in _LOGS]
    levels = [log.level for log in logs]
    for log in logs:
        log.setLevel(logging.CRITICAL)
    try:
        yield
    finally:
        for log, level in zip(logs, levels, strict=True):
            log.setLevel(level)


@contextmanager
def _cluster(distributed: Any, scheduler: str) -> Iterator[Workers]:
    try:
        client = distributed.Client(scheduler, timeout=ANSWER, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {redact(scheduler)}. Start one with `dask scheduler`, "
            "or leave out --scheduler."
        ) from None
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # rows read here must be sent
            client.wait_for_workers(1, timeout=FIRST_WORKER)
            width = 2 * max(sum(client.nthreads().values()), 1)
            yield Workers(client.get_executor(pure=False), width, _watcher(client))
    except InputError:
        raise
    except (distributed.KilledWorker, ImportError) as error:
        raise _lost(f"has workers that cannot do the job ({error})") from None
    except Exception as error:  # a client without its scheduler raises all kinds
        if client.status == "running" and not isinstance(error, CancelledError | OSError):
            raise
        raise _lost("lost its scheduler, or has no workers") from None
    finally:
        with suppress(Exception):
            client.close(timeout=5)


@contextmanager
def started(scheduler: str | None) -> Iterator[Workers]:
    if scheduler is None:
        with ThreadPoolExecutor(thread_count(), thread_name_prefix="zkernel-part") as pool:
            yield Workers(pool, thread_count(), lambda: None)
    else:
        distributed = require("distributed", "dask")  # which sets its own log levels
        with _quiet_logs(), _cluster(distributed, scheduler) as workers:
            yield workers

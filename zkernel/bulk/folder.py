"""A run into a folder of Parquet parts: in parallel, on threads or on Dask, and resumable."""

from __future__ import annotations

import hashlib
import json
import warnings
from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from zkernel import files
from zkernel.bulk import parts
from zkernel.bulk.convert import Conversion, conversion, describe
from zkernel.bulk.journal import FOLDER, Journal
from zkernel.bulk.planning import Planned
from zkernel.bulk.sources import File
from zkernel.bulk.summary import Progress
from zkernel.errors import InputError, require
from zkernel.io.secrets import redact
from zkernel.kernels.threads import thread_count
from zkernel.table.engine import Tally


@contextmanager
def _workers(scheduler: str | None) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many parts to keep on it."""
    if scheduler is None:
        with ThreadPoolExecutor(thread_count(), thread_name_prefix="zkernel-part") as pool:
            yield pool, thread_count()
        return
    distributed = require("distributed", "dask")
    try:
        client = distributed.Client(scheduler, timeout=15, set_as_default=False)
    except (OSError, ValueError):
        raise InputError(
            f"No Dask scheduler answers at {redact(scheduler)}. Start one with `dask scheduler`, "
            "or leave out --scheduler."
        ) from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # rows read here have no other way
        try:
            client.wait_for_workers(1, timeout=120)
            yield client.get_executor(pure=False), 2 * sum(client.nthreads().values())
        except (distributed.KilledWorker, TimeoutError) as error:
            raise InputError(
                f"The Dask cluster lost its workers ({error}). Mend that, then use --resume."
            ) from None


def _digest(each: Conversion) -> str:
    record = {"plan": describe(each.plan), "columns": each.schema.names}
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()[:32]


class FolderRun:
    def __init__(self, target: Path, failed: dict[str, str], progress: Progress) -> None:
        self.target, self.failed, self.progress = target, failed, progress
        self.tally, self.written, self.resumed = Tally(), 0, 0
        self._running: dict[Future[Any], tuple[Planned, dict[str, str]]] = {}

    def _refuse(self, cause: str) -> InputError:
        return files.WriteError(
            f"Cannot resume {self.target}: {cause}. Restore that, or write to a new folder."
        )

    def _check_resumable(self, jobs: Sequence[tuple[Planned, str, Conversion]]) -> None:
        current = {planned.input.relative: (planned, each) for planned, _, each in jobs}
        for source, fingerprint, plan in {
            (f.source, f.fingerprint, f.plan) for f in self.journal.finished.values()
        }:
            if source not in current:
                raise self._refuse(f"the finished input {source} has changed or is gone")
            planned, each = current[source]
            if isinstance(planned.input, File) and planned.input.fingerprint() != fingerprint:
                raise self._refuse(f"the finished input {source} has changed")
            if _digest(each) != plan:
                raise self._refuse("the options have changed since the first run")

    def _count(self, part: str) -> None:
        self.tally.add(self.journal.finished[part].tally)
        self.progress(self.journal.finished[part].tally.rows)

    def _collect(self, down_to: int) -> None:
        while len(self._running) > down_to:
            # The timeout lets Ctrl-C through on Windows.
            for future in wait(self._running, 1, FIRST_COMPLETED).done:
                planned, record = self._running.pop(future)
                with self._blaming(planned):
                    tally, size, planned.notes[len(planned.notes) :] = future.result()
                    self.journal.add(
                        **record,
                        size=size,
                        rows=tally.rows,
                        counts=tally.counts,
                        unreadable=tally.unreadable,
                        **({"doubts": tally.doubts} if tally.doubts else {}),
                    )
                    self.written += 1
                    self._count(record["finished"])

    @contextmanager
    def _blaming(self, planned: Planned) -> Iterator[None]:
        """One bad input must not cost the others."""
        try:
            yield
        except files.WriteError:
            raise
        except InputError as error:
            name = planned.input.name
            self.failed[name] = str(error) if name in str(error) else f"{name}: {error}"

    def _submit(
        self, planned: Planned, stem: str, each: Conversion, executor: Executor, width: int
    ) -> None:
        source, plan = planned.input.relative, _digest(each)
        whole = planned.input.fingerprint() if isinstance(planned.input, File) else None
        names = [parts.part_name(stem, i) for i in range(self.journal.parts_of.get(source, 0))]
        if not (whole and names and all(map(self.journal.is_done, names))):
            names = []
            for part in parts.cut(planned, stem, each):
                names.append(part.name)
                fingerprint = whole or parts.digest(part.source)
                if (
                    before := self.journal.finished.get(part.name)
                ) and before.fingerprint != fingerprint:
                    raise self._refuse(
                        "rows that were finished have changed, or come in another order"
                    )
                if not self.journal.is_done(part.name):
                    self._collect(width - 1)
                    self.journal.add(started=part.name)
                    record = {
                        "finished": part.name,
                        "source": source,
                        "fingerprint": fingerprint,
                        "plan": plan,
                    }
                    self._running[executor.submit(parts.write, part, self.target.absolute())] = (
                        planned,
                        record,
                    )
            if parts.is_streamed(planned):
                if {name for name, f in self.journal.finished.items() if f.source == source} - set(
                    names
                ):
                    raise self._refuse("rows that were finished are gone")
                self.journal.add(source=source, parts=len(names))

    def run(
        self,
        found: Sequence[Planned],
        keep: Sequence[str] | None,
        resume: bool,
        scheduler: str | None,
    ) -> None:
        jobs = [
            (p, stem, conversion(p, keep, typed=True, in_folder=True))
            for p, stem in zip(found, parts.stems(found), strict=True)
        ]
        state = self.target / FOLDER
        others = self.target.is_dir() and any(path != state for path in self.target.iterdir())
        if others and not state.is_dir():
            raise InputError(
                f"{self.target} already holds files that zkernel did not write. Choose a new or "
                "empty folder."
            )
        with _workers(scheduler) as (executor, width):
            try:
                state.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise files.cannot_write(self.target, error) from error
            with files.exclusive(state / "lock", self.target):
                self.journal = Journal(self.target)
                if self.journal.finished and not resume:
                    raise InputError(
                        f"{self.target} holds an earlier run. Finish it with --resume, or choose a "
                        "new folder."
                    )
                self._check_resumable(jobs)
                self.journal.clear_unfinished()
                for part in filter(self.journal.is_done, self.journal.finished):
                    self.resumed += 1
                    self._count(part)
                try:
                    for job in jobs:
                        with self._blaming(job[0]):
                            self._submit(*job, executor, width)
                    self._collect(0)
                finally:
                    if scheduler is None:
                        executor.shutdown(cancel_futures=True)  # before the lock goes

"""A run into a folder of Parquet parts: in parallel, on threads or on Dask, and resumable."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from zkernel.bulk import parts, resume, workers
from zkernel.bulk.journal import FOLDER, Journal
from zkernel.bulk.output_layout import conversions
from zkernel.bulk.planning import Causes, Planned
from zkernel.bulk.resume import Job
from zkernel.bulk.sources import Input
from zkernel.bulk.summary import Progress
from zkernel.disk import locks, writing
from zkernel.errors import InputError
from zkernel.model.diagnostics import RESUME, Diagnostic, problem
from zkernel.table.engine import Tally
from zkernel.table.row_checks import NotFractions


class FolderRun:
    def __init__(
        self, target: Path, failed: dict[str, Causes], notes: list[Diagnostic], progress: Progress
    ) -> None:
        self.target, self.failed, self.notes, self.progress = target, failed, notes, progress
        self.tally, self.written, self.resumed = Tally(), 0, 0
        self._running: dict[Future[Any], tuple[Planned, dict[str, Any]]] = {}
        self._new: set[str] = set()  # the parts that this run wrote
        self._not_fractions: str | None = None  # the input that showed it

    def _collect(self, down_to: int) -> None:
        while len(self._running) > down_to:
            # The timeout also lets Ctrl-C through on Windows.
            if not (done := wait(self._running, 1, FIRST_COMPLETED).done):
                self._workers.check()
            for future in done:
                planned, record = self._running.pop(future)
                with self._blaming(planned):
                    tally, size, planned.notes[len(planned.notes) :] = future.result()
                    self.journal.finish(record, size, tally)
                    self._new.add(record["finished"])
                    self.progress(tally.rows_read)

    @contextmanager
    def _blaming(self, planned: Planned) -> Iterator[None]:
        """One bad input must not cost the others."""
        try:
            yield
        except writing.WriteError:
            raise
        except InputError as error:
            name = planned.input.name
            self.failed[name] = [one.about(name) for one in error.diagnostics]
            if isinstance(error, NotFractions):
                self._not_fractions = name

    def _start(self, job: Job, part: parts.Part, fingerprint: str) -> None:
        self._collect(self._workers.width - 1)
        self.journal.add(started=part.name, of=job.source)
        record = {"finished": part.name, "source": job.source, "fingerprint": fingerprint}
        future = self._workers.executor.submit(parts.write, part, self.target.absolute())
        self._running[future] = (job.planned, record | {"plan": job.plan, "made": job.made})

    def _submit(self, job: Job) -> None:
        journal, source, names = self.journal, job.source, []
        was_complete, before = journal.is_complete(source), journal.parts_from(source)
        if job.fingerprint and was_complete and all(map(journal.is_done, before)):
            return
        for part in parts.cut(job.planned, job.stem, job.conversion):
            names.append(part.name)
            fingerprint = job.fingerprint or parts.digest(part)
            done = journal.finished.get(part.name)
            changed = done is not None and done.fingerprint != fingerprint
            # 0.1.0 read some types in another way, so its fingerprints prove no change.
            if changed and was_complete and journal.finished[part.name].made:
                cause = "rows that were finished have changed, or come in another order"
                raise resume.refusal(self.target, cause)
            if changed or not journal.is_done(part.name):
                self._start(job, part, fingerprint)
        if (gone := before - set(names)) and was_complete:
            raise resume.refusal(self.target, "rows that were finished are gone")
        journal.drop(gone)
        if names != [parts.part_name(job.stem)]:
            journal.add(source=source, parts=len(names))

    def _write(self, jobs: Sequence[Job]) -> None:
        for job in jobs:
            with self._blaming(job.planned):
                self._submit(job)
        self._collect(0)
        # What one input has shown about its units puts the same guess in doubt in the others.
        for job in jobs if self._not_fractions else ():
            if job.planned.plan.guesses_fractions:
                self.journal.drop(self.journal.parts_from(job.source))
                self.failed.setdefault(
                    job.planned.input.name, [job.planned.in_doubt(str(self._not_fractions))]
                )

    def _sum_up(self, jobs: Sequence[Job]) -> None:
        kept = {n: done for n, done in self.journal.finished.items() if self.journal.is_done(n)}
        for _, done in sorted(kept.items()):
            self.tally.add(done.tally)
        self.written = len(kept.keys() & self._new)
        self.resumed = len(kept) - self.written
        self.notes += resume.about_versions(kept) + resume.about_lumps(kept, jobs)

    def run(
        self,
        found: Sequence[Planned],
        inputs: Sequence[Input],
        keep: Sequence[str] | None,
        call: str,
        resuming: bool,
        scheduler: str | None,
    ) -> None:
        """`found` are those of the `inputs` that can run. `call` stands for the user's options."""
        state = self.target / FOLDER
        others = self.target.is_dir() and any(path != state for path in self.target.iterdir())
        if others and not state.is_dir():
            raise InputError(
                f"{self.target} already holds files that zkernel did not write. Choose a new or "
                "empty folder."
            )
        each = zip(
            found, parts.stems(found), conversions(found, keep, None, self.notes), strict=True
        )
        jobs = [Job(*facts, call) for facts in each]
        with workers.started(scheduler) as self._workers:
            try:
                state.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise writing.cannot_write(self.target, error) from error
            with locks.exclusive(state / "lock", self.target):
                self.journal = journal = Journal(self.target)
                if journal.finished and not resuming:
                    raise InputError(problem("earlier_run", fix=RESUME, target=self.target))
                refused = [(i, self.failed[i.name]) for i in inputs if i.name in self.failed]
                resume.drop_stale_parts(journal, jobs, refused)
                journal.clear_unfinished()
                self.progress(
                    sum(
                        done.tally.rows_read
                        for n, done in journal.finished.items()
                        if journal.is_done(n)
                    )
                )
                try:
                    self._write(jobs)
                finally:
                    if scheduler is None:
                        self._workers.executor.shutdown(cancel_futures=True)  # before the lock goes
                self._sum_up(jobs)

"""Running the jobs of a file. Files are read and written here, so workers need no shared disk."""

import math
import os
import re
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from geopp.core import runtime
from geopp.core.errors import CancelledError, GeoppError
from geopp.io import writing
from geopp.io.files import Prepared, prepared
from geopp.io.table_files import write_csv
from geopp.toolkit.context import ToolRun
from geopp.toolkit.inputs.layer import Layer
from geopp.toolkit.paths import explained_file_errors, same_file, user_path
from geopp.toolkit.progress import ProgressLines
from geopp.toolkit.reporting.results import RunResult
from geopp.toolkit.staging import check_target, staged

from .job_file import read_job_file
from .planning import Job, planned_jobs
from .receipts import Receipts

DONE, UP_TO_DATE, TO_DO, FAILED = "done", "up to date", "to do", "failed"
_STAGE = "Running jobs"


class Status(NamedTuple):
    """A row of the table of jobs."""

    job: str
    input: str
    status: str
    n: float
    p_value: float
    #: The verdict, or why the job failed.
    message: str
    warnings: str
    output: str


@explained_file_errors()
def run_jobs(
    path: str | os.PathLike[str], run: ToolRun, *, overwrite: bool = False, check: bool = False
) -> Layer:
    """Run what is missing or out of date, and return each job's status. ``check`` runs nothing."""
    job_file = read_job_file(user_path(path))
    jobs = planned_jobs(job_file)
    receipts, inputs = Receipts(job_file.folder), [file for job in jobs for file in job.inputs]
    statuses = [
        _status(job, TO_DO if summary is None else UP_TO_DATE, summary or {})
        for job in jobs
        for summary in [receipts.finished(job)]
    ]
    if check:
        return _table(statuses)
    _make_folder(job_file.folder)
    status_path = job_file.status_path
    check_target(status_path, [], overwrite=overwrite or _is_status_table(status_path))
    waiting = {
        position: jobs[position]
        for position, status in enumerate(statuses)
        if status.status == TO_DO
    }
    run.on_progress(_STAGE, 0.0)
    batch = _Batch(receipts, inputs, run, overwrite)
    for finished, (position, status) in enumerate(batch.finish(waiting), 1):
        statuses[position] = status
        run.on_progress(_STAGE, finished / len(waiting))
    table = _table(statuses)
    with staged(status_path, lambda place: True) as scratch:
        write_csv(table.columns, scratch)
    return table


def _is_status_table(path: Path) -> bool:
    """Tell the table of an earlier batch from a user's file of the same name."""
    if not path.is_file():
        return False
    with path.open("rb") as stream:
        words = re.findall(rb"[a-z_]+", stream.readline(1000))
    return words == [name.encode() for name in Status._fields]


class _Batch(NamedTuple):
    receipts: Receipts
    inputs: list[Path]
    run: ToolRun
    overwrite: bool

    def finish(self, waiting: dict[int, Job]) -> Iterator[tuple[int, Status]]:
        """Yield each job's status as it ends. A few jobs share out their simulations instead of
        themselves.
        """
        executor = self.run.executor if len(waiting) >= 4 else None
        pending: dict[Future[RunResult], tuple[int, Prepared]] = {}
        try:
            for position, job in waiting.items():
                try:
                    ready = self._prepare(job)
                    if executor is not None:
                        pending[executor.submit(_on_a_worker, ready.portable())] = position, ready
                except Exception as error:
                    yield position, _failure(job, error)
                    continue
                if executor is None:
                    yield position, self._save(job, ready, partial(ready.run, self._alone(job)))
                yield from self._collect(waiting, pending, until=runtime.in_flight(executor))
            yield from self._collect(waiting, pending, until=0)
        finally:
            for future in pending:
                future.cancel()

    def _alone(self, job: Job) -> ToolRun:
        """Keep a job's progress apart from that of the batch, and name the job in what it says."""

        def say(text: str) -> None:
            self.run.on_status(f"{job.name} on {job.source}: {text}")

        return replace(self.run, on_progress=ProgressLines(say), on_status=say)

    def _collect(
        self,
        jobs: dict[int, Job],
        pending: dict[Future[RunResult], tuple[int, Prepared]],
        until: int,
    ) -> Iterator[tuple[int, Status]]:
        while True:
            if self.run.is_cancelled():
                raise CancelledError
            for future in wait(pending, 0.1 * (len(pending) > until), FIRST_COMPLETED).done:
                position, ready = pending.pop(future)
                yield position, self._save(jobs[position], ready, future.result)
            if len(pending) <= until:
                return

    def _prepare(self, job: Job) -> Prepared:
        ready = prepared(job.tool, job.settings)
        for to in self._destinations(job):
            _make_folder(to.path.parent)
            if to.path.exists() and any(same_file(to.path, source) for source in self.inputs):
                raise GeoppError(
                    f"'{to.path}' is the input of a job, and a batch never writes to one. Choose "
                    f"another {to.kind}."
                )
            writing.check_before_run(ready, to)
        return ready

    def _destinations(self, job: Job) -> list[writing.Destination]:
        own = self.receipts.own_files(job)
        return [
            writing.Destination(kind, path, self.overwrite, own, job.plot_style)
            for kind, path in job.outputs.items()
        ]

    def _save(self, job: Job, ready: Prepared, run_result_of: Callable[[], RunResult]) -> Status:
        try:
            result, destinations = run_result_of(), self._destinations(job)
            planned = [writing.check_after_run(result, to, ready.origins) for to in destinations]
            self.receipts.claim(job, chain.from_iterable(planned))
            files = [
                file for to in destinations for file in writing.save(result, to, ready.origins)
            ]
            summary = {key: result.summary[key] for key in ("n", "p_value", "verdict")}
            summary["warnings"] = " ".join(message.text for message in result.messages)
            self.receipts.complete(job, files, summary)
        except Exception as error:
            return _failure(job, error)
        return _status(job, DONE, summary)


def _on_a_worker(ready: Prepared) -> RunResult:
    return ready.run(ToolRun(workers=1))


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise GeoppError(
            f"The folder '{folder}' cannot be made: {error.strerror}. Choose another."
        ) from None


def _failure(job: Job, error: Exception) -> Status:
    """Whatever stops one job, even a lost worker, must not stop the others."""
    if isinstance(error, CancelledError):
        raise error
    message = str(error) if isinstance(error, GeoppError) else f"{type(error).__name__}: {error}"
    return _status(job, FAILED, {"verdict": message})._replace(output="")


def _status(job: Job, status: str, summary: dict[str, Any]) -> Status:
    n, p_value = (
        math.nan if summary.get(key) is None else summary[key] for key in ("n", "p_value")
    )
    return Status(
        job.name,
        job.source,
        status,
        n,
        p_value,
        summary.get("verdict", ""),
        summary.get("warnings", ""),
        str(job.outputs["output"]),
    )


def _table(statuses: list[Status]) -> Layer:
    columns = zip(Status._fields, zip(*statuses, strict=True), strict=False)
    return Layer(
        {
            name: np.array(values, dtype=None if name in ("n", "p_value") else object)
            for name, values in columns
        }
    )

"""Batch jobs from Python."""

import os
from concurrent.futures import Executor
from typing import Any

from geopp.core import runtime
from geopp.io.frames import frame_of
from geopp.jobs.cluster import adapted
from geopp.jobs.running import run_jobs
from geopp.toolkit.context import ToolRun
from geopp.toolkit.progress import ProgressLines, to_standard_error


def batch(
    jobs: str | os.PathLike[str],
    *,
    check: bool = False,
    overwrite: bool = False,
    workers: int | None = None,
    executor: Executor | None = None,
) -> Any:
    """Run the jobs in a TOML file, as ``geopp batch`` does, and return their status as a DataFrame.

    Parameters
    ----------
    jobs
        The path of the job file.
    check
        Check the file and list its jobs, but run nothing.
    overwrite
        Also replace files that these jobs did not write.
    workers
        How many threads to use; by default, one a core.
    executor
        A ``concurrent.futures.Executor`` that takes the jobs in place of local threads.
    """
    run = ToolRun(
        on_progress=ProgressLines(to_standard_error),
        on_status=to_standard_error,
        workers=workers or runtime.all_cores(),
        executor=adapted(executor),
    )
    return frame_of(run_jobs(jobs, run, overwrite=overwrite, check=check))

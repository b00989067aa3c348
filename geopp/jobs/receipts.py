"""Remembering what each job wrote and from what, so that a second run does only what is missing."""

import hashlib
import json
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from geopp.toolkit.reporting.results import plain
from geopp.toolkit.staging import write_bytes

from .job_file import with_each
from .planning import Job
from .side_files import files_read_with


class Receipts:
    """A small file for each job, in a hidden folder among the results."""

    def __init__(self, results: Path) -> None:
        self._results = results
        self._folder = results / ".geopp"
        self._hashes: dict[Path, str] = {}

    def fingerprint(self, job: Job) -> str:
        """Hash the job's settings and the content of its inputs, wherever they now lie."""
        settings = {
            key: plain(with_each(value, Path, self._content))
            for key, value in job.settings.items()
            if key != "workers"
        }
        # The names of a list's members, and their order, are in the results.
        for name in (source.name for source in job.tool.sources if source.kind == "sources"):
            if name in settings:
                named = with_each(job.settings[name], Path, lambda path: path.stem)
                settings[name] = [settings[name], json.dumps(named)]
        described = [job.tool.name, settings, self._names(job.outputs.values())]
        if "plot" in job.outputs and job.plot_style != "full":  # older receipts stay valid
            described.append(job.plot_style)
        return hashlib.sha256(json.dumps(described, sort_keys=True).encode()).hexdigest()

    def finished(self, job: Job) -> dict[str, Any] | None:
        """Return the summary of the job's last run, if that run is whole and still holds."""
        receipt = self._read(job)
        is_whole = all((self._results / name).exists() for name in receipt.get("files", []))
        return (
            receipt["summary"]
            if receipt.get("fingerprint") == self.fingerprint(job) and is_whole
            else None
        )

    def own_files(self, job: Job) -> set[Path]:
        """List the files that earlier runs of the job wrote, or set out to."""
        receipt = self._read(job)
        names = [*receipt.get("claimed", []), *receipt.get("files", [])]
        return {Path(os.path.normpath(self._results / name)) for name in names}

    def claim(self, job: Job, files: Iterable[Path]) -> None:
        """Note what the job is about to write, so that an interrupted run can be taken up."""
        self._write(job, {"claimed": sorted(self._names({*self.own_files(job), *files}))})

    def complete(self, job: Job, files: Iterable[Path], summary: dict[str, Any]) -> None:
        """Note that the job has written everything."""
        self._write(
            job,
            {
                "claimed": sorted(self._names(filter(Path.exists, self.own_files(job)))),
                "fingerprint": self.fingerprint(job),
                "files": self._names(files),
                "summary": plain(summary),
            },
        )

    def _names(self, paths: Iterable[Path]) -> list[str]:
        """Spell paths from the results' folder, which may move. Another drive has no such path."""
        drive = self._results.absolute().drive.lower()
        return [
            Path(
                os.path.relpath(path, self._results)
                if path.absolute().drive.lower() == drive
                else path
            ).as_posix()
            for path in paths
        ]

    def _content(self, path: Path) -> str:
        """Hash an input with its side files."""
        if path not in self._hashes:
            digests = []
            for part in files_read_with(path):
                if os.access(part, os.R_OK) and part.stat().st_size:
                    with part.open("rb") as stream:
                        digests.append(hashlib.file_digest(stream, "sha256").hexdigest())
            self._hashes[path] = " ".join(dict.fromkeys(digests))
        return self._hashes[path]

    def _path(self, job: Job) -> Path:
        identity = json.dumps([job.name, job.source, job.outputs["output"].name])
        return self._folder / f"{hashlib.sha256(identity.encode()).hexdigest()[:24]}.json"

    def _read(self, job: Job) -> dict[str, Any]:
        try:
            return dict(json.loads(self._path(job).read_bytes()))
        except (OSError, ValueError):
            return {}

    def _write(self, job: Job, receipt: dict[str, Any]) -> None:
        self._folder.mkdir(parents=True, exist_ok=True)
        write_bytes(self._path(job), json.dumps(receipt).encode(), overwrite=True)

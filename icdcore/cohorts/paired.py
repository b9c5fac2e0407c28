"""Fit lead transforms on a folder of paired recordings."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import Any

from icdcore.cohorts.discovery import from_path
from icdcore.cohorts.outcomes import Outcomes
from icdcore.cohorts.rows import Job
from icdcore.cohorts.running import make_job
from icdcore.models.training import Training
from icdcore.models.transform_fits import fit_recordings


def fit_transforms(
    folder: str | PathLike[str],
    *,
    patients: str | PathLike[str] | None = None,
    rate_hz: float | None = None,
    unit: str | None = None,
    **options: Any,
) -> Training:
    """From a folder or a zip of paired recordings."""
    collected = from_path(Path(folder), [Path(patients)] if patients else [])
    owners = Outcomes.read(Path(patients), list(collected.recordings), ()).patients() if patients else None
    details = {"rate_hz": rate_hz, "unit": unit}
    jobs = (make_job("measure", collected, name, details, None) for name in collected.recordings)
    return fit_jobs(jobs, patients=owners, **options)


def fit_jobs(jobs: Iterable[Job], **options: Any) -> Training:
    """`options` are those of `fit_recordings`."""
    return fit_recordings(((job.name, job.recording) for job in jobs), **options)

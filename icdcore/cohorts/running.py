"""Run many recordings: on this computer's cores or on a Dask cluster, in order, with flat memory."""

import csv
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from icdcore.case.opening import Reading
from icdcore.cohorts.discovery import Collected, from_path
from icdcore.cohorts.outcomes import Outcomes
from icdcore.cohorts.resuming import resume
from icdcore.cohorts.rows import (
    ADDED_IN_2,
    ANALYSES,
    FileChoices,
    Job,
    Row,
    analyse_job,
    columns,
    settings_text,
)
from icdcore.errors import InputError, ReadError
from icdcore.spreadsheet import as_text

_AHEAD_A_THREAD = 4


@dataclass(frozen=True)
class BatchSummary:
    """`resumed` rows were there from an earlier run. `failures` has each failed file's cause."""

    files: int
    resumed: int
    failures: dict[str, str]
    warnings: tuple[str, ...]


def make_job(
    analysis: str,
    collected: Collected,
    name: str,
    reading: Reading,
    outcomes: Outcomes | None,
    load: bool = True,
) -> Job:
    try:
        options = outcomes.options(name, ANALYSES[analysis].options) if outcomes else {}
        return Job(name, collected.files(name) if load else {}, reading, FileChoices(**options))
    except (ReadError, InputError) as error:
        return Job(name, error, reading)


def run_jobs(
    analysis: str, jobs: Iterable[Job], workers: int | None = 1, scheduler: str | None = None
) -> Iterator[Row]:
    """`workers` None uses every core."""
    if scheduler:
        return _on_cluster(analysis, jobs, scheduler)
    if workers == 1:
        return (analyse_job(analysis, job) for job in jobs)
    from joblib import Parallel, delayed

    pool = Parallel(n_jobs=workers or -1, return_as="generator", max_nbytes=None)
    return iter(pool(delayed(analyse_job)(analysis, job) for job in jobs))


def _on_cluster(analysis: str, jobs: Iterable[Job], scheduler: str) -> Iterator[Row]:
    """The files' content is sent, so the workers need no shared disk."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A cluster needs Dask. Install it with: pip install 'icdcore[cluster]'") from None
    try:
        client = Client(scheduler, timeout=10)
    except (OSError, ValueError) as error:
        raise InputError(
            f"No Dask scheduler answers at {scheduler}. Start one, or check the address."
        ) from error
    with client:
        if not (threads := sum(client.nthreads().values())):
            raise InputError(
                f"The scheduler at {scheduler} has no workers. Start one with: dask worker {scheduler}"
            )
        waiting: deque[Any] = deque()
        for job in jobs:
            waiting.append(client.submit(analyse_job, analysis, job, pure=False))
            if len(waiting) >= _AHEAD_A_THREAD * threads:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def batch(
    analysis: str,
    folder: str | PathLike[str],
    out: str | PathLike[str],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    outcomes: str | PathLike[str] | None = None,
    progress: Callable[[float], None] = lambda _: None,
    **details: Any,
) -> BatchSummary:
    """Analyse many recordings or saved cases, and write a row for each as it is done.

    Args:
        analysis: `measure`, `screen`, `episode` or `alternans`.
        folder: A folder with its subfolders, or a zip.
        out: The CSV to write. If it holds part of this batch, the run goes on from there.
        jobs: The number of processes; by default one a core.
        scheduler: The address of a Dask cluster, to run there.
        outcomes: A table to join, by file name or id.
        progress: Called with the share that is done, from 0 to 1.
        **details: `rate_hz`, `unit` and the other options of `icdcore.io.read`.

    Returns:
        The counts, and each failed file's cause. A file that fails stops nothing.

    Raises:
        InputError: `out` holds something else or cannot be written, or the outcomes match no file.
        ReadError: The folder is empty, or it or the outcomes cannot be read.
    """
    if jobs is not None and jobs < 1:
        raise InputError("The number of jobs must be 1 or more.")
    out, own, reading = Path(out), columns(analysis), Reading(**details)
    collected = from_path(Path(folder), [out, *([Path(outcomes)] if outcomes else [])])
    joined = Outcomes.read(Path(outcomes), list(collected.recordings), own) if outcomes else None
    header = [*own, *(joined.columns if joined else ())]

    def settings(name: str) -> str | None:
        known = name in collected.recordings
        return (
            settings_text(make_job(analysis, collected, name, reading, joined, load=False)) if known else None
        )

    done, notes = resume(out, header, ADDED_IN_2[analysis], settings)
    resumed, total = len(done), len(collected.recordings)
    failures = {name: error for name, error in done.items() if error}
    waiting = (
        make_job(analysis, collected, name, reading, joined)
        for name in collected.recordings
        if name not in done
    )
    try:
        with out.open("a", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.writer(file, lineterminator="\n")
            if not file.tell():
                writer.writerow(map(as_text, header))
            for n, row in enumerate(run_jobs(analysis, waiting, jobs, scheduler), resumed + 1):
                row |= joined.values(row["file"]) if joined else {}
                writer.writerow(as_text(row.get(name)) for name in header)
                file.flush()
                failures |= {row["file"]: row["error"]} if row["error"] else {}
                progress(n / total)
    except OSError as error:
        raise InputError(
            f"{out} cannot be written: {error.strerror}. Choose another place for it."
        ) from error
    return BatchSummary(total, resumed, failures, notes + (joined.warnings if joined else ()))

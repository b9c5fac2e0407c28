"""`icdcore batch screen` with one and two workers, on 200 and 2,000 files, start-up included."""

import subprocess
import sys
from contextlib import suppress
from itertools import cycle
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter, sleep
from typing import Any

from validation.datasets import folder
from validation.speed import machine


def _archive(root: Path, count: int) -> Path:
    """The Chapman records, as often as it takes."""
    for n, header in zip(range(count), cycle(sorted((folder() / "chapman").glob("*.hea")))):
        (place := root / str(count) / str(n)).mkdir(parents=True)
        for part in header.parent.glob(f"{header.stem}.*"):
            (place / part.name).write_bytes(part.read_bytes())
    return root / str(count)


def _timed(files: Path, jobs: int) -> dict[str, float]:
    import psutil

    out = files.with_name(f"{files.name}-{jobs}.csv")
    command = [sys.executable, "-m", "icdcore", "batch", "screen", files, "--out", out, "--jobs", str(jobs)]
    start, peak = perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
        sleep(0.2)
    if process.returncode:
        raise SystemExit("The batch failed.")
    return {"seconds": perf_counter() - start, "peak_mb": peak / 1e6}


def run() -> dict[str, Any]:
    with TemporaryDirectory() as root:
        archives = [_archive(Path(root), count) for count in (200, 2000)]
        runs = {files.name: {str(jobs): _timed(files, jobs) for jobs in (1, 2)} for files in archives}
    return {"runs": runs, "machine": machine()}

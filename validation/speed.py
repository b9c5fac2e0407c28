"""From a 10 s 12-lead WFDB file to its measurements, beside NeuroKit2's prominence method, in one run."""

import os
import platform
import subprocess
import warnings
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout, suppress
from io import StringIO
from pathlib import Path
from time import perf_counter, sleep
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from icdcore import ecg, io
from icdcore.cli import commands
from icdcore.cli.parser import build_parser
from validation.datasets import folder

RECORDS, REPEATS = 30, 3


def machine() -> str:
    return f"{os.cpu_count()} {platform.machine()} cores, Python {platform.python_version()}"


def best_s(work: Callable[[], object], repeats: int = REPEATS) -> float:
    """On one thread."""

    def once() -> float:
        start = perf_counter()
        work()
        return perf_counter() - start

    with threadpool_limits(1):
        return min(once() for _ in range(repeats))


def watched(command: Sequence[str], within: Path | None = None) -> dict[str, float]:
    """A command's time, and the peak memory of all its processes."""
    import psutil

    start, peak = perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, cwd=within)
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in (process, *process.children(recursive=True))))
        sleep(0.05)
    if process.returncode:
        raise SystemExit(f"This failed: {' '.join(command)}")
    return {"seconds": perf_counter() - start, "peak_mb": peak / 1e6}


def _neurokit(header: Path) -> None:
    """It has no WFDB reader of its own, and its docs use `wfdb`."""
    import neurokit2 as nk
    import wfdb

    record = wfdb.rdrecord(str(header.with_suffix("")))
    for lead in record.p_signal.T:
        clean = nk.ecg_clean(lead, record.fs)
        peaks = nk.ecg_peaks(clean, record.fs)[1]["ECG_R_Peaks"]
        nk.ecg_delineate(clean, peaks, record.fs, method="prominence")


def _seconds(header: Path) -> list[float]:
    options, recording = build_parser().parse_args(["measure", str(header), "--json"]), io.read(header)
    with redirect_stdout(StringIO()):
        return [
            best_s(lambda: commands.run(options)),
            best_s(lambda: ecg.measure(recording)),
            best_s(lambda: _neurokit(header)),
        ]


def run() -> dict[str, Any]:
    import neurokit2 as nk

    headers = sorted((folder() / "chapman").glob("*.hea"))[:RECORDS]
    with warnings.catch_warnings(action="ignore"):
        times = [_seconds(header) for header in headers]
    whole, measuring, peer = (float(ms) for ms in 1000 * np.median(times, axis=0))
    return {
        "records": len(headers),
        "ours_ms": whole,
        "measuring_ms": measuring,
        "neurokit_ms": peer,
        "neurokit_version": nk.__version__,
        "machine": machine(),
    }

"""Time to measure a 10 s 12-lead ECG, beside NeuroKit2's prominence method, in one run."""

import os
import platform
import warnings
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from icdcore import Recording, ecg
from validation.datasets import twelve_lead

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


def _ours_s(recording: Recording) -> float:
    start = perf_counter()
    ecg.measure(recording)
    return perf_counter() - start


def _neurokit_s(recording: Recording) -> tuple[float, float]:
    """The whole job over 12 leads (clean, find beats, delineate), and the delineation's part of it."""
    import neurokit2 as nk

    rate, delineating, start = round(recording.rate_hz), 0.0, perf_counter()
    for lead in recording.signals_mv:
        clean = nk.ecg_clean(lead, rate)
        peaks = nk.ecg_peaks(clean, rate)[1]["ECG_R_Peaks"]
        before = perf_counter()
        nk.ecg_delineate(clean, peaks, rate, method="prominence")
        delineating += perf_counter() - before
    return perf_counter() - start, delineating


def run() -> dict[str, Any]:
    import neurokit2 as nk

    recordings = [record.recording for record in twelve_lead("chapman")[:RECORDS]]
    with warnings.catch_warnings(action="ignore"):
        times = [np.min([(_ours_s(r), *_neurokit_s(r)) for _ in range(REPEATS)], axis=0) for r in recordings]
    ours, whole, delineation = (float(ms) for ms in 1000 * np.median(times, axis=0))
    return {
        "records": len(recordings),
        "ours_ms": ours,
        "neurokit_ms": whole,
        "neurokit_delineation_ms": delineation,
        "neurokit_version": nk.__version__,
        "machine": machine(),
    }

"""Photographs, scans and renders of ECGs against their true signals."""

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from icdcore import IcdError, Recording, io
from icdcore.case import Case
from icdcore.leads import TWELVE
from icdcore.recording import Floats
from validation import datasets

_SHIFT = 100  # 0.2 s
TOLERANCES = {"hr_bpm": 2.0, "qt_ms": 20.0, "t_max_mv": 0.07}


def photographs(locked: bool) -> list[Path]:
    """Every third was locked away until the method was fixed."""
    paths = sorted((datasets.folder() / "pictures" / "photos").glob("*.jpg"))
    return [path for n, path in enumerate(paths) if (n % 3 == 2) == locked]


def truth_of(path: Path) -> Recording:
    if path.with_suffix(".hea").exists():
        return io.read(path.with_suffix(".hea"))
    return Recording(pd.read_csv(path.with_suffix(".truth.csv"))[list(TWELVE)].to_numpy().T, 500, TWELVE)


def spans_of(columns: int, strips: tuple[str, ...], order: tuple[str, ...] = TWELVE) -> dict[str, slice]:
    """The samples of each lead that a page shows."""
    size = 5000 // columns
    starts = {lead: n // (len(order) // columns) * size for n, lead in enumerate(order)}
    return {lead: np.s_[0:5000] if lead in strips else np.s_[at : at + size] for lead, at in starts.items()}


def powers(traced: Recording, truth: Recording, spans: Mapping[str, slice]) -> dict[str, tuple[float, float]]:
    """Each lead's true power and its error's, after the best offset and shift. What is missing counts as
    flat.
    """
    found = {}
    for lead, span in spans.items():
        true = truth.lead(lead)[span] - truth.lead(lead)[span].mean()
        ours: Floats = traced.lead(lead)[:5200] if traced.has(lead) else np.full(1, np.nan)
        padded = np.pad(ours, (_SHIFT, 5300 - len(ours)), constant_values=np.nan)
        shifted = np.lib.stride_tricks.sliding_window_view(padded[span.start :], len(true))[: 2 * _SHIFT + 1]
        known = np.isfinite(shifted)
        errors = np.where(known, shifted - true, 0)
        errors = np.where(
            known, errors - errors.sum(1, keepdims=True) / known.sum(1, keepdims=True).clip(1), true
        )
        found[lead] = float(true @ true), float((errors**2).sum(axis=1).min())
    return found


def snr_db(traced: Recording, truth: Recording, spans: Mapping[str, slice]) -> float:
    signal, error = np.sum(list(powers(traced, truth, spans).values()), axis=0)
    return float(10 * np.log10(signal / error))


def _results(recording: Recording) -> dict[str, Any]:
    case, found = Case(recording), dict[str, Any]()
    with suppress(IcdError):
        found |= {name: getattr(case.measured(), name) for name in TOLERANCES}
        found |= {side: result.outlook.value for side, result in case.screening().sides.items()}
    return found


def compared(content: bytes, truth: Recording, spans: Mapping[str, slice]) -> dict[str, Any]:
    """A refusal scores 0 dB, and misses every tolerance."""
    try:
        traced = io.read_draft({"picture": content}).complete()
    except IcdError:
        return {"snr_db": 0.0, "doubtful": True, "refused": True, "opposite": False} | dict.fromkeys(
            TOLERANCES, False
        )
    ours, true = _results(traced), _results(truth)
    within = {
        name: ours.get(name) is None
        if true.get(name) is None
        else bool(abs((ours.get(name) or np.inf) - true[name]) <= most)
        for name, most in TOLERANCES.items()
    }
    opposite = any({ours.get(side), true.get(side)} == {"likely", "unlikely"} for side in ("left", "right"))
    found = {
        "snr_db": snr_db(traced, truth, spans),
        "doubtful": bool(traced.doubtful_leads),
        "refused": False,
    }
    return found | {"opposite": opposite} | within

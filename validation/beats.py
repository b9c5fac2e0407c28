"""Beat detection against the cardiologists' labels of the MIT-BIH Arrhythmia Database."""

from typing import Any

import numpy as np
import wfdb
from wfdb.processing import compare_annotations

from icdcore import ecg, io
from validation.datasets import folder

TOLERANCE_S = 0.15
_BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")


def _f1(counts: list[tuple[int, int, int]]) -> float:
    hits, false, missed = np.sum(counts, axis=0)
    return float(2 * hits / (2 * hits + false + missed))


def run() -> dict[str, Any]:
    """Marked ventricular flutter is left out, as in the EC57 standard; `f1_with_flutter` keeps it."""
    scored, whole = {}, []
    for header in sorted((folder() / "mitdb").glob("*.hea")):
        recording, labels = io.read(header), wfdb.rdann(str(header.with_suffix("")), "atr")
        symbols = np.array(labels.symbol)
        truth = labels.sample[np.isin(symbols, _BEAT_SYMBOLS)]
        found = np.round(ecg.measure(recording).beats.times_s * recording.rate_hz).astype(int)
        in_flutter = np.searchsorted(labels.sample[np.isin(symbols, ["[", "]"])], found) % 2 == 1
        window = round(TOLERANCE_S * recording.rate_hz)
        outside, everywhere = (
            compare_annotations(truth, beats, window) for beats in (found[~in_flutter], found)
        )
        scored[header.stem] = (outside.tp, outside.fp, outside.fn)
        whole.append((everywhere.tp, everywhere.fp, everywhere.fn))
    return {
        "f1": _f1(list(scored.values())),
        "f1_with_flutter": _f1(whole),
        "beats": sum(hits + missed for hits, _, missed in scored.values()),
        "records": {name: _f1([counts]) for name, counts in scored.items()},
    }

"""Controls for episode review: sensing, resting ECGs, and whether a feature merely knows the recorder."""

from typing import Any

import numpy as np
import wfdb
from sklearn.metrics import roc_auc_score
from wfdb.processing import compare_annotations

from icdcore import io
from icdcore.episodes import Episode, Verdict, measure_episode, review
from icdcore.episodes.features import FEATURES
from icdcore.episodes.headline import Basis
from icdcore.episodes.strip import LOOKBACK_S
from validation.beats import TOLERANCE_S, f1, labelled_beats
from validation.datasets import folder, twelve_lead, until
from validation.episode_folds import held_out
from validation.episode_models import cohort

SLOW_BPM = 95
_STRETCH_S = 12
_SUPRAVENTRICULAR = ("(N", "(NSR", "(AFIB", "(SVTA")


def _sensing() -> dict[str, Any]:
    """Every third minute of each MIT-BIH record's first lead, unless it holds ventricular flutter."""
    counts = []
    for header in sorted((folder() / "mitdb").glob("*.hea")):
        recording = io.read(header)
        beats, flutter_edges = labelled_beats(header)
        for end_s in np.arange(LOOKBACK_S, recording.duration_s, 3 * LOOKBACK_S):
            first, last = (end_s - LOOKBACK_S) * recording.rate_hz, end_s * recording.rate_hz
            before, through = np.searchsorted(flutter_edges, (first, last))
            if before != through or before % 2:
                continue
            sensed = measure_episode(recording, channel=0, therapy_s=end_s).beats_s * recording.rate_hz
            truth = beats[(beats >= first) & (beats < last)]
            match = compare_annotations(truth, sensed.round(), round(TOLERANCE_S * recording.rate_hz))
            counts.append((match.tp, match.fp, match.fn))
    return {"f1": f1(counts), "beats": sum(hits + missed for hits, _, missed in counts)}


def _resting() -> dict[str, int]:
    records = [r for r in twelve_lead("ludb") if r.measured.hr_bpm and r.measured.hr_bpm < SLOW_BPM]
    reviews = [review(measure_episode(record.recording)) for record in records]
    return {
        "records": len(reviews),
        "no_tachycardia": sum(r.basis == Basis.NO_TACHYCARDIA for r in reviews),
        "appropriate": sum(r.verdict == Verdict.APPROPRIATE for r in reviews),
    }


def _calm_stretch(patient: str) -> Episode | None:
    """The first stretch that the database's experts mark as supraventricular, or that precedes any VF."""
    path = folder() / patient
    labels, recording = wfdb.rdann(str(path), "atr"), io.read(path.with_suffix(".hea"))
    notes = [note.strip("\0") or symbol for note, symbol in zip(labels.aux_note, labels.symbol, strict=True)]
    marks = [(s / recording.rate_hz, n) for s, n in zip(labels.sample, notes, strict=True) if n[0] in "(["]
    marks = [(0.0, "(N")] * patient.startswith("cudb") + marks
    for (start_s, note), (end_s, _) in zip(marks, [*marks[1:], (recording.duration_s, "")], strict=True):
        if note in _SUPRAVENTRICULAR and end_s - start_s > _STRETCH_S:
            return measure_episode(until(recording, start_s + _STRETCH_S), channel=0)
    return None


def _recorder() -> dict[str, Any]:
    patients = dict.fromkeys(c.patient for c in cohort() if c.patient.startswith(("vfdb", "cudb")))
    calm = {p: episode for p in patients if (episode := _calm_stretch(p)) and episode.features}
    ventricular = [c.episode for c in cohort() if c.appropriate]

    def auc(name: str, others: list[Episode]) -> float:
        values = [e.features[name] for e in ventricular + others if e.features]
        return float(roc_auc_score([1] * len(ventricular) + [0] * len(others), values))

    inappropriate = [c.episode for c in cohort() if not c.appropriate]
    return {
        "stretches": len(calm),
        "inappropriate": sum(held_out(e, p).verdict == Verdict.INAPPROPRIATE for p, e in calm.items()),
        "auc": {
            n: {"episodes": auc(n, inappropriate), "same": auc(n, list(calm.values()))} for n in FEATURES
        },
    }


def run() -> dict[str, Any]:
    return {"sensing": _sensing(), "resting": _resting(), "recorder": _recorder()}

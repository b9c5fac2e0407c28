"""The patient's usual beat on a channel, from slow beats before the episode or from a baseline recording."""

from dataclasses import dataclass

import numpy as np

from icdcore.ecg import filters
from icdcore.episodes.channels.strip import RATE_HZ
from icdcore.episodes.measures.shapes import FEWEST_BEATS, SENSED_WITHIN_MS, Shapes
from icdcore.episodes.scores.metrics import kurtosis
from icdcore.recording import Floats

_MOST_BEATS = 16
_SOONEST_S = 0.24
_ALIKE, _ALIKE_ON_A_BIPOLE, _SEPARATE_COMPLEXES = 0.8, 0.7, 3.5


@dataclass(frozen=True, eq=False)
class Template:
    """The usual `beat` as it is compared, and as it is `shown`. `steadiness` is how well its beats fit it."""

    beat: Floats
    shown: Floats
    steadiness: float


def slow_beats(beats_s: Floats, slow_s: float) -> Floats:
    """Give the beats that follow an interval longer than this, as a T wave does not."""
    slow = np.diff(beats_s) > slow_s
    return beats_s[np.concatenate([slow[:1], slow])] if len(slow) else np.array([])


def template_of(shapes: Shapes, beats_s: Floats, slow_s: float) -> Template | None:
    """Build it from beats `slow_s` or more apart. None unless most are separate complexes of one shape."""
    if len(slow := shapes.strip.inside(beats_s)) < FEWEST_BEATS:
        return None
    at = shapes.strip.index(
        slow[np.linspace(0, len(slow) - 1, min(len(slow), _MOST_BEATS)).round().astype(int)]
    )
    shifted = shapes.shifted(at, SENSED_WITHIN_MS)
    # The beat that most others resemble, so that ectopic ones do not blur the template.
    scores = shapes.among(shifted)
    usual = scores[np.maximum(scores.max(axis=2) - 0.5, 0).sum(axis=1).argmax()]
    kept = usual.max(axis=1) >= (_ALIKE_ON_A_BIPOLE if shapes.near_field else _ALIKE)
    if kept.sum() < max(FEWEST_BEATS, 0.5 * len(kept)):
        return None
    at = shapes.moved(at, usual, SENSED_WITHIN_MS)[kept]
    if (
        np.median(kurtosis(filters.windows(shapes.band, at, RATE_HZ // 3, RATE_HZ // 3)))
        < _SEPARATE_COMPLEXES
    ):
        return None  # a stretch of undersensed VF
    beat, shown = np.median(shapes.beats(at), axis=0), np.median(shapes.shown(at), axis=0)
    # Beats that soon recur are the start of earlier runs of the same tachycardia.
    reach_ms = round(500 * (slow_s - _SOONEST_S) / 4) * 4
    soon = shapes.shifted(at + round((slow_s + _SOONEST_S) / 2 * RATE_HZ), reach_ms)
    recurs = 2 * soon @ beat >= _ALIKE * (np.sum(soon**2, axis=-1) + beat @ beat)
    if np.mean(recurs.any(axis=1)) > 0.6:
        return None
    return Template(beat, shown, float(np.median(shapes.similarity(shifted, beat).max(axis=1))))

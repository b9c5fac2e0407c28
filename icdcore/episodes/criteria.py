"""The three criteria by which devices and physicians tell VT from SVT: onset, stability and morphology."""

from dataclasses import dataclass

import numpy as np
import scipy

from icdcore.episodes.metrics import kurtosis
from icdcore.episodes.strip import RATE_HZ, Strip
from icdcore.recording import Floats

SUDDEN_ONSET, STABLE_MS, MATCHING = 0.2, 25.0, 0.9
SHAPE_HALF_MS = 100

_SLOWER_BEFORE, _FASTEST_BEFORE_MS = 1.3, 430
_ALIKE, _SEPARATE_COMPLEXES = 0.8, 3.5
_SHIFT_MS = 40


@dataclass(frozen=True, eq=False)
class Morphology:
    """`match` is the median correlation of the last beats, `episode`, with the median beat `before`."""

    match: float
    before: Floats
    episode: Floats


@dataclass(frozen=True, eq=False)
class Criteria:
    """`onset` is the share by which the intervals shorten at `onset_s`. `stability_ms` is the median
    change from one interval to the next. Onset and morphology are None without pre-episode beats."""

    rate_bpm: float
    stability_ms: float
    onset: float | None = None
    onset_s: float | None = None
    morphology: Morphology | None = None

    @property
    def sudden(self) -> bool | None:
        return None if self.onset is None else self.onset >= SUDDEN_ONSET

    @property
    def stable(self) -> bool:
        return self.stability_ms <= STABLE_MS

    @property
    def matches(self) -> bool | None:
        return None if self.morphology is None else self.morphology.match >= MATCHING


def measure_criteria(beats_s: Floats, strip: Strip | None) -> Criteria | None:
    """None with fewer than three intervals."""
    rr_ms = 1000 * np.diff(beats_s)
    if len(rr_ms) < 3:
        return None
    rate_bpm = float(60_000 / rr_ms[-16:].mean())
    stability_ms = float(np.median(np.abs(np.diff(rr_ms[-16:]))).round(6))
    unknown_onset = Criteria(rate_bpm, stability_ms)
    if (first := _first_fast_interval(rr_ms)) is None:
        return unknown_onset

    morphology = None
    if strip is not None and len(earlier_s := strip.inside(beats_s[: first - 1][-8:])) >= 3:
        morphology = _morphology(strip, earlier_s, beats_s[first + 1 :][-10:])
        if morphology is None:
            return unknown_onset  # a stretch of undersensed VF, not a rhythm from before the episode
    onset = 1 - np.median(rr_ms[first : first + 4]) / np.median(rr_ms[first - 4 : first])
    return Criteria(rate_bpm, stability_ms, float(onset), float(beats_s[first]), morphology)


def _first_fast_interval(rr_ms: Floats) -> int | None:
    """The steepest shortening after the last run of clearly slower intervals."""
    slow_ms = max(_SLOWER_BEFORE * np.median(rr_ms[-10:]), _FASTEST_BEFORE_MS)
    slower = scipy.ndimage.median_filter(rr_ms, 7, mode="mirror") > slow_ms
    last = int(np.flatnonzero(slower)[-1]) if slower.any() else -1
    candidates = range(max(last - 2, 4), min(last + 4, len(rr_ms) - 5))
    return max(candidates, key=lambda n: rr_ms[n - 4 : n].sum() - rr_ms[n : n + 4].sum(), default=None)


def _morphology(strip: Strip, earlier_s: Floats, episode_s: Floats) -> Morphology | None:
    """None unless the earlier beats are separate complexes that resemble one another."""
    if np.median(kurtosis(strip.around(earlier_s, 400))) < _SEPARATE_COMPLEXES:
        return None
    before = np.median(strip.around(earlier_s, SHAPE_HALF_MS), axis=0)
    if np.quantile(_aligned(strip, earlier_s, before)[0], 0.25) < _ALIKE:
        return None
    correlations, episode = _aligned(strip, episode_s, before)
    return Morphology(float(np.median(correlations)), before - before.mean(), episode)


def _aligned(strip: Strip, times_s: Floats, template: Floats) -> tuple[Floats, Floats]:
    """Each beat's best correlation with the template over small shifts, and its shape at that shift."""
    wide = strip.around(times_s, SHAPE_HALF_MS + _SHIFT_MS)
    shifted = np.lib.stride_tricks.sliding_window_view(wide, len(template), axis=1)[:, :: RATE_HZ // 250]
    shifted, template = shifted - shifted.mean(axis=-1, keepdims=True), template - template.mean()
    correlations = shifted @ template / (np.linalg.norm(shifted, axis=-1) * np.linalg.norm(template) + 1e-30)
    return correlations.max(axis=1), shifted[np.arange(len(times_s)), correlations.argmax(axis=1)]

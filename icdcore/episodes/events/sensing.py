"""Sense beats as a defibrillator does: blank briefly, then let the threshold decay from the last peak."""

from collections.abc import Sequence
from math import exp

import numpy as np
import scipy

from icdcore.ecg import filters
from icdcore.episodes.channels.strip import RATE_HZ, Strip
from icdcore.errors import InputError
from icdcore.notice import Notice, caution
from icdcore.recording import Floats

SAME_BEAT_S = 0.08

_BAND_HZ = (4.0, 35.0)
_BLANK_S, _PEAK_SEARCH_S, _AFTER_PEAK_S = 0.15, 0.1, 0.13
_PR_S, _MUCH_TALLER = 0.2, 1.8
_START_SHARE, _FLOOR_SHARE = 0.6, 0.22
# The weaker polarity counts less, or both halves of a sine-like VT would be sensed.
_MINOR_POLARITY = 0.35
_SILENCE = 1e-3  # of the strip's SD
_STEP = RATE_HZ // 10
_RUN, _FAST_S, _TWICE, _SMALLEST_SHARE, _OVER_REST = 9, 0.45, 0.25, 0.2, 25


def sense(strip: Strip) -> Floats:
    """The time of each sensed event. Thresholds are relative, so neither gain nor polarity matters."""
    rectified = _rectified(filters.band(strip.wave, RATE_HZ, *_BAND_HZ, order=1))
    peaks, _ = scipy.signal.find_peaks(rectified, _SILENCE)
    usual = scipy.ndimage.median_filter(_envelope(rectified, 1.5), 41, mode="mirror")[peaks // _STEP]
    times, heights = peaks / RATE_HZ, rectified[peaks]

    # Plain floats, since the loop visits every peak.
    each = list(zip(times.tolist(), heights.tolist(), usual.tolist(), strict=True))
    events: list[float] = []
    last_s, last_height, interval_s, n = -np.inf, 0.0, 1.0, 0
    while n < len(peaks):
        time_s, height, level = each[n]
        # The faster the rhythm, the faster the decay: slow enough for a T wave, fast enough for VF.
        decay = exp(-max(time_s - last_s - _BLANK_S, 0) / (0.05 + 0.9 * interval_s))
        if height <= max(_START_SHARE * min(last_height, 1.3 * level) * decay, _FLOOR_SHARE * level):
            n += 1
            continue
        top = n + int(heights[n : times.searchsorted(times[n] + _PEAK_SEARCH_S)].argmax())
        # A P wave that crosses the threshold must not blank the QRS behind it.
        later = top + heights[top : times.searchsorted(times[top] + _PR_S)].argmax()
        if heights[later] > _MUCH_TALLER * heights[top]:
            n = top = int(later)
        interval_s = (interval_s + min(each[top][0] - last_s, 1.0)) / 2
        last_s, last_height = each[top][:2]
        events.append(last_s)
        n = int(times.searchsorted(max(times[n] + _BLANK_S, last_s + _AFTER_PEAK_S)))
    return strip.start_s + _with_small_beats(np.array(events), rectified)


def _with_small_beats(events_s: Floats, rectified: Floats) -> Floats:
    """A tachycardia's small beat may follow a tall one unsensed. It is found if the line is at rest."""
    rr_s, found = np.diff(events_s), []
    if len(rr_s) < _RUN:
        return events_s
    usual_s = scipy.ndimage.median_filter(rr_s, _RUN, mode="mirror")
    for n in np.flatnonzero((np.abs(rr_s / usual_s - 2) < _TWICE) & (usual_s < _FAST_S)):
        first, last = np.round(RATE_HZ * (events_s[n : n + 2] + np.array([_BLANK_S, -_BLANK_S]))).astype(int)
        gap = rectified[first : max(last, first + 1)]
        time_s = (first + gap.argmax()) / RATE_HZ
        is_midway = abs(time_s - events_s[n : n + 2].mean()) < _TWICE * usual_s[n]
        least = _SMALLEST_SHARE * rectified[np.round(RATE_HZ * events_s[n : n + 2]).astype(int)].min()
        if is_midway and gap.max() > max(least, _OVER_REST * np.median(gap)):
            found.append(time_s)
    return np.sort(np.append(events_s, found))


def _envelope(wave: Floats, length_s: float) -> Floats:
    return scipy.ndimage.maximum_filter1d(wave, round(length_s * RATE_HZ))[::_STEP]


def _rectified(wave: Floats) -> Floats:
    lean = scipy.ndimage.median_filter(_envelope(wave, 1) - _envelope(-wave, 1), 61, mode="mirror")
    upright = wave * np.repeat(np.where(lean < 0, -1, 1), _STEP)[: len(wave)]
    return np.maximum(upright, -_MINOR_POLARITY * upright)


def edit(
    beats_s: Floats, strip: Strip, added_s: Sequence[float], removed_s: Sequence[float]
) -> tuple[Floats, tuple[Notice, ...]]:
    """The beats after the user's changes, and a warning for each that changed nothing."""
    if not np.isfinite([*added_s, *removed_s]).all():
        raise InputError(
            "A beat to add or remove has no time. Give it in seconds from the recording's start."
        )
    warnings = []
    for time_s in removed_s:
        if (found := beat_at(beats_s, time_s)) is None:
            warnings.append(
                caution(
                    "episode.edit_unused",
                    f"No sensed beat lies at {time_s:.2f} s, so none was removed there.",
                )
            )
        else:
            beats_s = beats_s[beats_s != found]
    for time_s in added_s:
        if not strip.start_s <= time_s <= strip.end_s:
            warnings.append(
                caution(
                    "episode.edit_unused",
                    f"No beat was added at {time_s:.2f} s, which is outside the analysed stretch.",
                )
            )
        elif beat_at(beats_s, time_s) is not None:
            warnings.append(
                caution(
                    "episode.edit_unused", f"No beat was added at {time_s:.2f} s, where there is one already."
                )
            )
        else:
            beats_s = np.sort(np.append(beats_s, time_s))
    return beats_s, tuple(warnings)


def beat_at(beats_s: Floats, time_s: float) -> float | None:
    """The beat that a click or a typed time means, if one is near enough."""
    near = beats_s[np.abs(beats_s - time_s) <= SAME_BEAT_S]
    return float(near[np.abs(near - time_s).argmin()]) if len(near) else None


def place_intervals(rr_ms: Floats, sensed_s: Floats, therapy_s: float) -> Floats:
    """Times for a device's beats: they end at therapy, or up to a second earlier where the trace agrees."""
    offsets_s = np.append(0, np.cumsum(rr_ms)) / 1000 - rr_ms.sum() / 1000
    recent = sensed_s[sensed_s > therapy_s + offsets_s[-26:][0]]
    if not len(recent):
        return therapy_s + offsets_s

    def misfit(end_s: float) -> float:
        distances = np.abs(recent[:, None] - (end_s + offsets_s[-40:])).min(axis=1)
        return float(np.minimum(distances, SAME_BEAT_S).mean())

    # The device's last events may be ones that the trace does not show.
    anchors = (recent[-2:, None] - offsets_s[-8:]).ravel()
    anchors = anchors[(anchors <= therapy_s) & (anchors >= min(therapy_s - 1, recent[-1]))]
    return min(np.sort(anchors)[::-1], key=lambda end_s: round(misfit(end_s), 3)) + offsets_s

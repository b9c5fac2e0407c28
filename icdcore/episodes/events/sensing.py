"""Sense beats on any channel as a defibrillator does.

After each beat the channel is blanked briefly, and the threshold then decays from that beat's peak to a
floor. The floor comes from the channel's own noise and earlier beats. A second pass finds the small beats
that a tall one hid, as in VF.
"""

from math import exp

import numpy as np
import scipy

from icdcore.episodes.channels.network import FOREIGN, Looks
from icdcore.episodes.channels.strip import RATE_HZ, Strip
from icdcore.episodes.events.deflections import STEP, Deflections
from icdcore.recording import Floats, Ints

_BLANK_S, _PEAK_SEARCH_S, _AFTER_PEAK_S = 0.15, 0.1, 0.13
_PR_S, _MUCH_TALLER, _SLOW_S = 0.2, 1.8, 0.7
# Of the usual size: where the threshold starts, where it ends, and the smallest beat of the second pass.
_START_SHARE, _END_SHARE, _SMALL_SHARE = 0.6, 0.22, 0.08
_SILENCE = 1e-3  # of the strip's SD
# Noise peaks at about this many times the envelope's rest.
_OVER_REST = 3.7
# Its floor never passes this share of the beats. On a far-field channel, the "rest" may be VF's own waves.
_FLOOR_AT_MOST, _FAR_FIELD_FLOOR_AT_MOST = 0.62, 0.4
_EARLIER_S, _EARLIER_SHARE = 20.0, 0.02
_FAST_S, _NEARBY, _GAP_SHARE = 0.45, 9, 0.62
_AS_SHARP, _SAME_SHAPE, _MIDWAY, _ALTERNATING_SHARE = 0.75, 0.9, 0.1, 0.2


def sense(strip: Strip, near_field: bool, looks: Looks | None = None) -> Floats:
    """Give the time of each sensed event. Neither gain nor polarity matters."""
    deflections = Deflections.of(strip, near_field)
    return deflections.times_s(detect(deflections, looks))


def detect(deflections: Deflections, looks: Looks | None = None) -> Ints:
    """Give the sample of each event. With the networks' `looks`, none is counted in hiss or a pulse wave."""
    usual = deflections.usual_size()
    floor = _floor(deflections, usual, looks)
    peaks, _ = scipy.signal.find_peaks(deflections.size, _SILENCE)
    peaks = peaks[deflections.size[peaks] > np.maximum(floor, _SMALL_SHARE * usual)[peaks // STEP]]
    events = _over_the_threshold(peaks, deflections.size[peaks], usual[peaks // STEP])
    return _with_small_beats(deflections, events, peaks)


def _floor(deflections: Deflections, usual: Floats, looks: Looks | None) -> Floats:
    """Give the size under which nothing is a beat, at every `STEP`."""
    width = round(_EARLIER_S * RATE_HZ / STEP) | 1
    earlier = scipy.ndimage.median_filter(usual, width, origin=width // 2, mode="nearest")
    at_most = _FLOOR_AT_MOST if deflections.near_field else _FAR_FIELD_FLOOR_AT_MOST
    noise = np.minimum(_OVER_REST * deflections.rest_nearby, at_most * np.maximum(usual, earlier))
    if looks is not None:
        times_s = deflections.start_s + np.arange(len(usual)) * STEP / RATE_HZ
        ventricular, foreign = (
            np.interp(times_s, looks.times_s, one) for one in (looks.ventricular, looks.foreign)
        )
        # VF never rests, so what lies between its waves is not noise.
        noise = np.where(foreign > FOREIGN, np.inf, noise * scipy.special.expit(-ventricular))
    return np.maximum(noise, _EARLIER_SHARE * earlier)


def _over_the_threshold(peaks: Ints, heights: Floats, usual: Floats) -> Ints:
    times = peaks / RATE_HZ
    # Plain floats, since the loop visits every peak.
    each = list(zip(times.tolist(), heights.tolist(), usual.tolist(), strict=True))
    taken: list[int] = []
    last_s, last_height, interval_s, n = -np.inf, 0.0, 1.0, 0
    while n < len(peaks):
        time_s, height, level = each[n]
        # The faster the rhythm, the faster the decay: slow enough for a T wave, fast enough for VF.
        decay = exp(-max(time_s - last_s - _BLANK_S, 0) / (0.05 + 0.9 * interval_s))
        if height <= max(_START_SHARE * min(last_height, 1.3 * level) * decay, _END_SHARE * level):
            n += 1
            continue
        top = n + int(heights[n : times.searchsorted(times[n] + _PEAK_SEARCH_S)].argmax())
        # A P wave or an atrial stimulus must not blank the QRS behind it. In a fast rhythm, it may be a beat.
        later = top + heights[top : times.searchsorted(times[top] + _PR_S)].argmax()
        if heights[later] > (_MUCH_TALLER if interval_s < _SLOW_S else 1) * heights[top]:
            n = top = int(later)
        interval_s = (interval_s + min(each[top][0] - last_s, 1.0)) / 2
        last_s, last_height = each[top][:2]
        taken.append(top)
        n = int(times.searchsorted(max(times[n] + _BLANK_S, last_s + _AFTER_PEAK_S)))
    return peaks[taken]


def _with_small_beats(deflections: Deflections, events: Ints, peaks: Ints) -> Ints:
    """Add the peaks that are as sharp as a beat, and that either fill a gap in a fast rhythm or lie midway
    between two beats and have their shape.
    """
    if len(events) < 3:
        return events
    peaks = peaks[(peaks > events[0]) & (peaks < events[-1])]
    after = np.searchsorted(events, peaks)
    clearance = np.minimum(peaks - events[after - 1], events[after] - peaks)
    rest = deflections.rest_nearby[peaks // STEP]
    free = (clearance >= _AFTER_PEAK_S * RATE_HZ) & (deflections.envelope[peaks] > _OVER_REST * rest)
    peaks, after, clearance = peaks[free], after[free], clearance[free]

    size, gaps = deflections.size, np.diff(events)
    cycles = scipy.ndimage.percentile_filter(gaps, 25, _NEARBY, mode="mirror")[after - 1]
    before = events[after - 1]
    fills_a_gap = (cycles < _FAST_S * RATE_HZ) & (clearance >= _GAP_SHARE * cycles)
    alternates = (clearance > (0.5 - _MIDWAY) * gaps[after - 1]) & (
        size[peaks] > _ALTERNATING_SHARE * size[before]
    )
    alternates[alternates] = deflections.likeness(peaks[alternates], before[alternates]) >= _SAME_SHAPE
    fits = fills_a_gap | alternates
    peaks, cycles, before = peaks[fits], cycles[fits], before[fits]
    sharp = deflections.sharpness(peaks) >= _AS_SHARP * deflections.sharpness(before)

    found: list[int] = []
    for n in np.flatnonzero(sharp)[np.argsort(-size[peaks[sharp]])]:
        apart = max(_GAP_SHARE * min(cycles[n], _FAST_S * RATE_HZ), _AFTER_PEAK_S * RATE_HZ)
        if not found or np.abs(np.array(found) - peaks[n]).min() >= apart:
            found.append(peaks[n])
    return np.sort(np.append(events, found)).astype(np.intp)

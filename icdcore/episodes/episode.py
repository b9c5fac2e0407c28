"""Everything that is measured on an episode, before any model has a say."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from icdcore.episodes import oversensing, sensing
from icdcore.episodes.criteria import Criteria, measure_criteria
from icdcore.episodes.features import measure_features
from icdcore.episodes.oversensing import Flag
from icdcore.episodes.strip import Strip, named_near_field, pick_channel, prepare
from icdcore.episodes.windows import Window, measure_windows, shortfalls
from icdcore.errors import InputError
from icdcore.intervals import check_intervals
from icdcore.recording import Floats, Recording, Source

_OVERCOUNT = 1.35
# No training episode has more than 0.13; an intracardiac bipole has about 0.3 or more.
_NEAR_FIELD_SHARE = 0.2


@dataclass(frozen=True, eq=False)
class Episode:
    """Times are seconds from the start of the recording, or from the first beat of bare intervals.

    `beats_s` are the counted events, which the paper's `windows` use: the device's if its intervals were
    given, else the sensed ones. `true_beats_s` leaves out those found to be oversensed; `criteria` and
    `features` use these.
    """

    therapy_s: float
    beats_s: Floats
    rr_ms: Floats
    true_beats_s: Floats
    from_device: bool
    windows: dict[str, Window]
    criteria: Criteria | None
    flags: tuple[Flag, ...] = ()
    channel: str | None = None
    strip: Strip | None = None
    features: dict[str, float] | None = None
    near_field: bool = False
    source: Source = Source.RECORDED
    simulated: bool = False
    warnings: tuple[str, ...] = ()


def measure_episode(
    recording: Recording | None = None,
    *,
    rr_ms: ArrayLike | None = None,
    channel: str | int | None = None,
    therapy_s: float | None = None,
    added_s: Sequence[float] = (),
    removed_s: Sequence[float] = (),
) -> Episode:
    """Measure an episode from a recording, a device's intervals, or both.

    Args:
        recording: An electrogram or ECG.
        rr_ms: The device's intervals, up to the therapy. They take precedence over sensed beats.
        channel: A name, or a position from 0; by default the one most like a far-field lead.
        therapy_s: The moment of therapy; by default the end of the recording.
        added_s: Times of beats that sensing missed.
        removed_s: Times of sensed beats that are none.

    Returns:
        The beats, criteria and Newell's windows, for `review`. What cannot be measured is None or absent.

    Raises:
        InputError: Neither source is given, an interval is impossible, or a time or the channel is not in
            the recording.
    """
    device_ms = None if rr_ms is None else check_intervals(rr_ms)
    if recording is None:
        if device_ms is None:
            raise InputError("There is nothing to review. Give a recording, RR intervals, or both.")
        if channel is not None or therapy_s is not None or len(added_s) or len(removed_s):
            raise InputError(
                "A channel, a moment of therapy and beat times need a recording. "
                "With intervals alone, end the list at the therapy."
            )
        return _without_signal(device_ms, float(device_ms.sum() / 1000))

    name, therapy_s = pick_channel(recording, channel), _checked_therapy(recording, therapy_s)
    strip, warnings = prepare(recording, name, therapy_s)
    if strip is None:
        episode = _without_signal(device_ms, therapy_s)
    else:
        sensed_s, unapplied = sensing.edit(sensing.sense(strip), strip, added_s, removed_s)
        episode, warnings = _with_signal(strip, sensed_s, device_ms, therapy_s), warnings + unapplied
    if recording.source == Source.DERIVED:
        warnings += ("This signal is derived from other leads; a device may have seen something else.",)
    sharp = strip is not None and strip.sharp_share > _NEAR_FIELD_SHARE and Flag.NOISE not in episode.flags
    return replace(
        episode,
        channel=name,
        near_field=sharp or (strip is not None and named_near_field(name)),
        source=recording.source,
        simulated=recording.simulated,
        warnings=warnings + episode.warnings,
    )


def _checked_therapy(recording: Recording, therapy_s: float | None) -> float:
    end_s = recording.duration_s
    if therapy_s is None:
        return end_s
    if not 0 < therapy_s <= end_s + 0.05:
        raise InputError(
            f"Therapy at {therapy_s:g} s is outside the recording. Give a time in seconds, after its start "
            f"and up to {end_s:.2f}."
        )
    return float(min(therapy_s, end_s))


def _without_signal(device_ms: Floats | None, therapy_s: float) -> Episode:
    if device_ms is None:
        none = np.array([])
        return Episode(therapy_s, none, none, none, False, {}, None)
    beats_s = sensing.place_intervals(device_ms, np.array([]), therapy_s)
    windows = measure_windows(beats_s, device_ms, None)
    signs = {
        Flag.DOUBLE_COUNTING: oversensing.alternates(device_ms),
        Flag.NOISE: oversensing.impossibly_short(device_ms),
    }
    return Episode(
        therapy_s,
        beats_s,
        device_ms,
        beats_s,
        True,
        windows,
        measure_criteria(beats_s, None),
        tuple(flag for flag, seen in signs.items() if seen),
        warnings=shortfalls(windows, len(device_ms), has_signal=False),
    )


def _with_signal(strip: Strip, sensed_s: Floats, device_ms: Floats | None, therapy_s: float) -> Episode:
    beats_s, rr_ms = sensed_s, (1000 * np.diff(sensed_s)).round(6)
    true_s = oversensing.without_echoes(strip, sensed_s)
    signs = {Flag.DOUBLE_COUNTING: len(true_s) < len(sensed_s), Flag.NOISE: oversensing.noisy(strip)}
    warnings: tuple[str, ...] = ()

    if device_ms is not None:
        beats_s, rr_ms = sensing.place_intervals(device_ms, sensed_s, therapy_s), device_ms
        ratio = _count_ratio(strip.inside(beats_s)[-26:], true_s)
        if ratio > _OVERCOUNT:
            echoes = len(oversensing.without_echoes(strip, beats_s)) < len(beats_s)
            signs[Flag.DOUBLE_COUNTING] |= echoes or oversensing.alternates(device_ms)
            signs[Flag.OVERCOUNTING] = not signs[Flag.DOUBLE_COUNTING]
        else:
            signs[Flag.DOUBLE_COUNTING] = False
            # The sensed beats before the list starts are kept, for the onset and the morphology.
            true_s = np.concatenate([true_s[true_s < beats_s[0] - 0.7 * rr_ms.min() / 1000], beats_s])
        if ratio < 1 / _OVERCOUNT:
            warnings = (
                "The trace shows more beats than the intervals list. Check that they are of the same "
                "episode and end at the therapy; if so, the device undersensed or our sensing counts too "
                "many.",
            )
        signs[Flag.NOISE] |= oversensing.impossibly_short(device_ms)

    windows = measure_windows(beats_s, rr_ms, strip)
    return Episode(
        therapy_s,
        beats_s,
        rr_ms,
        true_s,
        device_ms is not None,
        windows,
        measure_criteria(true_s, strip),
        tuple(flag for flag, seen in signs.items() if seen),
        strip=strip,
        features=measure_features(strip, true_s),
        warnings=warnings + shortfalls(windows, len(rr_ms), has_signal=True),
    )


def _count_ratio(device_s: Floats, trace_s: Floats) -> float:
    """The device's events for each beat on the trace, over the time that both cover."""
    if len(device_s) < 6:
        return 1.0
    slack_s = sensing.SAME_BEAT_S
    return len(device_s) / max(
        np.sum((trace_s > device_s[0] - slack_s) & (trace_s < device_s[-1] + slack_s)), 1
    )

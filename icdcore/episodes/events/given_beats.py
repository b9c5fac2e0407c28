"""Beats that are given and not sensed: the user's changes, and a device's intervals."""

from collections.abc import Sequence

import numpy as np

from icdcore.episodes.channels.strip import Strip
from icdcore.errors import InputError
from icdcore.notice import Notice, caution
from icdcore.recording import Floats

SAME_BEAT_S = 0.08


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

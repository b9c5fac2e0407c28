"""Notice that a recording ends with no heart's signal, after the tachycardia that is judged."""

from collections.abc import Sequence

import numpy as np

from icdcore.episodes.channels.band import measure_band
from icdcore.episodes.channels.liveness import looks_of
from icdcore.episodes.channels.network import FOREIGN, Network
from icdcore.episodes.channels.strip import any_live_until_s, prepare
from icdcore.recording import Recording

_SEEN_S, _SILENT_S, _MOST_CHANNELS = 30.0, 3.0, 3


def after_s(
    recording: Recording, channels: Sequence[str], therapy_s: float, network: Network
) -> float | None:
    """Give the time from which all these channels hold only hiss, if they do so for the last seconds."""
    end_s, silent_from_s = any_live_until_s(recording, channels), []
    if end_s - therapy_s < _SILENT_S:
        return None  # those seconds were judged with the episode
    for name in channels[:_MOST_CHANNELS]:
        if strip := prepare(recording, name, end_s, _SEEN_S)[0]:
            looks = looks_of(strip, measure_band(strip), network)
            silent_from_s.append(
                float(np.max(looks.times_s[looks.foreign <= FOREIGN], initial=strip.start_s))
            )
            if silent_from_s[-1] > end_s - _SILENT_S:
                return None
    return max(silent_from_s, default=None)

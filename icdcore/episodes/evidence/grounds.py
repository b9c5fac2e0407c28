"""What a finding may need of the signal. Without it, the finding is silent or asks for review."""

from enum import Enum

from icdcore.episodes.episode import Episode
from icdcore.episodes.measures.shapes import ONE_SHAPE

# Above these log-odds of VT or of artefact, small waves may lie unsensed between tall beats or pacing spikes.
_NOTHING_BETWEEN = -1.5


class Need(Enum):
    """Each value says what is lacking, in the words of a finding."""

    FAR_FIELD = "no far-field signal"
    SLOW_WAVES = "the filters have removed the slow waves"
    CLEAR_BEATS = "the beats do not stand clear enough to be timed"


def has(episode: Episode, need: Need) -> bool:
    match need:
        case Need.FAR_FIELD:
            return episode.has_waveform
        case Need.SLOW_WAVES:
            view = episode.waveform_view
            return episode.has_waveform and view is not None and view.band.has_slow_waves
        case Need.CLEAR_BEATS:
            if not episode.views or episode.from_device:
                return True  # a device timed them
            own, alike = episode.views[0], episode.criteria.alike if episode.criteria else None
            nothing_between = max(own.ventricular, own.artefact) < _NOTHING_BETWEEN
            return own.clear and (alike or 0) >= ONE_SHAPE and nothing_between

"""How much of a very long recording to measure."""

from icdcore.notice import Notice, caution
from icdcore.recording import Recording

# Measuring takes memory in proportion to the length, and one median beat cannot describe a day.
_LONGEST_S, _PART_S = 3 * 3600, 1800
_PART_SAMPLES = 3_600_000


def measurable(recording: Recording) -> tuple[Recording, tuple[Notice, ...]]:
    if recording.duration_s <= _LONGEST_S and not recording.streamed:
        return recording, ()
    minutes = max(int(min(_PART_S, _PART_SAMPLES / len(recording.leads) / recording.rate_hz) / 60), 1)
    return recording.between(0, 60 * minutes), (
        caution(
            "signal.part_examined",
            f"Of these {recording.duration_s / 3600:.1f} hours, the first {minutes} minutes were "
            "examined for measurements and signal quality. Choose a stretch of up to an hour to measure "
            "another part.",
        ),
    )

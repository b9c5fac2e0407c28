"""Open a command's file as its flags say."""

from argparse import Namespace
from contextlib import suppress

from icdcore import ecg, io
from icdcore.ecg.device import disagreement
from icdcore.ecg.long import measurable
from icdcore.errors import AnalysisError
from icdcore.recording import Recording


def read(options: Namespace, file: str, *, whole: bool = False) -> Recording:
    """`whole` is for the analyses that pick their own stretch, and keep the file's times."""
    return io.read(
        file,
        rate_hz=options.rate_hz,
        unit=options.unit,
        leads=options.leads,
        screening_ecg=options.screening_ecg,
        channels=options.channels,
        start_s=0.0 if whole else options.start_s,
        end_s=None if whole else options.end_s,
    )


def read_and_measure(options: Namespace, file: str) -> tuple[Recording, ecg.Measurements, tuple[str, ...]]:
    recording, warnings = measurable(read(options, file))
    measured = ecg.correct(ecg.measure(recording), dict(options.correct))
    warnings += recording.warnings + ecg.check_quality(recording, measured) + measured.warnings
    return recording, measured, warnings + disagreement(recording.device_values, measured)


def signal_warnings(recording: Recording) -> tuple[str, ...]:
    """For commands that work even on a recording that cannot be measured."""
    measured, (part, warnings) = None, measurable(recording)
    with suppress(AnalysisError):
        measured = ecg.measure(part)
    return recording.warnings + warnings + ecg.check_quality(part, measured)

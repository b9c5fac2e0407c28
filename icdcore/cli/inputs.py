"""Open a command's file as its flags say."""

from argparse import Namespace
from contextlib import suppress

from icdcore import ecg, io
from icdcore.errors import AnalysisError
from icdcore.recording import Recording


def read(options: Namespace, file: str) -> Recording:
    return io.read(
        file,
        rate_hz=options.rate_hz,
        unit=options.unit,
        leads=options.leads,
        screening_ecg=options.screening_ecg,
    )


def read_and_measure(options: Namespace, file: str) -> tuple[Recording, ecg.Measurements, tuple[str, ...]]:
    recording = read(options, file)
    measured = ecg.correct(ecg.measure(recording), dict(options.correct))
    return (
        recording,
        measured,
        recording.warnings + ecg.check_quality(recording, measured) + measured.warnings,
    )


def signal_warnings(recording: Recording) -> tuple[str, ...]:
    """For commands that work even on a recording that cannot be measured."""
    measured = None
    with suppress(AnalysisError):
        measured = ecg.measure(recording)
    return recording.warnings + ecg.check_quality(recording, measured)

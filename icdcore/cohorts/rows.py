"""One recording through one analysis, as a row with fixed columns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from icdcore import alternans, ecg, episodes, io, sicd
from icdcore.alternans.table import feature_names, feature_row
from icdcore.ecg.long import measurable
from icdcore.episodes.discriminant import METHODS
from icdcore.episodes.metrics import METRICS
from icdcore.episodes.windows import WINDOWS
from icdcore.errors import AnalysisError, IcdError, InputError
from icdcore.leads import CHEST, VECTORS
from icdcore.recording import Recording
from icdcore.sicd.transforms import SIDES

FORMAT_VERSION = 1
Row = dict[str, Any]
_Found = tuple[Row, tuple[str, ...]]


@dataclass(frozen=True)
class Job:
    """`source` is a recording or its files. `details` are for reading them, `options` for the analysis."""

    name: str
    source: Recording | Mapping[str, bytes] | IcdError
    details: Mapping[str, Any]
    options: Mapping[str, Any]

    def recording(self) -> Recording:
        if isinstance(self.source, IcdError):
            raise self.source
        return (
            self.source
            if isinstance(self.source, Recording)
            else io.read_draft(self.source).complete(**self.details)
        )


def _measured(recording: Recording) -> tuple[Recording, ecg.Measurements, tuple[str, ...]]:
    recording, warnings = measurable(recording)
    measured = ecg.measure(recording).require_median()
    return recording, measured, warnings + ecg.check_quality(recording, measured) + measured.warnings


def _measure(recording: Recording) -> _Found:
    _, measured, warnings = _measured(recording)
    return measured.values(), warnings


def _screen(recording: Recording, side: str | None = None) -> _Found:
    recording, measured, warnings = _measured(recording)
    result = sicd.screen(recording, measured=measured, side=side)
    row: Row = {**measured.values(), "source": result.source}
    for name, found in result.sides.items():
        row |= {f"{name}.eligible": found.eligible, f"{name}.best_vector": found.best_vector}
        for vector, one in found.vectors.items():
            row |= {
                f"{name}.{vector}.margin_mv": one.margin_mv,
                f"{name}.{vector}.reasons": ", ".join(one.reasons),
            }
    return row, warnings + result.warnings


def _episode(recording: Recording, **options: Any) -> _Found:
    review = episodes.review(episodes.measure_episode(recording, **options))
    measured = review.episode
    row: Row = {
        "verdict": review.verdict,
        "needs_review": review.needs_review,
        "flags": ", ".join(measured.flags),
    }
    row |= {
        "channel": measured.channel,
        "therapy_s": measured.therapy_s,
        "rate_bpm": getattr(measured.criteria, "rate_bpm", None),
    }
    for name, window in measured.windows.items():
        values = {
            "rr_score": window.rr_score,
            "nld_score": window.nld_score,
            **window.metrics,
            **review.calls[name],
        }
        row |= {f"windows.{name}.{key}": value for key, value in values.items()}
    return row, review.review_reasons + review.warnings


def _alternans(recording: Recording, **options: Any) -> _Found:
    result = alternans.analyse(recording, **options)
    if result.problem:
        raise AnalysisError(result.problem)
    summary = {"qrsa_uv": result.peak_uv("qrs"), "pwa_uv": result.peak_uv("p")}
    return feature_row(result) | summary | {
        method: result.outcome(method) for method in ("spectral", "mma")
    }, result.warnings


@dataclass(frozen=True)
class Analysis:
    """`options` may be set for each file by a column of that name in the table of outcomes."""

    title: str
    run: Callable[..., _Found]
    columns: tuple[str, ...]
    options: tuple[str, ...] = ()


_SCREENING = [
    f"{side}.{key}"
    for side in SIDES
    for key in (
        "eligible",
        "best_vector",
        *(f"{vector}.{what}" for vector in VECTORS for what in ("margin_mv", "reasons")),
    )
]
_WINDOWS = [
    f"windows.{name}.{key}" for name in WINDOWS for key in ("rr_score", "nld_score", *METHODS, *METRICS)
]
ANALYSES = {
    "measure": Analysis("Measurements", _measure, ecg.WANG_INPUTS),
    "screen": Analysis("S-ICD screening", _screen, ("source", *_SCREENING, *ecg.WANG_INPUTS), ("side",)),
    "episode": Analysis(
        "Episode review",
        _episode,
        ("verdict", "needs_review", "flags", "channel", "therapy_s", "rate_bpm", *_WINDOWS),
        ("channel", "therapy_s"),
    ),
    "alternans": Analysis(
        "Alternans",
        _alternans,
        ("twa_uv", "qrsa_uv", "pwa_uv", "spectral", "mma", "start_s", "end_s", *feature_names(CHEST)),
        ("start_s", "end_s"),
    ),
}


@cache
def columns(analysis: str) -> tuple[str, ...]:
    if analysis not in ANALYSES:
        raise InputError(f"There is no analysis '{analysis}'. Use {', '.join(ANALYSES)}.")
    return (
        "file",
        "error",
        *ANALYSES[analysis].columns,
        "warnings",
        "simulated",
        "settings",
        "format_version",
    )


def settings_text(job: Job) -> str:
    given = {**job.details, **job.options}
    return " ".join(f"{name}={value}" for name, value in given.items() if value not in (None, False))


def analyse_job(analysis: str, job: Job) -> Row:
    """Never raises: a failure is the row's `error`."""
    try:
        recording = job.recording()
        row, warnings = ANALYSES[analysis].run(recording, **job.options)
        row |= {
            "warnings": " ".join(dict.fromkeys(recording.warnings + warnings)),
            "simulated": recording.simulated,
        }
    except IcdError as error:
        row = {"error": str(error)}
    except Exception as error:  # even a fault of ours must not stop the other files
        row = {"error": f"icdcore failed on this file ({type(error).__name__}). Please report it as a bug."}
    row |= {"file": job.name, "settings": settings_text(job), "format_version": FORMAT_VERSION}
    return {name: _cell(row.get(name)) for name in columns(analysis)}


def _cell(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return (
        round(float(value), 4)
        if isinstance(value, float)
        else str(value)
        if isinstance(value, str)
        else value
    )

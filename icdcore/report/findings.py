"""Decide which analyses apply to a recording, and run them as the user chose."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from icdcore import alternans, ecg, episodes, sicd
from icdcore.alternans.table import feature_row
from icdcore.ecg.device import disagreement
from icdcore.ecg.long import measurable
from icdcore.episodes.headline import Basis
from icdcore.episodes.wording import NOT_AT_REST
from icdcore.errors import AnalysisError, IcdError
from icdcore.models.model_file import Prediction, TrainedModel, bundled_ridge
from icdcore.recording import Recording
from icdcore.sicd.scores import INPUTS, device_inputs
from icdcore.sicd.screening import Position
from icdcore.sicd.transforms import SIDES

_T = TypeVar("_T")
_FASTEST_AT_REST_BPM = 140


@dataclass(frozen=True)
class Choices:
    """`screening`, `episode` and `alternans` are arguments of `screen`, `measure_episode` and `analyse`.
    `models` are the user's own, each with its method or None for the best."""

    corrections: Mapping[str, float | None] = field(default_factory=dict)
    device_values: bool = False
    screening: Mapping[str, Any] = field(default_factory=dict)
    overruled: Mapping[Position, bool] = field(default_factory=dict)
    episode: Mapping[str, Any] = field(default_factory=dict)
    score_model: episodes.ScoreModel | None = None
    alternans: Mapping[str, Any] = field(default_factory=dict)
    models: tuple[tuple[TrainedModel, str | None], ...] = ()


@dataclass(frozen=True, eq=False)
class Findings:
    """An analysis that does not apply is None, and `skipped` says why."""

    recording: Recording
    choices: Choices
    measured: ecg.Measurements | None
    eligibility: sicd.Eligibility | None
    screening: sicd.Screening | None
    review: episodes.Review | None
    alternans: alternans.Alternans | None
    predictions: tuple[tuple[TrainedModel, Prediction], ...]
    skipped: dict[str, str]
    warnings: tuple[str, ...]


def examine(recording: Recording, choices: Choices | None = None, *, forgiving: bool = False) -> Findings:
    """With `forgiving`, an impossible choice only skips its analysis, and nothing is raised."""
    choices, skipped = choices or Choices(), dict[str, str]()
    expected = IcdError if forgiving else AnalysisError

    def tried(title: str, analysis: Callable[[], _T]) -> _T | None:
        try:
            return analysis()
        except expected as error:
            skipped[title] = str(error)
            return None

    part, warnings = measurable(recording)
    review = tried("Episode review", lambda: _review(recording, choices))
    measured = tried("Measurements", lambda: _measure(part, choices))
    warnings += recording.warnings + ecg.check_quality(part, measured)
    eligibility = screening = waves = None
    if measured:
        machine = device_inputs(recording.device_values) if choices.device_values else {}
        eligibility = tried("Eligibility scores", partial(sicd.score_measured, measured, machine))
        screening = tried(
            "S-ICD screening",
            lambda: sicd.screen(part, measured=measured, **choices.screening).overrule(choices.overruled),
        )
        waves = tried("Alternans", lambda: _alternans(recording, choices))
    resting = bool(eligibility or screening or waves)
    if review and review.holds_tachycardia and not resting:
        measured = None
        skipped = dict.fromkeys(
            ("Measurements", "S-ICD screening", "Alternans"), "A steady rhythm is needed."
        )
    elif review and review.holds_tachycardia:
        warnings += (NOT_AT_REST,)
    elif review and resting and _at_rest(recording, review):
        review, skipped["Episode review"] = (
            None,
            "No therapy was marked, and the recording does not end in a fast tachycardia.",
        )
    if not (forgiving or measured or (review and review.episode.criteria)):
        raise AnalysisError(f"There is nothing to report. {skipped['Measurements']}")

    inputs = {"alternans": feature_row(waves)} if waves else {}
    if measured:
        warnings += measured.warnings + disagreement(recording.device_values, measured)
        if eligibility:
            inputs["eligibility"] = measured.values() | {INPUTS[n]: v for n, v in eligibility.inputs.items()}
    predictions = []
    for model, method in (*((bundled_ridge(side), None) for side in SIDES), *choices.models):
        if model.task in inputs and (
            one := tried(model.title, partial(model.predict, inputs[model.task], method))
        ):
            predictions.append((model, one))
    warnings += tuple(
        text for result in (eligibility, screening, review, waves) if result for text in result.warnings
    )
    return Findings(
        recording,
        choices,
        measured,
        eligibility,
        screening,
        review,
        waves,
        tuple(predictions),
        skipped,
        tuple(dict.fromkeys(warnings)),
    )


def _measure(recording: Recording, choices: Choices) -> ecg.Measurements:
    return ecg.correct(ecg.measure(recording).require_median(), choices.corrections)


def _review(recording: Recording, choices: Choices) -> episodes.Review:
    return episodes.review(episodes.measure_episode(recording, **choices.episode), choices.score_model)


def _at_rest(recording: Recording, review: episodes.Review) -> bool:
    episode = review.episode
    marked = episode.from_device or episode.therapy_s < recording.duration_s - 0.05
    slow = (
        review.basis == Basis.NO_TACHYCARDIA
        or not episode.criteria
        or episode.criteria.rate_bpm < _FASTEST_AT_REST_BPM
    )
    return slow and not marked


def _alternans(recording: Recording, choices: Choices) -> alternans.Alternans:
    result = alternans.analyse(recording, **{"corrections": choices.corrections, **choices.alternans})
    if result.problem:
        raise AnalysisError(result.problem)
    return result

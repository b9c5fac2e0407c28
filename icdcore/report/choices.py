"""The choices that `examine` takes, as arguments of each analysis, and the case that they stand for."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from icdcore import case as cases
from icdcore import episodes
from icdcore.case import Case, editing
from icdcore.case.choices import BeatEdits, Overruling
from icdcore.errors import IcdError
from icdcore.intervals import check_intervals
from icdcore.models.model_file import TrainedModel
from icdcore.recording import Recording
from icdcore.sicd.screening import Position


@dataclass(frozen=True)
class Choices:
    """What `examine` takes. New code can build an `icdcore.case.Case`, whose choices are typed.

    `screening`, `episode` and `alternans` are arguments of `screen`, `measure_episode` and `analyse`.
    `models` are the user's own, each with its method or None for the best.
    """

    corrections: Mapping[str, float | None] = field(default_factory=dict)
    device_values: bool = False
    screening: Mapping[str, Any] = field(default_factory=dict)
    overruled: Mapping[Position, bool] = field(default_factory=dict)
    episode: Mapping[str, Any] = field(default_factory=dict)
    score_model: episodes.ScoreModel | None = None
    alternans: Mapping[str, Any] = field(default_factory=dict)
    models: tuple[tuple[TrainedModel, str | None], ...] = ()


def as_case(recording: Recording, choices: Choices) -> Case:
    screening, episode, waves = dict(choices.screening), dict(choices.episode), dict(choices.alternans)
    case = Case(recording, standing=screening.pop("standing", None))
    edits = BeatEdits(tuple(episode.pop("added_s", ())), tuple(episode.pop("removed_s", ())))
    for name in ("rr_ms", "atrial_ms"):
        if episode.get(name) is not None:
            episode[name] = tuple(check_intervals(episode[name]).tolist())
    waves.pop("progress", None)
    case.choices = cases.Choices(
        corrections=choices.corrections,
        device_values=choices.device_values,
        screening=cases.ScreeningChoices(
            **_stated(screening), overruled=tuple(Overruling(*item) for item in choices.overruled.items())
        ),
        episode=cases.EpisodeChoices(**episode),
        alternans=cases.AlternansChoices(**_stated(waves), inherit="corrections" not in waves),
    )
    with suppress(IcdError):  # an unknown channel is reported with the episode
        editing.set_beat_edits(case, edits)

    models = [
        (model, method) for model, method in choices.models if model.task in ("eligibility", "alternans")
    ]
    if choices.score_model:
        models.append((TrainedModel.holding(choices.score_model), None))
    used = (cases.ModelChoice(editing.keep_model(case, model), method) for model, method in models)
    case.choices = replace(case.choices, models=tuple(used))
    return case


def _stated(arguments: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in arguments.items() if value is not None}

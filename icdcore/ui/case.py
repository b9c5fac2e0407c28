"""The open recording and the work done on it. It lives in one visitor's session and nowhere else."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from icdcore import ecg, episodes, sicd
from icdcore.ecg.corrections import INTERVAL_BOUNDARIES
from icdcore.errors import AnalysisError, IcdError
from icdcore.io import Draft
from icdcore.recording import Recording
from icdcore.ui import libraries, session
from icdcore.ui.work import Work

_TWINS = INTERVAL_BOUNDARIES | {boundary: interval for interval, boundary in INTERVAL_BOUNDARIES.items()}


@dataclass(eq=False)
class Case(Work):
    """`details` turned `draft` into `recording`. `problem` says why there is no measurement.

    `opened_with` has the settings that a batch used for this recording, for the pages to start from.
    """

    recording: Recording
    draft: Draft | None = None
    details: dict[str, Any] = field(default_factory=dict)
    opened_with: dict[str, Any] = field(default_factory=dict)
    standing: "Case | None" = None
    screening_options: dict[str, Any] = field(default_factory=dict)
    episode_options: dict[str, Any] = field(default_factory=dict)
    alternans_options: dict[str, Any] = field(default_factory=dict)
    device_values: bool = False
    score_model: episodes.ScoreModel | None = None
    models: dict[str, tuple[Any, str]] = field(default_factory=dict)
    label: str = ""
    overruled: dict[tuple[str, ...], bool] = field(default_factory=dict)
    corrections: dict[str, float | None] = field(default_factory=dict)
    upload_boxes: dict[str, Any] = field(default_factory=dict)
    problem: str | None = None

    def __post_init__(self) -> None:
        libraries.load()
        self.screening_options = {key: self.opened_with[key] for key in {"side"} & self.opened_with.keys()}
        self.automatic: ecg.Measurements | None = None
        try:
            self.automatic = ecg.measure(self.recording).require_median()
        except AnalysisError as error:
            self.problem = str(error)
        self.measured = self.automatic
        self.signal_warnings = self.recording.warnings + ecg.check_quality(self.recording, self.automatic)

    def correct(self, name: str, value: float | None) -> None:
        """An interval and its boundary are one correction: the later replaces the earlier."""
        self.set_corrections(
            {k: v for k, v in self.corrections.items() if k != _TWINS.get(name)} | {name: value}
        )

    def set_corrections(self, corrections: Mapping[str, float | None]) -> None:
        assert self.automatic is not None
        self.measured = ecg.correct(self.automatic, corrections)
        self.corrections = dict(corrections)

    def overrule(self, place: tuple[str, ...], verdict: bool | None) -> None:
        self.overruled.pop(place, None)
        if verdict is not None:
            self.overruled[place] = verdict

    def screening(self) -> sicd.Screening:
        """With the screening page's choices and the user's verdicts, so that every page agrees."""
        standing, options = self.standing.recording if self.standing else None, self.screening_options
        result = self.remember(
            "screening",
            (self.measured, standing, *options.items()),
            lambda: sicd.screen(self.recording, standing=standing, measured=self.measured, **options),
        )
        # Verdicts on recorded vectors and on derived ones are kept apart.
        places = {cell.position: (result.source, *cell.position) for cell in result.cells}
        return result.overrule({at: self.overruled[p] for at, p in places.items() if p in self.overruled})

    def episode(self) -> episodes.Episode:
        """With the episode page's channel, therapy, intervals and corrected beats."""
        options = self.episode_options
        return self.remember(
            "episode", tuple(options.items()), lambda: episodes.measure_episode(self.recording, **options)
        )

    def review(self) -> episodes.Review:
        episode = self.episode()
        return self.remember(
            "review", (episode, self.score_model), lambda: episodes.review(episode, self.score_model)
        )

    def choices(self) -> dict[str, Any]:
        """Everything that the pages were told, for `report.Choices`."""
        overruled = {}
        with suppress(IcdError):
            overruled = {
                c.position: c.user_verdict for c in self.screening().cells if c.user_verdict is not None
            }
        return {
            "corrections": self.corrections,
            "device_values": self.device_values,
            "screening": self.screening_options | {"standing": self.standing and self.standing.recording},
            "overruled": overruled,
            "episode": self.episode_options,
            "score_model": self.score_model,
            "alternans": self.alternans_options,
            "models": tuple(self.models.values()),
        }


def current() -> Case | None:
    return st.session_state.get("case")


def make_current(case: Case) -> None:
    session.replace("case", case)

"""Everything that a user can say about a case. None leaves a choice to the analysis.

A field added here is saved with the case. Give it a default, and raise `icdcore.case.file.VERSION` if it
changes an answer, so that an older release refuses the file and does not misread it.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from icdcore.ecg.corrections import INTERVAL_BOUNDARIES
from icdcore.episodes import Zone
from icdcore.notice import Notice
from icdcore.recording import Source
from icdcore.sicd import ScreeningSettings
from icdcore.sicd.screening import Position

Corrections = Mapping[str, float | None]
Side = Literal["left", "right"]
Posture = Literal["supine", "standing"]

_TWINS = INTERVAL_BOUNDARIES | {boundary: interval for interval, boundary in INTERVAL_BOUNDARIES.items()}


def overlaid(earlier: Corrections, later: Corrections) -> Corrections:
    """An interval and its boundary are one correction, so a later one replaces either."""
    twins = {_TWINS.get(name) for name in later}
    return {name: value for name, value in earlier.items() if name not in twins} | dict(later)


@dataclass(frozen=True)
class Overruling:
    """The user's verdict on one (side, posture, vector). It holds only for vectors of its `source`."""

    position: Position
    passed: bool
    source: Source | None = None


@dataclass(frozen=True)
class ScreeningChoices:
    """`side`, `derived` and `settings` are as for `icdcore.sicd.screen`."""

    side: str | None = None
    derived: bool = False
    settings: ScreeningSettings = field(default_factory=ScreeningSettings)
    overruled: tuple[Overruling, ...] = ()


@dataclass(frozen=True)
class TransformChoices:
    """As for `icdcore.sicd.transform`. Without `to`, it is the direction that the recording allows."""

    to: Literal["sicd", "12-lead"] | None = None
    side: Side = "left"
    posture: Posture = "supine"
    vectors: tuple[str, ...] | None = None
    keep_baseline: bool = False


@dataclass(frozen=True)
class BeatEdits:
    """Times in seconds from the start of the recording."""

    added_s: tuple[float, ...] = ()
    removed_s: tuple[float, ...] = ()


@dataclass(frozen=True)
class EpisodeChoices:
    """The channels, `therapy_s` and the intervals are as for `icdcore.episodes.measure_episode`.

    `rr_warnings` holds what reading the intervals had to assume, and `alone` judges them without the
    recording. `edits` has each channel's corrected beats. `model` names the bundled model behind the paper's
    LDA and QDA, unless one of the user's is chosen; `miss_cost`, `zones`, `maker` and `discriminators` are
    as for `icdcore.episodes.review`. While `therapy_s` equals `run_end_s`, it only picks a run, and does not
    say that a therapy was given.
    """

    channel: str | None = None
    therapy_s: float | None = None
    rr_ms: tuple[float, ...] | None = None
    rr_warnings: tuple[Notice, ...] = ()
    alone: bool = False
    edits: Mapping[str, BeatEdits] = field(default_factory=dict)
    model: str = "public"
    miss_cost: float = 1.0
    atrial_channel: str | None = None
    channel_kind: Literal["far-field", "near-field", "surface"] | None = None
    atrial_ms: tuple[float, ...] | None = None
    zones: tuple[Zone, ...] = ()
    maker: str | None = None
    discriminators: tuple[str, ...] = ()
    run_end_s: float | None = None


@dataclass(frozen=True)
class AlternansChoices:
    """`leads`, `start_s` and `end_s` are as for `icdcore.alternans.analyse`.

    `corrections` go over the case's own or, without `inherit`, replace them. `add_uv` of simulated alternans
    is first added to the wave `add_to`, for teaching.
    """

    leads: tuple[str, ...] | None = None
    start_s: float = 0.0
    end_s: float | None = None
    corrections: Corrections = field(default_factory=dict)
    inherit: bool = True
    add_uv: float | None = None
    add_to: Literal["p", "qrs", "t"] = "t"


@dataclass(frozen=True)
class ModelChoice:
    """One of the case's `models` by its name, and one of its methods in place of the best."""

    name: str
    method: str | None = None


@dataclass(frozen=True)
class Wiring:
    """The mix-ups of electrodes that are `undone`, by name and in turn. If `confirmed`, there is no other."""

    undone: tuple[str, ...] = ()
    confirmed: bool = False


@dataclass(frozen=True)
class WiringChoices:
    """For the case's recording, and for its standing one."""

    supine: Wiring = Wiring()
    standing: Wiring = Wiring()


@dataclass(frozen=True)
class Choices:
    """`corrections` are as for `icdcore.ecg.correct`, and reach every analysis.

    `typed` values, named as in `Measurements.values`, reach only the scores. With `device_values`, the scores
    take the ECG machine's own rate and QT. `label` names the case on its report.
    """

    label: str = ""
    corrections: Corrections = field(default_factory=dict)
    typed: Mapping[str, float | None] = field(default_factory=dict)
    device_values: bool = False
    screening: ScreeningChoices = field(default_factory=ScreeningChoices)
    transform: TransformChoices = field(default_factory=TransformChoices)
    episode: EpisodeChoices = field(default_factory=EpisodeChoices)
    alternans: AlternansChoices = field(default_factory=AlternansChoices)
    models: tuple[ModelChoice, ...] = ()
    wiring: WiringChoices = field(default_factory=WiringChoices)

    def from_time(self, start_s: float) -> Self:
        """For a stretch of the recording that starts there, and whose times count from 0."""

        def moved(times_s: tuple[float, ...]) -> tuple[float, ...]:
            return tuple(time_s - start_s for time_s in times_s if time_s >= start_s)

        episode = self.episode
        return replace(
            self,
            episode=replace(
                episode,
                therapy_s=None if episode.therapy_s is None else episode.therapy_s - start_s,
                run_end_s=None if episode.run_end_s is None else episode.run_end_s - start_s,
                edits={n: BeatEdits(moved(e.added_s), moved(e.removed_s)) for n, e in episode.edits.items()},
            ),
            alternans=replace(self.alternans, start_s=0.0, end_s=None),
        )

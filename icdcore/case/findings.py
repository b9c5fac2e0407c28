"""The case, and each finding that can be asked of it."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Self

from icdcore import alternans, ecg, episodes, sicd
from icdcore.alternans import Alternans
from icdcore.alternans.table import feature_row
from icdcore.case.choices import BeatEdits, Choices, ModelChoice, overlaid
from icdcore.case.memo import Memo
from icdcore.ecg.doubts import of_time_scale
from icdcore.ecg.long import measurable
from icdcore.ecg.quality import IMPLAUSIBLE_AMPLITUDE
from icdcore.ecg.quantities import quantity
from icdcore.episodes.channels import pick_channel
from icdcore.errors import AnalysisError, IcdError, InputError
from icdcore.leads import INDEPENDENT, TWELVE, listed
from icdcore.models.model_file import TO_TWELVE_LEAD, Prediction, TrainedModel, bundled_ridge
from icdcore.recording import Origin, Recording
from icdcore.sicd import scores
from icdcore.sicd.strips import measure_strip
from icdcore.sicd.timeline import Strip, strip_spans
from icdcore.sicd.transforms import SIDES

Progress = Callable[[float], None]
Predicted = tuple[TrainedModel, Prediction]


@dataclass(eq=False)
class Case:
    """A recording, a standing one, or neither, with the user's `choices` and trained `models` by name.

    Each finding is computed when it is first asked for, and again only after a choice that bears on it has
    changed. One that the case cannot give raises AnalysisError, and an impossible choice InputError.
    `view` has what the pages show, which changes no answer. `notes` go before every warning.
    """

    recording: Recording | None = None
    choices: Choices = field(default_factory=Choices)
    standing: Recording | None = None
    models: Mapping[str, TrainedModel] = field(default_factory=dict)
    view: Mapping[str, bool | float | str | None] = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    _memo: Memo = field(default_factory=Memo, repr=False)

    def copy(self) -> Self:
        """One that later changes do not reach. It starts with the findings that are already there."""
        return replace(self, _memo=self._memo.copy())

    @property
    def is_empty(self) -> bool:
        return self.recording is None and not self.choices.typed and self.choices.episode.rr_ms is None

    @property
    def simulated(self) -> bool:
        return any(one.simulated for one in (self.recording, self.standing) if one)

    def signal(self) -> Recording:
        """The recording, for what cannot do without one."""
        if self.recording is None:
            raise AnalysisError("The case holds no recording. Open an ECG for this.")
        return self.recording

    def examined(self) -> tuple[Recording, tuple[str, ...]]:
        """The part of the recording that is measured, and a warning if that is not all of it."""
        return self._memo.get("examined", self.recording, lambda: measurable(self.signal()))

    def automatic(self) -> ecg.Measurements:
        """The measurements before any correction."""
        return self._memo.get("automatic", self.recording, lambda: ecg.measure(self.examined()[0]))

    def measured(self) -> ecg.Measurements:
        """With the corrections. Without a median beat every value is None, and the first warning says why."""
        automatic, corrections = self.automatic(), self.choices.corrections
        return self._memo.get(
            "measured", (automatic, dict(corrections)), lambda: ecg.correct(automatic, corrections)
        )

    def quality(self) -> tuple[str, ...]:
        """What reading had to assume, and what is wrong with the signal."""

        def check() -> tuple[str, ...]:
            (part, cut), measured = self.examined(), None
            with suppress(AnalysisError):
                measured = self.automatic()
            return self.signal().warnings + cut + ecg.check_quality(part, measured)

        return self._memo.get("quality", self.recording, check)

    def scale_doubts(self) -> tuple[str, ...]:
        """Why the heartbeats of a surface ECG make its rate or gain implausible."""
        if not any(map(self.signal().has, TWELVE)):
            return ()
        found = tuple(text for text in self.quality() if text.startswith(IMPLAUSIBLE_AMPLITUDE))
        with suppress(AnalysisError):
            found += tuple(doubt.reason for doubt in of_time_scale(self.automatic()))
        return found

    def standing_quality(self) -> tuple[str, ...]:
        standing = self.standing
        return self._memo.get("standing", standing, lambda: Case(standing).quality() if standing else ())

    def recorded_values(self) -> dict[str, float | None]:
        """What the recording gives for the scores, before anything is typed over it."""
        if self.recording is None:
            return {}
        values: dict[str, float | None] = {}
        with suppress(AnalysisError):
            values |= self.measured().require_sound().values()
        if self.choices.device_values:
            values |= scores.device_inputs(self.recording.device_values)
        return values

    def values(self) -> dict[str, float | None]:
        """What the scores take, named as in `Measurements.values`."""
        for name, value in self.choices.typed.items():
            if value is not None:
                quantity(name).check(value)
        return self.recorded_values() | dict(self.choices.typed)

    def eligibility(self) -> sicd.Eligibility:
        """The published scores."""
        values = self.values()
        inputs = {
            name: value for name, flat in scores.INPUTS.items() if (value := values.get(flat)) is not None
        }
        if len(inputs) == len(scores.INPUTS):
            return self._with_doubts(sicd.score(**inputs))
        absent = [scores.input_quantity(name).label for name in scores.INPUTS if name not in inputs]
        raise AnalysisError(
            f"{self._why_not_measured()} Type {listed(absent)}, or open a 12-lead ECG.".strip()
        )

    def _with_doubts(self, result: sicd.Eligibility) -> sicd.Eligibility:
        with suppress(AnalysisError):
            machine = scores.device_inputs(self.signal().device_values) if self.choices.device_values else {}
            return scores.with_doubts(
                result, self.measured().require_sound(), [*machine, *self.choices.typed]
            )
        return result

    def _why_not_measured(self) -> str:
        if self.recording is None:
            return ""
        try:
            calibrated = self.measured().require_sound().calibrated
        except AnalysisError as error:
            return str(error)
        if calibrated:
            return "The scores need values that this recording does not give."
        return "The scores need true amplitudes, and this signal is uncalibrated."

    def ridges(self) -> dict[str, Predicted]:
        """The bundled model of each side. They guess at a screening: see `ridges_apply`."""
        values = self.values()
        return {side: (bundled_ridge(side), bundled_ridge(side).predict(values)) for side in SIDES}

    def ridges_apply(self) -> bool:
        """For typed values and what-ifs, and for a recording that cannot be screened."""
        if self.choices.typed:
            return True
        try:
            self.screening()
        except IcdError:
            return True
        return False

    def screening(self, progress: Progress = lambda _: None) -> sicd.Screening:
        """With the verdicts that the user overruled. A long recording is screened whole."""
        chosen, measured = self.choices.screening, self._for_screening()
        result = self._memo.get(
            "screening",
            (self.recording, measured, self.standing, replace(chosen, overruled=())),
            lambda: sicd.screen(
                self.signal(),
                standing=self.standing,
                side=chosen.side,
                derived=chosen.derived,
                settings=chosen.settings,
                measured=measured,
                progress=progress,
            ),
        )
        screened = {(result.source, cell.position) for cell in result.cells}
        return result.overrule(
            {
                o.position: o.passed
                for o in chosen.overruled
                if not o.source or (o.source, o.position) in screened
            }
        )

    def _for_screening(self) -> ecg.Measurements | None:
        """Strips are measured one by one, and need the whole only for the user's corrections."""
        by_strips = len(strip_spans(self.signal().duration_s)) > 1
        return None if by_strips and not self.choices.corrections else self.measured().require_median()

    def screening_of(self, strip: Strip) -> sicd.Screening:
        """One strip of the timeline, screened alone."""
        chosen, whole = self.choices.screening, self._for_screening()

        def compute() -> sicd.Screening:
            part = ecg.measurement.aligned(self.signal()).between(strip.start_s, strip.end_s)
            measured = measure_strip(part, whole)
            return sicd.screen(
                part, side=chosen.side, derived=chosen.derived, settings=chosen.settings, measured=measured
            )

        return self._memo.get("strip", (self.recording, whole, chosen, strip.start_s), compute)

    def direction(self) -> str:
        """Of the transform: `sicd` or `12-lead`."""
        recording = self.signal()
        only_vectors = not recording.has(*INDEPENDENT) and sicd.recorded_vectors(recording) is not None
        return self.choices.transform.to or ("12-lead" if only_vectors else "sicd")

    def position(self) -> tuple[str, str]:
        """The transform's side and posture, which a trained model fixes."""
        if chosen := self.chosen("transforms"):
            return chosen[0][0].cohort["side"], chosen[0][0].cohort["posture"]
        return self.choices.transform.side, self.choices.transform.posture

    def transform(self) -> sicd.Transformed:
        chosen, to = self.choices.transform, self.direction()
        model, method = next(iter(self.chosen("transforms")), (None, None))
        if to == "sicd" and method in TO_TWELVE_LEAD:
            method = None  # it was chosen for the way back

        def compute() -> sicd.Transformed:
            result = sicd.transform(
                self.signal(),
                to,
                *self.position(),
                chosen.vectors,
                keep_baseline=chosen.keep_baseline,
                matrix=model.matrix(to, method) if model else None,
            )
            if model and model.origin == Origin.SIMULATED:
                return replace(result, derived=replace(result.derived, simulated=True))
            return result

        return self._memo.get("transform", (self.recording, chosen, model, method), compute)

    def sensing_channel(self) -> str:
        names = self.choices.episode.channel, self.choices.episode.atrial_channel
        return self._memo.get("channel", (self.recording, names), lambda: pick_channel(self.signal(), *names))

    def tachycardias(self) -> tuple[episodes.Tachycardia, ...]:
        """All that the recording holds, to choose among."""
        chosen = self.choices.episode
        if chosen.therapy_s is None and self.episode().channel:
            return self.episode().tachycardias
        return self._memo.get(
            "tachycardias",
            (self.recording, chosen.channel, chosen.atrial_channel),
            lambda: episodes.find_tachycardias(
                self.signal(), channel=chosen.channel, atrial_channel=chosen.atrial_channel
            ),
        )

    def beat_edits(self) -> BeatEdits:
        """Those of the sensing channel."""
        return self.choices.episode.edits.get(self.sensing_channel(), BeatEdits())

    def episode(self) -> episodes.Episode:
        """What is measured on the episode, before any model has a say."""
        chosen = self.choices.episode

        def compute() -> episodes.Episode:
            if chosen.alone and chosen.rr_ms is not None:
                return episodes.measure_episode(rr_ms=chosen.rr_ms, atrial_ms=chosen.atrial_ms)
            if self.recording is None and chosen.rr_ms is None:
                raise AnalysisError("The case holds neither a recording nor a device's intervals.")
            edits = self.beat_edits() if self.recording else BeatEdits()
            return episodes.measure_episode(
                self.recording,
                rr_ms=chosen.rr_ms,
                channel=chosen.channel,
                therapy_s=chosen.therapy_s,
                added_s=edits.added_s,
                removed_s=edits.removed_s,
                atrial_channel=chosen.atrial_channel,
                channel_kind=chosen.channel_kind,
                atrial_ms=chosen.atrial_ms,
            )

        return self._memo.get(
            "episode", (self.recording, replace(chosen, model="public", miss_cost=1, zones=())), compute
        )

    def score_model(self) -> episodes.ScoreModel:
        """The model behind the paper's LDA and QDA."""
        if chosen := self.chosen("episodes"):
            return chosen[0][0].score_model
        return episodes.bundled_model(self.choices.episode.model)

    def review(self) -> episodes.Review:
        zones = self.choices.episode.zones
        inputs = self.episode(), self.score_model(), self.choices.episode.miss_cost
        return self._memo.get("review", (inputs, zones), lambda: episodes.review(*inputs, zones=zones))

    def alternans(self, progress: Progress = lambda _: None, *, added: bool = True) -> Alternans:
        """A result with a `problem` if the stretch does not serve. `added` includes what teaching adds."""
        chosen = self.choices.alternans
        corrections = overlaid(self.choices.corrections if chosen.inherit else {}, chosen.corrections)
        teaching = (chosen.add_to, chosen.add_uv) if added and chosen.add_uv is not None else None

        def compute() -> Alternans:
            recording = self.signal()
            if teaching:
                whole = self.examined()[0] is recording
                recording = alternans.add_alternans(recording, *teaching, self.measured() if whole else None)
            return alternans.analyse(
                recording,
                leads=chosen.leads,
                start_s=chosen.start_s,
                end_s=chosen.end_s,
                corrections=corrections,
                progress=progress,
            )

        inputs = self.recording, chosen.leads, chosen.start_s, chosen.end_s, corrections, teaching
        return self._memo.get("alternans added" if teaching else "alternans", inputs, compute)

    def alternans_quality(self) -> tuple[str, ...]:
        """What is wrong with the signal in the stretch that was analysed."""
        result = self.alternans()

        def check() -> tuple[str, ...]:
            stretch = self.signal().between(result.start_s, result.end_s)
            if stretch is self.examined()[0]:
                return self.quality()
            return self.signal().warnings + ecg.check_quality(stretch, result.measured)

        return self._memo.get("alternans quality", result, check)

    def chosen(self, task: str) -> list[tuple[TrainedModel, str | None]]:
        """The user's models that are in use for a task, each with its method."""
        return [
            (self._model(choice), choice.method)
            for choice in self.choices.models
            if self._model(choice).task == task
        ]

    def predictions(self, task: str) -> list[Predicted]:
        """By the user's models for `eligibility` or `alternans`."""
        if not (chosen := self.chosen(task)):
            return []
        inputs = self.values() if task == "eligibility" else feature_row(self.alternans())
        return [(model, model.predict(inputs, method)) for model, method in chosen]

    def _model(self, choice: ModelChoice) -> TrainedModel:
        if choice.name not in self.models:
            raise InputError(f"The case has no model named '{choice.name}'. Add it to its models.")
        return self.models[choice.name]

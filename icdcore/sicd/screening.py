"""Template screening of every vector, posture and side (after Wang et al. 2019, doi 10.1101/19009175).

A vector passes when it fits in every posture, and a side passes when one vector does.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

from icdcore.ecg.measurement import aligned, measure
from icdcore.ecg.results import Measurements
from icdcore.errors import AnalysisError, InputError
from icdcore.leads import INDEPENDENT, listed
from icdcore.recording import Origin, Recording, Source
from icdcore.sicd.complexes import cut_complexes
from icdcore.sicd.settings import ScreeningSettings
from icdcore.sicd.template import Fit, Reason, fit
from icdcore.sicd.transforms import POSTURES, SIDES, check_position, recorded_vectors, to_sicd

PRE_SCREEN = (
    "The vectors are derived from a 12-lead ECG, so this is a pre-screen. Only recorded screening decides."
)
SIDE_ASSUMED = "The side of the recorded vectors was not given, so they are reported as left."
UNVALIDATED = "This automatic reading of the screening tool has not been compared with clinic screenings."

Position = tuple[str, str, str]  # side, posture, vector


@dataclass(frozen=True, eq=False)
class Cell:
    """One vector on one side in one posture. `user_verdict`, when set, overrules the fit."""

    side: str
    posture: str
    vector: str
    fit: Fit
    user_verdict: bool | None = None

    @property
    def position(self) -> Position:
        return self.side, self.posture, self.vector

    @property
    def passed(self) -> bool:
        return self.fit.passed if self.user_verdict is None else self.user_verdict


@dataclass(frozen=True)
class VectorResult:
    """A vector over its postures. `margin_mv` is the smallest that was measured, overruled or not."""

    passed: bool
    reasons: tuple[Reason, ...]
    margin_mv: float
    overruled: bool


@dataclass(frozen=True)
class SideResult:
    vectors: Mapping[str, VectorResult]

    @property
    def passing(self) -> tuple[str, ...]:
        return tuple(name for name, vector in self.vectors.items() if vector.passed)

    @property
    def eligible(self) -> bool:
        return bool(self.passing)

    @property
    def best_vector(self) -> str | None:
        """The passing vector with the widest margin."""
        return max(self.passing, key=lambda name: self.vectors[name].margin_mv, default=None)


@dataclass(frozen=True, eq=False)
class Screening:
    cells: tuple[Cell, ...]
    settings: ScreeningSettings
    source: Source
    simulated: bool
    warnings: tuple[str, ...]
    origin: Origin = Origin.PUBLISHED

    @property
    def sides(self) -> dict[str, SideResult]:
        return {
            side: SideResult({name: _over_postures(cells) for name, cells in vectors.items()})
            for side, vectors in _grouped(self.cells).items()
        }

    def overrule(self, verdicts: Mapping[Position, bool]) -> Self:
        """With the user's verdict for each (side, posture, vector) given."""
        if unknown := verdicts.keys() - {cell.position for cell in self.cells}:
            raise InputError(f"{', '.join(min(unknown))} was not screened, so it cannot be overruled.")
        cells = (replace(c, user_verdict=verdicts.get(c.position, c.user_verdict)) for c in self.cells)
        return replace(self, cells=tuple(cells))


def _grouped(cells: tuple[Cell, ...]) -> dict[str, dict[str, list[Cell]]]:
    """By side, then by vector: each list holds one vector's postures."""
    grouped: dict[str, dict[str, list[Cell]]] = {}
    for cell in cells:
        grouped.setdefault(cell.side, {}).setdefault(cell.vector, []).append(cell)
    return grouped


def _over_postures(cells: list[Cell]) -> VectorResult:
    failed = sorted((cell for cell in cells if not cell.passed), key=lambda cell: cell.fit.margin_mv)
    return VectorResult(
        passed=not failed,
        reasons=tuple(dict.fromkeys(reason for cell in failed for reason in cell.fit.reasons)),
        margin_mv=min(cell.fit.margin_mv for cell in cells),
        overruled=any(cell.user_verdict is not None for cell in cells),
    )


def screen(
    recording: Recording,
    *,
    standing: Recording | None = None,
    side: str | None = None,
    derived: bool = False,
    settings: ScreeningSettings | None = None,
    measured: Measurements | None = None,
) -> Screening:
    """Lay the screening tool's profiles on every vector, posture and side.

    Args:
        recording: The supine recording. Its own vectors are screened if it has any, and else derived ones.
        standing: The same patient standing, with the same leads. Without it, derived vectors are predicted
            for standing, and recorded ones are screened supine only.
        side: `left` or `right`: where recorded vectors were taken, or the one side to derive.
        derived: Derive the vectors even if some are recorded.
        settings: The profile, gain, alignment and filter.
        measured: The supine recording's measurements, to pass on the user's corrections.

    Returns:
        A cell for each side, posture and vector, with its margin in mV; `sides` has the verdicts.

    Raises:
        AnalysisError: There are neither vectors nor 12 leads, no steady beats, or no gain.
        InputError: The side is unknown.
    """
    settings = settings or ScreeningSettings()
    check_position(side or "left", "supine")
    for one in filter(None, (recording, standing)):
        one.require_gain("Screening")
    recording, standing = aligned(recording), standing and aligned(standing)
    supine = recording, measured or measure(recording)
    upright = supine if standing is None else (standing, measure(standing))
    held = None if derived else recorded_vectors(recording)

    warnings = []
    if held is None:
        if not derived and not recording.has(*INDEPENDENT):
            raise AnalysisError(
                f"Screening needs S-ICD vectors or a 12-lead ECG, and the recording has "
                f"{listed(recording.leads)}. If leads I, II and III were recorded at the S-ICD positions, "
                "mark it as a screening ECG."
            )
        inputs = {
            (which, posture): (to_sicd(ecg, which, posture), timing)
            for which in ([side] if side else SIDES)
            for posture, (ecg, timing) in zip(POSTURES, (supine, upright), strict=True)
        }
    else:
        inputs = {(side or "left", "supine"): (held, supine[1])}
        if side is None:
            warnings.append(SIDE_ASSUMED)
        if standing is None:
            warnings.append("Only the supine recording was screened. A vector must also pass standing.")
        else:
            inputs[side or "left", "standing"] = _standing_vectors(standing, held), upright[1]

    source = Source.DERIVED if held is None else held.source
    if source is Source.DERIVED:
        warnings.append(PRE_SCREEN)
    cells = tuple(
        Cell(which, posture, name, fit(complexes, settings))
        for (which, posture), (vectors, timing) in inputs.items()
        for name, complexes in cut_complexes(vectors, timing, settings.band_hz).items()
    )
    if left_out := max(len(cell.fit.complexes.ectopic_mv) for cell in cells):
        warnings.append(f"Ectopic or distorted beats left out of the screening: {left_out}.")
    warnings += filter(None, (_doubt(which, vectors) for which, vectors in _grouped(cells).items()))
    return Screening(cells, settings, source, recording.simulated or upright[0].simulated, tuple(warnings))


def _doubt(side: str, vectors: dict[str, list[Cell]]) -> str | None:
    """One artefact is enough to fail a vector, so say when a side fails on a minority of its beats."""
    nearly = [name for name, cells in vectors.items() if all(cell.fit.usual_beat_fits for cell in cells)]
    if not nearly or any(_over_postures(cells).passed for cells in vectors.values()):
        return None
    return (
        f"On the {side}, most beats of {listed(nearly)} fit. "
        "If the others are noise or wander, a cleaner recording may pass."
    )


def _standing_vectors(standing: Recording, supine: Recording) -> Recording:
    held = recorded_vectors(standing)
    if held is None or not held.has(*supine.leads):
        raise AnalysisError(
            f"The standing recording lacks the vectors of the supine one ({listed(supine.leads)}). "
            "Open a standing recording with the same leads."
        )
    return held.only(supine.leads)

"""What a finding says: its words, and its weight for or against each rhythm."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

from icdcore.notice import Notice


class Rhythm(StrEnum):
    VT = "VT"
    VF = "VF"
    AF = "AF"
    SVT = "SVT"
    SINUS_TACHYCARDIA = "sinus tachycardia"
    OVERSENSING = "oversensing"
    NOISE = "noise"
    NO_TACHYCARDIA = "no tachycardia"
    UNDECIDED = "VT or SVT"


Rhythms = frozenset[Rhythm]

ANY = frozenset(Rhythm)
VENTRICULAR = frozenset({Rhythm.VT, Rhythm.VF})
CONDUCTED = frozenset({Rhythm.AF, Rhythm.SVT, Rhythm.SINUS_TACHYCARDIA})
MISCOUNTED = frozenset({Rhythm.OVERSENSING, Rhythm.NOISE})
TACHYCARDIAS = VENTRICULAR | CONDUCTED
HARMLESS = ANY - VENTRICULAR - {Rhythm.UNDECIDED}


class Decider(StrEnum):
    """A kind of finding."""

    RATE = "rate"
    ARTEFACT = "artefact"
    V_TO_A = "V:A"
    MORPHOLOGY = "morphology"
    ONSET = "onset"
    REGULARITY = "regularity"
    WAVEFORM = "waveform"

    @property
    def heading(self) -> str:
        return "Sensing" if self is Decider.ARTEFACT else self[0].upper() + self[1:]


@dataclass(frozen=True)
class Caveat:
    """Marks the answer for review, if it is one of these rhythms."""

    notice: Notice
    about: Rhythms = ANY


@dataclass(frozen=True)
class Clue:
    """`value` is short, such as `186 bpm`, and None if it was not measured; `meaning` says why.

    `weights` are on the scale of the waveform classifier's log-odds; a rhythm that is left out has 0.
    No weight brings back a rhythm that a clue `rules_out`. One that is no tachycardia comes into question
    only if a clue `shows` it.
    """

    finding: Decider
    value: str | None
    meaning: str
    weights: Mapping[Rhythm, float] = field(default_factory=dict)
    rules_out: Rhythms = frozenset()
    shows: Rhythms = frozenset()
    caveats: tuple[Caveat, ...] = ()

    def __str__(self) -> str:
        return f"{self.finding.heading}: {', '.join(filter(None, (self.value, self.meaning)))}."

    def favours(self, rhythm: Rhythm, over: Rhythm) -> float:
        return self.weights.get(rhythm, 0.0) - self.weights.get(over, 0.0)


def weigh(*parts: tuple[Rhythm | Iterable[Rhythm], float]) -> dict[Rhythm, float]:
    """The sum of several weights, each for a rhythm or a group."""
    weights: dict[Rhythm, float] = {}
    for some, weight in parts:
        for rhythm in [some] if isinstance(some, Rhythm) else some:
            weights[rhythm] = weights.get(rhythm, 0.0) + float(weight)
    return weights


def ramp(value: float, start: float, end: float) -> float:
    """0 up to `start` and 1 from `end`, so that no weight leaps at a threshold."""
    return min(max((value - start) / (end - start), 0.0), 1.0)

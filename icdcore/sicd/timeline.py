"""A longer recording, screened 10 s at a time (eligible vector time: Wiles et al. 2022, PMID 34881431)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from icdcore.sicd.verdicts import SideResult, VectorResult, Why

STRIP_S = 10.0


def strip_spans(duration_s: float) -> list[tuple[float, float]]:
    """The last strip takes what is left over, so a recording under 20 s is one strip."""
    starts_s = [n * STRIP_S for n in range(max(int(duration_s / STRIP_S + 1e-9), 1))]
    return list(zip(starts_s, [*starts_s[1:], duration_s], strict=True))


@dataclass(frozen=True, slots=True)
class Strip:
    """Without `sides` it could not be screened, and `problem` says why."""

    start_s: float
    end_s: float
    hr_bpm: float | None = None
    sides: Mapping[str, SideResult] = field(default_factory=dict)
    problem: str | None = None

    def judged(self, side: str, vector: str) -> VectorResult | None:
        """None if the strip, or this vector in it, is too poor to count."""
        found = self.sides[side].vectors.get(vector) if self.sides else None
        return found if found and found.why != Why.NOISE else None


@dataclass(frozen=True, eq=False)
class Timeline:
    """`shares` has the share of its judged strips in which each side's vectors pass; None without any."""

    strips: tuple[Strip, ...]
    shares: Mapping[str, Mapping[str, float | None]]

    @classmethod
    def of(cls, strips: Sequence[Strip]) -> "Timeline":
        def share(side: str, vector: str) -> float | None:
            passed = [found.passed for strip in strips if (found := strip.judged(side, vector))]
            return sum(passed) / len(passed) if passed else None

        sides = next(strip.sides for strip in strips if strip.sides)
        return cls(tuple(strips), {s: {v: share(s, v) for v in one.vectors} for s, one in sides.items()})

    def at(self, time_s: float) -> Strip:
        return self.strips[min(max(int(time_s // STRIP_S), 0), len(self.strips) - 1)]

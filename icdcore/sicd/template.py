"""Judge one vector in one posture against the screening profiles.

Our reading of "fits": the median QRS peak picks the profile and gain, and then every beat must stay
inside the outline up to its T end.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from icdcore.recording import Bools, Floats
from icdcore.sicd.complexes import TIMES_MS, Complexes
from icdcore.sicd.profiles import LENGTH_MS, Profile
from icdcore.sicd.settings import ScreeningSettings

T_OVER_R_LIMIT = 1 / 3
_TIP_MS = 10.0


class Reason(StrEnum):
    HIGH_T = "high T"
    HIGH_R = "high R"
    DEEP_S = "deep S"
    SMALL_QRS = "small QRS"
    HIGH_P = "high P or flutter wave"


@dataclass(frozen=True, eq=False)
class Fit:
    """`margins_mv` is the room left for each way to fail, in the worst beat; negative is a breach."""

    profile: Profile
    shift_ms: float
    complexes: Complexes
    peak_mv: float
    t_over_r: float | None
    margins_mv: dict[Reason, float]
    breaches: Bools
    usual_beat_fits: bool

    @property
    def margin_mv(self) -> float:
        return min(self.margins_mv.values())

    @property
    def passed(self) -> bool:
        return self.margin_mv >= 0

    @property
    def beats_outside(self) -> int:
        return int(self.breaches.any(axis=1).sum())

    @property
    def tightest(self) -> Reason:
        return min(self.margins_mv, key=self.margins_mv.__getitem__)

    @property
    def reasons(self) -> tuple[Reason, ...]:
        """Why it fails, the worst first."""
        return tuple(
            r for r in sorted(self.margins_mv, key=self.margins_mv.__getitem__) if self.margins_mv[r] < 0
        )


def fit(complexes: Complexes, settings: ScreeningSettings) -> Fit:
    """The best fit among the profiles whose peak zone the median peak lies in."""
    heights = np.abs(complexes.beats_mv)
    in_qrs = (TIMES_MS >= 0) & (complexes.qrs_ms >= TIMES_MS)
    peak = float(np.median(heights[:, in_qrs].max(axis=1)))
    t_peak = float(np.median((heights * complexes.judged)[:, complexes.qrs_ms + 40 < TIMES_MS].max(axis=1)))

    allowed = settings.profiles()
    misses = [max(p.peak_zone_mv - peak, peak - p.qrs_limit_mv, 0) for p in allowed]
    candidates = [p for p, miss in zip(allowed, misses, strict=True) if miss == min(misses)]
    # Dropping out of one peak zone only calls for the next profile down, until there is none.
    smallest = min(p.peak_zone_mv for p in allowed)

    fits = []
    for profile in candidates:
        room = _room(complexes, profile, settings.shift_ms)
        reach = peak - (profile.peak_zone_mv if min(misses) else smallest)
        parts = {
            Reason.HIGH_T: complexes.qrs_ms < TIMES_MS,
            Reason.HIGH_R: in_qrs & (complexes.beats_mv >= 0),
            Reason.DEEP_S: in_qrs & (complexes.beats_mv < 0),
            Reason.HIGH_P: TIMES_MS < 0,
        }
        margins = {reason: float(room.min(where=part, initial=np.inf)) for reason, part in parts.items()}
        margins = {r: m for r, m in margins.items() if np.isfinite(m)} | {Reason.SMALL_QRS: reach}
        ratio = t_peak / peak if peak > 1e-6 else None
        usual_fits = bool(reach >= 0 and np.median(room.min(axis=1)) >= 0)
        fits.append(Fit(profile, settings.shift_ms, complexes, peak, ratio, margins, room < 0, usual_fits))
    return max(fits, key=lambda candidate: candidate.margin_mv)


def _room(complexes: Complexes, profile: Profile, shift_ms: float) -> Floats:
    """Each judged sample's distance to the outline; infinite for the others."""
    on_profile = TIMES_MS - shift_ms
    room = profile.limit_mv(on_profile) - np.abs(complexes.beats_mv)
    # The outline closes at its end, where a signal at rest would fail on noise alone.
    return np.where(complexes.judged & (on_profile <= LENGTH_MS - _TIP_MS), room, np.inf)

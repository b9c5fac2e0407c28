"""A printout's speed and gain, by a vote of its words, its pulses and its geometry. The user overrules it.

Witnesses that agree raise no notice, those that conflict raise a doubt, and what is assumed is said.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from icdcore.leads import TWELVE, VECTORS, listed
from icdcore.notice import Notice, caution, doubt, note
from icdcore.printout.paper import Paper
from icdcore.printout.printed import USUAL_GAINS, Printed
from icdcore.printout.rows import Pulse

USUAL_SPEED_MM_S, USUAL_GAIN = 25.0, 10.0
_SPEEDS_BY_RATE = (12.5, 25.0, 50.0)
_OFF, _RATE_OFF = 0.1, 0.15
# A pulse lasts 0.1 or 0.2 s, so only a wide one shows the speed.
_WIDE_PULSE_MM, _NARROW_PULSE_MM = (8.5, 11.5), 6.0
# Four columns of 2.5 s at the usual speed.
_USUAL_COLUMN_MM = 62.5
# Beats further apart than this may be a usual rate on fast paper.
_FAR_APART_MM = 30.0
_EVERY_LEAD = (*TWELVE, *VECTORS)
SPEED_ASSUMED = caution(
    "paper.speed_assumed",
    f"The paper speed was taken as {USUAL_SPEED_MM_S:g} mm/s. Check it on the printout.",
)
_GAIN_ASSUMED = doubt(
    "paper.gain_assumed",
    f"Neither words nor a calibration pulse confirm the gain, which was taken as {USUAL_GAIN:g} mm/mV. The "
    "amplitudes are doubtful until you give it: the chest leads are often at half.",
    _EVERY_LEAD,
)
_GAIN_UNREAD = doubt(
    "paper.gain_assumed",
    "The page states a second gain that could not be read. The amplitudes are doubtful until you give "
    "the gains.",
    _EVERY_LEAD,
)
_TEXT, _RATE, _PULSE = "the page’s words", "the printed heart rate", "the calibration pulse"


@dataclass(frozen=True)
class Scale:
    """A gain is None if it is unknown. `assumed` names `speed` and `gain` where nothing confirms them, and
    `disputed` where the page contradicts itself.
    """

    speed_mm_s: float
    limb_mm_per_mv: float | None
    chest_mm_per_mv: float | None
    warnings: tuple[Notice, ...] = ()
    assumed: tuple[str, ...] = ()
    disputed: tuple[str, ...] = ()


@dataclass(frozen=True)
class Witnesses:
    """`limb` and `chest` are the pulses that stand before those leads alone, and `shared` those before
    both. With a `grid`, the millimetres are true. `column_mm` is the width of each of four columns, and
    `beat_mm` the distance from beat to beat.
    """

    printed: Printed = field(default_factory=Printed)
    limb: Sequence[Pulse] = ()
    chest: Sequence[Pulse] = ()
    shared: Sequence[Pulse] = ()
    grid: bool = False
    column_mm: float | None = None
    beat_mm: float | None = None

    @property
    def pulses(self) -> list[Pulse]:
        return [*self.limb, *self.chest, *self.shared]


def settle(paper: Paper, seen: Witnesses) -> Scale:
    speed, about_speed = _speed(paper, seen)
    limb, chest, about_gain = _gains(paper, seen)
    if limb and chest and limb != chest:
        about_gain.append(
            note(
                "paper.two_gains", f"The limb leads are at {limb:g} mm/mV, and the chest leads at {chest:g}."
            )
        )
    warnings = (*about_speed, *about_gain)
    codes = {one.code for one in warnings}
    assumed = [
        name
        for name in ("speed", "gain")
        if f"paper.{name}_assumed" in codes or (name == "gain" and not limb)
    ]
    disputed = [name for name in ("speed", "gain") if f"paper.{name}_disputed" in codes]
    return Scale(speed, limb, chest, warnings, tuple(assumed), tuple(disputed))


def _speed(paper: Paper, seen: Witnesses) -> tuple[float, list[Notice]]:
    votes = _speed_votes(seen)
    speeds = [speed for _, speed in votes]
    if given := paper.speed_mm_s:
        if not votes or given in speeds:
            return given, []
        return given, [caution("paper.speed_differs", f"You gave {given:g} mm/s, against {_told(votes)}.")]
    if not votes:
        return USUAL_SPEED_MM_S, [] if _looks_usual(seen) else [SPEED_ASSUMED]
    speed = max(speeds, key=speeds.count)
    measured = {who: one for who, one in votes if who != _TEXT}
    stated = [one for who, one in votes if who == _TEXT]
    if set(measured.values()) - {speed} or (stated and speed not in stated):
        text = (
            f"The paper speed is in dispute between {_told(votes)}. {speed:g} was used: give the true speed."
        )
        return speed, [doubt("paper.speed_disputed", text)]
    if len(stated) > 1 and not measured:
        return speed, [
            caution("paper.several_speeds", f"The page names several speeds; {speed:g} mm/s was used.")
        ]
    if len(votes) == len(measured) == 1 and speed != USUAL_SPEED_MM_S:
        text = f"The paper speed was taken as {speed:g} mm/s, from {votes[0][0]} alone."
        return speed, [
            caution("paper.speed_from_pulse", text)
            if _PULSE in measured
            else caution("paper.speed_from_rate", text)
        ]
    return speed, []


def _speed_votes(seen: Witnesses) -> list[tuple[str, float]]:
    """Each witness and its speed, from the most trusted."""
    votes = [(_TEXT, one.value) for one in seen.printed.speeds]
    if seen.beat_mm and (rate := seen.printed.values.get("hr_bpm")):
        implied = seen.beat_mm * rate.value / 60
        known = dict.fromkeys([*(speed for _, speed in votes), *_SPEEDS_BY_RATE])
        votes += [(_RATE, speed) for speed in known if abs(implied / speed - 1) < _RATE_OFF][:1]
    widths = [pulse.width_mm for pulse in seen.pulses]
    if widths and _WIDE_PULSE_MM[0] < np.median(widths) < _WIDE_PULSE_MM[1]:
        votes.append((_PULSE, max([50.0, *(speed for _, speed in votes)])))
    return votes


def _told(votes: Sequence[tuple[str, float]]) -> str:
    return listed(f"{who} ({speed:g} mm/s)" for who, speed in votes)


def _looks_usual(seen: Witnesses) -> bool:
    """The columns are those of the usual speed, and the pulse or the beats bear them out."""
    if not (seen.grid and seen.column_mm and abs(seen.column_mm / _USUAL_COLUMN_MM - 1) < _OFF):
        return False
    if seen.pulses:
        return bool(np.median([pulse.width_mm for pulse in seen.pulses]) < _NARROW_PULSE_MM)
    return seen.beat_mm is not None and seen.beat_mm < _FAR_APART_MM


def _gains(paper: Paper, seen: Witnesses) -> tuple[float | None, float | None, list[Notice]]:
    """The limb leads' and the chest leads'."""
    heights = [pulse.height_mm for pulse in seen.pulses]
    steps = [pulse.second_mm for pulse in seen.pulses if pulse.second_mm]
    of_chest = standard_gain(
        steps if len(steps) > len(heights) / 2 else [one.height_mm for one in seen.chest]
    )
    of_limb = standard_gain([pulse.height_mm for pulse in (*seen.limb, *seen.shared)])
    stated = [one.value for one in seen.printed.gains]
    # Of two gains without names, the second is the chest leads'.
    stated_chest = [one.value for one in seen.printed.chest_gains] + stated[1:]
    found = stated[0] if stated else of_limb or of_chest
    if not (found or seen.grid) and heights:
        found = float(np.median(heights))  # whatever its millimetres are, it is 1 mV
    if not (limb := paper.common_gain() or found or (USUAL_GAIN if seen.grid else None)):
        return None, None, []
    own_chest = stated_chest[0] if stated_chest else of_chest if of_limb == found else None
    # Where the user corrects the page's gain, the page is not believed about the chest leads either.
    chest = paper.chest_gain_mm_per_mv or (own_chest if found in (limb, None) else None) or limb

    if paper.gain_mm_per_mv:
        if not heights or any(abs(height / gain - 1) < _OFF for height in heights for gain in (limb, chest)):
            return limb, chest, []
        text = f"The calibration pulse is {np.median(heights):.1f} mm tall, but you gave {limb:g} mm/mV."
        return limb, chest, [caution("paper.pulse_differs", text)]
    if (
        seen.printed.has_unread_gain
        and not (of_chest or stated_chest or paper.chest_gain_mm_per_mv)
        and stated
    ):
        return limb, chest, [_GAIN_UNREAD]
    if not found:
        return limb, chest, [_GAIN_ASSUMED]
    # A pulse that stands before both kinds of lead may be that of either.
    limb_fits = of_limb in (None, limb) or (of_limb == chest and not seen.limb)
    chest_fits = paper.chest_gain_mm_per_mv or (of_chest in (None, chest) and set(stated_chest) <= {chest})
    if limb_fits and chest_fits:
        return limb, chest, []
    words = listed(f"{gain:g}" for gain in dict.fromkeys([*stated, *stated_chest]))
    height_mm = of_limb if not limb_fits else of_chest if of_chest != chest else None
    pulse = f", and its pulse is {height_mm:g} mm tall" if height_mm else ""
    text = (
        f"The gain is in dispute: the page states {words} mm/mV{pulse}. The words were followed: give the "
        "true gain."
    )
    return limb, chest, [doubt("paper.gain_disputed", text, _EVERY_LEAD)]


def standard_gain(heights_mm: Sequence[float]) -> float | None:
    """The usual gain that most of the pulses show."""
    fitting = (np.abs(np.array(heights_mm)[:, None] / USUAL_GAINS - 1) < _OFF).sum(axis=0)
    # A pulse that is partly hidden looks lower, and never higher.
    best = len(USUAL_GAINS) - 1 - int(fitting[::-1].argmax())
    return USUAL_GAINS[best] if fitting[best] and fitting[best] >= len(heights_mm) / 3 else None

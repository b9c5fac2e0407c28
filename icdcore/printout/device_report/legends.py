"""Each channel's name and gain, as printed beside its row or in a legend above its strip."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from icdcore.printout import likeness
from icdcore.printout.device_report.phrases import DIGIT, END, START, Phrase, Said, loose, number, pattern, said, spot_of, text_of
from icdcore.printout.layout import PER_S
from icdcore.printout.rows import Row
from icdcore.printout.words import Found, search

ATRIAL, NEAR_FIELD, VENTRICULAR = "Atrial", "Ventricular near-field", "Ventricular"

_POLES = ("Atip", "Aring", "RVtip", "RVring", "RVcoil", "LVtip", "LVring", "Vtip", "Vring", "SVC", "Can", "HVA", "HVB", "LV1", "LV2", "LV3", "LV4")
_POLE = "|".join(loose(re.sub("(?<=[AV])(?=[a-z])", " ", pole)) for pole in _POLES)
_PAIR = pattern(rf"{START}({_POLE}) ?(?:t[o0]|-|–|/) ?({_POLE}){END}")
_NAMED = {
    name: pattern(rf"{START}{loose(name, *others)}{END}")
    for name, *others in (
        ("A Sense Amp",),
        ("V Sense Amp", "RV Sense Amp"),
        ("A Bipolar",),
        ("V Bipolar", "RV Bipolar"),
        ("LV Bipolar",),
        ("Discrimination",),
        ("Leadless ECG",),
        ("Far-field", "Far field"),
        ("Near-field", "Near field"),
    )
}
# These are names only where they stand alone, or before a gain.
_SHORT = {
    ATRIAL: "r?a|atrial|atrium",
    VENTRICULAR: "v|vent|ventricular|ventricle",
    "RV": "rv|right ventricular",
    "LV": "lv|left ventricular",
    "Far-field": "ff",
    "Shock": "shock",
    "S-ECG": "s-ecg",
}
_ALONE = {
    name: pattern(rf"^(?:(?:egm|ch\w*)? ?\d\W+)?(?:{words})(?: ?i?egm)?\W*(?:$|(?=[\d.,]+ ?m[mv]))")
    for name, words in _SHORT.items()
}
_POSITION = pattern(rf"(?:{loose('position')}|egm|ch\w*|^| ) ?(\d)\W*$")
_SIZE = rf"(?<![\d.,])({DIGIT}{{1,2}}(?:[.,]{DIGIT}{{1,3}})?)"
_GAIN = pattern(rf"{_SIZE} ?(?:(mm? ?/ ?mv)|mv ?/ ?(mm|cm))")

_ON_ITS_ROW_MM, _AT_ITS_START_MM, _LEGEND_MM = 9.0, 25.0, 16.0
_RESTING_SHARE, _SAME_CHAMBER = 0.6, 0.7


@dataclass(frozen=True)
class Label:
    """`position` is its number in a legend. A `short` name could be another word, unless it is by a row."""

    name: str
    gain: Said[float] | None = None
    position: int | None = None
    short: bool = False


def gains(lines: Sequence[Phrase]) -> Iterator[Said[float]]:
    """In mm/mV."""
    for found in search(_GAIN, lines):
        size, upright, per = found.match.groups()
        # A leading zero without its point has lost it.
        if number(size) and not re.match(r"[0O][^.,]", size):
            yield said(number(size) if upright else (10 if per.lower() == "cm" else 1) / number(size), found)


def labels(lines: Sequence[Phrase], cells: Sequence[Phrase], printed: Sequence[Said[float]]) -> Iterator[Said[Label]]:
    """A gain is that of the name before it on its line, or just above it."""
    named = [(_pair(found), found, False) for found in search(_PAIR, lines)]
    for names, among, short in ((_NAMED, lines, False), (_ALONE, cells, True)):
        for name, form in names.items():
            named += [
                (name, found, short)
                for found in search(form, among)
                if not any(set(found.words) & set(other.words) for _, other, _ in named)
            ]
    owned: dict[int, Said[float]] = {}
    for gain in printed:
        before = [
            (abs(gain.spot.level - found.spot.level) > found.spot.height / 2, gain.spot.left - found.spot.left, n)
            for n, (_, found, _) in enumerate(named)
            if found.spot.left < gain.spot.middle and -0.5 < (gain.spot.level - found.spot.level) / found.spot.height < 2
        ]
        if before:
            owned.setdefault(min(before)[-1], gain)
    for n, (name, found, short) in enumerate(named):
        position = _POSITION.search(found.match.string[: found.match.start()])
        yield said(Label(name, owned.get(n), int(position[1]) if position else None, short), found)


def _pair(found: Found) -> str:
    def pole(text: str) -> str:
        return next(one for one in _POLES if re.fullmatch(f"(?i){loose(re.sub('(?<=[AV])(?=[a-z])', ' ', one))}", text))

    return f"{pole(found.match[1])} to {pole(found.match[2])}"


def of_rows(rows: Sequence[Row], found: Sequence[Said[Label]]) -> list[Said[Label] | None]:
    """A label for each row of a strip, as far as there are any."""
    levels, first_mm = np.array([row.level_mm for row in rows]), min(row.span_mm[0] for row in rows)
    last_mm = max(row.span_mm[1] for row in rows)
    legend = [one for one in found if 0 < levels[0] - one.spot.level < _LEGEND_MM + _ON_ITS_ROW_MM and not one.value.short]
    if len(legend) == len(rows) > 1 and max(one.spot.left for one in legend) > first_mm + _AT_ITS_START_MM:
        if all(one.value.position for one in legend):
            return [*sorted(legend, key=lambda one: one.value.position or 0)]
        if np.ptp([one.spot.level for one in legend]) < legend[0].spot.height:
            return [*sorted(legend, key=lambda one: one.spot.left)]
    beside = sorted(
        (
            one
            for one in found
            if (one.spot.left < first_mm + _AT_ITS_START_MM or one.spot.left > last_mm)
            and levels[0] - _LEGEND_MM < one.spot.level < levels[-1] + _ON_ITS_ROW_MM
        ),
        key=lambda one: one.spot.level,
    )
    if len(beside) == len(rows):
        return [*beside]
    # With some unread, only one that is level with a row is surely that row's.
    reach_mm = min(_ON_ITS_ROW_MM, np.diff(levels).min(initial=np.inf) / 3)
    return [next((one for one in beside if abs(one.spot.level - level) < reach_mm), None) for level in levels]


def likely_names(strip: Sequence[Row]) -> list[str]:
    """Devices print the atrium on top, where a near-field channel rests between its spikes."""
    if len(strip) == 1:
        return ["Traced"]
    top, below = strip[0], strip[1:]
    apart = all(
        likeness.beat_likeness([top.depth_mm], [row.depth_mm], PER_S) < _SAME_CHAMBER for row in below
    )
    if _rests(top) and (apart or (len(below) == 1 and _rests(below[0]))):
        second = NEAR_FIELD if _rests(below[0]) else VENTRICULAR
        return [ATRIAL, second, *(f"Channel {n}" for n in range(3, len(strip) + 1))]
    return [f"Channel {n}" for n in range(1, len(strip) + 1)]


def _rests(row: Row) -> bool:
    heights = np.abs(row.depth_mm[np.isfinite(row.depth_mm)] - row.level_mm)
    return bool(np.mean(heights < 0.05 * np.quantile(heights, 0.995)) > _RESTING_SHARE)

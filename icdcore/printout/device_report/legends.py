"""Each channel's name and gain, as printed beside its row or in a legend above its strip."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from icdcore.printout import likeness
from icdcore.printout.device_report.phrases import (
    DIGIT,
    END,
    START,
    Phrase,
    Said,
    cells_of,
    loose,
    number,
    pattern,
    said,
    text_of,
)
from icdcore.printout.layout import PER_S
from icdcore.printout.rows import Row
from icdcore.printout.words import Found, Spot, search

ATRIAL, NEAR_FIELD, VENTRICULAR = "Atrial", "Ventricular near-field", "Ventricular"

_POLES = (
    "Atip",
    "Aring",
    "RVtip",
    "RVring",
    "RVcoil",
    "LVtip",
    "LVring",
    "Vtip",
    "Vring",
    "SVC",
    "Can",
    "HVA",
    "HVB",
    "LV1",
    "LV2",
    "LV3",
    "LV4",
)
_POLE = "|".join(loose(re.sub("(?<=[AV])(?=[a-z])", " ", pole)) for pole in _POLES)
_JOINING = "(?:t[o0]?|[-–/])"
_PAIR = pattern(rf"{START}({_POLE}) ?{_JOINING} ?({_POLE}){END}")
_NAMED = {
    name: pattern(rf"(?<!(?-i:[a-z])){loose(name, *others)}(?!(?-i:[a-z]))")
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
_NUMBERED = pattern(r"(?:egm|ch\w*)? ?(\d)\W+[a-z]")
_POSITION = pattern(rf"(?:{loose('position')}|egm|ch\w*|^| ) ?(\d)\W*$")
_SIZE = rf"(?<![\d.,])({DIGIT}{{1,2}}(?:[.,]{DIGIT}{{1,3}})?)"
_GAIN = pattern(rf"{_SIZE} ?(?:(mm? ?/ ?mv)|mv ?/ ?(mm|cm))")

_ON_ITS_ROW_MM, _AT_ITS_START_MM, _LEGEND_MM = 9.0, 25.0, 16.0
_UNDER_LINES, _PAGE_MM, _MOST_ALIKE = 2.5, 1000.0, 2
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
        # A leading zero has lost its point.
        if value := number(re.sub(r"^[0O](?=[^.,])", "0.", size)):
            yield said(value if upright else (10 if per.lower() == "cm" else 1) / value, found)


def labels(lines: Sequence[Phrase], printed: Sequence[Said[float]]) -> Iterator[Said[Label]]:
    """A gain is that of the name before it on its line, or just above it."""
    named = [(_pair(found), _without_joining_word(found), False) for found in search(_PAIR, lines)]
    # A marker row repeats its letters, and they are no names.
    ends = [cells_of([line])[end] for line in lines if not _is_marker_row(line) for end in (0, -1)]
    ends += [cell for cell in cells_of(lines) if _NUMBERED.match(text_of(cell))]
    for names, among, short in ((_NAMED, lines, False), (_ALONE, ends, True)):
        for name, form in names.items():
            for found in search(form, among):
                if not any(found.words[0] in other.words for _, other, _ in named):
                    named.append((name, found, short))
    owned: dict[int, Said[float]] = {}
    for gain in printed:
        away = [_away(found.spot, gain.spot) for _, found, _ in named]
        if away and min(away) < np.inf:
            owned.setdefault(int(np.argmin(away)), gain)
    for n, (name, found, short) in enumerate(named):
        position = _POSITION.search(found.match.string[: found.match.start()]) or _NUMBERED.match(
            found.match[0]
        )
        yield said(Label(name, owned.get(n), int(position[1]) if position else None, short), found)


def _is_marker_row(line: Phrase) -> bool:
    return sum(word.text in (line[0].text, line[-1].text) for word in line) > _MOST_ALIKE


def _away(name: Spot, gain: Spot) -> float:
    """How far a gain stands after a name on its line or, farther than any such, under it."""
    lines_down, after_mm = (gain.level - name.level) / name.height, gain.left - name.left
    if abs(lines_down) < 0.5:
        return after_mm if after_mm > 0 else np.inf
    is_under = 0 < lines_down < _UNDER_LINES and abs(after_mm) < _AT_ITS_START_MM
    return _PAGE_MM + abs(after_mm) if is_under else np.inf


def _without_joining_word(pair: Found) -> Found:
    """The two poles name a channel, however unsurely the "to" between them was read."""
    return replace(
        pair, words=tuple(word for word in pair.words if not re.fullmatch(_JOINING, word.text, re.IGNORECASE))
    )


def _pair(found: Found) -> str:
    def pole(text: str) -> str:
        return next(
            one
            for one in _POLES
            if re.fullmatch(f"(?i){loose(re.sub('(?<=[AV])(?=[a-z])', ' ', one))}", text)
        )

    return f"{pole(found.match[1])} to {pole(found.match[2])}"


def of_rows(rows: Sequence[Row], found: Sequence[Said[Label]]) -> list[Said[Label] | None]:
    """A label for each row of a strip, as far as there are any."""
    levels, first_mm = np.array([row.level_mm for row in rows]), min(row.span_mm[0] for row in rows)
    last_mm = max(row.span_mm[1] for row in rows)
    legend = [
        one
        for one in found
        if 0 < levels[0] - one.spot.level < _LEGEND_MM + _ON_ITS_ROW_MM
        and (one.value.position or not one.value.short)
    ]
    if len(legend) == len(rows) > 1 and max(one.spot.left for one in legend) > first_mm + _AT_ITS_START_MM:
        if np.ptp([one.spot.level for one in legend]) < legend[0].spot.height:
            return [*sorted(legend, key=lambda one: one.spot.left)]
        if len({one.value.position for one in legend} - {None}) == len(rows):
            return [*sorted(legend, key=lambda one: one.value.position or 0)]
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

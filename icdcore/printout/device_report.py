"""From a device report's rows to its channels: strips of simultaneous rows, one after the other."""

from collections.abc import Mapping
from itertools import pairwise
from statistics import mode

import numpy as np

from icdcore.errors import AnalysisError, InputError
from icdcore.leads import listed
from icdcore.notice import caution, doubt
from icdcore.printout import checks, likeness, pieces, scale
from icdcore.printout.layout import PER_S
from icdcore.printout.paper import REPORT, Paper
from icdcore.printout.pieces import Piece
from icdcore.printout.result import Tracing, doubted
from icdcore.printout.rows import STEPS_A_MM, Page, Row, steps
from icdcore.printout.sampling import line_of

ATRIAL, NEAR_FIELD, VENTRICULAR = "Atrial", "Ventricular near-field", "Ventricular"
# A strip ends at a marker row or a frame, or at a space this many times that between its channels.
_APART = 1.6
_ONE_HEART, _RESTING_SHARE, _UNSURE_SHARE = 0.5, 0.6, 0.15
_SAME_CHAMBER = 0.7
_SCRAP, _BROKEN = 0.35, 0.7
_BY_SIZE = caution(
    "paper.no_grid", "No grid was found, so the page was taken to have its printed size. Check an interval."
)
_ATRIAL_ASSUMED = caution(
    "paper.atrial_assumed", "The top channel was taken as the atrial one. Check that on the report."
)

Strip = list[Row]


def strips_of(page: Page, channels: int | None) -> list[Strip]:
    """`channels` is how many each strip has, if the user has said so."""
    rows = [row for row in page.rows if _coverage(row) > _BROKEN]
    spaces = np.diff([row.level_mm for row in rows])
    strips = [rows[:1]] if rows else []
    for (above, row), space in zip(pairwise(rows), spaces, strict=True):
        marked = any(above.level_mm < level < row.level_mm for level in page.ruled_levels_mm)
        if marked or space > _APART * spaces.min():
            strips.append([])
        strips[-1].append(row)
    strips = [[row for row in strip if _length(row) > _SCRAP * max(map(_length, strip))] for strip in strips]
    if len(strips) == 1 and not page.has_markers:
        count = channels or (len(rows) if _together(rows) else 1)
        if len(strips[0]) % count == 0:
            return [strips[0][n : n + count] for n in range(0, len(strips[0]), count)]
    return strips


def _length(row: Row) -> int:
    return int(np.isfinite(row.depth_mm).sum())


def _coverage(row: Row) -> float:
    """The bars that show a device's intervals can pass for a trace, but a much broken one."""
    return float(np.mean(row.trust[steps(*row.span_mm)] > checks.UNSURE))


def _together(rows: list[Row]) -> bool:
    """Evenly spaced rows are channels if they share their beats, and else one channel going on."""
    alike = [likeness.beat_likeness([a.depth_mm], [b.depth_mm], PER_S) for a, b in pairwise(rows)]
    return bool(alike) and bool(np.median(alike) > _ONE_HEART)


def channels_of(pages: Mapping[int, Page], paper: Paper) -> Tracing:
    """Pages by their numbers, in order."""
    count = len(paper.names) if paper.names else None
    strips = [(number, strip) for number, page in pages.items() for strip in strips_of(page, count)]
    if not strips:
        raise AnalysisError(
            "No ECG or electrogram was found on these pages. Choose the pages that show the strips or, for a "
            "photograph, take it again, sharp and from straight above."
        )
    usual = mode(len(strip) for _, strip in strips for _ in range(sum(map(_length, strip)) // 100 + 1))
    if count and count != usual:
        raise InputError(
            f"The strips have {usual} channels, and {count} names were given. Give one a channel, "
            "from the top."
        )
    odd = sorted({number for number, strip in strips if len(strip) != usual})
    strips = [(number, strip) for number, strip in strips if len(strip) == usual]
    names = [name.strip() for name in paper.names or _likely_names(strips[0][1])]
    if len(set(names)) < len(names) or not all(names):
        raise InputError("Each channel needs a name of its own.")

    own = scale.settle(paper, scale.Witnesses())
    found, lines, unsure = list[Piece](), [], {name: list[bool]() for name in names}
    for number, strip in strips:
        first_mm, last_mm = min(row.span_mm[0] for row in strip), max(row.span_mm[1] for row in strip)
        on_strip = [_piece(row, name, first_mm, last_mm, own) for row, name in zip(strip, names, strict=True)]
        found += pieces.after(found, on_strip)
        for row, name in zip(strip, names, strict=True):
            lines.append(line_of(row, name, number, first_mm, last_mm))
            unsure[name] += (row.trust[steps(first_mm, last_mm)] < checks.UNSURE).tolist()

    warnings = list(own.warnings)
    if faint := [name for name in names if np.mean(unsure[name]) > _UNSURE_SHARE]:
        warnings.append(doubt("tracing.faint", f"The trace is faint or broken in {listed(faint)}.", faint))
    if odd:
        text = f"Left out, for another number of channels: a strip on page {listed(map(str, odd))}."
        warnings.append(doubt("tracing.strip_left_out", text, names))
    if not all(pages[number].grid for number, _ in strips):
        warnings.append(_BY_SIZE)
    if not paper.names and ATRIAL in names:
        warnings.append(_ATRIAL_ASSUMED)
    if len(strips) > 1:
        warnings.append(pieces.JOINED)
    doubtful = sorted(doubted(warnings), key=names.index)
    words = (
        f"{usual} channel{'s' if usual > 1 else ''} in {len(strips)} strip{'s' if len(strips) > 1 else ''}"
    )
    return Tracing(pieces.leads_of(found), tuple(lines), REPORT, words, own, tuple(doubtful), tuple(warnings))


def _piece(row: Row, name: str, first_mm: float, last_mm: float, own: scale.Scale) -> Piece:
    """A label that hides the trace is bridged: a gap would end the episode."""
    known = np.flatnonzero(np.isfinite(row.depth_mm))
    x_mm = np.concatenate([[first_mm], (known + 0.5) / STEPS_A_MM, [last_mm]])
    heights = np.pad(-row.depth_mm[known], 1, "edge") / (own.limb_mm_per_mv or scale.USUAL_GAIN)
    return pieces.sampled(name, (x_mm - first_mm) / own.speed_mm_s, heights)


def _likely_names(strip: Strip) -> list[str]:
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

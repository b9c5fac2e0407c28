"""From the ink and the paths through it to a page's rows, with the labels, separators and pulses beside them."""

from dataclasses import replace
from itertools import pairwise

import cv2
import numpy as np
import scipy

from icdcore.printout.picture.light import PX_PER_MM, Plane
from icdcore.printout.picture.network import Ink
from icdcore.printout.picture.paths import SEEN, Path
from icdcore.printout.rows import Page, Pulse, Row
from icdcore.recording import Bools, Floats

_BRIDGED_MM, _SCRAP_MM, _GAP_MM = 3.0, 12.0, 1.5
_LABEL_MM, _LABEL_REACH_MM = (1.2, 14.0), 22.0
_PULSE_HEIGHT_MM, _PULSE_WIDTH_MM = (2.0, 26.0), (1.2, 22.0)
_TICKS_A_MM = 1 / 45


def page_of(ink: Ink, paths: list[Path], grid: bool) -> Page:
    lines = [found for path in paths if (found := _row(path, ink))]
    markers = [row for row in lines if _carries_markers(row, ink)]
    rows = [row for row in lines if not row.is_ruled and row not in markers]
    labels = _labels(ink.text)
    levels = np.array([row.level_mm for row in rows])

    def beside(n: int) -> tuple[float, ...]:
        own = (
            x for x, y in labels if np.abs(levels - y).argmin() == n and abs(levels[n] - y) < _LABEL_REACH_MM
        )
        return tuple(sorted(own))

    stray = _stray_mm(ink, paths, rows)
    rows = [replace(row, labels_mm=beside(n), stray_mm=stray[n]) for n, row in enumerate(rows)]
    return Page(rows, _pulses(ink.pulse), grid, tuple(row.level_mm for row in markers))


def _stray_mm(ink: Ink, paths: list[Path], rows: list[Row]) -> list[Floats]:
    """Each row is charged with the strokes that lie nearer to it than to any other."""
    left = (ink.line > 0.5).astype(np.uint8)
    for path in paths:
        known = np.flatnonzero(np.isfinite(path.rows))
        cv2.polylines(left, [np.column_stack([known, path.rows[known]]).astype(np.int32)], False, 0, 9)
    levels = np.array([row.level_mm for row in rows])
    middles = (levels[1:] + levels[:-1]) / 2
    edges = np.concatenate([levels[:1] - _LABEL_REACH_MM, middles, levels[-1:] + _LABEL_REACH_MM]).clip(0)
    # A stroke is marked 2 pixels wide.
    return [left[int(a) : int(b)].sum(axis=0) / (2 * PX_PER_MM) for a, b in pairwise(PX_PER_MM * edges)]


def _runs(mask: Bools) -> list[tuple[int, int]]:
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def _closed(mask: Bools, longest_mm: float) -> Bools:
    closed = mask.copy()
    for first, last in _runs(~mask):
        closed[first:last] = first > 0 and last < len(mask) and last - first <= longest_mm * PX_PER_MM
    return closed


def _row(path: Path, ink: Ink) -> Row | None:
    """Short gaps are bridged, and scraps beyond the row's ends dropped."""
    seen = path.likely > SEEN
    solid = [(a, b) for a, b in _runs(_closed(seen, _GAP_MM)) if b - a > _SCRAP_MM * PX_PER_MM]
    if not solid:
        return None
    columns, known = np.arange(len(seen)), np.isfinite(path.rows)
    held = _closed(seen, _BRIDGED_MM) | _closed(known, 0.5)
    held &= (columns >= solid[0][0]) & (columns < solid[-1][1])
    rows = np.interp(columns, columns[known], path.rows[known])
    # A steep stroke's spots are faint, but the stroke itself is plain.
    trust = np.where(known, np.maximum(path.likely, ink.line[np.round(rows).astype(int), columns]), 0)
    breaks = np.maximum(_bars_along(rows, ink.bar), ~_closed(known, 0.3)) * (
        (columns > solid[0][0]) & (columns < solid[-1][1])
    )
    return Row(np.where(held, (rows + 0.5) / PX_PER_MM, np.nan), trust, breaks)


def _bars_along(rows: Floats, bar: Plane) -> Floats:
    level = scipy.ndimage.median_filter(rows, 4 * PX_PER_MM)
    near = np.clip(level.astype(int) + np.arange(-8 * PX_PER_MM, 8 * PX_PER_MM)[:, None], 0, len(bar) - 1)
    return np.asarray(np.minimum((bar[near, np.arange(len(rows))] ** 2).sum(axis=0) / (2 * PX_PER_MM), 1))


def _carries_markers(row: Row, ink: Ink) -> bool:
    """A straight line with many ticks or much text along it."""
    first_mm, last_mm = row.span_mm
    band = slice(max(round((row.level_mm - 6) * PX_PER_MM), 0), round((row.level_mm + 6) * PX_PER_MM))
    words = len(_runs(_closed(ink.text[band].max(axis=0) > 0.6, 2.0)))
    ticks = len(_runs(row.breaks > 0.2))
    known = row.depth_mm[np.isfinite(row.depth_mm)]
    is_level = np.quantile(np.abs(known - np.median(known)), 0.85) < 0.3
    many = _TICKS_A_MM * (last_mm - first_mm)
    return bool((row.is_ruled and max(words, ticks) > many) or (is_level and min(words, ticks) > 1.5 * many))


def _parts(plane: Plane, join_mm: float) -> tuple[np.ndarray, list[tuple[int, int, int, int, int]]]:
    """Each blot's number at every pixel; and its left, top, width, height and number."""
    joined = cv2.morphologyEx(
        (plane > 0.5).astype(np.uint8),
        cv2.MORPH_CLOSE,
        np.ones((5, round(join_mm * PX_PER_MM) | 1), np.uint8),
    )
    _, numbers, boxes, _ = cv2.connectedComponentsWithStats(joined)
    return numbers, [(x, y, w, h, n) for n, (x, y, w, h, _) in enumerate(boxes.tolist()) if n]


def _labels(text: Plane) -> list[tuple[float, float]]:
    """The left edge and the middle of each short word."""
    low, high = (PX_PER_MM * size for size in _LABEL_MM)
    return [
        (left / PX_PER_MM, (top + height / 2) / PX_PER_MM)
        for left, top, width, height, _ in _parts(text, 2.0)[1]
        if low < width < high and low < height < high / 2
    ]


def _pulses(plane: Plane) -> list[Pulse]:
    numbers, parts = _parts(plane, 0.5)
    found = []
    for left, top, width, height, number in parts:
        if not (
            _PULSE_HEIGHT_MM[0] < height / PX_PER_MM < _PULSE_HEIGHT_MM[1]
            and _PULSE_WIDTH_MM[0] < width / PX_PER_MM < _PULSE_WIDTH_MM[1]
        ):
            continue
        own = numbers[top : top + height, left : left + width] == number
        # A stroke is marked 2 pixels wide, so its middle is 1 inside its edge.
        tops = (height - 2 - own.argmax(axis=0)) / PX_PER_MM
        raised = tops[tops > 0.3 * tops.max()]
        if len(raised) < _PULSE_WIDTH_MM[0] * PX_PER_MM or own.sum(axis=0).max() < 0.4 * height:
            continue
        first, second = (float(np.median(half)) for half in np.array_split(raised, 2))
        stepped = abs(second / first - 0.5) < 0.1 and np.ptp(raised[-len(raised) // 3 : -3]) < 0.5
        size = (len(raised) - 2) / PX_PER_MM
        level_mm = (top + height - 1) / PX_PER_MM
        found.append(Pulse(left / PX_PER_MM, level_mm, size, max(first, second), second if stepped else None))
    return found

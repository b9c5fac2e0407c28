"""Where a page's columns begin and end."""

import numpy as np
import scipy

from icdcore.printout.rows import STEPS_A_MM, Row, steps
from icdcore.recording import Floats

LABEL_AFTER_MM = 1.5
_FULL_ROW_MM, _SNAP_MM = 250.0, 4.0
# So much of a row's start and of its end may go unseen.
_UNSEEN_MM = (1.5, 3.0)


def column_edges(rows: list[Row], main: list[Row], columns: int) -> list[float]:
    """Columns are equally wide. A picture may cut off the first or the last."""
    first, last = np.median([row.span_mm for row in rows], axis=0).tolist()
    if columns == 1:
        return [first, last]
    breaks = np.mean([row.breaks for row in main], axis=0)
    labels = np.zeros(len(breaks))
    for place_mm in (x for row in main for x in row.labels_mm):
        labels[max(round((place_mm - LABEL_AFTER_MM) * STEPS_A_MM), 0)] += 1 / len(main)
    spread = 2 * STEPS_A_MM
    signs = 1.5 * scipy.ndimage.gaussian_filter1d(breaks, 2) + 2.5 * spread * scipy.ndimage.gaussian_filter1d(
        labels, spread
    )

    starts = first + np.arange(-30, 6, 1 / STEPS_A_MM)[:, None]
    widths = np.array([(last - first) / columns, *[_FULL_ROW_MM / columns] * (abs(last - first - 235) < 30)])
    inner = starts[..., None] + widths[:, None] * np.arange(1, columns)
    score = np.interp(inner * STEPS_A_MM - 0.5, np.arange(len(signs)), signs).mean(axis=-1)
    for miss_mm in (starts - first, starts + columns * widths - last):
        score += 0.3 * np.exp(-((miss_mm / 0.7) ** 2))
    score += 0.1 * (np.arange(len(widths)) == 1)
    start, width = np.unravel_index(score.argmax(), score.shape)
    edges = [_snapped(edge, breaks) for edge in inner[start, width].tolist()]
    apart = float(np.mean(np.diff(edges)) if edges[1:] else widths[width])
    begins = float(np.median(edges - apart * np.arange(1, columns)))
    ends = begins + columns * apart
    # A row's last millimetres pass for part of a pulse, so the separators tell its ends better than its ink.
    return [
        begins if abs(begins - first) < _UNSEEN_MM[0] else max(first, starts[start, 0]),
        *edges,
        ends
        if abs(ends - last) < _UNSEEN_MM[1]
        else min(last, starts[start, 0] + columns * widths[width] + 1),
    ]


def _snapped(edge_mm: float, breaks: Floats) -> float:
    """To a plain separator close by: flattening leaves the columns a little unequal."""
    near = steps(edge_mm - _SNAP_MM, edge_mm + _SNAP_MM)
    signs = scipy.ndimage.gaussian_filter1d(breaks, 1)[near]
    return (near.start + int(signs.argmax()) + 0.5) / STEPS_A_MM if signs.max(initial=0) > 0.4 else edge_mm

"""Place a path exactly on steep strokes, where its spots are vague and the stroke itself is plain."""

import numpy as np
import scipy

from icdcore.printout.picture.light import PX_PER_MM
from icdcore.printout.picture.network import Ink
from icdcore.printout.picture.paths import Path
from icdcore.recording import Floats

_INKED, _STEEP_PX, _REACH_PX = 0.3, 6, 30 * PX_PER_MM
# A stroke that leads to another row's pen is this row's for so much of the way.
_OWN_SHARE = 0.7
# How a tip's shortfall is made up, over the columns around it.
_TIP = np.array([0.3, 0.8, 0.3])


def sharpened(ink: Ink, paths: list[Path]) -> list[Path]:
    return [_sharpened(ink, path, [other for other in paths if other is not path]) for path in paths]


def _sharpened(ink: Ink, path: Path, others: list[Path]) -> Path:
    columns, known = np.arange(len(path.rows)), np.isfinite(path.rows)
    rows = path.filled()
    at = np.round(rows).astype(int)
    near = ink.line[
        np.clip(at + np.arange(-_STEEP_PX, _STEEP_PX + 1)[:, None], 0, len(ink.line) - 1), columns
    ]
    steep = np.flatnonzero((near > _INKED).sum(axis=0) > _STEEP_PX)

    offsets = np.arange(-_REACH_PX, _REACH_PX + 1)[:, None]
    places = np.clip(at[steep] + offsets, 0, len(ink.line) - 1), steep
    inked = (ink.line[places] > np.maximum(ink.bar[places], _INKED)) | (np.abs(offsets) <= 1)
    for other in others:
        apart = other.rows[steep] - rows[steep]
        inked &= ~((np.abs(apart) > _STEEP_PX) & (offsets * np.sign(apart) > _OWN_SHARE * np.abs(apart)))
    up, down = (half.argmin(axis=0) - 1 for half in (inked[_REACH_PX::-1], inked[_REACH_PX:]))
    weights = (ink.points[places] * ((offsets >= -up) & (offsets <= down))) ** 2 + 1e-9 * (offsets == 0)
    rows[steep] = at[steep] + (weights * offsets).sum(axis=0) / weights.sum(axis=0)

    tops, bottoms = rows.copy(), rows.copy()
    tops[steep], bottoms[steep] = at[steep] - up + 1, at[steep] + down - 1
    rows += _shortfall(rows, bottoms) - _shortfall(-rows, -tops)
    known[steep] = True
    return Path(np.where(known, rows, np.nan), path.likely)


def _shortfall(rows: Floats, ends: Floats) -> Floats:
    """By how much each sharp maximum stops short of its stroke's end."""
    sharp = rows - scipy.ndimage.minimum_filter1d(rows, PX_PER_MM + 1) > _STEEP_PX
    tips = sharp & (rows == scipy.ndimage.maximum_filter1d(rows, 7))
    missing = np.maximum(scipy.ndimage.maximum_filter1d(ends, 3) - rows, 0)
    return np.convolve(missing * tips, _TIP, "same")

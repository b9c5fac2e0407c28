"""The tilt and the scale of one strip.

A page's lattice needs several large squares each way, and a strip may be two high. So a strip is taken as
flat, and measured along its length.
"""

from dataclasses import dataclass

import cv2
import numpy as np
import scipy

from icdcore.printout.picture.lattice import SQUARE_MM, darkness, grid_grey
from icdcore.printout.picture.light import Pixels, Plane
from icdcore.recording import Bools, Floats

_REACH_PX, _DOT_PX, _PEN_MM = 15, 8, 0.3
_MOST_TILT_DEGREES, _BANDS, _RIDGE, _SHARPER, _STANDS_OUT = 5.0, 32, 0.15, 1.2, 3.0
_FINEST_PX, _FEWEST_SQUARES, _FINER = 3.4, 4, 16
# How alike the strip is to itself one period on: at least, and against the best period.
_REPEATS, _AS_WELL = 0.4, 0.7
_FAINTEST, _FIFTH, _HEAVIER, _COARSEST_MM_PX = 0.001, 1.4, 0.1, 32
# Lone lines closer than this are millimetres.
_FINE_GRID_PX = 13.0


@dataclass(frozen=True)
class Ruler:
    """Pixels to a millimetre: by the grid, if there is one, and as a guess from the pen's width."""

    tilt_degrees: float
    grid_px_per_mm: float | None
    pen_px_per_mm: float


def measure(pixels: Pixels, stated_px_per_mm: float | None) -> Ruler:
    """The stated scale only settles whether lone lines are 1 or 5 mm apart."""
    dark = darkness(grid_grey(pixels), (_REACH_PX, _REACH_PX))
    tilt = _tilt_degrees(dark)
    height, width = dark.shape
    turn = cv2.getRotationMatrix2D((width / 2, height / 2), tilt, 1)
    dark = np.asarray(cv2.warpAffine(dark, turn, (width, height)), np.float32)
    # The trace is the darkest thing in most columns.
    ink = _without_dots(dark > np.median(dark.max(axis=0)) / 2)
    pen_px = 2 * ink.sum() / max(np.hypot(*np.gradient(ink.astype(np.float32))).sum(), 1)  # area over length
    # Its rhythm could pass for a grid. It crosses a column once, and not from top to bottom.
    is_lone = (np.diff(ink, axis=0, prepend=False, append=False).sum(axis=0) <= 4) & (ink.mean(axis=0) < 0.9)
    free = cv2.dilate((ink & is_lone).astype(np.uint8), np.ones((5, 5), np.uint8)) == 0
    profile = (dark * free).sum(axis=0) / np.maximum(free.sum(axis=0), 1)
    return Ruler(tilt, _grid_px_per_mm(profile, stated_px_per_mm), max(float(pen_px), 1) / _PEN_MM)


def _without_dots(ink: Bools) -> Bools:
    _, labels, sizes, _ = cv2.connectedComponentsWithStats(ink.astype(np.uint8))
    longest = np.maximum(sizes[:, cv2.CC_STAT_WIDTH], sizes[:, cv2.CC_STAT_HEIGHT])
    return np.asarray(ink & (longest > _DOT_PX)[np.asarray(labels, int)])


def _tilt_degrees(dark: Plane) -> float:
    """The angle at which level lines are sharpest. 0 unless that is clearly better."""
    height, width = dark.shape
    ridges = np.clip(dark - cv2.blur(dark, (1, 7)), 0, _RIDGE)
    bands = cv2.resize(ridges, (_BANDS, height), interpolation=cv2.INTER_AREA).T
    bands = bands - bands.mean(axis=1, keepdims=True)
    across, rows = ((np.arange(_BANDS) + 0.5) / _BANDS - 0.5) * width, np.arange(height)

    def sharpness(degrees: float) -> float:
        shifts = across * np.tan(np.radians(degrees))
        return float(
            np.var(sum(np.interp(rows + s, rows, b, 0, 0) for s, b in zip(shifts, bands, strict=True)))
        )

    step = np.degrees(1.5 / width)
    angles = np.arange(-_MOST_TILT_DEGREES, _MOST_TILT_DEGREES, step)
    scores = np.array([sharpness(angle) for angle in angles])
    best = max(angles[scores.argmax()] + step * np.linspace(-1, 1, 9), key=sharpness)
    is_clear = sharpness(best) > max(_SHARPER * sharpness(0), _STANDS_OUT * np.median(scores))
    return float(best) if is_clear else 0.0


def _grid_px_per_mm(profile: Floats, stated: float | None) -> float | None:
    """From the darkness of each column."""
    # A marker or a frame counts for no more than the lines that every stretch has.
    stretches = np.array_split(profile, max(len(profile) // round(SQUARE_MM * _COARSEST_MM_PX), 1))
    profile = np.minimum(profile, np.quantile([stretch.max() for stretch in stretches], 0.25))
    profile = profile - scipy.ndimage.uniform_filter1d(profile, len(profile) // 8)
    if profile.std() < _FAINTEST or (period_px := _period_px(profile)) is None:
        return None

    def strength(spacing_px: float) -> float:
        return float(np.abs(profile @ np.exp(2j * np.pi * np.arange(len(profile)) / spacing_px)))

    # Where both sets of lines show, there is no doubt.
    fourth, fifth, sixth = (strength(period_px / harmonic) for harmonic in (4, 5, 6))
    if period_px > SQUARE_MM * _FINEST_PX and fifth > _FIFTH * max(fourth, sixth):
        return period_px / SQUARE_MM
    heavier = min(strength(SQUARE_MM * period_px / harmonic) for harmonic in (2, 3, 4))
    if period_px < _COARSEST_MM_PX and heavier > _HEAVIER * strength(period_px):
        return period_px
    if stated:
        return min(period_px, period_px / SQUARE_MM, key=lambda scale: abs(np.log(scale / stated)))
    return period_px if period_px < _FINE_GRID_PX else period_px / SQUARE_MM


def _period_px(profile: Floats) -> float | None:
    """The shortest shift after which the profile repeats about as well as it ever does."""
    size = len(profile)
    power = np.abs(scipy.fft.rfft(scipy.ndimage.gaussian_filter1d(profile, 0.7), 2 * size)) ** 2
    shifts = np.arange(_FINER * size // _FEWEST_SQUARES) / _FINER
    alike = scipy.fft.irfft(power, 2 * size * _FINER)[: len(shifts)] / (size - shifts)
    peaks, _ = scipy.signal.find_peaks(alike, _REPEATS * alike[0], prominence=_REPEATS / 2 * alike[0])
    if not len(peaks := peaks[shifts[peaks] > _FINEST_PX]):
        return None
    rough_px = shifts[peaks[alike[peaks] > _AS_WELL * alike[peaks].max()][0]]
    # Its harmonics in the spectrum give the period to a small part of a pixel.
    periods_px = rough_px + np.linspace(-0.5, 0.5, 2001)
    cycles = np.arange(1, int(rough_px / 2) + 1)[:, None] / periods_px
    spectrum = np.abs(scipy.fft.rfft(profile, _FINER * size)) ** 2
    found = np.interp(cycles, scipy.fft.rfftfreq(_FINER * size), spectrum).sum(axis=0)
    return float(periods_px[found.argmax()])

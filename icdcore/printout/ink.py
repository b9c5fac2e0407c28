"""Straighten a picture of a strip, and tell the trace's ink from the paper and the grid."""

from dataclasses import dataclass

import numpy as np
import scipy

from icdcore.recording import Bools, Floats

MAX_TILT_DEGREES = 5.0
# A grid line this dark, relative to the trace, hides what lies under it.
_HIDING = 0.7
_INK = 0.42


@dataclass(frozen=True, eq=False)
class Ink:
    """`strength` is darkness less the grid, where the trace has about 1. `hidden` columns lie under a
    marker line or a black grid line."""

    strength: Floats
    mask: Bools
    hidden: Bools


def darkness(brightness: Floats) -> Floats:
    """From 0 for the paper, however it is lit, to 1 for black."""
    size = max(min(brightness.shape) // 4, 15)
    paper = scipy.ndimage.uniform_filter(
        scipy.ndimage.maximum_filter(scipy.ndimage.uniform_filter(brightness, 2), size), size
    )
    dark = np.clip(1 - brightness / np.maximum(paper, 1), 0, 1)
    floor = np.quantile(dark, 0.2)
    return np.clip((dark - floor) / (1 - floor + 1e-9), 0, 1)


def find_tilt(dark: Floats) -> float:
    """The angle, in degrees, at which level lines are sharpest. 0 unless that is clearly better."""
    ridges = np.clip(dark - scipy.ndimage.uniform_filter1d(dark, 7, axis=0), 0, 0.15)
    bands = min(32, dark.shape[1] // 8)
    edges = np.linspace(0, dark.shape[1], bands + 1).astype(int)
    profiles = np.add.reduceat(ridges, edges[:-1], axis=1).T
    profiles -= profiles.mean(axis=1, keepdims=True)
    across, rows = (edges[1:] + edges[:-1] - dark.shape[1]) / 2, np.arange(len(dark))

    def sharpness(degrees: float) -> float:
        shifts = across * np.tan(np.radians(degrees))
        return float(
            np.var(sum(np.interp(rows + s, rows, p, 0, 0) for s, p in zip(shifts, profiles, strict=True)))
        )

    step = np.degrees(1.5 / dark.shape[1])
    angles = np.arange(-MAX_TILT_DEGREES, MAX_TILT_DEGREES, step)
    scores = np.array([sharpness(angle) for angle in angles])
    best = max(angles[scores.argmax()] + step * np.linspace(-1, 1, 9), key=sharpness)
    clear = sharpness(best) > max(1.2 * sharpness(0), 3 * np.median(scores))
    return float(best) if clear else 0.0


def level(dark: Floats) -> float:
    """How dark the trace is: it is the darkest thing in most columns."""
    return float(np.quantile(scipy.ndimage.maximum_filter1d(dark.max(axis=0), 3), 0.6))


def find_ink(dark: Floats, inside: Bools) -> Ink:
    """`inside` marks the pixels of the user's box, which a straightened picture does not fill."""
    full = max(level(dark * inside), 0.25)
    columns, rows = _lines(dark, inside, 0), _lines(dark, inside, 1)
    # A lone level line is the trace's own baseline; a grid has more than one.
    others = np.abs(np.arange(len(rows)) - rows.argmax()) > 4
    rows = np.minimum(rows, 1.15 * rows[others].max(initial=0))
    hidden_rows, hidden_columns = rows > _HIDING * full, columns > _HIDING * full

    grid = np.minimum(np.maximum(rows[:, None], columns), _HIDING * full)
    strength = np.clip((dark - grid) / (full - grid), 0, 1.3) * inside
    strength[hidden_rows], strength[:, hidden_columns] = 0, 0
    _carry_across(strength, hidden_rows)
    return Ink(strength, _without_specks(strength > _INK, hidden_columns), hidden_columns)


def _lines(dark: Floats, inside: Bools, axis: int) -> Floats:
    """How dark each column (axis 0) or row (axis 1) is along nearly all its length."""
    ordered, counts = np.sort(np.where(inside, dark, 2), axis=axis), inside.sum(axis=axis, keepdims=True)
    low = np.take_along_axis(ordered, (0.12 * counts).astype(int), axis).ravel()
    return np.where(counts.ravel() > 0.2 * counts.max(), low, 0)


def _carry_across(strength: Floats, hidden_rows: Bools) -> None:
    """Under a black level line there is ink wherever a stroke touches it from above or below."""
    edges = np.flatnonzero(np.diff(hidden_rows, prepend=False, append=False))
    for top, bottom in zip(edges[::2], edges[1::2], strict=True):
        sides = strength[[max(top - 1, 0), min(bottom, len(strength) - 1)]]
        strength[top:bottom] = sides.max(axis=0)


def _without_specks(mask: Bools, hidden_columns: Bools) -> Bools:
    """Drops the dots and dashes of a dotted grid. Pieces of the trace between black lines stay."""
    joined = mask[:, ~hidden_columns]
    labels, _ = scipy.ndimage.label(joined, np.ones((3, 3)))
    boxes = scipy.ndimage.find_objects(labels)
    lengths = np.array([0, *(max(part.stop - part.start for part in box) for box in boxes)])
    kept = np.zeros_like(mask)
    kept[:, ~hidden_columns] = (lengths > max(5, mask.shape[1] / 250))[labels]
    return kept

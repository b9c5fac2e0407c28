"""Straighten a nearly flat page to a fraction of a pixel, by each short stretch of each 5 mm line.

A pixel is 5 ms, and a QRS complex that is 2 ms out of place is the largest error of its lead.
"""

import cv2
import numpy as np
import scipy

from icdcore.printout.picture.lattice import SQUARE_MM, darkness, projected
from icdcore.printout.picture.light import PX_PER_MM, Plane
from icdcore.printout.picture.mesh import CELL_MM, CELL_PX, Mesh
from icdcore.recording import Floats

_SQUARE_PX = round(SQUARE_MM * PX_PER_MM)
_REACH_PX, _CLOSE_PX, _OUTLIER_PX = 6, 4, 1.0
# The misfit of a clean stretch, and the share of the usual contrast under which a line is faint.
_CLEAN, _FAINT = 0.2, 0.3
# The cost of bending against a clean stretch's weight: across the lines, and along them as a share of that.
_STIFF, _ALONG, _UNMOVED = 0.02, 0.1, 1e-4
_AROUND_CELLS, _LINED = 9, 0.04
# Printers and screens round each line to their own pixels. Bends no larger than that are not the paper's.
_ROUNDED_PX, _PLANE_PX, _SMOOTH_LINES = 0.25, 0.5, 9


def straightened(mesh: Mesh, grey: np.ndarray, zoom: float) -> Mesh:
    """`grey` is the picture, at `zoom` times the size that the mesh counts in."""
    cells = np.indices(mesh.places.shape[:2])[::-1].transpose(1, 2, 0).astype(float)
    if mesh.seen is None or min(cells.shape[:2]) * CELL_MM < 4 * SQUARE_MM:
        return mesh
    to_cells = cv2.findHomography(mesh.places[mesh.seen][::3].astype(float), cells[mesh.seen][::3])[0]
    if to_cells is None:
        return mesh
    flat = mesh.render(grey, zoom=zoom)
    bends = CELL_PX * (projected(to_cells, mesh.places.astype(float)) - cells)
    coarseness = max(PX_PER_MM / mesh.px_per_mm, 1)
    right, upright = _true_bends(bends[..., 0], flat, coarseness)
    down, level = (one.T for one in _true_bends(bends[..., 1].T, cv2.transpose(flat), coarseness))
    places = projected(np.linalg.inv(to_cells), cells + np.dstack([right, down]) / CELL_PX)
    # The grain of a table may have the grid's period, but it has not its lines.
    lined = np.minimum(*(scipy.ndimage.uniform_filter(sure, _AROUND_CELLS) for sure in (upright, level)))
    return Mesh(places.astype(np.float32), mesh.seen & (lined > _LINED * np.quantile(lined[mesh.seen], 0.9)))


def _true_bends(bends: Floats, flat: np.ndarray, coarseness: float) -> tuple[Floats, Floats]:
    """In pixels to the right, for each cell; and how surely the lines show there."""
    columns, shifts, sure = _shifts(flat)
    at, cells = (columns + 0.5) / CELL_PX - 0.5, np.arange(bends.shape[1])
    now = scipy.interpolate.make_interp_spline(cells, bends, 1, axis=1)(at)
    weights, bending = sure, _bending(*now.shape)
    for _ in range(2):
        system = bending.copy()
        system[0] += weights.ravel() + _UNMOVED
        pulls = weights * (now + shifts) + _UNMOVED * now
        fitted = scipy.linalg.solveh_banded(system, pulls.ravel(), lower=True).reshape(now.shape)
        weights = sure / (1 + ((now + shifts - fitted) / _OUTLIER_PX) ** 2)
    scatter = np.sqrt(np.average((now + shifts - fitted) ** 2, weights=weights + 1e-9))
    fitted = _denoised(fitted, weights + 1e-3, max(_ROUNDED_PX * coarseness, scatter))
    found, sure = scipy.interpolate.make_interp_spline(at, [fitted, sure], 1, axis=2)(
        cells.clip(at[0], at[-1])
    )
    return found, sure


def _shifts(flat: np.ndarray) -> tuple[Floats, Floats, Floats]:
    """The columns at which upright lines belong; and, cell by line, how far right each is, and how surely."""
    # What crosses the lines is brief, and drops out.
    upright = cv2.morphologyEx(flat, cv2.MORPH_CLOSE, np.ones((PX_PER_MM + 1, 1), np.uint8))
    grey = cv2.resize(upright, (flat.shape[1], len(flat) // CELL_PX), interpolation=cv2.INTER_AREA)
    dark: Plane = darkness(grey, (1, 2 * PX_PER_MM + 1))
    dark = np.asarray(cv2.GaussianBlur(dark, (5, 1), 0.8) - cv2.blur(dark, (2 * PX_PER_MM + 1, 1)))
    count = dark.shape[1] // _SQUARE_PX - 1
    usual = dark[:, : count * _SQUARE_PX].reshape(-1, _SQUARE_PX).mean(axis=0)
    first = (int(usual.argmax()) - _SQUARE_PX // 2) % _SQUARE_PX
    usual = np.roll(usual, -first) / (np.linalg.norm(usual) + 1e-9)
    parts = dark[:, first : first + count * _SQUARE_PX].reshape(len(dark), count, _SQUARE_PX)

    steps = np.arange(-_REACH_PX, _REACH_PX + 1)
    alike = parts @ np.array([np.roll(usual, step) for step in steps]).T
    best = (alike * (1 - 0.3 * (steps / _REACH_PX) ** 2))[..., 1:-1].argmax(axis=-1)[..., None] + 1
    before, peak, after = (np.take_along_axis(alike, best + n, -1)[..., 0] for n in (-1, 0, 1))
    shifts = steps[best[..., 0]] + (
        (after - before) / np.maximum(4 * peak - 2 * (before + after), 1e-9)
    ).clip(-1, 1)

    # A QRS stroke on or beside a line makes it unlike its neighbours.
    near = cv2.medianBlur(peak.clip(0).astype(np.float32), 5)
    places = np.arange(_SQUARE_PX) - shifts[..., None]
    expected = near[..., None] * np.interp(places, np.arange(_SQUARE_PX), usual, period=_SQUARE_PX)
    close = np.exp(-0.5 * ((places - _SQUARE_PX // 2) / _CLOSE_PX) ** 2)
    misfit = (close * (parts - expected) ** 2).sum(axis=-1) / (np.minimum(peak, near).clip(0) ** 2 + 1e-12)
    sure = np.minimum((np.quantile(misfit, 0.25) + _CLEAN) / (misfit + _CLEAN), 1)
    sure *= np.minimum(near / (_FAINT * np.quantile(near, 0.8) + 1e-9), 1)
    return first + _SQUARE_PX * (np.arange(count) + 0.5), shifts, sure**2


def _bending(cells: int, lines: int) -> Floats:
    """A thin plate's energy, as the lower bands of its matrix."""

    def squared(size: int, order: int) -> scipy.sparse.csr_array:
        differences = scipy.sparse.csr_array(np.diff(np.eye(size), order, axis=0))
        return differences.T @ differences

    ratio = SQUARE_MM / CELL_MM
    shares = (1, 2 * ratio**2, _ALONG * ratio**4)
    parts = [scipy.sparse.kron(squared(cells, n), squared(lines, 2 - n), "coo") for n in range(3)]
    bands = np.zeros((2 * lines + 1, cells * lines))
    for share, part in zip(shares, parts, strict=True):
        lower = part.row >= part.col
        bands[(part.row - part.col)[lower], part.col[lower]] += _STIFF * share * part.data[lower]
    return bands


def _denoised(bends: Floats, weights: Floats, noise_px: float) -> Floats:
    """A plane if that will do; else smooth, except where a crease stands out of the noise."""
    cells, lines = np.indices(bends.shape).reshape(2, -1) / np.array(bends.shape)[:, None]
    # A slightly wrong perspective leaves the products.
    terms = np.column_stack([np.ones(bends.size), cells, lines, cells * lines, lines**2])
    root = np.sqrt(weights.ravel())
    plane = (terms @ np.linalg.lstsq(terms * root[:, None], bends.ravel() * root)[0]).reshape(bends.shape)
    if np.sqrt(np.average((bends - plane) ** 2, weights=weights)) < _PLANE_PX * noise_px / _ROUNDED_PX:
        return np.asarray(plane)
    smooth = bends
    for axis, window in enumerate((2 * _SMOOTH_LINES + 1, _SMOOTH_LINES)):
        smooth = scipy.signal.savgol_filter(smooth, min(window, (bends.shape[axis] - 1) | 1), 2, axis=axis)
    energy, weight = (
        scipy.ndimage.gaussian_filter(plane, (0.3 * _SMOOTH_LINES, 0.13 * _SMOOTH_LINES))
        for plane in (weights * (bends - smooth) ** 2, weights)
    )
    return np.asarray(smooth + (bends - smooth) * np.maximum(1 - noise_px**2 * weight / (energy + 1e-12), 0))

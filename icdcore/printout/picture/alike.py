"""A quick look at a report's next page. A programmer prints them all level, and at one size."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy

from icdcore.printout.picture import marks
from icdcore.printout.picture.flatten import Mesh, shrunk
from icdcore.printout.picture.light import PX_PER_MM, Pixels, whitened
from icdcore.printout.picture.looking import View
from icdcore.printout.picture.network import Ink, find_ink, with_level_lines
from icdcore.printout.picture.paths import follow_rows
from icdcore.printout.picture.strokes import sharpened
from icdcore.printout.sheet import Sheet

# The slope of a page that no hand has laid on a scanner.
_LEVEL = 0.002
_PRINTED, _BESIDE_MM, _SURER = 200, 3, 1.3


def is_level(mesh: Mesh) -> bool:
    if mesh.seen is None or not mesh.seen.any():
        return False
    cells = np.argwhere(mesh.seen)[:, ::-1]
    slopes = np.linalg.lstsq(np.column_stack([cells, np.ones(len(cells))]), mesh.places[mesh.seen])[0]
    return bool(abs(slopes[0, 1]) + abs(slopes[1, 0]) < _LEVEL * (slopes[0, 0] + slopes[1, 1]))


def look_alike(sheet: Sheet, px_per_mm: float, turns: int, progress: Callable[[float], None]) -> View:
    """Without seeking the grid, the way up or a layout of leads."""
    mesh = Mesh.square_on(sheet.pixels, px_per_mm)
    picture, zoom = shrunk(sheet.pixels, mesh, 1.25 * PX_PER_MM)
    flat = np.ascontiguousarray(np.rot90(whitened(mesh.render(picture, zoom=zoom)), turns))
    ink = _ink(flat, lambda done: progress(0.7 * done))
    traced = with_level_lines(ink, flat)
    # On clean paper a faint line is no crease.
    traced = replace(traced, points=np.minimum(_SURER * traced.points, 1))
    page = marks.page_of(traced, sharpened(traced, follow_rows(traced)), grid=True)
    return View(flat, mesh, turns, ink, page)


def _ink(flat: Pixels, progress: Callable[[float], None]) -> Ink:
    """Blank paper, which is half of many a page, does not go through the network."""
    printed = scipy.ndimage.maximum_filter1d(flat.min(axis=(1, 2)) < _PRINTED, 2 * _BESIDE_MM * PX_PER_MM + 1)
    maps = np.zeros((5, *flat.shape[:2]), np.float32)
    if printed.any():
        for plane, found in zip(maps, find_ink(flat[printed], progress).maps, strict=True):
            plane[printed] = found
    return Ink(*maps)

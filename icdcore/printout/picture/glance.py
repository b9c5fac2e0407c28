"""A quick look at a page that was exported or scanned flat, and has its own seconds to measure it by."""

from collections.abc import Callable
from dataclasses import replace

import cv2
import numpy as np
import scipy

from icdcore.printout.picture import marks, ruler
from icdcore.printout.picture.flatten import Mesh, shrunk
from icdcore.printout.picture.light import PX_PER_MM, Pixels, whitened
from icdcore.printout.picture.looking import View
from icdcore.printout.picture.network import Ink, find_ink, with_level_lines
from icdcore.printout.picture.paths import follow_rows
from icdcore.printout.picture.strokes import sharpened
from icdcore.printout.sheet import Sheet

_PRINTED, _BESIDE_MM, _SURER = 200, 3, 1.3
# A scan is blank paper all round, where a photograph shows the table or a shadow.
_WHITE, _ALL_ROUND = 235, 0.9
_TILT_PX_PER_MM = 4


def is_flat(sheet: Sheet) -> bool:
    edges = np.vstack([sheet.pixels[0], sheet.pixels[-1], sheet.pixels[:, 0], sheet.pixels[:, -1]])
    return bool(np.mean(edges.min(axis=1) > _WHITE) > _ALL_ROUND)


def glance_at(sheet: Sheet, px_per_mm: float, turns: int, progress: Callable[[float], None]) -> View:
    """Without seeking the grid, the way up or a layout of leads."""
    mesh = _levelled(sheet.pixels, px_per_mm)
    picture, zoom = shrunk(sheet.pixels, mesh, 1.25 * PX_PER_MM)
    flat = np.ascontiguousarray(np.rot90(whitened(mesh.render(picture, zoom=zoom)), turns))
    ink = _ink(flat, lambda done: progress(0.7 * done))
    traced = with_level_lines(ink, flat)
    # On clean paper a faint line is no crease.
    traced = replace(traced, points=np.minimum(_SURER * traced.points, 1))
    page = marks.page_of(traced, sharpened(traced, follow_rows(traced)), grid=False)
    return View(flat, mesh, turns, ink, page)


def _levelled(pixels: Pixels, px_per_mm: float) -> Mesh:
    zoom = _TILT_PX_PER_MM / px_per_mm
    small = np.asarray(cv2.resize(pixels, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA), np.uint8)
    size = np.array(pixels.shape[1::-1])
    turn = cv2.getRotationMatrix2D((size / 2).tolist(), ruler.measure(small, None).tilt_degrees, 1)
    return Mesh.of(np.vstack([turn / px_per_mm, (0, 0, 1)]), np.zeros(2), size / px_per_mm)


def _ink(flat: Pixels, progress: Callable[[float], None]) -> Ink:
    """Blank paper, which is half of many a page, does not go through the network."""
    printed = scipy.ndimage.maximum_filter1d(flat.min(axis=(1, 2)) < _PRINTED, 2 * _BESIDE_MM * PX_PER_MM + 1)
    maps = np.zeros((5, *flat.shape[:2]), np.float32)
    if printed.any():
        for plane, found in zip(maps, find_ink(flat[printed], progress).maps, strict=True):
            plane[printed] = found
    return Ink(*maps)

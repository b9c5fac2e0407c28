"""One picture, from its pixels to the rows on its flattened page."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import cv2
import numpy as np

from icdcore.errors import InputError
from icdcore.printout.picture import margins, marks
from icdcore.printout.picture.closer import closer
from icdcore.printout.picture.flatten import flatten
from icdcore.printout.picture.lattice import SQUARE_MM, find_lattice
from icdcore.printout.picture.light import PX_PER_MM, Pixels, Plane, whitened
from icdcore.printout.picture.mesh import Mesh, shrunk
from icdcore.printout.picture.network import Ink, find_ink, with_level_lines
from icdcore.printout.picture.paths import Path, follow_rows
from icdcore.printout.picture.strokes import sharpened
from icdcore.printout.picture.upright import uprightness
from icdcore.printout.rows import Page
from icdcore.printout.sheet import Sheet
from icdcore.printout.twelve_lead import lay_out
from icdcore.recording import Bools

Corners = Sequence[tuple[float, float]]

# Without a grid or a size, the picture is taken to be about a page wide.
_USUAL_WIDTH_MM, _PAGE_MM = 280, (100, 450)
_BORDER_MM, _DARKEST = 15, 110
# So much trace cannot be found on a page that lies sideways.
_SURELY_LEVEL_MM = 450
# Most pictures are taken upright.
_SURELY_UPRIGHT, _AS_TAKEN = 4.0, 0.6
_LIKE_AN_ECG = 0.3


@dataclass(frozen=True, eq=False)
class View:
    """`flat` is the whole upright sheet at `PX_PER_MM`. The `mesh` is that of the page before its `turns`."""

    flat: Pixels
    mesh: Mesh
    turns: int
    ink: Ink
    page: Page


def look_at(
    sheet: Sheet, corners: Corners | None, turns: int | None, progress: Callable[[float], None]
) -> View:
    pixels = sheet.pixels if corners is None else _squared(sheet.pixels, corners)
    lattice = find_lattice(pixels)
    progress(0.15)
    if lattice:
        mesh = flatten(pixels, lattice)
    else:
        stated = sheet.px_per_mm if corners is None else None
        is_sized = stated and _PAGE_MM[0] < max(pixels.shape) / stated < _PAGE_MM[1]
        mesh = Mesh.square_on(pixels, stated if stated and is_sized else max(pixels.shape) / _USUAL_WIDTH_MM)
    progress(0.35)
    picture, zoom = shrunk(pixels, mesh, 1.25 * PX_PER_MM)
    whole = margins.whole_sheet(mesh, pixels)
    sheet_flat = whitened(whole.mesh.render(picture, zoom=zoom, sharp=True))
    # Rows are sought on the grid alone: the margins have text, and beyond them is the table.
    flat = sheet_flat[whole.part(0)]
    look = _look(flat, mesh, turns if turns is not None else _level_turn(flat), progress)
    if turns is None and look.length_mm < _SURELY_LEVEL_MM:
        other = _look(flat, mesh, 1 - look.turns, progress)
        look = other if other.length_mm > look.length_mm else look
    page, turned, ink = replace(look.page, grid=lattice is not None), look.turns, look.ink
    if turns is None and (upright := uprightness(page)) < _SURELY_UPRIGHT:
        other_ink, paths = ink.turned_round(), [path.turned_round(len(look.ink.line)) for path in look.paths]
        other_page = marks.page_of(other_ink, paths[::-1], page.grid)
        if uprightness(other_page) > upright + (_AS_TAKEN if turned == 0 else 0):
            page, turned, ink = other_page, turned + 2, other_ink
    flat = np.ascontiguousarray(np.rot90(sheet_flat, turned))
    if page.rows and not page.has_markers:  # the second network knows only the shapes of surface ECGs
        page = replace(page, rows=closer(flat[whole.part(turned)], ink, page.rows))
    ink = margins.whole_ink(ink, flat, whole, turned)
    return View(flat, whole.mesh, turned, ink, margins.whole_page(page, flat, whole.part(turned)))


@dataclass(frozen=True, eq=False)
class _Look:
    turns: int
    ink: Ink
    paths: list[Path]
    page: Page
    length_mm: float


def _look(flat: Pixels, mesh: Mesh, turns: int, progress: Callable[[float], None]) -> _Look:
    flat = np.ascontiguousarray(np.rot90(flat, turns))
    ink = find_ink(flat, lambda done: progress(0.4 + 0.4 * done))
    on_paper = 1.0 if mesh.seen is None else _on_paper(np.rot90(mesh.seen, turns), ink.points.shape)

    def followed(ink: Ink) -> _Look:
        ink = replace(ink, points=ink.points * on_paper)
        paths = sharpened(ink, follow_rows(ink))
        return _Look(
            turns, ink, paths, marks.page_of(ink, paths, grid=True), marks.lively_length_mm(ink, paths)
        )

    # Level lines help an electrogram, and would lead an ECG astray along its grid.
    look = followed(ink)
    laid = None if look.page.has_markers else lay_out(look.page, None)
    return look if laid and laid.placed.evidence > _LIKE_AN_ECG else followed(with_level_lines(ink, flat))


def _level_turn(flat: Pixels) -> int:
    """A first guess, 0 or 1: the rows' ink makes bands across the page."""
    red, green, blue = cv2.split(flat)
    dark = cv2.resize(
        255 - np.maximum(np.maximum(red, green), blue), None, fx=0.25, fy=0.25, interpolation=cv2.INTER_AREA
    )
    margin = _BORDER_MM * PX_PER_MM // 4
    dark = np.minimum(dark, _DARKEST)[margin:-margin, margin:-margin]
    if not dark.size:
        return 0
    square = round(SQUARE_MM * PX_PER_MM / 4)  # averaging over one hides the grid
    bands = [np.convolve(dark.mean(axis=axis), np.ones(square), "same") for axis in (1, 0)]
    level, upright = (np.abs(np.diff(band[square:-square])).sum() / len(band) for band in bands)
    return int(upright > level)


def _on_paper(seen: Bools, shape: tuple[int, ...]) -> Plane:
    """The grid with its holes filled, and a little beyond: the paper's edge and the table are no traces."""
    cells = cv2.morphologyEx(seen.astype(np.uint8), cv2.MORPH_OPEN, np.ones((5, 5), np.uint8))
    cells = cv2.morphologyEx(np.pad(cells, 20), cv2.MORPH_CLOSE, np.ones((21, 21), np.uint8))[20:-20, 20:-20]
    near = cv2.dilate(cells, np.ones((7, 7), np.uint8))
    return np.asarray(cv2.resize(np.maximum(near, 0.3).astype(np.float32), shape[::-1]), np.float32)


def _squared(pixels: Pixels, corners: Corners) -> Pixels:
    """The part between four corners, seen square on."""
    places = np.array(corners, np.float32).reshape(-1, 2)
    sound = len(places) == 4 and np.all((places >= 0) & (places <= 1))
    if not (sound and cv2.isContourConvex(places) and cv2.contourArea(places, oriented=True) > 0.01):
        raise InputError(
            "The page's corners must go round it clockwise from its top left, each within the picture. Move "
            "them apart."
        )
    places *= pixels.shape[1::-1]
    sides = np.linalg.norm(places - np.roll(places, -1, axis=0), axis=1)
    width, height = round(sides[::2].mean()), round(sides[1::2].mean())
    square = np.array([(0, 0), (width, 0), (width, height), (0, height)], np.float32)
    matrix = cv2.getPerspectiveTransform(places, square)
    return np.asarray(cv2.warpPerspective(pixels, matrix, (width, height), flags=cv2.INTER_CUBIC), np.uint8)

"""Flatten a page by its grid: the lines' phase says where each millimetre of the paper lies in the
picture.
"""

from dataclasses import dataclass
from typing import Self

import cv2
import numpy as np
import scipy

from icdcore.printout.picture.lattice import SQUARE_MM, Lattice, darkness, grid_grey, projected, thin_lines
from icdcore.printout.picture.light import PX_PER_MM, Pixels, Plane
from icdcore.recording import Bools, Floats

CELL_MM = 2
LARGEST_MM, _MARGIN_MM = 520, 10
_COARSE_PX_PER_MM = 4
# The width of the window in which the phase is read, in periods of the grid, from pass to pass.
_UNWRAPPING, _REFINING = (0.8, 0.7, 0.6, 0.6), (0.6, 0.5, 0.5)
_SMOOTHER_CELLS, _AS_SHARP = (3, 8), 0.9
_HARMONICS = (1, 2, 3, 4, 5)
_SEEN, _BUSY = 0.3, 0.12


@dataclass(frozen=True, eq=False)
class Mesh:
    """For the centre of each cell of the flat page, its `places` (x, y) in the picture, and whether the grid
    is `seen` there.
    """

    places: Plane
    seen: Bools | None = None

    @classmethod
    def of(cls, to_mm: Floats, low_mm: Floats, high_mm: Floats) -> Self:
        x, y = (
            np.arange(low, high, CELL_MM) + CELL_MM / 2 for low, high in zip(low_mm, high_mm, strict=True)
        )
        return cls(projected(np.linalg.inv(to_mm), np.stack(np.meshgrid(x, y), axis=-1)).astype(np.float32))

    @classmethod
    def square_on(cls, pixels: Pixels, px_per_mm: float) -> Self:
        """For a page that is flat already."""
        to_mm = np.diag([1 / px_per_mm, 1 / px_per_mm, 1])
        return cls.of(to_mm, np.zeros(2), np.array(pixels.shape[1::-1]) / px_per_mm)

    @property
    def px_per_mm(self) -> float:
        """Of the picture."""
        steps = (np.linalg.norm(np.diff(self.places, axis=axis), axis=-1) for axis in (0, 1))
        return float(np.sqrt(np.prod([np.median(step) for step in steps])) / CELL_MM)

    def render(self, picture: np.ndarray, px_per_mm: int = PX_PER_MM, zoom: float = 1.0) -> np.ndarray:
        """`zoom` is the size of `picture` against the one that the places count in."""
        step = CELL_MM * px_per_mm
        places = np.pad(
            (self.places + 0.5) * zoom - 0.5, ((1, 1), (1, 1), (0, 0)), "reflect", reflect_type="odd"
        )
        fine = cv2.resize(places, None, fx=step, fy=step, interpolation=cv2.INTER_LINEAR)[
            step:-step, step:-step
        ]
        sharp = cv2.INTER_CUBIC if px_per_mm == PX_PER_MM else cv2.INTER_LINEAR
        blank = (float(np.median(picture[::16, ::16])),) * 3
        return cv2.remap(picture, np.ascontiguousarray(fine), None, sharp, borderValue=blank)  # type: ignore[call-overload]


def shrunk(picture: np.ndarray, mesh: Mesh, px_per_mm: float) -> tuple[np.ndarray, float]:
    """No finer than is needed, or thin lines would fall between the samples; and its zoom."""
    if (zoom := px_per_mm / mesh.px_per_mm) > 0.8:
        return picture, 1.0
    return cv2.resize(picture, None, fx=zoom, fy=zoom, interpolation=cv2.INTER_AREA), zoom


def flatten(pixels: Pixels, lattice: Lattice) -> Mesh:
    mesh = _first_mesh(pixels, lattice)
    px_per_mm = _COARSE_PX_PER_MM + (lattice.period_mm == 1)
    small, zoom = shrunk(pixels, mesh, 1.2 * px_per_mm)
    lines = _grid_alone(small, 2 * round(0.6 * zoom * mesh.px_per_mm) + 1)
    first = mesh
    strength = np.ones(mesh.places.shape[:2])
    for number, window in enumerate(_UNWRAPPING + _REFINING):
        flat, unwrapping = mesh.render(lines, px_per_mm, zoom), number < len(_UNWRAPPING)
        harmonics = _HARMONICS[: 1 if unwrapping or lattice.period_mm == 1 else None]
        sigma = window * 5 / CELL_MM
        waves = [_waves(one, px_per_mm, lattice.period_mm, harmonics, sigma) for one in (flat, flat.T)]
        waves[1] = waves[1].transpose(0, 2, 1)
        strength = np.sqrt(np.abs(waves[0][0] * waves[1][0]))
        strength = np.minimum(strength / max(np.quantile(strength, 0.8), 1e-9), 1)
        phases = [(_unwrapped if unwrapping else _refined)(one, strength) for one in waves]
        mesh = _moved(mesh, *(-phase * lattice.period_mm / (2 * np.pi) for phase in phases))
    harmonics = _HARMONICS[: 1 if lattice.period_mm == 1 else None]

    def waves_of(mesh: Mesh, sigma: float) -> list[np.ndarray]:
        flat = mesh.render(lines, px_per_mm, zoom)
        upright, level = (
            _waves(one, px_per_mm, lattice.period_mm, harmonics, sigma) for one in (flat, flat.T)
        )
        return [upright, level.transpose(0, 2, 1)]

    def sharpness(mesh: Mesh) -> float:
        return float(sum(np.abs((one[-4:] * strength).sum(axis=(1, 2))).sum() for one in waves_of(mesh, 0.3)))

    # Most pages are not crumpled, and there the finest bends are only noise.
    least = _AS_SHARP * sharpness(mesh)
    for sigma in _SMOOTHER_CELLS:
        smooth = _smoothed(mesh, first, strength, sigma)
        for _ in range(2):
            phases = [_refined(one, strength) for one in waves_of(smooth, sigma)]
            smooth = _moved(smooth, *(-phase * lattice.period_mm / (2 * np.pi) for phase in phases))
        if sharpness(smooth) < least:
            break
        mesh = smooth
    return _cropped(mesh, strength, pixels)


def _grid_alone(pixels: Pixels, reach_px: int) -> Plane:
    """Without the ink that is much darker than the grid, in any light or in red."""
    lines, ink = thin_lines(grid_grey(pixels), reach_px), np.zeros(pixels.shape[:2], bool)
    for grey in (grid_grey(pixels), pixels[..., 0].astype(np.float32)):
        dark = darkness(grey, reach_px + 2)
        ink |= dark > 1.4 * np.quantile(dark[::3, ::3], 0.94) + 0.08
    near = cv2.dilate(ink.astype(np.uint8), np.ones((3, 3), np.uint8)) > 0
    return np.where(near, cv2.blur(lines, (4 * reach_px, 4 * reach_px)), lines)


def _smoothed(mesh: Mesh, first: Mesh, strength: Floats, sigma: float) -> Mesh:
    weight = strength**2 + 1e-3
    bends = (
        blurred((mesh.places - first.places) * weight[..., None], sigma) / blurred(weight, sigma)[..., None]
    )
    return Mesh((first.places + bends).astype(np.float32))


def _first_mesh(pixels: Pixels, lattice: Lattice) -> Mesh:
    height, width = pixels.shape[:2]
    corners = np.array([(0, 0), (width, 0), (0, height), (width, height)], dtype=float)
    reach = 0.5 * lattice.tile_mm + 4 * _MARGIN_MM
    low, high = lattice.seen_mm.min(axis=0) - reach, lattice.seen_mm.max(axis=0) + reach
    if np.all(corners @ lattice.to_mm[2, :2] + lattice.to_mm[2, 2] > 0):  # all are short of the horizon
        edges = projected(lattice.to_mm, corners)
        low, high = (
            np.maximum(low, edges.min(axis=0) - _MARGIN_MM),
            np.minimum(high, edges.max(axis=0) + _MARGIN_MM),
        )
    return Mesh.of(lattice.to_mm, low, np.minimum(high, low + LARGEST_MM))


def _waves(
    flat: Plane, px_per_mm: int, period_mm: float, harmonics: tuple[int, ...], sigma: float
) -> np.ndarray:
    """Harmonic × cell × cell: the size and phase of the upright lines."""
    step = CELL_MM * px_per_mm
    rows = flat.reshape(-1, step, flat.shape[1]).mean(axis=1)
    rows -= cv2.blur(rows, (round(period_mm * px_per_mm), 1))
    x_mm = (np.arange(flat.shape[1]) + 0.5) / px_per_mm
    # A QRS complex is a pair of upright lines too, and would bend the page to fit the grid.
    busy = cv2.blur(np.abs(rows), (round(SQUARE_MM * px_per_mm), 1))
    cells = busy[:, step // 2 :: step]
    usual = np.repeat(scipy.ndimage.median_filter(cells, (15, 5)), step, axis=1) + 1e-6
    rows *= 0.03 + np.exp(-((np.maximum(busy / usual - 1, 0) / _BUSY) ** 2))
    found = []
    for harmonic in harmonics:
        turned = rows * np.exp(-2j * np.pi * harmonic * x_mm / period_mm).astype(np.complex64)
        cells = turned.reshape(len(rows), -1, step).mean(axis=2)
        found.append(blurred(cells.real, sigma) + 1j * blurred(cells.imag, sigma))
    return np.array(found)


def blurred(plane: np.ndarray, sigma: float) -> np.ndarray:
    return cv2.GaussianBlur(np.ascontiguousarray(plane), (0, 0), sigma, borderType=cv2.BORDER_CONSTANT)


def _unwrapped(waves: np.ndarray, strength: Floats) -> Floats:
    """The smooth phase whose steps are nearest to the wave's, by weighted least squares on every other
    cell.
    """
    wave, weight = waves[0, ::2, ::2], strength[::2, ::2] ** 4 + 1e-4
    index = np.arange(wave.size).reshape(wave.shape)
    first, second = (np.append(index[:, a], index[a]) for a in (np.s_[:-1], np.s_[1:]))
    weights = np.minimum(weight.flat[first], weight.flat[second])
    steps = np.angle(wave.flat[second] * wave.flat[first].conj()) * (weights > _SEEN**4)
    edges = np.arange(len(first))
    ones = np.ones(len(first))
    slopes = scipy.sparse.csr_array(
        (np.append(ones, -ones), (np.append(edges, edges), np.append(second, first)))
    )
    system = slopes.T @ scipy.sparse.diags_array(weights) @ slopes + 1e-8 * scipy.sparse.eye_array(wave.size)
    phase = scipy.sparse.linalg.spsolve(system.tocsc(), slopes.T @ (weights * steps)).reshape(wave.shape)
    phase -= np.average(phase, weights=weight)
    phase += np.angle(np.sum(weight * wave * np.exp(-1j * phase)))
    cells = np.meshgrid(*(np.arange(size) / 2 for size in strength.shape), indexing="ij")
    return np.asarray(scipy.ndimage.map_coordinates(phase, cells, order=1, mode="nearest"))


def _refined(waves: np.ndarray, strength: Floats) -> Floats:
    """The small shift that best lays each place's lines over the page's mean ones."""
    usual = (waves * strength**2).sum(axis=(1, 2), keepdims=True)
    orders = np.arange(1, len(waves) + 1)[:, None, None]
    against = waves * usual.conj()
    firmness = (orders**2 * np.abs(against)).sum(axis=0)
    shift = (orders * against.imag).sum(axis=0) / (firmness + 0.15 * np.quantile(firmness, 0.8) + 1e-12)
    return np.asarray(cv2.medianBlur(shift.astype(np.float32), 3))


def _moved(mesh: Mesh, right_mm: Floats, down_mm: Floats) -> Mesh:
    rows, columns = np.indices(right_mm.shape)
    edge = 12
    padded = np.pad(mesh.places, ((edge, edge), (edge, edge), (0, 0)), "reflect", reflect_type="odd")
    cells = [edge + rows + down_mm / CELL_MM, edge + columns + right_mm / CELL_MM]
    moved = [scipy.ndimage.map_coordinates(padded[..., n], cells, order=1, mode="nearest") for n in (0, 1)]
    return Mesh(np.stack(moved, axis=-1))


def _cropped(mesh: Mesh, strength: Floats, pixels: Pixels) -> Mesh:
    """To the grid and a margin."""
    inside = np.all((mesh.places >= 0) & (mesh.places < pixels.shape[1::-1]), axis=-1)
    seen, margin = (strength > _SEEN) & inside, _MARGIN_MM // CELL_MM
    spans = [np.flatnonzero(seen.mean(axis=axis) > 0.1 * seen.mean(axis=axis).max()) for axis in (1, 0)]
    if not all(map(len, spans)):
        return mesh
    rows, columns = (slice(max(span[0] - margin, 0), span[-1] + margin + 1) for span in spans)
    return Mesh(mesh.places[rows, columns], seen[rows, columns])

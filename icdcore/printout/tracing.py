"""From a box on a page to a signal."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from icdcore.errors import AnalysisError, InputError
from icdcore.printout import ink
from icdcore.printout.follow import Path, follow
from icdcore.printout.grid import grid_px_per_mm
from icdcore.printout.paper import Box
from icdcore.printout.pieces import RATE_HZ
from icdcore.printout.scale import USUAL_SPEED_MM_S
from icdcore.printout.sheet import Sheet
from icdcore.recording import Bools, Floats, Recording

WHOLE: Box = (0.0, 0.0, 1.0, 1.0)

_SMALLEST_PX, _LARGEST_PX = (12, 60), 16_000_000
_MOST_INK, _LEAST_SEEN, _LEAST_WIDTH = 0.18, 0.6, 0.4
# A line of text breaks at every letter, and much of its ink lies off any one path.
_TEXT_BREAKS, _OWN_SHARE, _LEAST_SHARE = 0.025, 0.5, 0.2
_COARSE_HZ = 100


@dataclass(frozen=True, eq=False)
class Strip:
    """One traced box. `x_px` and `y_px` are the pen's way over the sheet, and `height_px` the same way
    straightened, pointing up. `doubtful` marks where it was bridged, cut off or crossed by other ink.

    `px_per_mv` is None where the gain is unknown. `scale_from` says in words where the time scale came from.
    """

    page: int
    box: Box
    x_px: Floats
    y_px: Floats
    height_px: Floats
    doubtful: Bools
    px_per_s: float
    px_per_mv: float | None
    scale_from: str
    tilt_degrees: float
    warnings: tuple[str, ...]

    @property
    def duration_s(self) -> float:
        return len(self.height_px) / self.px_per_s

    @property
    def doubtful_s(self) -> list[tuple[float, float]]:
        joined = scipy.ndimage.binary_dilation(self.doubtful, iterations=max(round(0.02 * self.px_per_s), 1))
        edges = np.flatnonzero(np.diff(joined, prepend=False, append=False)) / self.px_per_s
        return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def trace(
    sheet: Sheet,
    box: Box = WHOLE,
    *,
    speed_mm_s: float | None = None,
    seconds: float | None = None,
    gain_mm_per_mv: float | None = None,
    px_per_mv: float | None = None,
) -> Strip:
    """Follow the one channel that is drawn in a box.

    Args:
        sheet: From `read_sheet`.
        box: Left, top, right and bottom, in fractions of the page from its top left.
        speed_mm_s: The paper speed, which turns the grid or the page's size into time; by default 25, with a
            warning.
        seconds: The box's length in time, in place of that.
        gain_mm_per_mv: The paper's gain.
        px_per_mv: The height of 1 mV, in place of that. Without either, the strip is uncalibrated.

    Returns:
        The strip, for `join`, with the stretches where the tracing is doubtful.

    Raises:
        InputError: The box or a scale is impossible.
        AnalysisError: The box holds no trace, or time cannot be scaled.
    """
    given = {
        "paper speed": speed_mm_s,
        "length in seconds": seconds,
        "gain": gain_mm_per_mv,
        "height of 1 mV": px_per_mv,
    }
    if wrong := next(
        (name for name, value in given.items() if value is not None and not 0 < value < np.inf), None
    ):
        raise InputError(f"The {wrong} must be a number above 0.")
    top, bottom, left, right = _pixel_box(sheet, box)
    crop = sheet.pixels[top:bottom, left:right].astype(np.float64)
    # A red grid is white in red light, and a black or blue trace stays dark.
    everything, in_red = ink.darkness(crop.min(axis=2)), ink.darkness(crop[..., 0])
    tilt = ink.find_tilt(everything)
    frame = _Frame(everything, tilt)
    is_red = (
        ink.level(in_red) < min(0.45, 0.6 * ink.level(everything)) and ink.level(everything - in_red) > 0.6
    )
    path, mask = _followed(frame.straight(everything if is_red else in_red), frame.inside)

    free = frame.inside & ~scipy.ndimage.maximum_filter(mask, 2 * round(path.pen_px) + 3)
    px_per_mm = grid_px_per_mm(frame.straight(everything), free, sheet.px_per_mm)
    px_per_s, scale_from, warnings = _time_scale(sheet, right - left, px_per_mm, speed_mm_s, seconds)
    if px_per_mv is None and gain_mm_per_mv:
        from_time = px_per_s / speed_mm_s if seconds and speed_mm_s else None
        if (vertical := from_time or px_per_mm or sheet.px_per_mm) is None:
            raise InputError(
                "Without a grid or a page size, a gain in mm/mV needs the paper speed too. Give it."
            )
        px_per_mv = gain_mm_per_mv * vertical
    if not 20 <= px_per_s <= 20_000:
        raise InputError(
            f"That scale makes {px_per_s:.3g} pixels a second. Check the paper speed or the length in "
            "seconds."
        )

    if px_per_s < _COARSE_HZ:
        warnings.append(
            f"The picture has only {px_per_s:.0f} pixels a second, which blunts narrow complexes."
        )
    if path.share < _OWN_SHARE:
        warnings.append("The box holds much ink besides the trace. Check that the right one was followed.")
    x_px, y_px = frame.on_sheet(path.first + np.arange(len(path.rows)), path.rows)
    height_px = np.median(path.rows) - path.rows
    return Strip(
        sheet.page,
        box,
        left + x_px,
        top + y_px,
        height_px,
        path.doubtful,
        px_per_s,
        px_per_mv,
        scale_from,
        tilt,
        tuple(warnings),
    )


def _pixel_box(sheet: Sheet, box: Box) -> tuple[int, int, int, int]:
    if len(box) != 4 or not (0 <= box[0] < box[2] <= 1 and 0 <= box[1] < box[3] <= 1):
        raise InputError(
            "A box is its left, top, right and bottom edge, each from 0 to 1 of the page. Check their order."
        )
    height, width = sheet.pixels.shape[:2]
    left, top, right, bottom = (
        round(edge * size) for edge, size in zip(box, (width, height) * 2, strict=True)
    )
    if bottom - top < _SMALLEST_PX[0] or right - left < _SMALLEST_PX[1]:
        raise InputError("The box is too small to hold a trace. Draw it around a few seconds of one channel.")
    if (bottom - top) * (right - left) > _LARGEST_PX:
        raise InputError("The box is too large. Draw it around one channel.")
    return top, bottom, left, right


class _Frame:
    """The box turned level, and cut down to where anything is printed."""

    def __init__(self, dark: Floats, tilt_degrees: float) -> None:
        height, width = dark.shape
        cos, sin = np.cos(np.radians(tilt_degrees)), np.sin(np.radians(tilt_degrees))
        self.matrix, self.level = np.array([[cos, sin], [-sin, cos]]), tilt_degrees == 0
        self.shape = (height + round(abs(sin) * width), width)
        self.offset = (np.array(dark.shape) - 1) / 2 - self.matrix @ (np.array(self.shape) - 1) / 2
        printed = self.straight(dark) > 0.06
        spans = [np.flatnonzero(printed.any(axis=axis)) for axis in (1, 0)]
        self.inside = self.straight(np.ones_like(dark)) > 0.99
        if len(spans[0]):
            within = np.zeros(self.shape, dtype=bool)
            # A trace on bare paper keeps a margin, or its tallest peak would look cut off.
            within[max(spans[0][0] - 2, 0) : spans[0][-1] + 3, spans[1][0] : spans[1][-1] + 1] = True
            self.inside &= within

    def straight(self, picture: Floats) -> Floats:
        return (
            picture
            if self.level
            else scipy.ndimage.affine_transform(picture, self.matrix, self.offset, self.shape, order=1)
        )

    def on_sheet(self, columns: np.ndarray, rows: Floats) -> tuple[Floats, Floats]:
        y, x = self.matrix @ np.array([rows, columns]) + self.offset[:, None]
        return x, y


def _followed(dark: Floats, inside: Bools) -> tuple[Path, Bools]:
    found = ink.find_ink(dark, inside)
    cure = "Draw the box around one channel of a printed ECG or electrogram."
    path = follow(found, inside)
    if path is None:
        raise AnalysisError(f"The box is blank: there is no trace in it. {cure}")
    broken = (
        path.seen.sum() < _LEAST_SEEN * (~found.hidden[path.first :][: len(path.rows)]).sum()
        or path.doubtful.mean() > 0.5
    )
    breaks = np.diff(path.seen | found.hidden[path.first :][: len(path.rows)]).mean() / 2
    broken |= breaks > _TEXT_BREAKS and path.share < _OWN_SHARE
    blotchy = found.mask[inside].mean() > _MOST_INK or path.pen_px > max(0.12 * len(dark), 4)
    if broken or blotchy or len(path.rows) < _LEAST_WIDTH * inside.any(axis=0).sum():
        raise AnalysisError(
            f"No thin, unbroken line runs across the box, so this does not look like a trace. {cure}"
        )
    if path.share < _LEAST_SHARE:
        raise AnalysisError(f"The box holds several lines, or much text. {cure}")
    if np.ptp(path.rows) < 2 + path.pen_px:
        raise AnalysisError(f"The box holds only a straight line. {cure}")
    return path, found.mask


def _time_scale(
    sheet: Sheet, width_px: int, px_per_mm: float | None, speed_mm_s: float | None, seconds: float | None
) -> tuple[float, str, list[str]]:
    if seconds:
        return width_px / seconds, "the time that you gave", []
    warnings = (
        []
        if speed_mm_s
        else [f"The paper speed was taken as {USUAL_SPEED_MM_S:g} mm/s. Check it on the printout."]
    )
    speed_mm_s = speed_mm_s or USUAL_SPEED_MM_S
    if px_per_mm:
        return px_per_mm * speed_mm_s, f"the grid, at {speed_mm_s:g} mm/s", warnings
    if sheet.px_per_mm is None:
        raise InputError(
            "The picture has neither a grid nor a size, so its time scale is unknown. Give the box's "
            "length in seconds."
        )
    warnings.append(
        "No grid was found, so the page was taken to have its printed size. Check an interval against the "
        "printout."
    )
    return sheet.px_per_mm * speed_mm_s, f"the page's size, at {speed_mm_s:g} mm/s", warnings


def join(strips: Sequence[Strip], channel: str = "Traced", name: str = "") -> Recording:
    """Put traced strips end to end, as one channel.

    Args:
        strips: From `trace`, in order.
        channel: The channel's name.
        name: The recording's name.

    Returns:
        The recording. It is in mV only if every strip's gain is known.

    Raises:
        InputError: There is no strip.
    """
    if not strips:
        raise InputError("There is no strip to join. Trace one first.")
    calibrated = all(strip.px_per_mv for strip in strips)
    pieces, doubts, start_s = [], [], 0.0
    for strip in strips:
        times_s = np.arange(round(strip.duration_s * RATE_HZ)) / RATE_HZ
        # Without a gain, paper at 25 mm/s and 10 mm/mV gives a size that draws well.
        scale = strip.px_per_mv if calibrated and strip.px_per_mv else 0.4 * strip.px_per_s
        pieces.append(
            np.interp(times_s * strip.px_per_s, np.arange(len(strip.height_px)), strip.height_px / scale)
        )
        doubts += [(start_s + first, start_s + last) for first, last in strip.doubtful_s]
        start_s += strip.duration_s

    warnings = [warning for strip in strips for warning in strip.warnings]
    if doubts:
        where = ", ".join(f"{first:.1f}" for first, _ in doubts[:8]) + " …" * (len(doubts) > 8)
        warnings.append(
            f"The tracing is doubtful for {sum(b - a for a, b in doubts):.1f} s in all, at {where} s."
        )
    if len(strips) > 1:
        warnings.append(
            "Strips were joined end to end. If the printout overlaps or skips there, one interval is wrong."
        )
    return Recording(
        np.concatenate(pieces),
        RATE_HZ,
        (channel.strip() or "Traced",),
        name,
        "traced from a picture",
        warnings=tuple(dict.fromkeys(warnings)),
        calibrated=calibrated,
        traced=True,
    )

"""The scale of a drawn ECG, from its printed speed and gain, its grid and its calibration pulse."""

import re
from dataclasses import dataclass

import numpy as np

from icdcore.errors import PictureError
from icdcore.recording import Floats

_NUMBER = r"\d+(?:[.,]\d+)?"
_SPEED = re.compile(rf"({_NUMBER}) ?mm ?/ ?s", re.IGNORECASE)
_GAIN = re.compile(rf"({_NUMBER})(?: ?/ ?({_NUMBER}))? ?mm ?/ ?mV", re.IGNORECASE)


@dataclass(frozen=True)
class Scale:
    """In millimetres of this page, which may have been shrunk to fit. Gains are None if unknown."""

    mm_per_s: float
    limb_mm_per_mv: float | None
    chest_mm_per_mv: float | None
    warnings: tuple[str, ...]


def find_scale(strokes: list[Floats], text: str) -> Scale:
    if not (speeds := _numbers(_SPEED, text)):
        raise PictureError(
            "The PDF does not state its paper speed. Use Trace a printout, where you can give it."
        )
    gains, pulse_mm, zoom = _numbers(_GAIN, text), _pulse_mm(strokes), _grid_mm(strokes)
    warnings = [f"The page names several speeds; {speeds[0]:g} mm/s was used."] * (len(speeds) > 1)
    if zoom is None and gains and pulse_mm and 0.6 < pulse_mm / gains[0] < 1.5:
        zoom = pulse_mm / gains[0]
    if zoom is None:
        zoom = 1.0
        warnings.append(
            "No grid or pulse confirms the page's scale, so it was taken to be printed at full size."
        )
    if not gains:
        return Scale(speeds[0] * zoom, pulse_mm, pulse_mm, tuple(warnings))

    if pulse_mm and all(abs(pulse_mm / (gain * zoom) - 1) > 0.05 for gain in gains):
        warnings.append(
            f"The calibration pulse is {pulse_mm / zoom:.1f} mm tall, but the page states {gains[0]:g} "
            "mm/mV, which was used. Check the amplitudes."
        )
    if len(gains) > 1:
        warnings.append(
            f"{gains[0]:g} mm/mV was used for the limb leads and {gains[1]:g} for the chest leads."
        )
    return Scale(speeds[0] * zoom, gains[0] * zoom, gains[:2][-1] * zoom, tuple(warnings))


def _numbers(pattern: re.Pattern[str], text: str) -> list[float]:
    found = (
        float(part.replace(",", ".")) for match in pattern.finditer(text) for part in match.groups() if part
    )
    return [value for value in dict.fromkeys(found) if value > 0]


def _pulse_mm(strokes: list[Floats]) -> float | None:
    """The height of a narrow stroke that starts and ends low, and has only one other level."""
    heights = []
    for x, y in (stroke.T for stroke in strokes if 4 <= len(stroke) <= 500):
        height = np.ptp(y)
        low, high = y < y.min() + 0.02 * height, y > y.max() - 0.02 * height
        rightwards = x[-1] - x[0] > 0.9 * np.ptp(x)
        if (
            1.5 < height < 45
            and 1.5 < np.ptp(x) < 20
            and rightwards
            and low[[0, -1]].all()
            and (low | high).all()
            and np.ptp(x[high]) > 1
        ):
            heights.append(float(height))
    return max(heights, default=None)


def _grid_mm(strokes: list[Floats]) -> float | None:
    """The length of the grid's millimetre, from its long upright lines, which are 1 or 5 mm apart."""
    upright = [
        stroke[0, 0] for stroke in strokes if np.ptp(stroke[:, 0]) < 0.01 and np.ptp(stroke[:, 1]) > 15
    ]
    steps = np.diff(np.unique(np.round(upright, 2)))
    steps = steps[steps > 0.3]
    if len(steps) < 20 or len(even := steps[np.abs(steps / np.median(steps) - 1) < 0.3]) < 0.8 * len(steps):
        return None
    zoom = float(even.mean() / (5 if even.mean() > 2.2 else 1))
    return zoom if 0.45 < zoom < 2.2 else None

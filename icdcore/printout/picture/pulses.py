"""Calibration pulses: a level top, on two legs."""

import cv2
import numpy as np

from icdcore.printout.picture.light import PX_PER_MM, Plane
from icdcore.printout.picture.network import Ink
from icdcore.printout.rows import Pulse

_WIDTH_MM, _HEIGHT_MM = (1.4, 12.0), (2.0, 24.0)
_USUAL_MM = np.array([2.5, 5.0, 10.0, 20.0])
_MARKED, _BREAK_PX = 0.3, 5


def find_pulses(ink: Ink) -> list[Pulse]:
    marked = (ink.pulse > _MARKED).astype(np.uint8)
    level = cv2.morphologyEx(marked, cv2.MORPH_OPEN, np.ones((1, round(_WIDTH_MM[0] * PX_PER_MM)), np.uint8))
    _, _, boxes, centres = cv2.connectedComponentsWithStats(level)
    tops = [
        (left, left + width - 1, float(row))
        for (left, _, width, height, _), (_, row) in zip(boxes[1:].tolist(), centres[1:], strict=True)
        if width < _WIDTH_MM[1] * PX_PER_MM and height < PX_PER_MM
    ]
    found = []
    for left, right, row in tops:
        if any(abs(end - left) < 5 and _HEIGHT_MM[0] < (row - top) / PX_PER_MM < 12 for _, end, top in tops):
            continue  # the foot of a pulse, or its lower step
        legs_mm = [_leg_mm(ink, column, row) for column in (left + 1, right - 1)]
        if not (heights := [leg for leg in legs_mm if _HEIGHT_MM[0] < leg < _HEIGHT_MM[1]]):
            continue
        # A leg may be hidden, or run on into a separator or the trace.
        height_mm = min(
            heights, key=lambda leg: np.abs(np.log(leg / _USUAL_MM)).min() + 0.15 * (leg < 0.7 * max(heights))
        )
        steps = [
            end
            for start, end, top in tops
            if abs(start - right) < 5 and abs((top - row) / PX_PER_MM / height_mm - 0.5) < 0.1
        ]
        width_mm = (max(steps, default=right) - left - 1) / PX_PER_MM
        found.append(
            Pulse(
                left / PX_PER_MM,
                row / PX_PER_MM + height_mm,
                width_mm,
                height_mm,
                height_mm / 2 if steps else None,
            )
        )
    return found


def _leg_mm(ink: Ink, column: int, top: float) -> float:
    """How far a stroke runs down from here."""
    part = np.s_[round(top) : round(top + (_HEIGHT_MM[1] + 1) * PX_PER_MM), max(column - 3, 0) : column + 4]
    stroke: Plane = np.maximum(ink.pulse[part], ink.bar[part]).max(axis=1)
    inked = np.flatnonzero(stroke > _MARKED / 2)
    ends = inked[np.diff(inked, append=np.inf) > _BREAK_PX]
    # A stroke is marked 2 pixels wide, so its middle is 1 inside its end.
    return float(ends[0] - 0.5) / PX_PER_MM if len(ends) else 0.0

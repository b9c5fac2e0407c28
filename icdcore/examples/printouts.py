"""Print a signal on ECG paper, as a picture to trace."""

from dataclasses import dataclass
from io import BytesIO

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from icdcore.examples.arrhythmias import simulate_episode
from icdcore.recording import Floats

_FINER = 3  # drawn this much larger and then shrunk, for smooth lines


@dataclass(frozen=True)
class Paper:
    """The colours of the 5 mm and the 1 mm lines; None leaves them out."""

    coarse: str | None = "#e88080"
    fine: str | None = "#f6c4c4"
    dotted: bool = False
    dpi: float = 200
    speed_mm_s: float = 25
    height_mm: float = 40


def print_strip(height_mm: Floats, rate_hz: float, paper: Paper | None = None) -> Image.Image:
    """The trace fills the picture's width, and `height_mm` counts from its middle."""
    paper = paper or Paper()
    px_per_mm = _FINER * paper.dpi / 25.4
    across_mm = np.arange(len(height_mm)) / rate_hz * paper.speed_mm_s
    width, height = (round(mm * px_per_mm / _FINER) * _FINER for mm in (across_mm[-1], paper.height_mm))
    image = Image.new("RGB", (width, height), "white")
    draw, thin = ImageDraw.Draw(image), max(round(0.12 * px_per_mm), 1)
    for colour, step_mm in ((paper.fine, 1), (paper.coarse, 5)):
        xs, ys = (np.arange(0, size, step_mm * px_per_mm) for size in (width, height))
        if colour and paper.dotted:
            dots_x, dots_y = (
                np.arange(0, size, px_per_mm / (1 if step_mm == 1 else 2)) for size in (width, height)
            )
            for x, y in [*((x, y) for x in xs for y in dots_y), *((x, y) for x in dots_x for y in ys)]:
                draw.rectangle((x, y, x + thin, y + thin), colour)
        elif colour:
            for ends in [*((x, 0, x, height) for x in xs), *((0, y, width, y) for y in ys)]:
                draw.line(ends, colour, thin)
    points = np.column_stack([across_mm * px_per_mm, height / 2 - height_mm * px_per_mm])
    draw.line(points.ravel().tolist(), "black", max(round(0.25 * px_per_mm), 1), "curve")
    return image.reduce(_FINER)


# The two rows of the example, as boxes on its page.
EXAMPLE_BOXES = ((0.03, 0.14, 0.97, 0.52), (0.03, 0.58, 0.97, 0.96))


def example_printout() -> bytes:
    """A PNG of simulated VT in two rows, at 25 mm/s and 10 mm/mV."""
    far_field = simulate_episode("vt").recording.lead("Far-field")
    rows = [print_strip(10 * half, 500, Paper(dpi=150)) for half in np.split(far_field, 2)]
    width, height = round(rows[0].width / 0.94), round(rows[0].height / 0.38)
    page = Image.new("RGB", (width, height), "white")
    for row, (left, top, _, _) in zip(rows, EXAMPLE_BOXES, strict=True):
        page.paste(row, (round(left * width), round(top * height)))
    title = "SIMULATED episode report, of no patient.   Far-field   25 mm/s   10 mm/mV"
    ImageDraw.Draw(page).text((0.03 * width, 0.04 * height), title, "black", ImageFont.load_default(28))
    page.save(buffer := BytesIO(), "PNG")
    return buffer.getvalue()

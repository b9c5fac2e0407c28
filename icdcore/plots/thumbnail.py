"""Small pictures that need no chart library: a trace for a gallery card, and a probability as people."""

from base64 import b64encode

import numpy as np

from icdcore.plots import style
from icdcore.recording import Floats

_WIDTH, _HEIGHT, _POINTS = 240, 48, 400
_ACROSS, _DOWN = 20, 5


def _address(width: int, height: int, body: str, stretched: bool = False) -> str:
    fit = ' preserveAspectRatio="none"' if stretched else ""
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}"{fit}>{body}</svg>'
    return f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"


def trace_image(wave: Floats) -> str:
    """As a data address."""
    shown = np.interp(np.linspace(0, len(wave) - 1, _POINTS), np.arange(len(wave)), np.nan_to_num(wave))
    y = _HEIGHT - 3 - (shown - shown.min()) / (np.ptp(shown) or 1) * (_HEIGHT - 6)
    points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(np.linspace(0, _WIDTH, _POINTS), y, strict=True))
    line = f'<polyline points="{points}" fill="none" stroke="{style.INK}" stroke-linejoin="round"/>'
    return _address(_WIDTH, _HEIGHT, line, stretched=True)


def hundred_image(share: float) -> str:
    """A hundred dots, of which this share is filled, column by column. As a data address."""
    filled = round(100 * share)
    kinds = {True: f'fill="{style.BLUE}"', False: f'fill="none" stroke="{style.ORANGE}" stroke-width="0.9"'}
    dots = (
        f'<circle cx="{5 + 10 * (n // _DOWN)}" cy="{5 + 10 * (n % _DOWN)}" r="3.6" {kinds[n < filled]}/>'
        for n in range(100)
    )
    return _address(10 * _ACROSS, 10 * _DOWN, "".join(dots))

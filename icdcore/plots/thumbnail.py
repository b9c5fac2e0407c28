"""A trace for a gallery card, which needs no chart library."""

from base64 import b64encode

import numpy as np

from icdcore.plots import style
from icdcore.recording import Floats

_WIDTH, _HEIGHT, _POINTS = 240, 48, 400


def trace_image(wave: Floats) -> str:
    """As a data address."""
    shown = np.interp(np.linspace(0, len(wave) - 1, _POINTS), np.arange(len(wave)), np.nan_to_num(wave))
    y = _HEIGHT - 3 - (shown - shown.min()) / (np.ptp(shown) or 1) * (_HEIGHT - 6)
    points = " ".join(f"{a:.1f},{b:.1f}" for a, b in zip(np.linspace(0, _WIDTH, _POINTS), y, strict=True))
    line = f'<polyline points="{points}" fill="none" stroke="{style.INK}" stroke-linejoin="round"/>'
    frame = f'viewBox="0 0 {_WIDTH} {_HEIGHT}" preserveAspectRatio="none"'
    svg = f'<svg xmlns="http://www.w3.org/2000/svg" {frame}>{line}</svg>'
    return f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"

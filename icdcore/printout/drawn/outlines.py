"""The words of a drawn page that has no text layer, because its letters are drawn as shapes."""

from dataclasses import replace
from typing import Any

import numpy as np

from icdcore.printout.drawn.pages import MM_PER_POINT, shown_corner_mm
from icdcore.printout.picture.light import PX_PER_MM, whitened
from icdcore.printout.picture.network import find_ink
from icdcore.printout.picture.text import read_words
from icdcore.printout.words import Spot, Word

_LARGEST_MM = 450


def outlined_words(page: Any) -> list[Word]:
    """Read from a picture of the page, and placed as `read_page` places words."""
    if max(page.get_size()) * MM_PER_POINT > _LARGEST_MM:
        return []
    flat = whitened(np.array(page.render(scale=PX_PER_MM * MM_PER_POINT).to_pil().convert("RGB")))
    left, top = shown_corner_mm(page)
    return [
        replace(word, spot=Spot(spot.left + left, spot.top + top, spot.right + left, spot.bottom + top))
        for word in read_words(flat, find_ink(flat).text)
        for spot in [word.spot]
    ]

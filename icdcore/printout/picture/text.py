"""The words on a flattened page: from a PDF's text layer where it has them, and else from the ink."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby

import cv2
import numpy as np
import scipy

from icdcore.printout.picture.letters import Corners, Letter, read_letters
from icdcore.printout.picture.light import PX_PER_MM, Pixels, Plane
from icdcore.printout.picture.looking import View
from icdcore.printout.picture.mesh import CELL_MM
from icdcore.printout.words import Spot, Word
from icdcore.recording import Floats

_INKED, _SPECK_PX = 0.4, 4
_HEIGHT_MM = (1.0, 9.0)
# In heights of the text. A long phrase is cut at a space, because a photograph bends it.
_GAP, _SPACE, _LONG = 0.9, 0.4, 12
_SHARED, _TALLER = 0.6, 2.2
# Bounds the time on a page that is all speckle.
_MOST_PHRASES = 1500


@dataclass
class _Phrase:
    """In pixels."""

    left: int
    top: int
    right: int
    bottom: int

    @property
    def height(self) -> int:
        return self.bottom - self.top

    def goes_on_with(self, blot: "_Phrase") -> bool:
        low, high = sorted((self.height, blot.height))
        shared = min(self.bottom, blot.bottom) - max(self.top, blot.top)
        is_long = self.right - self.left > _LONG * self.height
        is_dot = low < _HEIGHT_MM[0] * PX_PER_MM
        return (
            blot.left - self.right < (_SPACE if is_long or is_dot else _GAP) * high
            and shared >= (0 if is_dot else _SHARED * low)
            and (is_dot or high < _TALLER * low)
        )

    def take(self, blot: "_Phrase") -> None:
        self.top, self.bottom = min(self.top, blot.top), max(self.bottom, blot.bottom)
        self.right = max(self.right, blot.right)


def words_on(view: View, layer: Sequence[Word]) -> list[Word]:
    """The `layer` has its spots in the picture's pixels."""
    known, text = _flattened(layer, view), view.ink.text.copy()
    for word in known:
        left, top, right, bottom = (max(round(PX_PER_MM * mm), 0) for mm in vars(word.spot).values())
        text[top : bottom + 1, left : right + 1] = 0
    return known + read_words(view.flat, text)


def read_words(flat: Pixels, text: Plane) -> list[Word]:
    """`text` says how likely each pixel belongs to a letter."""
    red, green, blue = cv2.split(flat)
    # The brightest colour hides a coloured grid, and the green keeps coloured print.
    grey = cv2.addWeighted(cv2.max(cv2.max(red, green), blue), 0.6, green, 0.4, 0)
    boxes = _phrases(text)
    read = read_letters(np.asarray(grey, np.uint8), boxes)
    return [word for box, letters in zip(boxes, read, strict=True) for word in _words(letters, box)]


def _phrases(text: Plane) -> list[Corners]:
    """Blots of ink, chained from left to right."""
    low, high = (PX_PER_MM * size for size in _HEIGHT_MM)
    blots = cv2.connectedComponentsWithStats((text > _INKED).astype(np.uint8))[2][1:].tolist()
    phrases, near = list[_Phrase](), list[_Phrase]()
    for left, top, width, height, area in sorted(blots):
        if area < _SPECK_PX or height > high:
            continue
        blot = _Phrase(left, top, left + width, top + height)
        near = [one for one in near if left - one.right < _GAP * high]
        level = (one for one in near if one.top <= blot.bottom and blot.top <= one.bottom)
        if own := max(
            (one for one in level if one.goes_on_with(blot)), key=lambda one: one.height, default=None
        ):
            own.take(blot)
        else:
            phrases.append(blot)
            near.append(blot)
    legible = sorted((one for one in phrases if one.height >= low), key=lambda one: one.left - one.right)
    return [(one.left, one.top, one.right, one.bottom) for one in legible[:_MOST_PHRASES]]


def _words(letters: list[Letter], box: Corners) -> Iterator[Word]:
    left, top, right, bottom = box
    words = [list(word) for is_space, word in groupby(letters, lambda one: one.text == " ") if not is_space]
    half_letter = 0.35 * (bottom - top)
    for word in words:
        first = left if word is words[0] else word[0].x_px - half_letter
        last = right if word is words[-1] else word[-1].x_px + half_letter
        spot = Spot(*(float(px) / PX_PER_MM for px in (first, top, last, bottom)))
        yield Word("".join(one.text for one in word), spot, min(one.sure for one in word))


def _flattened(layer: Sequence[Word], view: View) -> list[Word]:
    if not layer:
        return []
    corners = np.array([list(vars(word.spot).values()) for word in layer]).reshape(-1, 2)
    placed = _on_flat_page(corners, np.rot90(view.mesh.places, view.turns)).reshape(-1, 2, 2)
    return [
        replace(word, spot=Spot(*both.min(axis=0).tolist(), *both.max(axis=0).tolist()))
        for word, both in zip(layer, placed, strict=True)
    ]


def _on_flat_page(points_px: Floats, places: Plane) -> Floats:
    """The mesh backwards: from the nearest cell, along its slopes."""
    _, nearest = scipy.spatial.KDTree(places.reshape(-1, 2)).query(points_px)
    rows, columns = np.unravel_index(nearest, places.shape[:2])
    slopes = np.stack([np.gradient(places, axis=axis)[rows, columns] for axis in (1, 0)], axis=-1)
    beyond = np.linalg.pinv(slopes) @ (points_px - places[rows, columns])[..., None]
    return np.asarray(CELL_MM * (np.column_stack([columns, rows]) + 0.5 + beyond[..., 0]))

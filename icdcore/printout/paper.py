"""What the user says about a printout. Whatever is left out is found, or assumed with a warning."""

from dataclasses import dataclass

import numpy as np

from icdcore.errors import InputError

Box = tuple[float, float, float, float]
REPORT = "report"


@dataclass(frozen=True)
class Paper:
    """`pages` count from 1. `layout` is a name such as `3x4+1`, `6x2-cabrera`, `6x1-chest` or `report`.

    `names` are a device report's channels from the top, and `renamed` pairs of a lead's found and true name.
    `gain_mm_per_mv` holds for the chest leads too, unless they have their own. `boxes` redo single leads,
    each with its page and its box in fractions of the flattened page. `episode` opens that one of a
    report, counted from 1, in place of the first that was treated.
    """

    speed_mm_s: float | None = None
    gain_mm_per_mv: float | None = None
    layout: str | None = None
    pages: tuple[int, ...] | None = None
    names: tuple[str, ...] | None = None
    chest_gain_mm_per_mv: float | None = None
    renamed: tuple[tuple[str, str], ...] = ()
    boxes: tuple[tuple[str, int, Box], ...] = ()
    episode: int | None = None

    def __post_init__(self) -> None:
        sizes = [("paper speed", self.speed_mm_s, 1, 400), ("gain", self.gain_mm_per_mv, 0.01, 200)]
        for name, value, low, high in [*sizes, ("gain", self.chest_gain_mm_per_mv, 0.01, 200)]:
            if value is not None and not (np.isfinite(value) and low <= value <= high):
                raise InputError(f"A {name} of {value:g} is impossible. Give one from {low:g} to {high:g}.")

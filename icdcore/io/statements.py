"""Settle a rate or a unit from all that a file says about it. Statements that conflict are a question."""

from collections.abc import Sequence
from dataclasses import dataclass

from icdcore.leads import listed

_SAME = 0.01


@dataclass(frozen=True)
class Settled:
    """Without a `value`, `conflict` says why; it is empty if the file says nothing."""

    value: float | None = None
    conflict: str = ""


def _distinct(values: Sequence[float]) -> list[float]:
    found: list[float] = []
    for value in values:
        if value > 0 and all(abs(value / other - 1) > _SAME for other in found):
            found.append(value)
    return found


def rate(stated_hz: Sequence[float]) -> Settled:
    """Of statements that agree, the first is used."""
    if len(rates := _distinct(stated_hz)) < 2:
        return Settled(next(iter(rates), None))
    words = listed(f"{one:g} Hz" for one in rates[:4])
    return Settled(None, f"The file gives more than one sampling rate: {words}.")


def unit(stated_mv: Sequence[float]) -> Settled:
    """Each statement is the size of one in the file's numbers."""
    if len(sizes := _distinct(stated_mv)) < 2:
        return Settled(next(iter(sizes), None))
    words = listed(f"{one:g} mV" if one >= 1 else f"{1000 * one:g} µV" for one in sizes[:4])
    return Settled(None, f"The file gives more than one unit for its numbers: {words}.")


def unexplained_gain(gain: float) -> Settled:
    return Settled(
        None, f"The file names a gain or scale of {gain:g}, but not how it applies to its numbers."
    )


def conflicts(**details: Settled) -> dict[str, str]:
    return {name: one.conflict for name, one in details.items() if one.conflict}

"""One stored channel, and whether it is an ECG."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from icdcore.leads import ELECTRODES, TWELVE, VECTORS, canonical

_CARDIAC = re.compile(r"e[ck]g|egm|^(?:[xyz]|v|mcl\d?|c[cm]\d|ml\w*)$|-field", re.IGNORECASE)
_OTHER = re.compile(
    r"(?<![a-z])(?:e[eom]g|resp\w*|pleth|ppg|s[ap]o2|[ai]bp|art|cvp|pap|bp|\w*pressure|temp\w*|acc\w*|flow|co2"
    r"|marker|event|annotation|trigger|status|label|hr|heart ?rate)(?![a-z])",
    re.IGNORECASE,
)

SINGLE_PRECISION_ABOVE = 20_000_000  # samples


@dataclass(frozen=True, eq=False)
class Channel:
    """A value is `stored` × `gain` + `offset`, and `gap` marks a missing sample.

    `mv_per_value` is None where the unit is unstated or, without `voltage`, is no voltage.
    `named` is False for a label that we made up.
    """

    label: str
    stored: NDArray[np.number]
    rate_hz: float | None = None
    mv_per_value: float | None = None
    gain: float = 1.0
    offset: float = 0.0
    gap: int | None = None
    voltage: bool = True
    named: bool = True

    @property
    def cardiac(self) -> bool:
        return canonical(self.label) in TWELVE + VECTORS + ELECTRODES or bool(_CARDIAC.search(self.label))

    @property
    def other(self) -> bool:
        return not self.voltage or (bool(_OTHER.search(self.label)) and not self.cardiac)


def usual_choice(channels: Sequence[Channel], *, by_name: bool) -> list[int]:
    """The positions of the ECG channels, all at one rate.

    `by_name` is for formats that hold any kind of signal: there, a channel must be named as an ECG.
    """
    voltages = [n for n, channel in enumerate(channels) if channel.voltage]
    plausible = [n for n in voltages if not channels[n].other]
    named = [n for n in plausible if channels[n].cardiac]
    chosen = (named if by_name else []) or plausible or voltages
    shapes = Counter((channels[n].rate_hz, len(channels[n].stored)) for n in chosen)
    usual = max(shapes, key=lambda shape: (shapes[shape], shape[1]), default=None)
    return [n for n in chosen if (channels[n].rate_hz, len(channels[n].stored)) == usual]


def stacked(channels: Sequence[Channel]) -> NDArray[np.floating]:
    """A row a channel. A long recording is held in single precision, which is exact for its integers."""
    shape = len(channels), len(channels[0].stored)
    values = np.empty(shape, np.float32 if shape[0] * shape[1] > SINGLE_PRECISION_ABOVE else np.float64)
    with np.errstate(all="ignore"):
        for row, channel in zip(values, channels, strict=True):
            row[:] = channel.stored
            if (channel.gain, channel.offset) != (1, 0):
                row *= channel.gain
                row += channel.offset
            if channel.gap is not None:
                row[channel.stored == channel.gap] = np.nan
    return values

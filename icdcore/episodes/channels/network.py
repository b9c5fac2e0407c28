"""Small convolutional networks that say, moment by moment, what one channel looks like.

They see about 4 s at a time, so they can weigh what no single number does, such as normal beats that march
through an artefact. `validation/training/episode_network.py` trains them.
"""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from io import BytesIO
from typing import Any, Self

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from icdcore.ecg import filters
from icdcore.episodes.channels import strip
from icdcore.errors import ReadError
from icdcore.recording import Floats

Singles = NDArray[np.float32]

VERSION = 2
RATE_HZ = 125
INPUTS, OUTPUTS = 4, 3
# Each layer's channels, kernel, stride and dilation. One with a stride of 1 is added to its input.
LAYERS = ((20, 9, 2, 1), (32, 5, 2, 1), (40, 5, 2, 1), (40, 5, 2, 1), *((40, 3, 1, d) for d in (1, 2, 4, 8)))
FRAME = 16  # samples; the product of the strides
FRAME_S = FRAME / RATE_HZ
# The log-odds from which a frame is taken to hold no heart's signal. Doubt alone must not silence fine VF.
FOREIGN = 1.5
_NEAR_S, _FAR_S, _FAR_SHARE = 2.5, 8.0, 0.03
_SLOW_BELOW_HZ, _FAST_FROM_HZ, _ENVELOPE_S = 8.0, 30.0, 0.024
# What is fainter than this share of a channel's size would be lost in a device's 8 bits.
_FAINTEST = 0.01
_CHUNK, _OVERLAP = 2048 * FRAME, 24 * FRAME


@dataclass(frozen=True, eq=False)
class Looks:
    """Log-odds at each of `times_s` that the rhythm is VT or VF, that the signal is mostly artefact, and
    that it is `foreign`: hiss, hum or a pulse wave, with no heart's electrical signal in it.
    """

    times_s: Floats
    ventricular: Floats
    artefact: Floats
    foreign: Floats

    def between(self, start_s: float, end_s: float) -> "Looks":
        kept = (self.times_s >= start_s) & (self.times_s <= end_s)
        return Looks(self.times_s[kept], self.ventricular[kept], self.artefact[kept], self.foreign[kept])


def inputs(wave: Floats, wide: Floats, rate_hz: int) -> Singles:
    """Turn a channel into what the networks see, as time × input.

    The inputs are the wave, its slow part, that part's share, and the envelope of its fast part. Each is in
    units of the size over the seconds around, with outliers such as a shock compressed. Only the first two
    have a sign. A sensing band leaves little of VF's slow waves, so they are scaled by themselves.
    """
    step = rate_hz // RATE_HZ
    fast = filters.smooth(
        np.abs(filters.band(wide, rate_hz, _FAST_FROM_HZ, None)), round(_ENVELOPE_S * rate_hz)
    )
    wave = wave[::step]
    slow = filters.band(wave, RATE_HZ, None, _SLOW_BELOW_HZ, order=4)
    size = _local_size(wave)
    slow_size = _local_size(slow) + _FAINTEST * size
    signed = np.arcsinh([wave / size, slow / slow_size])
    shares = np.log([slow_size / size, np.abs(fast[::step]) / size + _FAINTEST]) / 2 + 1
    return np.vstack([signed, shares]).T.astype(np.float32)


def inverted(values: Singles) -> Singles:
    """Give the inputs of the same channel upside down."""
    return values * np.array([-1, -1, 1, 1], np.float32)


def _local_size(wave: Floats) -> Floats:
    near, far = (
        scipy.ndimage.uniform_filter1d(wave**2, round(seconds * RATE_HZ), mode="mirror")
        for seconds in (_NEAR_S, _FAR_S)
    )
    return np.asarray(np.sqrt(np.maximum(near + _FAR_SHARE * far, 1e-12)))


@dataclass(frozen=True, eq=False)
class Network:
    """Several members, each trained without a part of the patients, whose log-odds are averaged.

    `weights` has each layer's, as member × (kernel × inputs) × outputs; the last gives the log-odds.
    """

    weights: tuple[Singles, ...]
    biases: tuple[Singles, ...]

    def member(self, n: int) -> Self:
        return type(self)(*(tuple(a[n : n + 1] for a in arrays) for arrays in (self.weights, self.biases)))

    def look(self, one: strip.Strip) -> Looks:
        """Neither the channel's gain nor its sign matters."""
        level, parts = inputs(one.wave, one.wide, strip.RATE_HZ), []
        for first in range(0, len(level), _CHUNK):
            lead_in = min(first, _OVERLAP)
            found = self._log_odds(level[first - lead_in : first + _CHUNK + _OVERLAP])
            parts.append(found[lead_in // FRAME :][: _CHUNK // FRAME])
        log_odds = np.concatenate(parts).astype(np.float64)
        return Looks(one.start_s + np.arange(len(log_odds)) * FRAME_S, *log_odds.T)

    def _log_odds(self, level: Singles) -> Singles:
        # As sign × member × time × channel.
        values = np.stack([level, inverted(level)])[:, None]
        for (_, kernel, stride, dilation), weights, bias in zip(
            LAYERS, self.weights, self.biases, strict=False
        ):
            reach, length = dilation * (kernel // 2), values.shape[2]
            padded = np.zeros((*values.shape[:2], length + 2 * reach, values.shape[3]), np.float32)
            padded[:, :, reach:-reach] = values
            taps = sliding_window_view(padded, 2 * reach + 1, axis=2)[:, :, ::stride, :, ::dilation]
            out = taps.swapaxes(3, 4).reshape(*taps.shape[:3], -1) @ weights
            np.maximum(np.add(out, bias[:, None], out=out), 0, out=out)
            values = values + out if stride == 1 else out
        return np.asarray((values @ self.weights[-1] + self.biases[-1][:, None]).mean(axis=(0, 1)))

    def to_bytes(self) -> bytes:
        arrays = {f"weights{n}": w for n, w in enumerate(self.weights)}
        arrays |= {f"biases{n}": b for n, b in enumerate(self.biases)}
        halves: dict[str, Any] = {name: array.astype(np.float16) for name, array in arrays.items()}
        np.savez_compressed(buffer := BytesIO(), format_version=VERSION, **halves)
        return buffer.getvalue()

    @classmethod
    def from_bytes(cls, content: bytes) -> Self:
        with np.load(BytesIO(content), allow_pickle=False) as stored:
            if stored["format_version"] != VERSION:
                raise ReadError(f"The episode network is not of version {VERSION}. Install icdcore again.")
            count = len(LAYERS) + 1
            return cls(
                *(
                    tuple(stored[f"{kind}{n}"].astype(np.float32) for n in range(count))
                    for kind in ("weights", "biases")
                )
            )


@cache
def bundled_network() -> Network:
    return Network.from_bytes(files("icdcore.episodes").joinpath("bundled", "network.npz").read_bytes())

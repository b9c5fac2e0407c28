"""Small convolutional networks that say, moment by moment, whether one channel looks ventricular or noisy.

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
from numpy.typing import NDArray

from icdcore.episodes.channels import strip
from icdcore.errors import ReadError
from icdcore.recording import Floats

Singles = NDArray[np.float32]

VERSION = 1
RATE_HZ = 125
# Each layer's channels, kernel, stride and dilation. One with a stride of 1 is added to its input.
LAYERS = ((16, 9, 2, 1), (24, 7, 2, 1), (32, 5, 2, 1), (32, 5, 2, 1), *((32, 3, 1, d) for d in (1, 2, 4, 8)))
FRAME = 16  # samples; the product of the strides
_NEAR_S, _FAR_S, _FAR_SHARE = 2.5, 8.0, 0.03
_CHUNK, _OVERLAP = 2048 * FRAME, 24 * FRAME


@dataclass(frozen=True, eq=False)
class Looks:
    """Log-odds at each of `times_s` that the rhythm is VT or VF, and that the signal is mostly artefact."""

    times_s: Floats
    ventricular: Floats
    artefact: Floats

    def between(self, start_s: float, end_s: float) -> "Looks":
        kept = (self.times_s >= start_s) & (self.times_s <= end_s)
        return Looks(self.times_s[kept], self.ventricular[kept], self.artefact[kept])


def levelled(wave: Floats) -> Singles:
    """In units of its own size over the seconds around, with outliers such as a shock compressed."""
    near, far = (
        scipy.ndimage.uniform_filter1d(wave**2, round(seconds * RATE_HZ), mode="mirror")
        for seconds in (_NEAR_S, _FAR_S)
    )
    return np.arcsinh(wave / np.sqrt(np.maximum(near + _FAR_SHARE * far, 1e-12))).astype(np.float32)


@dataclass(frozen=True, eq=False)
class Network:
    """Several members, each trained without a part of the patients, whose log-odds are averaged.

    `weights` has each layer's, as member × (kernel × inputs) × outputs; the last gives the two log-odds.
    """

    weights: tuple[Singles, ...]
    biases: tuple[Singles, ...]

    def member(self, n: int) -> Self:
        return type(self)(*(tuple(a[n : n + 1] for a in arrays) for arrays in (self.weights, self.biases)))

    def look(self, one: strip.Strip) -> Looks:
        """Neither the channel's gain nor its sign matters."""
        level, parts = levelled(one.wave[:: strip.RATE_HZ // RATE_HZ]), []
        for first in range(0, len(level), _CHUNK):
            lead_in = min(first, _OVERLAP)
            found = self._log_odds(level[first - lead_in : first + _CHUNK + _OVERLAP])
            parts.append(found[lead_in // FRAME :][: _CHUNK // FRAME])
        ventricular, artefact = np.concatenate(parts).astype(np.float64).T
        return Looks(one.start_s + np.arange(len(ventricular)) * FRAME / RATE_HZ, ventricular, artefact)

    def _log_odds(self, level: Singles) -> Singles:
        # As sign × member × time × channel.
        values = np.stack([level, -level])[:, None, :, None]
        for (_, kernel, stride, dilation), weights, bias in zip(
            LAYERS, self.weights, self.biases, strict=False
        ):
            reach, length = dilation * (kernel // 2), values.shape[2]
            padded = np.zeros((*values.shape[:2], length + 2 * reach, values.shape[3]), np.float32)
            padded[:, :, reach:-reach] = values
            taps = [padded[:, :, n * dilation : n * dilation + length : stride] for n in range(kernel)]
            out = (np.concatenate(taps, axis=-1) @ weights + bias[:, None]).clip(0, np.inf)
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

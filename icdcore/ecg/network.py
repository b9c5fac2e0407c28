"""Small convolutional networks that read the four boundaries from a median beat, whatever its leads.

Each lead passes through the same first layers, and the rest see the leads' mean and maximum. Neither the gain
nor a lead's sign or place matters. `validation/training/boundary_network.py` trains them.
"""

from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from io import BytesIO
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from icdcore.ecg import filters
from icdcore.ecg.prepare import samples
from icdcore.errors import ReadError
from icdcore.recording import Floats

Singles = NDArray[np.float32]

VERSION = 1
CENTRE, LENGTH = samples(560), samples(1376)
FRAME = 4  # samples of the beat to one of the output
# Each layer's outputs, kernel and dilation: those of each lead, the one that joins them, and the rest, which
# are added to their inputs. A last one gives the log-odds of P onset, QRS onset, QRS end and T end.
OF_LEAD, JOINING = ((16, 3, 1), (16, 3, 4)), (32, 1, 1)
OF_BEAT = tuple((32, 3, dilation) for dilation in (1, 2, 4, 8, 16, 32))
_QRS = np.s_[CENTRE - samples(110) : CENTRE + samples(110)]
_FRAMES = np.arange(LENGTH // FRAME)
_FROM_CENTRE = (FRAME * _FRAMES - CENTRE) / samples(400)


def inputs(beat: Floats, rr: float) -> tuple[Singles, Singles]:
    """Lead × frame × feature, and frame × feature for the timing. `rr` is in samples."""
    qrs = beat[:, _QRS]
    spans = np.ptp(qrs, axis=1) + 1e-12
    # Small leads count for more, without lifting a near-flat one out of its noise.
    gains = np.maximum(spans / spans.max(), 0.1) ** -0.5 / spans.max()
    upright = np.where(qrs.max(axis=1) < -qrs.min(axis=1), -gains, gains)
    level = beat[:, :LENGTH] * upright[:, None]
    sharp = filters.blur(level, 1.2, order=1)[:, ::2].reshape(len(beat), -1, 2)
    coarse = level.reshape(len(beat), -1, FRAME).mean(axis=2)
    slow = filters.blur(coarse, 1.5, order=1)
    features = np.concatenate([150 * sharp, 15 * coarse[..., None], 250 * slow[..., None]], axis=2)
    cycles = _FROM_CENTRE * samples(400) / rr
    timing = np.column_stack(
        [_FROM_CENTRE, np.clip(cycles, -1.5, 1.5), np.sign(cycles) * np.abs(cycles * _FROM_CENTRE) ** 0.5]
    )
    return np.arcsinh(features, dtype=np.float32) / 2, timing.astype(np.float32)


@dataclass(frozen=True, eq=False)
class Network:
    """Several members. `weights` has each layer's, as member × (kernel × inputs) × outputs."""

    weights: tuple[Singles, ...]
    biases: tuple[Singles, ...]

    def chances(self, beat: Floats, rr: float) -> Floats:
        """Boundary × frame: the members' mean chance that the boundary lies there."""
        features, timing = inputs(beat, rr)
        layers = iter(zip(self.weights, self.biases, strict=True))
        values = features[None]  # member × lead × frame × channel
        for _, kernel, dilation in OF_LEAD:
            values = _layer(values, *next(layers), kernel, dilation)
        timing = np.broadcast_to(timing, (len(values), *timing.shape))
        pooled = np.concatenate([values.mean(axis=1), values.max(axis=1), timing], axis=2)
        values = _layer(pooled[:, None], *next(layers), *JOINING[1:])
        for _, kernel, dilation in OF_BEAT:
            values += _layer(values, *next(layers), kernel, dilation)
        log_odds = values[:, 0] @ next(layers)[0]
        odds = np.exp(log_odds - log_odds.max(axis=1, keepdims=True))
        return np.asarray((odds / odds.sum(axis=1, keepdims=True)).mean(axis=0).T, np.float64)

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
                raise ReadError(f"The boundary network is not of version {VERSION}. Install icdcore again.")
            count = len(OF_LEAD) + len(OF_BEAT) + 2
            weights, biases = (
                tuple(stored[f"{kind}{n}"].astype(np.float32) for n in range(count))
                for kind in ("weights", "biases")
            )
        return cls(weights, biases)


def _layer(values: Singles, weights: Singles, bias: Singles, kernel: int, dilation: int) -> Singles:
    members, leads, frames, channels = values.shape
    taps = np.zeros((members, leads, frames, kernel, channels), np.float32)
    for n in range(kernel):
        shift = (n - kernel // 2) * dilation
        taps[:, :, max(-shift, 0) : frames - max(shift, 0), n] = values[
            :, :, max(shift, 0) : frames + min(shift, 0)
        ]
    out = taps.reshape(members, leads * frames, -1) @ weights
    out += bias[:, None]
    # Several times as fast as `maximum` with a scalar.
    return out.clip(0, np.inf, out=out).reshape(len(weights), leads, frames, -1)


@cache
def bundled_network() -> Network:
    return Network.from_bytes(files("icdcore.ecg").joinpath("bundled", "boundaries.npz").read_bytes())

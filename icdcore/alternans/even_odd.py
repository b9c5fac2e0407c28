"""The difference between even and odd beats in a run, and how likely noise is to give it.

All of this is ours. The noise is what the same sum over beats gives at the neighbouring frequencies,
where nothing alternates.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from icdcore.ecg import filters
from icdcore.recording import Bools, Floats

_NOISE_BAND = (0.34, 0.485)
_NOISE_FLOOR_UV = 0.1
_TREND_SD_BEATS, _TAPER_BEATS = 4.0, 8
_OUTLIER_POWER = 3.0
_SMOOTH_SAMPLES = {"p": 1.0, "qrs": 0.1, "t": 1.5}


@dataclass(frozen=True, eq=False)
class Difference:
    """One wave in one run, a row a lead. `wave_uv` is even minus odd over the whole beat.

    `peak_uv` is its largest size in the wave's section, less the noise's share; `noise_uv` is the
    standard error there. `p_value` is the chance that noise gives such a peak anywhere in the section.
    """

    wave_uv: Floats
    peak_uv: Floats
    noise_uv: Floats
    p_value: Floats


def detrended(waves: Floats, usable: Bools) -> Floats:
    """Each beat less the local mean beat, to which even and odd beats contribute alike; 0 if unusable."""

    def local(values: Floats) -> Floats:
        # The small share of the overall mean carries the trend across a long run of unusable beats.
        near = scipy.ndimage.gaussian_filter1d(values, _TREND_SD_BEATS, axis=1, mode="constant")
        return near + 1e-3 * values.mean(axis=1, keepdims=True)

    trend = np.zeros_like(waves)
    for parity in (0, 1):
        weights = (usable & (np.arange(usable.shape[1]) % 2 == parity))[..., None].astype(float)
        trend += local(waves * weights) / (local(weights) + 1e-30) / 2
    return (waves - trend) * usable[..., None]


def difference(residuals: Floats, usable: Bools, wave: str, section: slice) -> Difference:
    """`residuals` are detrended, and hold an even number of beats."""
    count = usable.shape[1]
    taper = scipy.signal.windows.tukey(count + 2, _TAPER_BEATS / count)[1:-1]
    weights = usable * _weights(residuals[..., section]) * taper
    weights *= 2 / (weights.sum(axis=1, keepdims=True) + 1e-30)
    wave_uv = np.einsum("lb,lbt->lt", weights * (-1) ** np.arange(count), residuals)

    smooth = filters.blur(residuals[..., section], _SMOOTH_SAMPLES[wave])
    spectrum, cycles = scipy.fft.rfft(smooth * weights[..., None], axis=1), scipy.fft.rfftfreq(count)
    beside = spectrum[:, (cycles >= _NOISE_BAND[0]) & (cycles <= _NOISE_BAND[1])]
    size_uv = np.abs(spectrum[:, -1].real)
    noise_uv = np.sqrt(np.mean(np.abs(beside) ** 2, axis=1)) + _NOISE_FLOOR_UV

    # Rice's bound for the largest of a smooth run of t values: one test, and more as the noise turns.
    turning = np.sqrt(np.mean(np.abs(np.diff(beside / noise_uv[:, None])) ** 2, axis=1)).sum(axis=1)
    t, freedom = (size_uv / noise_uv).max(axis=1), 2 * beside.shape[1]
    p_value = 2 * scipy.special.stdtr(freedom, -t) + turning / np.pi * (1 + t**2 / freedom) ** (
        (1 - freedom) / 2
    )

    at = np.arange(len(size_uv)), size_uv.argmax(axis=1)
    peak_uv = np.sqrt(np.maximum(size_uv[at] ** 2 - (2 * noise_uv[at]) ** 2, 0))
    return Difference(wave_uv, peak_uv, noise_uv[at], np.minimum(p_value, 1))


def _weights(residuals: Floats) -> Floats:
    """A beat counts less if it is far from the beats two before and two after it.

    Comparing with each parity's median instead would make the two medians' own error look like alternans.
    """
    padded = np.pad(residuals, ((0, 0), (2, 2), (0, 0)), mode="reflect")
    power = np.mean((residuals - (padded[:, :-4] + padded[:, 4:]) / 2) ** 2, axis=-1)
    limit = _OUTLIER_POWER * filters.median(power)[:, None] + 1.0
    return limit / np.maximum(power, limit)

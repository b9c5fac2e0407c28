"""The band of frequencies that a channel holds, as its own signal shows it."""

from dataclasses import dataclass

import numpy as np
import scipy

from icdcore.ecg import filters
from icdcore.episodes.channels.strip import RATE_HZ, Strip
from icdcore.recording import Floats

_BLOCK, _MOST_BLOCKS = 2 * RATE_HZ, 16
_LOWEST_HZ, _SMOOTH_HZ = 1.5, (2, 8)
# White noise is the lowest stretch of the spectrum, under the frequency at which 250 Hz sampling ends it.
_FLOOR_UP_TO_HZ, _OVER_FLOOR = 110, 2.5
_EDGE_SHARE = 0.15
# A surface ECG's low edge lies under the first. A steep 9 Hz high-pass leaves it under the second.
_SLOW_WAVES_HZ, _SENSING_HZ = 5.0, 9.5


@dataclass(frozen=True)
class Band:
    """Outside these edges, the signal's spectrum is about 8 dB or more under its peak."""

    low_hz: float
    high_hz: float

    def __str__(self) -> str:
        return f"{self.low_hz:.0f} to {self.high_hz:.0f} Hz"

    @property
    def has_slow_waves(self) -> bool:
        """Whether T waves and the width of a complex survive in it."""
        return self.low_hz < _SLOW_WAVES_HZ

    @property
    def is_sensing_band(self) -> bool:
        """Whether every beat in it is a narrow wavelet, whatever the rhythm."""
        return self.low_hz >= _SENSING_HZ


def measure_band(strip: Strip) -> Band:
    """Measure the band over the whole strip, without its white noise and without any single artefact."""
    hz, power = _usual_spectrum(strip.wide)
    hz, power = hz[hz >= _LOWEST_HZ], power[hz >= _LOWEST_HZ]
    narrow, wide = (filters.smooth(power, round(width / (hz[1] - hz[0]))) for width in _SMOOTH_HZ)
    signal = np.maximum(narrow - _OVER_FLOOR * wide[hz <= _FLOOR_UP_TO_HZ].min(), 0)
    held_hz = hz[signal >= _EDGE_SHARE * signal.max()]
    return Band(float(held_hz[0]), float(held_hz[-1]))


def _usual_spectrum(wave: Floats) -> tuple[Floats, Floats]:
    """Give the frequencies and the mean power of some blocks. None counts for more than the median one."""
    size = min(_BLOCK, len(wave))
    starts = np.linspace(0, len(wave) - size, min(2 * len(wave) // size, _MOST_BLOCKS)).astype(int)
    blocks = wave[starts[:, None] + np.arange(size)]
    power = np.abs(scipy.fft.rfft((blocks - blocks.mean(axis=1, keepdims=True)) * np.hanning(size))) ** 2
    hz = scipy.fft.rfftfreq(size, 1 / RATE_HZ)
    totals = power[:, hz >= _LOWEST_HZ].sum(axis=1, keepdims=True)
    return hz, np.mean(power / (np.maximum(totals, np.median(totals)) + 1e-30), axis=0)

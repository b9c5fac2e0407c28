"""The filters of devices and recorders: the family that training draws from, and those kept for testing."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy import signal

from icdcore import Recording
from icdcore.ecg import filters
from icdcore.recording import Floats

# No training band has both of its edges within this ratio of a locked band's.
_KEPT_AWAY = 1.15
_HIGHEST_SHARE = 0.47  # of the sampling rate


@dataclass(frozen=True)
class Band:
    """A Butterworth band-pass. One that is not `causal` runs in both directions, which doubles its order."""

    low_hz: float
    high_hz: float
    order: int = 4
    causal: bool = False

    def __str__(self) -> str:
        return f"{self.low_hz:g}–{self.high_hz:g} Hz"

    def filtered(self, signals: Floats, rate_hz: float) -> Floats:
        sections = _sections(self.order, self.low_hz, min(self.high_hz, _HIGHEST_SHARE * rate_hz), rate_hz)
        run = signal.sosfilt if self.causal else signal.sosfiltfilt
        return np.asarray(run(sections, signals - signals[..., :1]))

    def of(self, recording: Recording) -> Recording:
        signals = self.filtered(filters.bridge_gaps(recording.signals_mv), recording.rate_hz)
        return replace(recording, signals_mv=signals)

    def is_near(self, other: "Band") -> bool:
        ratios = np.array([self.low_hz / other.low_hz, self.high_hz / other.high_hz])
        return bool(np.all(np.abs(np.log(ratios)) < np.log(_KEPT_AWAY)))


LOCKED = (Band(9, 40), Band(12, 45), Band(20, 85))
# That of the right-ventricular bipoles of Jia et al. 2023 (arXiv 2305.05105).
SENSING = Band(15, 55)


@cache
def _sections(order: int, low_hz: float, high_hz: float, rate_hz: float) -> Floats:
    return np.asarray(signal.butter(order, (low_hz, high_hz), "bandpass", fs=rate_hz, output="sos"))


def draw(random: np.random.Generator, lowest_hz: float = 3.0) -> Band:
    """Draw a band for training: up to 30 Hz at its low edge, of order 1 to 5, and unlike the locked ones."""
    while True:
        low_hz = round(lowest_hz + (30 - lowest_hz) * random.beta(1.3, 2))
        high_hz = 2 * round(np.exp(random.uniform(np.log(max(2.2 * low_hz, 24)), np.log(116))) / 2)
        band = Band(low_hz, high_hz, int(random.integers(1, 6)), bool(random.integers(2)))
        if not any(map(band.is_near, LOCKED)):
            return band

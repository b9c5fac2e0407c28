"""What a device's amplifiers make of the simulated signals before it stores them."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import scipy

from icdcore.ecg import filters
from icdcore.examples.electrograms import FINE_HZ, shocked
from icdcore.recording import Floats, Recording


@dataclass(frozen=True)
class Amplifier:
    """A causal band-pass, white noise after it, and the rail to which a shock drives it."""

    band_hz: tuple[float, float] | None
    order: int
    noise_mv: float
    rail_mv: float

    def stored(self, wave: Floats, shock_s: float | None, random: np.random.Generator) -> Floats:
        times_s = np.arange(len(wave)) / FINE_HZ
        if self.band_hz:
            sections = scipy.signal.butter(self.order, self.band_hz, "bandpass", fs=FINE_HZ, output="sos")
            wave = scipy.signal.sosfilt(sections, wave)
        else:  # breathing sways an unfiltered channel
            wave = wave + 0.04 * np.sin(2 * np.pi * 0.2 * times_s)
        wave = wave + random.normal(0, self.noise_mv, len(wave))
        return wave if shock_s is None else shocked(times_s, wave, shock_s, self.rail_mv)


# A sensing channel keeps 15 to 55 Hz, in which every beat is a ringing wavelet of about 100 ms. That is the
# band of the bipoles of Jia et al. (arXiv 2305.05105), whose noise reaches half a beat's height.
_SENSING_HZ = (15.0, 55.0)
AMPLIFIERS = {
    "Far-field": Amplifier(None, 0, 0.008, 7.0),
    "Near-field": Amplifier(_SENSING_HZ, 2, 0.08, 14.0),
    "Atrial": Amplifier(_SENSING_HZ, 2, 0.02, 5.0),
    "RV": Amplifier(_SENSING_HZ, 2, 0.9, 14.0),
    # An S-ICD, with the high-pass that keeps T waves from being counted.
    "S-ECG": Amplifier((9.0, 40.0), 1, 0.008, 4.0),
}


def recorded(
    channels: Mapping[str, Floats], rate_hz: float, random: np.random.Generator, shock_s: float | None = None
) -> Recording:
    """Put each channel through the amplifier of its name."""
    signals = np.array([AMPLIFIERS[name].stored(wave, shock_s, random) for name, wave in channels.items()])
    signals = filters.resample(signals, FINE_HZ, rate_hz)
    return Recording(signals, rate_hz, tuple(channels), "Simulated episode", "simulated", simulated=True)

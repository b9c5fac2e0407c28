"""Seeded tachycardia episodes as a device would store them: sinus rhythm, then the episode up to therapy.

Shapes and sizes were chosen to look like electrograms; they describe no patient.
"""

from dataclasses import dataclass

import numpy as np

from icdcore.ecg import filters
from icdcore.errors import InputError
from icdcore.recording import Floats, Recording

# A beat is a sum of Gaussian waves: (delay in s, SD in s, height in mV).
_Shape = tuple[tuple[float, float, float], ...]
_QRS: _Shape = ((-0.028, 0.008, -0.1), (0, 0.011, 1.3), (0.028, 0.01, -0.35))
_SINUS: _Shape = ((-0.16, 0.022, 0.1), *_QRS, (0.26, 0.05, 0.28))
_CONDUCTED: _Shape = (*_QRS, (0.18, 0.035, 0.2))
_TALL_T: _Shape = ((-0.14, 0.02, 0.1), (0, 0.011, 0.7), (0.028, 0.01, -0.25), (0.225, 0.036, 0.95))
_VENTRICULAR: _Shape = ((-0.04, 0.02, -0.4), (0, 0.034, -1.5), (0.14, 0.05, 0.75))
_LOCAL: _Shape = ((-0.005, 0.003, 4.0), (0.003, 0.004, -6.0), (0.016, 0.007, 1.2))

# The beat, the usual interval in s, and the share by which intervals scatter.
_RHYTHMS: dict[str, tuple[_Shape, float, float]] = {
    "vt": (_VENTRICULAR, 0.3, 0.01),
    "vf": ((), 0.2, 0.22),
    "af": (_CONDUCTED, 0.34, 0.3),
    "svt": (_CONDUCTED, 0.33, 0.008),
    "t-wave-oversensing": (_TALL_T, 0.54, 0.01),
    "lead-noise": (_SINUS, 0.8, 0.02),
}
_ONSET_S, _DURATION_S, _FINE_HZ = 8.0, 20.0, 1000.0


@dataclass(frozen=True, eq=False)
class SimulatedEpisode:
    """Therapy is at the end. `beats_s` are the heart's true activations."""

    recording: Recording
    beats_s: Floats
    onset_s: float


def simulate_episode(
    kind: str, *, hr_bpm: float | None = None, rate_hz: float = 500.0, seed: int = 0
) -> SimulatedEpisode:
    """Simulate 20 s of a device's far-field and near-field channels, ending at the therapy.

    Args:
        kind: `vt`, `vf`, `af`, `svt`, `t-wave-oversensing` or `lead-noise`.
        hr_bpm: The episode's true rate, from 40 to 400; by default one that is usual for it.
        rate_hz: Samples a second.
        seed: The same one gives the same signal.

    Returns:
        The `recording`, marked simulated, with the true beat times.

    Raises:
        InputError: The kind is unknown, or the rate is not allowed.
    """
    if kind not in _RHYTHMS or not (hr_bpm is None or 40 <= hr_bpm <= 400):
        raise InputError(f"The simulator takes 40 to 400 bpm and these episodes: {', '.join(_RHYTHMS)}.")
    random = np.random.default_rng(seed)
    shape, interval_s, scatter = _RHYTHMS[kind]
    interval_s = 60 / hr_bpm if hr_bpm else interval_s
    times = np.arange(round(_DURATION_S * _FINE_HZ)) / _FINE_HZ

    # T-wave oversensing comes with exercise, so its sinus rhythm is fast from the start.
    sinus_s = interval_s if kind == "t-wave-oversensing" else 0.8
    before_s = _train(0.4 - sinus_s, _ONSET_S, sinus_s, 0.02, random)
    during_s = _train(before_s[-1], _DURATION_S - 0.1, interval_s, scatter, random)
    beats_s = np.concatenate([before_s, during_s])

    far = _waves(times, before_s, _SINUS) + _waves(times, during_s, shape)
    near = _waves(times, beats_s, _LOCAL)
    started = np.clip((times - during_s[0]) / 0.15 + 1, 0, 1)
    if kind == "vf":
        phase = 2 * np.pi * np.interp(times, during_s, np.arange(len(during_s)))
        swell = 0.6 + 0.2 * _noise(times, 0.2, 1.2, random)
        far += started * (swell * np.cos(phase) + 0.12 * _noise(times, 2, 9, random))
    elif kind == "af":
        far += started * 0.025 * _noise(times, 5, 8, random)
    elif kind == "lead-noise":
        bursts = started * filters.smooth((_noise(times, 0.3, 1.2, random) > -0.6).astype(float), 40)
        crackle = bursts * _noise(times, 12, 90, random)
        far, near = far + 0.7 * crackle, near + 3 * crackle

    signals = np.array([far + 0.04 * np.sin(2 * np.pi * 0.2 * times), near])
    signals = filters.resample(signals + random.normal(0, 0.008, signals.shape), _FINE_HZ, rate_hz)
    leads = ("Far-field", "Near-field")
    recording = Recording(signals, rate_hz, leads, "Simulated episode", "simulated", simulated=True)
    return SimulatedEpisode(recording, beats_s, float(before_s[-1]))


def _train(
    after_s: float, until_s: float, interval_s: float, scatter: float, random: np.random.Generator
) -> Floats:
    count = round(1.5 * (until_s - after_s) / interval_s) + 2
    times = after_s + np.cumsum(interval_s * random.uniform(1 - scatter, 1 + scatter, count))
    return times[times < until_s]


def _waves(times: Floats, beats_s: Floats, shape: _Shape) -> Floats:
    total = np.zeros(len(times))
    for beat_s in beats_s:
        near = slice(*np.searchsorted(times, (beat_s - 0.3, beat_s + 0.5)))
        for delay_s, sd_s, height_mv in shape:
            total[near] += height_mv * np.exp(-0.5 * ((times[near] - beat_s - delay_s) / sd_s) ** 2)
    return total


def _noise(times: Floats, low_hz: float, high_hz: float, random: np.random.Generator) -> Floats:
    noise = filters.band(random.normal(size=len(times)), _FINE_HZ, low_hz, high_hz)
    return noise / noise.std()

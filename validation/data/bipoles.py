"""Simulated right-ventricular bipoles, whose beats are known. They describe no patient.

The rates, regularity and noise follow a description of the recordings of the 2022 TinyML contest (Jia et al.,
arXiv 2305.05105). The shapes are ours, drawn at random from wide ranges.
"""

from dataclasses import dataclass

import numpy as np

from icdcore import Recording
from icdcore.recording import Floats
from validation.data.bands import SENSING

RATE_HZ = 250
# The 10th and 90th percentiles of the rate in bpm, and the range of the intervals' scatter.
RHYTHMS = {
    "sinus": ((58, 110), (0.005, 0.04)),
    "AF": ((61, 123), (0.14, 0.28)),
    "fast AF": ((135, 185), (0.12, 0.24)),
    "SVT": ((124, 188), (0.005, 0.05)),
    "VT": ((132, 237), (0.005, 0.06)),
    "flutter": ((240, 300), (0.01, 0.05)),
    "VF": ((249, 352), (0.08, 0.22)),
}
VENTRICULAR = ("VT", "flutter", "VF")
_NINETIETH = 1.2816  # in SDs
_SHAPE_S = np.arange(-0.12, 0.45, 1 / RATE_HZ)
_SHORTEST_S, _SETTLE_S = 0.125, 1.0
# So many VTs look like the patient's usual beat on a bipole.
_LIKE_SINUS = 0.45


@dataclass(frozen=True, eq=False)
class Bipole:
    """An episode, the times of its beats, and the same lead in sinus rhythm."""

    recording: Recording
    beats_s: Floats
    baseline: Recording


def random_shape(random: np.random.Generator) -> Floats:
    """Draw one unfiltered beat, as wave × (delay in s, SD in s, height): local lobes and a T wave."""
    count, width_s = random.integers(2, 5), random.uniform(0.004, 0.012)
    delays_s = np.cumsum(random.uniform(1.2, 2.8, count) * width_s)
    heights = random.uniform(0.25, 1, count) * (-1) ** np.arange(count) * random.choice([-1, 1])
    heights /= np.abs(heights).max()
    local = [delays_s - np.average(delays_s, weights=heights**2), width_s * random.uniform(0.7, 1.4, count)]
    t_wave = [random.uniform(0.18, 0.3), random.uniform(0.025, 0.05), random.uniform(-0.35, 0.35)]
    return np.vstack([np.column_stack([*local, heights]), t_wave])


def altered(shape: Floats, by: float, random: np.random.Generator) -> Floats:
    """Move each wave's delay, width and height by about this share."""
    return shape * random.lognormal(0, by, shape.shape)


def unfiltered(
    rhythm: str, shape: Floats, duration_s: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Give the wave of this rhythm, and its beats' times."""
    percentiles, scatters = RHYTHMS[rhythm]
    low, high = np.log(percentiles)
    spread = np.clip(random.normal(), -2.3, 2.3) * (high - low) / (2 * _NINETIETH)
    cycle_s = 60 / np.exp((low + high) / 2 + spread)
    steps_s = cycle_s * random.lognormal(0, random.uniform(*scatters), round(2 * duration_s / cycle_s) + 4)
    shortest_s = _SHORTEST_S if rhythm in VENTRICULAR else 0.24
    beats_s = np.cumsum(np.maximum(steps_s, shortest_s)) - random.uniform(0, cycle_s)
    beats_s = beats_s[(beats_s > 0) & (beats_s < duration_s)]

    is_vf = rhythm == "VF"
    varies = random.uniform(0.3, 0.6) if is_vf else random.uniform(0.03, 0.22)
    swell = np.interp(beats_s, np.arange(duration_s + 1), random.normal(size=len(np.arange(duration_s + 1))))
    sizes = np.exp(varies * np.clip(0.8 * swell + 0.7 * random.normal(size=len(beats_s)), -2.2, 2.2))
    if rhythm == "VT" and random.random() < 0.12:
        sizes[::2] *= random.uniform(0.4, 0.8)
    wave, lead_in = np.zeros(round((duration_s + 2) * RATE_HZ)), RATE_HZ
    for beat_s, size in zip(beats_s, sizes, strict=True):
        shape = random_shape(random) if is_vf and random.random() < 0.3 else shape
        delays_s, widths_s, heights = altered(shape, 0.2 if is_vf else 0.03, random).T[..., None]
        delays_s[-1] *= min(cycle_s / 0.8, 1) ** 0.5
        first = round((beat_s + _SHAPE_S[0]) * RATE_HZ)
        since_s = (first + np.arange(len(_SHAPE_S))) / RATE_HZ - beat_s
        beat = np.sum(heights * np.exp(-0.5 * ((since_s - delays_s) / widths_s) ** 2), axis=0)
        wave[lead_in + first :][: len(beat)] += size * beat
    return wave[lead_in:][: round(duration_s * RATE_HZ)], beats_s


def simulate(rhythm: str, seed: int) -> Bipole:
    """Simulate 5 to 30 s without an onset, in the sensing band, under white noise up to half a beat high."""
    random = np.random.default_rng([seed, list(RHYTHMS).index(rhythm)])
    usual, noise_share = random_shape(random), np.exp(random.uniform(np.log(0.01), np.log(0.2)))

    def recorded(name: str, shape: Floats) -> tuple[Recording, Floats]:
        duration_s = random.uniform(5, 30)
        wave, beats_s = unfiltered(name, shape, duration_s + 2 * _SETTLE_S, random)
        wave = SENSING.filtered(wave, RATE_HZ)
        height = np.median(
            [np.abs(wave[max(at - 12, 0) : at + 12]).max() for at in (beats_s * RATE_HZ).astype(int)]
        )
        wave = wave[round(_SETTLE_S * RATE_HZ) :][: round(duration_s * RATE_HZ)] / height
        beats_s = beats_s[(beats_s > _SETTLE_S) & (beats_s < _SETTLE_S + duration_s)] - _SETTLE_S
        wave += random.normal(0, noise_share, len(wave))
        return Recording(wave[None], RATE_HZ, ("RV",), simulated=True, calibrated=False), beats_s

    if rhythm not in VENTRICULAR:
        shape = altered(usual, 0.06, random)
    else:
        shape = altered(usual, 0.2, random) if random.random() < _LIKE_SINUS else random_shape(random)
    return Bipole(*recorded(rhythm, shape), recorded("sinus", usual)[0])

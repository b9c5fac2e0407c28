"""The two clinical methods for T-wave alternans: spectral, and modified moving average (MMA).

Each keeps its published cut-off. Ours: a result is positive only if the lead also passes the noise test.
"""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import scipy

from icdcore.alternans.beat_stack import BeatStack
from icdcore.alternans.noise_test import WaveAlternans, is_irregular
from icdcore.recording import Bools, Floats

SPECTRAL_BEATS, NOISE_BAND = 128, (0.43, 0.49)
V_ALT_UV, K_SCORE, QUIET_UV = 1.9, 3.0, 1.8
MMA_UV, MMA_EPOCH_S = 47.0, 15.0
_MMA_UPDATE, _MMA_STEP_UV, _MMA_START_BEATS = 1 / 8, 32.0, 16


class Outcome(StrEnum):
    POSITIVE = "positive"
    NEGATIVE = "negative"
    INDETERMINATE = "indeterminate"


@dataclass(frozen=True, eq=False)
class Spectral:
    """`v_alt_uv` is an RMS half-difference over ST-T, several times smaller than the peak difference."""

    v_alt_uv: float
    k: float
    noise_uv: float
    beats: int
    outcome: Outcome
    cycles_per_beat: Floats
    power_uv2: Floats


@dataclass(frozen=True, eq=False)
class Mma:
    """The largest of `trend_uv`, the values every 15 s. `noise_uv` is the same with beats grouped in pairs,
    which cancels alternans."""

    value_uv: float
    noise_uv: float
    outcome: Outcome
    times_s: Floats
    trend_uv: Floats


def spectral(stack: BeatStack, residuals: Floats, usable: Bools, row: int, tested: WaveAlternans) -> Spectral:
    """On the quietest 128 beats of the run that the noise test judged, or all of a shorter run."""
    run, section = tested.beats, stack.slices(tested.beats)["t"]
    length = min(SPECTRAL_BEATS, run.stop - run.start)
    starts = np.linspace(run.start, run.stop - length, 1 + (run.stop - run.start - length) // 16).astype(int)
    powers = [
        _power(residuals[row, at : at + length, section], usable[row, at : at + length]) for at in starts
    ]
    cycles = scipy.fft.rfftfreq(length)
    band = (cycles >= NOISE_BAND[0]) & (cycles <= NOISE_BAND[1])
    power = min(powers, key=lambda power: power[band].mean())

    excess, noise_uv = power[-1] - power[band].mean(), float(np.sqrt(power[band].mean()))
    v_alt_uv, k = float(np.sqrt(max(excess, 0))), float(max(excess, 0) / (power[band].std(ddof=1) + 1e-6))
    if v_alt_uv >= V_ALT_UV and k >= K_SCORE:
        outcome = Outcome.POSITIVE if tested.above_noise else Outcome.INDETERMINATE
    else:
        outcome = Outcome.NEGATIVE if noise_uv <= QUIET_UV else Outcome.INDETERMINATE
    return Spectral(v_alt_uv, k, noise_uv, length, outcome, cycles, power)


def _power(beats: Floats, usable: Bools) -> Floats:
    """Averaged over ST-T. A bad beat is replaced by the mean of the good ones of its parity."""
    beats = beats.copy()
    for parity in (0, 1):
        same, good = beats[parity::2], usable[parity::2]
        same[~good] = same[good].mean(axis=0) if good.any() else 0
    return np.mean(np.abs(scipy.fft.rfft(beats, axis=0) / len(beats)) ** 2, axis=1)


def moving_average(stack: BeatStack, usable: Bools, tested: dict[str, WaveAlternans]) -> dict[str, Mma]:
    """For the leads in `tested`. An epoch with an irregular rhythm or few good beats has no value."""
    beats = np.arange(stack.count)
    ends = np.searchsorted(stack.onsets_s, np.arange(stack.onsets_s[0], stack.onsets_s[-1], MMA_EPOCH_S)[1:])
    epochs = [slice(int(a), int(b)) for a, b in zip([0, *ends], ends, strict=False) if b - a > 2]
    if not epochs:
        return {}
    sound = np.array(
        [(stack.usable[:, e].mean(axis=1) >= 0.8) & (not is_irregular(stack.rr_ms(e))) for e in epochs]
    )
    values, noise = (
        np.where(sound, _differences(stack, usable, g, epochs), np.nan) for g in (beats % 2, beats // 2 % 2)
    )

    found, times_s = {}, stack.onsets_s[[epoch.stop for epoch in epochs]]
    for row, lead in enumerate(stack.leads):
        if lead in tested and sound[:, row].any():
            value_uv, noise_uv = float(np.nanmax(values[:, row])), float(np.nanmax(noise[:, row]))
            if value_uv < MMA_UV:
                outcome = Outcome.NEGATIVE
            elif tested[lead].above_noise and value_uv**2 - noise_uv**2 >= MMA_UV**2:
                outcome = Outcome.POSITIVE
            else:
                outcome = Outcome.INDETERMINATE
            found[lead] = Mma(value_uv, noise_uv, outcome, times_s, values[:, row])
    return found


def _differences(stack: BeatStack, usable: Bools, groups: np.ndarray, epochs: list[slice]) -> Floats:
    """Epoch × lead: the largest ST-T difference between the two groups' running beats."""
    running = np.zeros((2, len(stack.leads), len(stack.times_ms)))
    for group, row in np.ndindex(running.shape[:2]):
        if len(first := np.flatnonzero(usable[row] & (groups == group))[: _MMA_START_BEATS // 2]):
            running[group, row] = np.median(stack.waves_uv[row, first], axis=0)
    found = []
    for epoch in epochs:
        for beat in range(epoch.start, epoch.stop):
            step = (stack.waves_uv[:, beat] - running[groups[beat]]) * _MMA_UPDATE
            running[groups[beat]] += np.clip(step, -_MMA_STEP_UV, _MMA_STEP_UV) * usable[:, beat, None]
        found.append(np.abs(running[0] - running[1])[:, stack.slices(epoch)["t"]].max(axis=1))
    return np.array(found)

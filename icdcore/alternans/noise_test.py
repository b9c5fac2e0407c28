"""For each lead and wave: is there an even-odd difference that neither noise nor a mimic explains?"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import scipy

from icdcore.alternans import even_odd
from icdcore.alternans.beat_stack import BeatStack
from icdcore.alternans.mimics import Mimic, find_mimic
from icdcore.alternans.sections import WAVES
from icdcore.recording import Bools, Floats

MIN_BEATS = 64
_LONG_BEATS = 256
# The chance of a false finding in a wave, shared among all leads and runs of that length.
_ALPHA_LONG, _ALPHA_SHORT = 0.02, 0.003
_SMALLEST_UV = 1.0
_USABLE_SHARE, _IRREGULAR = 0.85, 0.08
_DILUTED = 1.25
# Standard errors at which a difference is found nearly every time.
_DETECTABLE = 6.0


@dataclass(frozen=True, eq=False)
class WaveAlternans:
    """One wave of one lead, in its clearest run of beats or, if none alternates, its quietest.

    `peak_uv` is the peak even-odd difference in true µV, whether or not it is `above_noise`.
    `mimic` says why a difference that noise does not explain was not counted.
    """

    peak_uv: float
    noise_uv: float
    p_value: float
    above_noise: bool
    mimic: Mimic | None
    beats: slice
    start_s: float
    end_s: float
    even_uv: Floats
    odd_uv: Floats

    @property
    def detectable_uv(self) -> float:
        return max(_DETECTABLE * self.noise_uv, _SMALLEST_UV)


@dataclass(frozen=True, eq=False)
class _Run:
    beats: slice
    suitable: Bools
    alpha: float
    differences: dict[str, even_odd.Difference]


def is_irregular(rr_ms: Floats) -> bool:
    """By beat-to-beat change, so that a rising rate or a few ectopic beats do not count."""
    return bool(np.median(np.abs(np.diff(rr_ms))) > _IRREGULAR * np.median(rr_ms))


def trusted(stack: BeatStack) -> Bools:
    """The usable beats, less those next to an ectopic one: it overlaps one and changes the other."""
    return stack.usable & scipy.ndimage.binary_erosion(stack.normal, border_value=1)


def screen_waves(
    stack: BeatStack, residuals: Floats, progress: Callable[[float], None]
) -> dict[str, dict[str, WaveAlternans]]:
    """By lead and wave; a lead without a suitable run is left out.

    Long runs are the most sensitive. Short ones catch alternans that comes and goes, or changes phase.
    """
    whole = stack.count // 2 * 2
    long = _runs(stack, residuals, whole if whole < 1.25 * _LONG_BEATS else _LONG_BEATS, _ALPHA_LONG)
    progress(0.5)
    short = _runs(stack, residuals, MIN_BEATS, _ALPHA_SHORT)
    found = {}
    for row, lead in enumerate(stack.leads):
        if any(run.suitable[row] for run in long + short):
            found[lead] = {wave: _choose(stack, row, wave, long, short) for wave in WAVES}
    return _with_shared_breathing(found)


def _with_shared_breathing(found: dict[str, dict[str, WaveAlternans]]) -> dict[str, dict[str, WaveAlternans]]:
    """Breathing moves every lead, so where it explains many differences, the others are not trusted."""
    results = [one for waves in found.values() for one in waves.values()]
    if 2 * sum(one.mimic == Mimic.BREATHING for one in results) < sum(one.above_noise for one in results):
        return found
    return {
        lead: {
            wave: replace(one, above_noise=False, mimic=Mimic.BREATHING) if one.above_noise else one
            for wave, one in waves.items()
        }
        for lead, waves in found.items()
    }


def _runs(stack: BeatStack, residuals: Floats, length: int, alpha: float) -> list[_Run]:
    spare, usable = stack.count - length, trusted(stack)
    starts = np.linspace(0, spare, 1 + round(4 * spare / length)).astype(int)
    runs = []
    for beats in (slice(int(start), int(start) + length) for start in starts):
        suitable = stack.usable[:, beats].mean(axis=1) >= _USABLE_SHARE
        if suitable.any() and not is_irregular(stack.rr_ms(beats)):
            differences = {
                wave: even_odd.difference(residuals[:, beats], usable[:, beats], wave, section)
                for wave, section in stack.slices(beats).items()
            }
            runs.append(_Run(beats, suitable, alpha / len(starts) / len(stack.leads), differences))
    return runs


def _choose(stack: BeatStack, row: int, wave: str, long: list[_Run], short: list[_Run]) -> WaveAlternans:
    def clearest(runs: list[_Run]) -> WaveAlternans | None:
        passing = [run for run in runs if run.suitable[row] and _significant(run, row, wave)]
        best = min(passing, key=lambda run: run.differences[wave].p_value[row], default=None)
        return _describe(stack, best, row, wave) if best else None

    sustained, passing = clearest(long), clearest(short)
    if passing and (not sustained or passing.peak_uv - 3 * passing.noise_uv > _DILUTED * sustained.peak_uv):
        return passing
    if sustained:
        return sustained
    suitable = [run for run in long if run.suitable[row]] or [run for run in short if run.suitable[row]]
    return _describe(stack, min(suitable, key=lambda run: run.differences[wave].noise_uv[row]), row, wave)


def _significant(run: _Run, row: int, wave: str) -> bool:
    found = run.differences[wave]
    return bool(found.p_value[row] < run.alpha and found.peak_uv[row] >= _SMALLEST_UV)


def _describe(stack: BeatStack, run: _Run, row: int, wave: str) -> WaveAlternans:
    found, beats = run.differences[wave], run.beats
    mean_uv, difference_uv = (
        stack.waves_uv[row, beats][stack.usable[row, beats]].mean(axis=0),
        found.wave_uv[row],
    )
    mimic, significant = None, _significant(run, row, wave)
    if significant:
        mimic = find_mimic(stack, row, beats, wave, difference_uv)
    # Even and odd count from the stretch's first beat, wherever the run starts.
    half_uv = (-1) ** beats.start * difference_uv / 2
    return WaveAlternans(
        float(found.peak_uv[row]),
        float(found.noise_uv[row]),
        float(found.p_value[row]),
        significant and mimic is None,
        mimic,
        beats,
        *stack.span_s(beats),
        mean_uv + half_uv,
        mean_uv - half_uv,
    )

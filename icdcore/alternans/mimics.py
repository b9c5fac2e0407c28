"""Things that alternate without being alternans of the wave in question. All thresholds are ours."""

from enum import StrEnum

import numpy as np
import scipy

from icdcore.alternans import even_odd
from icdcore.alternans.beat_stack import BeatStack
from icdcore.recording import Floats

_RR_ALTERNATION_MS = 10.0
_SPILL_SHARE = 0.08
# The most that the spline leaves of a swing that is locked to the beats.
_BASELINE_LEFT = 0.3


class Mimic(StrEnum):
    RHYTHM = "long and short intervals alternate, as in atrial bigeminy"
    BASELINE = "the baseline swings at half the heart rate"
    BREATHING = "the whole beat swells and shrinks, as with breathing in step with the heart"
    SPILL = "a neighbouring wave’s much larger alternans spills over"


def intervals_alternate(rr_ms: Floats) -> bool:
    pairs = np.diff(rr_ms[: len(rr_ms) // 2 * 2].reshape(-1, 2))[:, 0]
    return bool(abs(np.median(pairs)) >= _RR_ALTERNATION_MS and abs(np.sign(pairs).mean()) >= 0.7)


def find_mimic(stack: BeatStack, row: int, beats: slice, wave: str, difference: Floats) -> Mimic | None:
    """What else explains this even-odd `difference`, found in one lead over these beats."""
    rr_ms, sections, times_ms = stack.rr_ms(beats), stack.slices(beats), stack.times_ms
    if intervals_alternate(rr_ms):
        return Mimic.RHYTHM
    peaks = {name: np.abs(difference[section]).max() for name, section in sections.items()}
    peak = peaks[wave]
    if peak < _SPILL_SHARE * max(peaks.values()):
        return Mimic.SPILL

    usable = stack.usable[[row], beats]
    removed = even_odd.difference(
        even_odd.detrended(stack.baseline_uv[[row], beats], usable), usable, "qrs", slice(None)
    )
    if removed.p_value[0] < 0.01 and peak < _BASELINE_LEFT * removed.peak_uv[0]:
        return Mimic.BASELINE
    residuals = even_odd.detrended(stack.waves_uv[[row], beats], usable)[0]
    if _is_harmonic(residuals, difference, sections, wave):
        return Mimic.BREATHING

    beat = stack.waves_uv[row, beats][usable[0]].mean(axis=0)
    inside = np.zeros(len(times_ms), dtype=bool)
    inside[sections[wave]] = True
    # Anything at half the heart rate turns by half a cycle in a beat.
    angle = np.pi * times_ms / rr_ms.mean()
    swing = np.column_stack([np.cos(angle), np.sin(angle)])
    whole = np.zeros_like(inside)
    whole[sections["p"].start : sections["t"].stop] = True
    others = whole & ~inside
    fitted = _fit(swing * beat[:, None], difference, whole)
    scaled = _explained(difference, fitted, whole) > 0.97 and _explained(difference, fitted, others) > 0.6
    if scaled and not _breathes_at_another_rate(residuals[:, sections["t"]], difference[sections["t"]]):
        return Mimic.BREATHING

    fitted = _fit(swing, difference, others)
    if (
        _explained(difference, fitted, others) > 0.7
        and np.abs(difference - fitted)[inside].max() < 0.5 * peak
    ):
        return Mimic.BASELINE
    return None


def _breathes_at_another_rate(residuals: Floats, difference: Floats) -> bool:
    """Then a whole beat that alternates is the heart's doing."""
    sizes = 2 * np.abs(scipy.fft.rfft(residuals, axis=0)) / len(residuals)
    cycles = scipy.fft.rfftfreq(len(residuals))
    return bool(sizes[(cycles > 0.1) & (cycles < 0.4)].max() > 0.3 * np.abs(difference).max())


def _is_harmonic(residuals: Floats, difference: Floats, sections: dict[str, slice], wave: str) -> bool:
    """One breath to exactly four beats, whose second harmonic shows in both the QRS and this wave."""
    count = len(residuals)
    at = [sections[name].start + np.abs(difference[sections[name]]).argmax() for name in (wave, "qrs")]
    sizes = 2 * np.abs(scipy.fft.rfft(residuals[:, at], 4 * count, axis=0)) / count
    off = np.abs(scipy.fft.rfftfreq(4 * count) - 0.25)
    line, around = sizes[off <= 0.5 / count].max(axis=0), sizes[off < 0.1, 0]
    own_share, qrs_share = np.abs(difference[at]) / (line + 1e-9)
    locked = line[0] >= max(around.max(), 5 * np.median(around))
    return bool(locked and own_share < 0.7 and qrs_share > 0.15 * own_share)


def _fit(shapes: Floats, values: Floats, where: np.ndarray) -> Floats:
    return shapes @ np.linalg.lstsq(shapes[where], values[where])[0]


def _explained(values: Floats, fitted: Floats, where: np.ndarray) -> float:
    return float(1 - np.sum((values - fitted)[where] ** 2) / (np.sum(values[where] ** 2) + 1e-30))

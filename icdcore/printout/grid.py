"""How many pixels make a millimetre of the paper, from the spacing of its grid."""

import numpy as np
import scipy

from icdcore.recording import Bools, Floats

_FINEST_PX, _FEWEST_SQUARES = 3.4, 5
_PADDING = 16
# A lone set of lines closer than this is the millimetre grid; else it is the 5 mm one.
_FINE_GRID_PX = 13.0


def grid_px_per_mm(dark: Floats, free: Bools, stated: float | None) -> float | None:
    """`free` marks the pixels away from the trace, whose own rhythm could pass for a grid. `stated` is the
    page's scale, which only settles whether lone lines are 1 or 5 mm apart."""
    profile = (np.minimum(dark, 0.6) * free).sum(axis=0) / np.maximum(free.sum(axis=0), 1)
    profile = np.minimum(profile, np.quantile(profile, 0.99))
    size = _PADDING * len(profile)
    spectrum = np.abs(scipy.fft.rfft((profile - profile.mean()) * np.hanning(len(profile)), size))
    cycles = scipy.fft.rfftfreq(size)
    floor = np.repeat(scipy.ndimage.median_filter(spectrum[::_PADDING], 41), _PADDING)[: len(spectrum)]
    allowed = (cycles > _FEWEST_SQUARES / len(profile)) & (cycles < 1 / _FINEST_PX)
    least = np.maximum(6 * floor, max(0.15 * spectrum[allowed].max(initial=0), 2e-4 * len(profile)))
    peaks, _ = scipy.signal.find_peaks(spectrum * allowed, height=least, distance=2 * _PADDING)
    if not len(peaks):
        return None

    strongest, power = cycles[peaks[spectrum[peaks].argmax()]], spectrum[peaks] ** 2
    # The longest period needed for the peaks to be its harmonics.
    candidates = [strongest / k for k in range(1, 26) if strongest / k > _FEWEST_SQUARES / len(profile)]
    shares = [
        power[np.abs(cycles[peaks] / f - np.round(cycles[peaks] / f)) * f < 0.7 / len(profile)].sum()
        / power.sum()
        for f in candidates
    ]
    base = next((f for f, share in zip(candidates, shares, strict=True) if share >= 0.93 * max(shares)), None)
    if base is None or max(shares) < 0.6:
        return None

    def harmonic(k: int) -> float:
        return float(spectrum[np.abs(cycles - k * base) < 0.7 / len(profile)].max(initial=0))

    period_px = 1 / base
    if harmonic(5) > 1.4 * max(harmonic(4), harmonic(6)) and period_px < 160:
        return float(period_px / 5)
    if stated:
        return float(
            min((period_px / mm for mm in (1, 5, 25)), key=lambda scale: abs(np.log(scale / stated)))
        )
    return float(period_px / (1 if period_px < _FINE_GRID_PX else 5 if period_px < 160 else 25))

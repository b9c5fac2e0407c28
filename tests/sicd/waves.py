"""S-ICD vectors of known geometry."""

import numpy as np

from icdcore import Recording

TIMES_S = np.arange(5000) / 500


def wave(r=0.85, t=0.1, p=0.05, tall_beats=()):
    """60 bpm. The QRS starts at 0.3 s, and the T wave peaks 260 ms later and ends at 340 ms."""
    phase = TIMES_S % 1

    def bump(centre, half):
        return np.where(abs(phase - centre) < half, np.cos(np.pi / 2 * (phase - centre) / half) ** 2, 0)

    t_size = np.where(np.isin(TIMES_S // 1, tall_beats), 0.6, t)
    return (
        r * np.interp(phase, [0.3, 0.34, 0.38], [0, 1, 0]) + t_size * bump(0.56, 0.08) + p * bump(0.18, 0.05)
    )


def vectors(**leads):
    return Recording(list(leads.values()), 500, tuple(leads))

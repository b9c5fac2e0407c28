"""Sensing on a near-field channel whose beats vary in size."""

import numpy as np
import pytest

from icdcore import Recording
from icdcore.episodes import measure_episode


@pytest.mark.parametrize(("size", "sensed"), [(0.3, 30), (0.0, 29)])
def test_a_small_near_field_beat_after_a_tall_one_is_sensed_and_a_pause_stays_one(size, sensed):
    since_s = np.arange(5100) / 500 - (0.3 + 0.33 * np.arange(30))[:, None]
    sizes = np.where(np.arange(30) == 20, size, 1)
    wave = sizes @ (-since_s / 0.01 * np.exp(-((since_s / 0.01) ** 2)))
    assert len(measure_episode(Recording(wave[None], 500, ("RV",)), therapy_s=10.2).beats_s) == sensed

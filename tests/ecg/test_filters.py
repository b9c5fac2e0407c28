import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from icdcore.ecg import filters


@pytest.mark.parametrize("rate_hz", [128, 257, 360, 977, 999.7, 2000])
def test_resampling_keeps_time_to_the_end(rate_hz):
    def wave(hz):
        return 5 + np.sin(2 * np.pi * 7 * np.arange(round(60 * hz)) / hz)[None]

    assert filters.resample(wave(rate_hz), rate_hz, 500)[:, 100:29900] == pytest.approx(
        wave(500)[:, 100:29900], abs=0.003
    )


@pytest.mark.parametrize(("hz", "gain"), [(0.05, 0), (0.5, 0.5), (10, 1)])
def test_the_high_pass_has_butterworths_gain_and_no_delay(hz, gain):
    wave = np.sin(2 * np.pi * hz * np.arange(20000) / 500)
    assert filters.band(wave + 9, 500, 0.5, None)[5000:15000] == pytest.approx(
        gain * wave[5000:15000], abs=0.001
    )


@pytest.mark.parametrize("count", [1, 2, 7, 10])
def test_median_is_numpys(count):
    values = np.random.default_rng(count).normal(size=(3, count, 5))
    assert filters.median(values, axis=1) == pytest.approx(np.median(values, axis=1))


@pytest.mark.parametrize("count", [2, 3, 4, 15])
def test_the_baseline_is_scipys_natural_spline(count):
    random = np.random.default_rng(count)
    signals, knots = random.normal(size=(3, 500)), np.sort(random.choice(500, count, replace=False))
    spline, between = (
        CubicSpline(knots, signals[:, knots], axis=1, bc_type="natural"),
        np.arange(*knots[[0, -1]]),
    )
    assert (signals - filters.remove_baseline(signals, knots, 0))[:, between] == pytest.approx(
        spline(between)
    )


@pytest.mark.parametrize("count", range(1, 27))
def test_the_median_of_many_short_rows_is_that_of_a_sort(count):
    values = np.random.default_rng(0).normal(size=(4, count, 500))
    values[0, 0] = np.nan
    middle = np.sort(values, axis=1)[:, [(count - 1) // 2, count // 2]]
    np.testing.assert_array_equal(filters.median(values, axis=1), middle.mean(axis=1))

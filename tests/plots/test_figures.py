from dataclasses import replace

import numpy as np
import pytest

from icdcore import ecg, sicd
from icdcore.plots.median_beat import amplitudes_figure, intervals_figure
from icdcore.plots.screening import profiles_figure
from icdcore.plots.traces import ecg_figure


def texts(figure):
    return " ".join(annotation.text for annotation in figure.layout.annotations)


def test_paper_is_square_and_true_to_scale(sinus):
    figure = ecg_figure(sinus)
    x_axis, y_axis = figure.layout.xaxis, figure.layout.yaxis
    assert x_axis.minor.dtick * 25 == y_axis.minor.dtick * 10 == 1
    assert y_axis.scaleratio == 10 / 25
    assert np.ptp(figure.data[0].y) == pytest.approx(np.ptp(sinus.lead("I")), abs=1e-5)


def test_no_wave_runs_off_the_paper(sinus):
    figure = ecg_figure(replace(sinus, signals_mv=3 * sinus.signals_mv), three_by_four=True)
    low, high = figure.layout.yaxis.range
    assert all(low < np.nanmin(trace.y) and np.nanmax(trace.y) < high for trace in figure.data)


def test_a_tall_electrogram_is_drawn_and_measured_at_a_gain_of_its_own(sinus):
    lead = sinus.lead("II")
    figure = ecg_figure(sinus.with_leads({"II": lead, "RV 1-2": 17 * lead / np.ptp(lead)}))
    assert [np.ptp(trace.y) for trace in figure.data[:2]] == pytest.approx([np.ptp(lead), 3.4], abs=1e-4)
    assert "RV 1-2 · 2 mm/mV" in texts(figure)
    assert [zone["mv"] for zone in figure.layout.meta["calipers"]["zones"]] == [5]


def test_every_value_is_written_on_the_median_beat(sinus):
    measured = ecg.measure(sinus)
    written = texts(intervals_figure(measured)) + texts(amplitudes_figure(measured))
    for name, value in measured.values().items():
        decimals = 2 if "_mv" in name else 1 if name == "r_over_t_max" else 0
        assert f"{value:.{decimals}f}" in written, name


def test_a_simulation_is_called_simulated_in_every_picture(sinus):
    measured, screening = ecg.measure(sinus), sicd.screen(sinus)
    figures = [
        ecg_figure(sinus),
        intervals_figure(measured),
        amplitudes_figure(measured),
        profiles_figure(screening, screening.cells[:3]),
    ]
    assert all("SIMULATED" in texts(figure) for figure in figures)


@pytest.mark.parametrize("three_by_four", [False, True])
def test_an_overlay_names_each_kind_once(sinus, three_by_four):
    figure = ecg_figure(
        sinus, three_by_four=three_by_four, overlay=sinus.with_leads({"V2": sinus.lead("V2")})
    )
    assert sorted(trace.name for trace in figure.data if trace.showlegend) == ["Derived", "Recorded"]


def test_a_lead_name_is_not_markup(sinus):
    recording = sinus.with_leads({"<a href='x'>II</a>": sinus.lead("II")})
    assert "<a" not in texts(ecg_figure(recording)) + texts(amplitudes_figure(ecg.measure(recording)))

"""Alternans over time and over beats: the trend, the beat spectrum and the matched filter's signals."""

import numpy as np
import plotly.graph_objects as go

from icdcore.alternans import Alternans, eamf
from icdcore.alternans.clinical import NOISE_BAND
from icdcore.alternans.eamf import Status
from icdcore.alternans.sections import WAVES
from icdcore.plots import style
from icdcore.plots.alternans_beats import titled

_REJECTED = {Status.REPLACED: "x", Status.IRREGULAR: "triangle-up", Status.ALTERNATING: "square"}


def trend_figure(result: Alternans, lead: str, wave: str) -> go.Figure:
    """Each window at its middle. A rejected one is marked on the axis, by its reason."""
    windows, row = result.windows, list(result.leads).index(lead)
    assert windows is not None
    times_s, amplitude_uv = (windows.start_s + windows.end_s) / 2, windows.features(row, wave)["amplitude_uv"]
    traces = [
        style.markers(times_s, amplitude_uv, style.BLUE, "circle", 5, name="EAMF amplitude"),
        style.line(times_s, windows.hr_bpm, style.GREY, 1.5, name="Heart rate", yaxis="y2"),
    ]
    if wave == "t" and (mma := result.leads[lead].mma):
        traces.append(style.markers(mma.times_s, mma.trend_uv, style.GREEN, "diamond", name="Moving average"))
    traces += [
        style.markers(
            at, np.zeros(len(at)), style.ORANGE, symbol, 7, name=f"Rejected: {status.text}", cliponaxis=False
        )
        for status, symbol in _REJECTED.items()
        if len(at := times_s[windows.status[:, row] == status])
    ]
    layout = titled(
        result,
        f"{WAVES[wave]} alternans in {lead} over time",
        xaxis={"title": "Time (s)", "range": (result.start_s, result.end_s), "hoverformat": ".0f"},
        yaxis={"title": "µV", "rangemode": "tozero", "domain": (0.32, 1), "hoverformat": ".1f"},
        yaxis2={
            "title": "bpm",
            "domain": (0, 0.24),
            "range": (windows.hr_bpm.min() - 5, windows.hr_bpm.max() + 5),
        },
    )
    return go.Figure(traces, layout).update_xaxes(anchor="y2")


def spectrum_figure(result: Alternans, lead: str) -> go.Figure:
    found = result.leads[lead].spectral
    assert found is not None
    cycles, power = found.cycles_per_beat[1:], found.power_uv2[1:]
    top = 1.2 * max(power[cycles > 0.3].max(), min(power.max(), 6 * power[cycles > 0.3].max()), 1)
    (low, high), name = NOISE_BAND, f"Alternans: Valt {found.v_alt_uv:.1f} µV, k {found.k:.1f}"
    traces = [
        style.line(
            [low, high, high, low],
            [0, 0, top, top],
            style.GREY,
            0,
            fill="toself",
            opacity=0.35,
            name="Noise band",
        ),
        style.line(cycles, power, style.BLUE, 1.5),
        style.markers([0.5], power[-1:], style.ORANGE, "diamond", 11, name=name),
    ]
    layout = titled(
        result,
        f"ST-T spectrum of {found.beats} beats in {lead}",
        xaxis={"title": "Cycles a beat", "range": (0, 0.515)},
        yaxis={"title": "Power (µV²)", "range": (0, top)},
        hovermode=False,
    )
    return go.Figure(traces, layout)


def enhanced_figure(result: Alternans, lead: str, wave: str) -> go.Figure:
    """Ten seconds of the suitable window whose amplitude is nearest the median; the rest is a pan away."""
    windows, stack, row = result.windows, result.stack, list(result.leads).index(lead)
    assert windows is not None and stack is not None
    amplitudes = windows.features(row, wave)["amplitude_uv"]
    typical = np.nanargmin(np.abs(amplitudes - np.nanmedian(amplitudes)))
    times_s, enhanced_uv, sinusoid_uv = eamf.signals(stack, int(windows.first_beats[typical]), row, wave)
    traces = [
        style.line(times_s, enhanced_uv, style.BLUE, 1.2, name=f"{WAVES[wave]} sections only"),
        style.line(times_s, sinusoid_uv, style.ORANGE, 2, name="Alternans sinusoid", yaxis="y2"),
    ]
    middle_s = times_s.mean()
    layout = titled(
        result,
        f"The enhanced signal of {lead}",
        xaxis={"title": "Time (s)", "range": (middle_s - 5, middle_s + 5), "anchor": "y2"},
        yaxis={"title": "µV", "domain": (0.44, 1)},
        yaxis2={"title": "µV", "domain": (0, 0.36)},
        hovermode=False,
    )
    return go.Figure(traces, layout)

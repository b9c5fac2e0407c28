"""Where the alternans is: in the beat, and among the leads and waves."""

from html import escape

import numpy as np
import plotly.graph_objects as go

from icdcore.alternans import Alternans
from icdcore.alternans.sections import WAVES
from icdcore.plots import style

MEASURES = {
    "peak_uv": "Peak even-odd difference (µV)",
    "amplitude_uv": "EAMF amplitude (µV)",
    "area_uv_ms": "EAMF area (µV·ms)",
    "duration_beats": "EAMF duration (beats)",
    "magnitude": "EAMF magnitude (µV·beats)",
}


def titled(result: Alternans, text: str, **layout: object) -> style.Item:
    """A chart's layout, headed by what it shows and where its signal came from."""
    heading = escape(f"{text} · {style.provenance(result.source, result.simulated)}", quote=False)
    title = {
        "text": heading,
        "font": {"size": 13, "weight": "normal"},
        "y": 1,
        "yanchor": "top",
        "pad": {"t": 6},
    }
    return style.CHART | {"title": title, "margin": {"l": 10, "r": 10, "t": 56, "b": 10}} | layout


def even_odd_figure(result: Alternans, lead: str, wave: str) -> go.Figure:
    """The two mean beats, and under them their difference on a scale of its own."""
    stack, found = result.stack, result.leads[lead].waves[wave]
    assert stack is not None
    times_ms, difference_uv = stack.times_ms, found.even_uv - found.odd_uv
    spans = stack.sections.spans_ms(float(stack.rr_ms(found.beats).mean()))
    start, end = spans[wave]
    band = 2 * found.noise_uv
    traces = [
        style.line(times_ms, found.even_uv / 1000, style.BLUE, 1.8, name="Even beats"),
        style.line(times_ms, found.odd_uv / 1000, style.ORANGE, 1.8, "dash", name="Odd beats"),
        style.line(
            [start, end, end, start, start],
            [band, band, -band, -band, band],
            style.GREY,
            0,
            fill="toself",
            name="Noise (±2 SE)",
            yaxis="y2",
        ),
        style.line(times_ms, difference_uv, style.PURPLE, 2, name="Even − odd", yaxis="y2"),
    ]
    reach = 1.15 * max(np.abs(difference_uv).max(), 2 * band, 5)
    edges = sorted({edge for span in spans.values() for edge in span})
    rule = {
        "type": "line",
        "yref": "paper",
        "y0": 0,
        "y1": 1,
        "line": {"color": style.GREY, "width": 1, "dash": "dot"},
    }
    layout = titled(
        result,
        f"{lead}, {found.start_s:.0f} to {found.end_s:.0f} s",
        height=440,
        xaxis={"title": "From QRS onset (ms)", "anchor": "y2"},
        yaxis={"title": "mV", "domain": (0.44, 1)},
        yaxis2={"title": "Magnified (µV)", "domain": (0, 0.38), "range": (-reach, reach)},
        shapes=[rule | {"x0": edge, "x1": edge} for edge in edges],
        annotations=[
            style.label(
                sum(span) / 2,
                0.41,
                WAVES[name],
                colour=style.GREY,
                yref="paper",
                xanchor="center",
                yanchor="middle",
            )
            for name, span in spans.items()
        ],
        hovermode=False,
    )
    return style.figure(traces, layout)


def heat_map(result: Alternans, measure: str) -> go.Figure:
    """A star marks what is above the noise; only that is coloured."""
    values, texts = np.zeros((len(result.leads), len(WAVES))), []
    for row, lead in enumerate(result.leads.values()):
        texts.append(["–"] * len(WAVES))
        for column, wave in enumerate(WAVES):
            value = getattr((lead.waves if measure == "peak_uv" else lead.eamf).get(wave), measure, None)
            if value is not None:
                real = lead.waves[wave].above_noise
                values[row, column] = value * real
                texts[row][column] = f"{value:.{0 if value >= 20 else 1}f}{' ★' * real}"
    cells = go.Heatmap(
        z=values,
        x=list(WAVES.values()),
        y=[escape(name, quote=False) for name in result.leads],
        text=texts,
        texttemplate="%{text}",
        colorscale=[[0, "#f2f2f2"], [0.001, "#dcecf6"], [1, style.SKY]],
        zmin=0,
        zmax=max(values.max(), 1),
        showscale=False,
        xgap=3,
        ygap=3,
        hoverinfo="skip",
    )
    axes = {"xaxis": {"side": "top"}, "yaxis": {"autorange": "reversed", "type": "category"}}
    return go.Figure(cells, titled(result, "★ above the noise", height=360, **axes))

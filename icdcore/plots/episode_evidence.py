"""Why the classifier decided as it did, and how the episode's beats compare with the earlier ones."""

import numpy as np
import plotly.graph_objects as go

from icdcore.episodes.classifier import Evidence
from icdcore.episodes.criteria import SHAPE_HALF_MS, Morphology
from icdcore.episodes.features import FEATURES
from icdcore.plots import style


def evidence_figure(evidence: Evidence) -> go.Figure:
    terms = {"Starting point": evidence.baseline}
    terms |= {FEATURES[name].label: value for name, value in evidence.contributions.items()}
    values = [*terms.values(), evidence.margin]
    colours = [style.BLUE if value > 0 else style.ORANGE for value in values[:-1]]
    bars = go.Bar(
        x=values,
        y=[*terms, "Sum"],
        orientation="h",
        marker_color=[*colours, style.GREY],
        text=[f"{value:+.1f}" for value in values],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
    )
    reach = 1.3 * max(np.abs(values).max(), 2)
    axes = {
        "xaxis": {"title": "← inappropriate · appropriate → (log-odds)", "range": (-reach, reach)},
        "yaxis": {"autorange": "reversed"},
    }
    return go.Figure(bars, style.CHART | axes | {"height": 300})


def morphology_figure(morphology: Morphology) -> go.Figure:
    times_ms = np.linspace(-SHAPE_HALF_MS, SHAPE_HALF_MS, len(morphology.before))
    beats = morphology.episode
    traces = [
        style.line(
            style.strokes([times_ms] * len(beats)), style.strokes(beats), style.ORANGE, 1, name="Episode"
        ),
        style.line(times_ms, morphology.before, style.BLUE, 3, "dash", name="Before"),
    ]
    axes = {"xaxis": {"title": "Time (ms)"}, "yaxis": {"visible": False}, "hovermode": False}
    return go.Figure(traces, style.CHART | axes | {"height": 300})

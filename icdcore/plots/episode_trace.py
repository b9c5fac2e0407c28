"""An episode as a device prints it: its channels, the marker row, and Newell's windows beneath."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from icdcore.episodes import Episode, Tachycardia
from icdcore.episodes.episode import TherapyFrom
from icdcore.plots import episode_markers, style
from icdcore.plots.episode_channels import draw_channel, rows_of
from icdcore.plots.traces import MARGIN_S, centred
from icdcore.recording import Floats, Recording

STRIP_S = 12.0
# Windows that do not overlap share a lane.
_LANES, _LANE_CM = {"1": 0, "2A": 1, "2C": 1, "2B": 2, "2D": 2}, 0.38
_ROOM_FOR_A_NAME_S = 1.0
_SHADE = "rgba(0, 114, 178, {})"
_OVERVIEW_POINTS = 1500


def trace_figure(
    recording: Recording,
    episode: Episode,
    start_s: float,
    window: str | None = "1",
    *,
    seconds: float = STRIP_S,
    highest_gain: float = 80,
) -> go.Figure:
    """A strip of the episode's channels, each at the largest usual gain that fits. `window` is shaded;
    without one, the paper's windows are not drawn. Heights are cm of paper, down from 0 at the top.
    """
    end_s = min(start_s + seconds, recording.duration_s)
    rows = rows_of(episode)
    channels = [draw_channel(recording, row, start_s, end_s, highest_gain) for row in rows]
    traces = [trace for one in channels for trace in one.traces]
    traces += episode_markers.on_channels(episode, rows, start_s, end_s)
    marks, labels, under_markers = episode_markers.marker_row(episode, rows[-1].bottom, start_s, end_s)
    traces += marks
    shapes, names, bottom = _windows(episode, window, under_markers, start_s, end_s)
    labels += [*names, *(one.label for one in channels)]

    if episode.onset_s is not None and start_s <= episode.onset_s <= end_s:
        heights = [rows[-1].bottom, 0]
        traces.append(style.line([episode.onset_s] * 2, heights, style.PURPLE, 1.5, "dash", name="Onset"))
    if start_s <= (at := episode.therapy_s) <= end_s + 0.01:
        traces.append(style.line([at, at], [bottom, 0], style.ORANGE, 2.5))
        # Beside the line, on the side that has room.
        side, step_s = ("right", -0.04) if at > start_s + seconds / 2 else ("left", 0.04)
        labels.append(
            style.label(
                at + step_s, -0.25, moment_name(episode), colour=style.ORANGE, bgcolor="white", xanchor=side
            )
        )

    scale = "25 mm/s" if recording.calibrated else "25 mm/s, uncalibrated"
    origin = style.provenance(recording.source, recording.simulated)
    figure = style.paper(
        traces,
        labels,
        # A short record is not enlarged, which would push the markers off the first screen.
        (start_s - MARGIN_S, start_s + seconds + MARGIN_S),
        (bottom, 0),
        note=f"{scale} · intervals in ms · {origin}",
        width_px=1100,
        calipers={"mv": None, "zones": [one.zone for one in channels] if recording.calibrated else []},
        time_axis=True,
        legend=True,
    )
    return _clickable(figure.update_layout(shapes=shapes), np.arange(start_s, end_s, 0.02), bottom / 2)


def moment_name(episode: Episode) -> str:
    """What the line at `therapy_s` marks."""
    if episode.therapy_from == TherapyFrom.END:
        return str(episode.signal_end)
    if episode.marked and episode.found:
        return f"{episode.found.ending.capitalize()}, marked"
    if episode.therapy_from == TherapyFrom.GIVEN:
        return "Therapy"
    if episode.found and episode.found.treated:
        return f"{episode.found.ending.capitalize()}, found"
    return "End of the tachycardia"


def _windows(
    episode: Episode, shaded: str | None, top: float, start_s: float, end_s: float
) -> tuple[list[style.Item], list[style.Item], float]:
    """Their bars and names, and the height at which the paper ends."""
    shapes, labels, bottom = [], [], top
    for name, span in episode.windows.items() if shaded else ():
        low = top - (_LANES[name] + 1) * _LANE_CM
        bottom = min(bottom, low - 0.05)
        # A little short, so that two in one lane stay apart.
        shapes.append(_box(span.start_s + 0.02, span.end_s - 0.02, low, low + 0.85 * _LANE_CM, 0.25))
        if name == shaded:
            shapes.append(_box(span.start_s, span.end_s, top, 0, 0.08))
        if span.end_s > start_s + _ROOM_FOR_A_NAME_S and span.start_s < end_s - _ROOM_FOR_A_NAME_S:
            x = max(span.start_s + 0.02, start_s - MARGIN_S)
            labels.append(style.label(x, low + 0.42 * _LANE_CM, f"Window {name}", size=10))
    return shapes, labels, bottom


def _box(x0: float, x1: float, y0: float, y1: float, opacity: float) -> style.Item:
    corners = {"x0": x0, "x1": x1, "y0": y0, "y1": y1}
    return {"type": "rect", **corners, "fillcolor": _SHADE.format(opacity), "line": {"width": 0}}


def _clickable(figure: go.Figure, times_s: Floats, level: float = 0) -> go.Figure:
    """Plotly reports clicks on markers only, so invisible ones line the time axis."""
    figure.update_traces(hoverinfo="skip")
    figure.add_scatter(
        x=times_s.round(3),
        y=np.full(len(times_s), level, np.float32),
        mode="markers",
        marker_opacity=0,
        hovertemplate="%{x:.2f} s<extra></extra>",
        showlegend=False,
    )
    return figure.update_layout(hovermode="x", xaxis_hoverformat=".2f")


def overview_figure(
    recording: Recording, episode: Episode, start_s: float, runs: Sequence[Tachycardia] = ()
) -> go.Figure:
    """The whole channel as its envelope, with the drawn stretch shaded and a bar under each run."""
    assert episode.channel is not None
    wave = centred(recording.lead(episode.channel))
    edges = np.unique(np.linspace(0, len(wave), _OVERVIEW_POINTS, endpoint=False).astype(int))
    extremes = np.column_stack([np.fmin.reduceat(wave, edges), np.fmax.reduceat(wave, edges)]).ravel()
    times_s = edges / recording.rate_hz
    limit = float(np.quantile(np.abs(np.nan_to_num(extremes)), 0.995)) or 1.0
    layout = {
        "template": "none",
        "height": 95,
        "margin": {"l": 10, "r": 10, "t": 4, "b": 24},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "font": {"color": style.INK},
        "xaxis": {"range": (0, recording.duration_s), "ticksuffix": " s", "showgrid": False},
        "yaxis": {"visible": False, "range": (-limit, limit), "fixedrange": True},
        "shapes": [_box(start_s, start_s + STRIP_S, -limit, limit, 0.18)],
    }
    therapy = style.line([episode.therapy_s] * 2, [-limit, limit], style.ORANGE, 3)
    spans_s = style.strokes([run.onset_s, run.end_s] for run in runs)
    bars = style.line(spans_s, np.full(len(spans_s), -0.92 * limit), style.PURPLE, 5)
    figure = go.Figure([style.line(np.repeat(times_s, 2), extremes, style.GREY, 0.7), therapy, bars], layout)
    return _clickable(figure, times_s[1:])

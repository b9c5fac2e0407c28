"""An episode as a device prints it: the trace with its counted beats and windows."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from icdcore.episodes import Episode, Tachycardia
from icdcore.episodes.episode import TherapyFrom
from icdcore.plots import style
from icdcore.plots.traces import MARGIN_S, PULSE_MV, PULSE_S, centred
from icdcore.recording import Floats, Recording

STRIP_S = 12.0
_GAINS_MM_PER_MV = (0.1, 0.25, 0.5, 1, 2.5, 5, 10, 20, 40, 80)
# Heights on the paper, in cm.
_HALF_HEIGHT, _BEAT_ROW, _TOP, _FIRST_LANE, _LANE = 1.75, 2.0, 2.75, -1.95, 0.36
_OTHER_HALF, _MOST_OTHERS = 1.0, 2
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
    without one, the paper's windows are not drawn.
    """
    assert episode.channel is not None
    end_s = min(start_s + seconds, recording.duration_s)
    trace, gain = _channel(recording, episode.channel, start_s, end_s, 0, _HALF_HEIGHT, highest_gain)
    pulse_mv = min(1.0, 10 / gain)
    traces = [trace, *_beat_marks(episode, start_s, end_s)]
    if recording.calibrated:
        traces.append(style.line(start_s - MARGIN_S + PULSE_S, PULSE_MV * pulse_mv * gain / 10, style.INK))
    labels, shapes, levels = [], [], {episode.channel: 0.0}
    zones = [{"y": (-_HALF_HEIGHT, _TOP), "mv": 10 / gain}]
    for row, name in enumerate(_other_channels(episode)):
        levels[name] = level = -_HALF_HEIGHT - _OTHER_HALF * (2 * row + 1)
        trace, own_gain = _channel(recording, name, start_s, end_s, level, _OTHER_HALF, highest_gain)
        note = f"{name}, {own_gain:g} mm/mV" if recording.calibrated else name
        traces.append(trace)
        zones.append({"y": (level - _OTHER_HALF, level + _OTHER_HALF), "mv": 10 / own_gain})
        labels.append(
            style.label(
                start_s - MARGIN_S,
                level + 0.75 * _OTHER_HALF,
                note,
                colour=style.BLUE,
                size=11,
                bgcolor="white",
            )
        )
    traces += _other_marks(episode, levels, start_s, end_s)
    first_lane = _FIRST_LANE - 2 * _OTHER_HALF * (len(levels) - 1)
    windows = episode.windows if window else {}
    bottom = first_lane - _LANE * len(windows) - 0.1
    if episode.onset_s is not None and start_s <= episode.onset_s <= end_s:
        traces.append(
            style.line(
                [episode.onset_s] * 2, [first_lane, _BEAT_ROW], style.PURPLE, 1.5, "dash", name="Onset"
            )
        )
    for lane, (name, span) in enumerate(windows.items()):
        top = first_lane - lane * _LANE
        shapes.append(_box(span.start_s, span.end_s, top - 0.85 * _LANE, top, 0.3))
        if name == window:
            shapes.append(_box(span.start_s, span.end_s, first_lane, _BEAT_ROW, 0.1))
        if span.end_s > start_s + 1 and span.start_s < end_s - 1:
            x = max(span.start_s, start_s - MARGIN_S)
            labels.append(style.label(x, top - 0.43 * _LANE, f"Window {name}", size=10))
    if start_s <= episode.therapy_s <= end_s + 0.01:
        at = episode.therapy_s
        traces.append(style.line([at, at], [bottom, _TOP], style.ORANGE, 2.5))
        labels.append(
            style.label(
                at, bottom + 0.2, _moment(episode), colour=style.ORANGE, bgcolor="white", xanchor="center"
            )
        )

    height = f"{gain:g} mm/mV, pulse {pulse_mv:g} mV" if recording.calibrated else "uncalibrated"
    origin = style.provenance(recording.source, recording.simulated)
    figure = style.paper(
        traces,
        labels,
        (start_s - MARGIN_S, max(end_s, start_s + 6) + MARGIN_S),
        (bottom, _TOP),
        note=f"{episode.channel} · 25 mm/s, {height} · {origin}",
        width_px=1100,
        calipers={"mv": None, "zones": zones if recording.calibrated else []},
        time_axis=True,
        legend=True,
    )
    return _clickable(figure.update_layout(shapes=shapes), np.arange(start_s, end_s, 0.02))


def _moment(episode: Episode) -> str:
    if episode.therapy_from != TherapyFrom.FOUND or episode.found is None:
        return "Therapy"
    return f"{episode.found.ending.capitalize() if episode.found.treated else 'End'}, found"


def _channel(
    recording: Recording,
    name: str,
    start_s: float,
    end_s: float,
    level: float,
    half_height: float,
    highest_gain: float,
) -> tuple[go.Scatter, float]:
    """The trace, and its gain. That suits most seconds, so a shock does not shrink the beats."""
    rate_hz = recording.rate_hz
    wave = centred(
        recording.signals_mv[recording.leads.index(name), round(start_s * rate_hz) : round(end_s * rate_hz)]
    )
    seconds = np.array_split(np.abs(np.nan_to_num(wave)), max(round(end_s - start_s), 1))
    peak_mv = np.quantile([second.max(initial=0) for second in seconds], 0.75)
    gain = max((g for g in _GAINS_MM_PER_MV if g * peak_mv <= 10 * half_height), default=_GAINS_MM_PER_MV[0])
    gain = min(gain, highest_gain) if recording.calibrated else gain
    drawn = level + np.clip(wave * gain / 10, -1.15 * half_height, 1.15 * half_height)
    line = {"color": style.INK, "width": 1}
    return go.Scatter(
        y=drawn.astype(np.float32), x0=start_s, dx=1 / rate_hz, line=line, showlegend=False
    ), gain


def _other_channels(episode: Episode) -> list[str]:
    """Those that bear most on the verdict."""
    telling = (episode.marching and episode.marching.channel, episode.noisy_witness, episode.waveform_channel)
    names = [
        name
        for name in (*telling, *(view.channel for view in episode.views))
        if name and name != episode.channel
    ]
    atrial = [episode.atrial_channel] if episode.atrial_channel else []
    return list(dict.fromkeys(names))[: _MOST_OTHERS - len(atrial)] + atrial


def _other_marks(
    episode: Episode, levels: dict[str, float], start_s: float, end_s: float
) -> list[go.Scatter]:
    marks = []
    for title, found in (("Atrial event", episode.atria), ("Marching through", episode.marching)):
        if found and found.channel in levels:
            times = found.beats_s[(found.beats_s >= start_s) & (found.beats_s <= end_s)]
            level = levels[found.channel] - (_OTHER_HALF if levels[found.channel] else _HALF_HEIGHT) + 0.15
            colour = style.GREEN if found is episode.atria else style.PURPLE
            marks.append(style.markers(times, np.full(len(times), level), colour, "triangle-up", name=title))
    return marks


def _box(x0: float, x1: float, y0: float, y1: float, opacity: float) -> style.Item:
    corners = {"x0": x0, "x1": x1, "y0": y0, "y1": y1}
    return {"type": "rect", **corners, "fillcolor": _SHADE.format(opacity), "line": {"width": 0}}


def _beat_marks(episode: Episode, start_s: float, end_s: float) -> list[go.Scatter]:
    beats_s, real = episode.beats_s, np.isin(episode.beats_s, episode.true_beats_s)
    shown = (beats_s >= start_s) & (beats_s <= end_s)
    kinds = [("Sensed beat", real, style.BLUE, "triangle-down"), ("Counted twice", ~real, style.ORANGE, "x")]
    if episode.from_device:
        kinds = [("Beat from the device’s intervals", shown, style.BLUE, "triangle-down")]
    marks = [
        style.markers(times, np.full(len(times), _BEAT_ROW), colour, symbol, name=name)
        for name, which, colour, symbol in kinds
        if len(times := beats_s[shown & which])
    ]
    if episode.from_device and not real[shown].all():
        times = episode.true_beats_s[(episode.true_beats_s >= start_s) & (episode.true_beats_s <= end_s)]
        level = np.full(len(times), -_HALF_HEIGHT)
        marks.append(style.markers(times, level, style.GREEN, "triangle-up", name="Beat on the trace"))
    # Two rows, so that the numbers of a fast rhythm do not collide.
    numbered = np.flatnonzero(shown[1:] & shown[:-1])
    numbers = go.Scatter(
        x=(beats_s[numbered] + beats_s[numbered + 1]) / 2,
        y=_BEAT_ROW + 0.25 + 0.28 * (numbered % 2),
        text=[f"{ms:.0f}" for ms in episode.rr_ms[numbered]],
        mode="text",
        textfont={"size": 10, "color": style.BLUE},
        showlegend=False,
    )
    return [*marks, numbers]


def _clickable(figure: go.Figure, times_s: Floats) -> go.Figure:
    """Plotly reports clicks on markers only, so invisible ones line the time axis."""
    figure.update_traces(hoverinfo="skip")
    figure.add_scatter(
        x=times_s.round(3),
        y=np.zeros(len(times_s), np.float32),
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

"""A device's marker row: atrial events upward and ventricular ones downward, each with its interval."""

from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from icdcore.episodes import Episode
from icdcore.plots import style
from icdcore.plots.episode_channels import Row
from icdcore.plots.traces import MARGIN_S
from icdcore.recording import Floats

_UP, _DOWN = 1, -1
# From the row's line, in cm: a tick's tip, the two lines of numbers, and the row's edge.
_TICK, _NUMBERS, _EDGE, _EMPTY_EDGE = 0.36, (0.62, 0.92), 1.12, 0.15
# The width of a number on the paper.
_NUMBER_S = 0.25


def marker_row(
    episode: Episode, top: float, start_s: float, end_s: float
) -> tuple[list[go.Scatter], list[style.Item], float]:
    """Its traces and labels, and the height at which it ends."""
    level = top - (_EDGE if episode.atria else _EMPTY_EDGE)
    traces, labels = [style.line([start_s, end_s], [level] * 2, style.GREY, 1)], []

    def chamber(letter: str, beats_s: Floats, ms: Floats, way: int, colour: str) -> None:
        shown = (beats_s[:-1] >= start_s) & (beats_s[1:] <= end_s)
        traces.append(_intervals((beats_s[1:] + beats_s[:-1])[shown] / 2, ms[shown], level, way, colour))
        labels.append(style.label(start_s - MARGIN_S + 0.08, level + way * _TICK, letter, colour=colour))

    def ticks(name: str, beats_s: Floats, way: int, colour: str, symbol: str, size: int = 6) -> None:
        if len(times := _within(beats_s, start_s, end_s)):
            tip = level + way * _TICK
            x, y = style.strokes([t, t] for t in times), style.strokes([level, tip] for _ in times)
            traces.append(style.line(x, y, colour, 1.5))
            traces.append(style.markers(times, np.full(len(times), tip), colour, symbol, size, name=name))

    if episode.atria:
        ticks("Atrial event", episode.atria.beats_s, _UP, style.GREEN, "triangle-up")
        chamber("A", episode.atria.beats_s, 1000 * np.diff(episode.atria.beats_s), _UP, style.GREEN)
    if episode.from_device:
        ticks("Event from the device’s intervals", episode.beats_s, _DOWN, style.BLUE, "triangle-down")
    else:
        real = np.isin(episode.beats_s, episode.true_beats_s)
        ticks("Sensed beat", episode.beats_s[real], _DOWN, style.BLUE, "triangle-down")
        ticks("Oversensed", episode.beats_s[~real], _DOWN, style.ORANGE, "x", 9)
    rr_ms = episode.rr_ms if episode.printed else 1000 * np.diff(episode.beats_s)
    chamber("V", episode.beats_s, rr_ms, _DOWN, style.BLUE)
    if len(episode.beats_s) and end_s < episode.beats_s[0]:
        # An empty row would read as undersensing.
        note = f"Beats are marked from {episode.beats_s[0]:.0f} s"
        labels.append(style.label(start_s, level - _NUMBERS[0], note, colour=style.GREY, size=11))
    return traces, labels, level - _EDGE


def on_channels(episode: Episode, rows: Sequence[Row], start_s: float, end_s: float) -> list[go.Scatter]:
    """The heart's own beats, under the channel that shows them, where they are not what was counted."""
    found = []
    if (
        episode.from_device
        and not np.isin(_within(episode.beats_s, start_s, end_s), episode.true_beats_s).all()
    ):
        found.append(("Beat on the trace", episode.channel, episode.true_beats_s, style.INK, "circle-open"))
    if marching := episode.marching:
        found.append(("Marching through", marching.channel, marching.beats_s, style.PURPLE, "diamond"))
    marks = []
    for name, channel, beats_s, colour, symbol in found:
        level = next(row.bottom for row in rows if row.channel == channel) + 0.12
        if len(times := _within(beats_s, start_s, end_s)):
            marks.append(style.markers(times, np.full(len(times), level), colour, symbol, name=name))
    return marks


def _within(times_s: Floats, start_s: float, end_s: float) -> Floats:
    return times_s[(times_s >= start_s) & (times_s <= end_s)]


def _intervals(middles_s: Floats, ms: Floats, level: float, way: int, colour: str) -> go.Scatter:
    """A number that would touch the one before it goes on the second line."""
    lines = [0]
    for gap_s in np.diff(middles_s):
        lines.append(int(gap_s < _NUMBER_S and not lines[-1]))
    return go.Scatter(
        x=middles_s,
        y=[level + way * _NUMBERS[line] for line in lines[: len(middles_s)]],
        text=[f"{one:.0f}" for one in ms],
        mode="text",
        textfont={"size": 10, "color": colour},
        showlegend=False,
    )

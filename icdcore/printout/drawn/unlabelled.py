"""Name a drawn page's traces by its layout, where its labels are missing or out of place."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from icdcore.printout import twelve_lead
from icdcore.printout.drawn.leads import Trace
from icdcore.printout.layout import RHYTHM
from icdcore.printout.printed import Label, Printed
from icdcore.printout.rows import STEPS_A_MM, Page, Row
from icdcore.printout.words import Spot
from icdcore.recording import Floats

_LEAST_EVIDENCE, _OVERLAP_MM, _EDGE_MM = 1.2, 3.0, 0.3


def by_layout(
    strokes: list[Floats], zoom: float, name: str | None, labels: Sequence[Label]
) -> tuple[list[Trace], str] | None:
    """The traces, and their layout in words. None if no layout is confirmed."""
    left = min(stroke[0, 0] for stroke in strokes)
    lines = _in_rows(strokes)
    width = round((max(stroke[-1, 0] for stroke in strokes) - left) / zoom * STEPS_A_MM) + 1
    rows = [_row(line, left, zoom, width) for line in lines]
    on_page = [
        replace(
            label,
            spot=Spot(
                (spot.left - left) / zoom, spot.top / zoom, (spot.right - left) / zoom, spot.bottom / zoom
            ),
        )
        for label in labels
        for spot in [label.spot]
    ]
    laid = twelve_lead.lay_out(Page(rows, printed=Printed(labels=tuple(on_page))), name)
    if laid is None or (name is None and laid.placed.evidence < _LEAST_EVIDENCE):
        return None
    traces = []
    for cell in laid.placed.cells:
        first, last = (left + zoom * place for place in (cell.first_mm, cell.last_mm))
        line = lines[rows.index(laid.page.rows[cell.row])]
        own = max(line, key=lambda stroke: min(stroke[-1, 0], last) - max(stroke[0, 0], first))
        if own[0, 0] < first - _OVERLAP_MM or own[-1, 0] > last + _OVERLAP_MM:
            own = own[(own[:, 0] >= first + _EDGE_MM) & (own[:, 0] <= last - _EDGE_MM)]
        if cell.lead != RHYTHM and len(own) > 1:
            traces.append(Trace(cell.lead, *own.T))
    return traces, laid.placed.layout.words


def _in_rows(strokes: list[Floats]) -> list[list[Floats]]:
    """From the top. A stroke goes on the row that ends before it at the nearest height."""
    lines: list[list[Floats]] = []
    for stroke in sorted(strokes, key=lambda stroke: stroke[0, 0]):
        free = [line for line in lines if line[-1][-1, 0] < stroke[0, 0] + _OVERLAP_MM]
        level = np.median(stroke[:, 1])
        if free:
            free[int(np.argmin([abs(np.median(line[-1][:, 1]) - level) for line in free]))].append(stroke)
        else:
            lines.append([stroke])
    return sorted(lines, key=lambda line: -np.median(np.vstack(line)[:, 1]))


def _row(line: list[Floats], left: float, zoom: float, width: int) -> Row:
    x = left + zoom * (np.arange(width) + 0.5) / STEPS_A_MM
    depth_mm, breaks = np.full(width, np.nan), np.zeros(width)
    for n, stroke in enumerate(line):
        own = (x >= stroke[0, 0]) & (x <= stroke[-1, 0])
        depth_mm[own] = -np.interp(x[own], *stroke.T) / zoom
        breaks[own.argmax() : own.argmax() + 3] = n > 0
    return Row(depth_mm, np.ones(width), breaks)

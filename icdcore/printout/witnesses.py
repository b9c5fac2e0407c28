"""Gather what a traced ECG shows of its own scale, and say where each fact was read."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np
import scipy

from icdcore.leads import LIMB, MINUS_AVR
from icdcore.printout.labels import same_lead
from icdcore.printout.layout import RHYTHM, Cell
from icdcore.printout.printed import Printed
from icdcore.printout.result import Fact
from icdcore.printout.rows import STEPS_A_MM, Page, Pulse, Row
from icdcore.printout.scale import Witnesses, standard_gain
from icdcore.printout.words import Spot
from icdcore.recording import Floats, Ints

_ITS_PULSE_MM, _ON_ROW_MM, _BESIDE_MM = 12.0, 6.0, 25.0
# A complex is where the trace is this steep, against the steepest; T waves are less so.
_COMPLEX_MM, _STEEP, _CLOSEST_MM = 0.8, 0.45, 5.5
# A complex's width is taken this far down from its steepest point.
_WIDTH_AT = 0.7
_VALUES = {"hr_bpm": "Rate {:g} bpm", "pr_ms": "PR {:g} ms", "qrs_ms": "QRS {:g} ms", "qt_ms": "QT {:g} ms"}


def is_chest(lead: str) -> bool:
    return lead not in (*LIMB, MINUS_AVR, RHYTHM)


def witnesses_of(page: Page, cells: Sequence[Cell], zoom: float) -> Witnesses:
    """`zoom` is the true size of the page's millimetre."""
    kinds: dict[Pulse, set[bool]] = {}
    for cell in cells:
        in_row = [pulse for pulse in page.pulses if _stands_on(pulse, page.rows[cell.row])]
        leading = [pulse for pulse in in_row if pulse.left_mm < cell.first_mm + _ITS_PULSE_MM]
        if pulse := max(leading or in_row, key=lambda pulse: pulse.left_mm, default=None):
            # A rhythm strip's pulse is often the page's, whatever its lead.
            kinds.setdefault(pulse, set()).update(
                {False, True} if cell.column is None else {is_chest(cell.lead)}
            )
    limb, chest, shared = (
        [
            replace(pulse, width_mm=zoom * pulse.width_mm, height_mm=zoom * pulse.height_mm)
            for pulse, before in kinds.items()
            if before == kind
        ]
        for kind in ({False}, {True}, {False, True})
    )
    inner = [cell.last_mm - cell.first_mm for cell in cells if cell.column in (1, 2)]
    column_mm = float(np.median(inner)) if any(cell.column == 3 for cell in cells) and inner else None
    traces = [page.rows[cell.row].between(cell.first_mm + 1, cell.last_mm - 1) for cell in cells]
    apart_mm, wide_mm = (size and zoom * size for size in (beat_mm(traces), complex_mm(traces)))
    return Witnesses(page.printed, limb, chest, shared, page.grid, column_mm, apart_mm, wide_mm)


def _stands_on(pulse: Pulse, row: Row) -> bool:
    """At the row's level, or where the row passes it. A corner of the grid can look like a pulse."""
    beside = -row.between(pulse.left_mm - _BESIDE_MM, pulse.left_mm + _BESIDE_MM)
    levels = [row.level_mm, *([np.nanmedian(beside)] if np.isfinite(beside).any() else [])]
    return any(abs(pulse.level_mm - level) < _ON_ROW_MM for level in levels)


def beat_mm(traces: Iterable[Floats]) -> float | None:
    """The usual distance between complexes, in traces with `STEPS_A_MM`."""
    means, counts = [], []
    for heights in traces:
        _, beats = _complexes(heights)
        if len(beats) > 1:
            means.append(np.diff(beats).mean() / STEPS_A_MM)
            counts.append(len(heights))
    return float(np.quantile(means, 0.5, weights=counts, method="inverted_cdf")) if means else None


def complex_mm(traces: Iterable[Floats]) -> float | None:
    """Measure the usual width of the complexes' steep part, in traces with `STEPS_A_MM`."""
    widths = [
        np.median(scipy.signal.peak_widths(steepness, beats, _WIDTH_AT)[0])
        for steepness, beats in map(_complexes, traces)
        if len(beats)
    ]
    return float(np.median(widths)) / STEPS_A_MM if widths else None


def _complexes(heights: Floats) -> tuple[Floats, Ints]:
    """Return the trace's steepness, and the steps at which it has a complex."""
    slopes = np.nan_to_num(np.diff(heights))
    steepness = np.sqrt(scipy.ndimage.gaussian_filter1d(slopes**2, _COMPLEX_MM * STEPS_A_MM))
    least = _STEEP * steepness.max(initial=0)
    return steepness, scipy.signal.find_peaks(steepness, least, distance=_CLOSEST_MM * STEPS_A_MM)[0]


def facts_of(printed: Printed, pulses: Sequence[Pulse], cells: Sequence[Cell], page: int) -> Iterator[Fact]:
    yield from (Fact(f"{one.value:g} mm/s", page, one.spot) for one in printed.speeds)
    yield from (Fact(f"{one.value:g} mm/mV", page, one.spot) for one in printed.gains)
    yield from (Fact(f"Chest {one.value:g} mm/mV", page, one.spot) for one in printed.chest_gains)
    if standard := [pulse for pulse in pulses if standard_gain([pulse.height_mm])]:
        pulse = max(standard, key=lambda one: one.height_mm)
        spot = Spot(
            pulse.left_mm, pulse.level_mm - pulse.height_mm, pulse.left_mm + pulse.width_mm, pulse.level_mm
        )
        yield Fact(f"Pulse {pulse.height_mm:.0f} mm", page, spot)
    for name, text in _VALUES.items():
        if one := printed.values.get(name):
            yield Fact(text.format(one.value), page, one.spot)
    for cell in cells:
        if cell.label and same_lead(cell.lead, cell.label.lead):
            yield Fact(cell.lead, page, cell.label.spot)

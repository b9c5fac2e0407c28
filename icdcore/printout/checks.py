"""Judge each traced lead: by its ink, by the limb leads' relations, and by a strip that repeats it."""

from dataclasses import dataclass

import numpy as np

from icdcore.leads import listed
from icdcore.printout import layout, likeness
from icdcore.printout.layout import PER_S, Cell, Placed
from icdcore.printout.rows import STEPS_A_MM, Row, steps

UNSURE = 0.4
# Shares of a lead's length.
_LOST, _UNSURE_SHARE = 0.35, 0.08
_LIMB_MISFIT, _REPEAT_DIFFERENCE, _LEAST_EVIDENCE = 0.16, 0.33, 0.9
# Ink beside a lead that no row accounts for, in mm of stroke for each mm of paper.
_STRAY_INK = 0.12
_SHORTEST_ROW_MM, _MOST_OF_THE_WAY = 195.0, 0.95


@dataclass(frozen=True)
class Verdicts:
    """The `lost` cells become gaps. `reasons` has the leads that each sentence is about."""

    lost: tuple[Cell, ...]
    reasons: dict[str, tuple[str, ...]]


def judge(rows: list[Row], placed: Placed, chosen: bool) -> Verdicts:
    """`chosen` says that the user named the layout."""
    lost, faint, stray = [], [], []
    for cell in placed.cells:
        row, own = rows[cell.row], steps(cell.first_mm + 1, cell.last_mm - 1)
        known = np.flatnonzero(np.isfinite(row.depth_mm[own]))
        if len(known) < (1 - _LOST) * (own.stop - own.start):
            lost.append(cell)
        elif np.mean(row.trust[own][known[0] : known[-1]] < UNSURE) > _UNSURE_SHARE:
            faint.append(cell.lead)
        elif row.stray_mm is not None and row.stray_mm[own].mean() * STEPS_A_MM > _STRAY_INK:
            stray.append(cell.lead)
    cells = [cell for cell in placed.cells if cell not in lost]
    broken = [
        name
        for leads in layout.limb_columns(rows, cells)
        if (likeness.limb_misfit(leads, PER_S) or 0) > _LIMB_MISFIT
        for name in leads
    ]
    guessed = [] if chosen or placed.evidence >= _LEAST_EVIDENCE else [cell.lead for cell in placed.cells]
    length_mm = max(cell.last_mm for cell in placed.cells) - min(cell.first_mm for cell in placed.cells)
    is_cut = placed.layout.columns > 1 and length_mm < _SHORTEST_ROW_MM
    found = {
        "The rows are short for this layout. Part of the page may be missing, and the leads misnamed.": [
            cell.lead for cell in placed.cells if is_cut
        ],
        "Could not be followed, and left as a gap: {}.": [
            c.lead for c in lost if all(c.lead != k.lead for k in cells)
        ],
        "The trace is faint or broken in {}.": faint,
        "Ink that was not followed lies beside {}, so a peak may be missing.": stray,
        "The complexes of {} reach another row, so their heights are unsure.": [
            cell.lead for cell in cells if _reaches_another(rows, cell)
        ],
        "The limb leads {} do not add up, so one is mistraced or misnamed, or has another gain.": broken,
        "The rhythm strip differs from its column in {}.": _unlike_their_strips(rows, cells),
        "Little confirms the layout, so the leads may be misnamed. Check it against the printout.": guessed,
    }
    named = {text: tuple(dict.fromkeys(leads)) for text, leads in found.items() if leads}
    return Verdicts(tuple(lost), {text.format(listed(leads)): leads for text, leads in named.items()})


def _reaches_another(rows: list[Row], cell: Cell) -> bool:
    """Simultaneous complexes then lie on top of one another."""
    part = steps(cell.first_mm + 1, cell.last_mm - 1)
    own, level_mm = rows[cell.row].depth_mm[part], float(np.nanmedian(rows[cell.row].depth_mm[part]))
    for other in (row.depth_mm[part] for n, row in enumerate(rows) if abs(n - cell.row) == 1):
        if np.isfinite(other).any():
            apart_mm = float(np.nanmedian(other)) - level_mm
            if np.nanmax((own - level_mm) / apart_mm) > _MOST_OF_THE_WAY:
                return True
    return False


def _unlike_their_strips(rows: list[Row], cells: list[Cell]) -> list[str]:
    strips = {cell.lead: cell for cell in cells if cell.column is None}
    return [
        cell.lead
        for cell in cells
        if cell.column is not None
        and cell.lead in strips
        and layout.difference(rows, cell, strips[cell.lead].row) > _REPEAT_DIFFERENCE
    ]

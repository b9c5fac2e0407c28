"""Which lead is where on a page, by its labels, its rows' geometry and the leads' relations together."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from icdcore.errors import InputError
from icdcore.leads import CHEST, LIMB, MINUS_AVR, TWELVE
from icdcore.printout import labels, likeness
from icdcore.printout.edges import LABEL_AFTER_MM, column_edges
from icdcore.printout.printed import Label
from icdcore.printout.rows import STEPS_A_MM, Row
from icdcore.recording import Floats

CABRERA = ("aVL", "I", MINUS_AVR, "II", "aVF", "III")
RHYTHM = "Rhythm"
# Steps in a second at the usual speed, which is near enough for comparing shapes.
PER_S = 25 * STEPS_A_MM
_SHAPES = {(3, 4): 0.6, (6, 2): 0.4, (12, 1): 0.6, (6, 1): 0.1, (3, 1): 0.0, (4, 3): -0.5, (3, 5): -0.5}
_MOST_STRIPS = 3
_NAME = re.compile(r"(\d+)x(\d+)(?:\+(\d+)r?)?")
_LABEL_WITHIN_MM = 7.0
_FITTING, _SAME_LEAD, _USUAL_STRIP = 0.2, 0.4, 0.08
# Beside strips that repeat a lead, one that does not is more likely the edge of the paper.
_UNLIKE_STRIP = 1.5
# The evidence from labels that fill the cells, and from their being in the usual order.
_LABELLED, _IN_ORDER = 3.0, 1.5
_PLAIN_LABEL = 0.9
_EITHER_WAY = {(4, 3): (3, 4), (2, 6): (6, 2), (1, 12): (12, 1)}


@dataclass(frozen=True)
class Layout:
    """`rows` by `columns` of leads, over `strips` rhythm strips. A page of six has the `chest` or the limb
    leads.
    """

    rows: int
    columns: int
    strips: int = 0
    cabrera: bool = False
    chest: bool = False

    @property
    def name(self) -> str:
        """As `--layout` takes it."""
        kind = "-cabrera" if self.cabrera else "-chest" if self.chest else ""
        return f"{self.rows}x{self.columns}{f'+{self.strips}' if self.strips else ''}{kind}"

    @property
    def words(self) -> str:
        shape = f"{self.rows}×{self.columns}"
        if self.rows * self.columns < len(TWELVE):
            shape = (
                "leads I, II and III" if self.rows == 3 else f"six {'chest' if self.chest else 'limb'} leads"
            )
        strips = f" with {self.strips} rhythm strip{'s' if self.strips > 1 else ''}" if self.strips else ""
        return shape + strips + (", in Cabrera’s order" if self.cabrera else "")

    @property
    def leads(self) -> tuple[str, ...]:
        """Down each column in turn."""
        order = CHEST if self.chest else (*(CABRERA if self.cabrera else LIMB), *CHEST)
        return (*order, "Extra 1", "Extra 2", "Extra 3")[: self.rows * self.columns]


@dataclass(frozen=True)
class Cell:
    """One lead's stretch of a row. A rhythm strip has no `column`."""

    lead: str
    row: int
    column: int | None
    first_mm: float
    last_mm: float
    label: Label | None = None


@dataclass(frozen=True)
class Placed:
    """`evidence` is about 3 for a layout that everything but labels confirms, and under 1 for a guess. The
    labels leave the `unclear` leads' names in doubt.
    """

    layout: Layout
    cells: tuple[Cell, ...]
    evidence: float
    unclear: tuple[str, ...] = ()


def layouts_for(count: int) -> list[Layout]:
    """Those that have so many rows."""
    found = []
    for rows, columns in _SHAPES:
        if 0 <= (strips := count - rows) <= (_MOST_STRIPS if columns > 1 else rows == 12):
            plain = Layout(rows, columns, strips)
            found += [plain, replace(plain, cabrera=True)] if rows * columns > 3 else [plain]
            found += [replace(plain, chest=True)] if rows * columns == len(CHEST) else []
    return found


def named(name: str, count: int) -> list[Layout]:
    """Those that a name such as `3x4+1` or `6x2-cabrera` may mean, on a page with so many rows."""
    key = name.lower().replace("×", "x").replace(" ", "")
    shape, known = _NAME.match(key), layouts_for(count)
    if key in ("screening", "3-lead"):
        known = [one for one in known if one == Layout(3, 1)]
    elif shape:
        size = int(shape[1]), int(shape[2])
        known = [one for one in known if (one.rows, one.columns) == size] or [
            one for one in known if (one.rows, one.columns) == _EITHER_WAY.get(size)
        ]
        known = [one for one in known if shape[3] is None or one.strips == int(shape[3])]
    elif key != "cabrera":
        raise InputError(
            f"There is no layout '{name}'. Use one like 3x4+1, 6x2, 12x1, 6x1-chest, 3x1 or report."
        )
    known = [one for one in known if (one.cabrera, one.chest) == ("cabrera" in key, "chest" in key)]
    if not known:
        fitting = ", ".join(one.name for one in layouts_for(count)) or "report"
        raise InputError(
            f"The page has {count} rows of traces, which {name} does not. These would fit: {fitting}."
        )
    return known


def place(rows: list[Row], among: list[Layout], read: Sequence[Label] = ()) -> Placed:
    """The best of these layouts."""
    return max((_placed(rows, layout, read) for layout in among), key=lambda placed: placed.evidence)


def _placed(rows: list[Row], layout: Layout, read: Sequence[Label]) -> Placed:
    edges = column_edges(rows, rows[: layout.rows], layout.columns)
    blank = [
        Cell(layout.leads[column * layout.rows + row], row, column, first, last)
        for column, (first, last) in enumerate(pairwise(edges))
        for row in range(layout.rows)
    ]
    blank += [Cell(RHYTHM, row, None, edges[0], edges[-1]) for row in range(layout.rows, len(rows))]
    levels = [row.level_mm for row in rows]
    slots = [labels.Slot(cell.lead, cell.first_mm, cell.last_mm, levels[cell.row]) for cell in blank]
    given, count = labels.given_out(read, slots), len(layout.leads)
    names = labels.names_of(layout.leads, given[:count])
    cells = [
        replace(cell, lead=name, label=one) for cell, name, one in zip(blank, names, given, strict=False)
    ]
    cells = max(_either_avr(cells), key=lambda cells: _by_limb_leads(rows, cells))
    strips, alike = [], []
    for strip, label in zip(blank[count:], given[count:], strict=True):
        lead, repeats = _strip_lead(rows, cells, strip.row, label)
        strips.append(replace(strip, lead=lead, label=label))
        alike.append(repeats)

    evidence = (
        _SHAPES[layout.rows, layout.columns] - 0.6 * layout.cabrera + 0.5 * sum(alike) / max(len(alike), 1)
    )
    evidence -= _UNLIKE_STRIP * max(len(alike) - sum(alike) - (not any(alike)), 0)
    evidence += 1.5 * _by_marks(rows, layout, edges) + 1.5 * _by_limb_leads(rows, cells)
    evidence += _by_labels(layout, [*cells, *strips], read, levels)
    unclear = labels.unclear(layout.leads, given[:count], [cell.lead for cell in cells])
    return Placed(layout, (*cells, *strips), float(evidence), tuple(unclear))


def _either_avr(cells: list[Cell]) -> list[list[Cell]]:
    """As placed and, where the label differs in its minus, as labelled: the other limb leads then decide."""
    labelled = [
        replace(cell, lead=cell.label.lead)
        if cell.label and labels.same_lead(cell.lead, cell.label.lead)
        else cell
        for cell in cells
    ]
    if labelled == cells:
        return [cells]
    # A minus that was read is there. One that was not may be faint.
    return [labelled, cells] if any(cell.lead == MINUS_AVR for cell in labelled) else [cells, labelled]


def _strip_lead(rows: list[Row], cells: list[Cell], row: int, label: Label | None) -> tuple[str, bool]:
    """And whether its label or its shape shows that it is a lead at all."""
    differences = {cell.lead: difference(rows, cell, row) for cell in cells}
    # Lead II looks much like its neighbours, and is by far the commonest strip.
    lead = min(differences, key=lambda name: differences[name] - _USUAL_STRIP * (name == "II"))
    repeats = differences[lead] < _SAME_LEAD
    if label and label.sure > _PLAIN_LABEL:
        # A strip that is the image of another lead's column has a misread label.
        is_misread = repeats and differences.get(label.lead, 0.0) > 2 * max(differences[lead], _USUAL_STRIP)
        return lead if is_misread else label.lead, True
    return lead if repeats else RHYTHM, repeats


def _by_labels(layout: Layout, cells: list[Cell], read: Sequence[Label], levels: list[float]) -> float:
    """Labels should fill the cells, and none that is plain should be left over among the rows."""
    own = [cell.label for cell in cells[: len(layout.leads)]]
    borne_out = [
        cell.label.sure
        for cell in cells
        if cell.column is not None and cell.label and labels.same_lead(cell.lead, cell.label.lead)
    ]
    used = {cell.label for cell in cells}
    left_over = sum(
        one not in used
        and one.sure > _PLAIN_LABEL
        and set(one.lead) != {"I"}
        and levels[0] - 15 < one.spot.level < levels[-1] + 15
        for one in read
    )
    filled = (sum(borne_out) - left_over) / max(len(own), len(LIMB))
    return _LABELLED * filled + _IN_ORDER * max(filled, 0) * labels.agreement(layout.leads, own)


def _by_marks(rows: list[Row], layout: Layout, edges: list[float]) -> float:
    """From −1 to 1: labels and breaks should be at the columns' edges, and labels nowhere else."""
    found, stray = [], 0
    for number, row in enumerate(rows):
        inner = edges[1:-1] if number < layout.rows else []
        starts = [x - LABEL_AFTER_MM for x in row.labels_mm if edges[0] + 20 < x < edges[-1] - 15]
        stray += sum(all(abs(x - edge) > _LABEL_WITHIN_MM for edge in inner) for x in starts)
        for edge in inner:
            at = round(edge * STEPS_A_MM)
            broken = row.breaks[max(at - STEPS_A_MM, 0) : at + STEPS_A_MM].max(initial=0) > 0.4
            found.append(broken or any(abs(x - edge) <= _LABEL_WITHIN_MM for x in starts))
    return (2 * sum(found) - len(found) - stray + 0.6) / (len(found) + stray + 1)


def _by_limb_leads(rows: list[Row], cells: list[Cell]) -> float:
    """From −1 to 1. Leads with wrong gains still lie in one plane, which counts for less."""
    scores = []
    for leads in limb_columns(rows, cells):
        exact, loose = (likeness.limb_misfit(leads, PER_S, any_gain) for any_gain in (False, True))
        if exact is not None and loose is not None:
            scores.append(np.clip(max(1 - exact / _FITTING, 0.3 - loose / _FITTING), -1, 1))
    return float(np.mean(scores)) if scores else 0.3


def limb_columns(rows: list[Row], cells: list[Cell]) -> list[dict[str, Floats]]:
    """Each column's traces by name, without their ends."""
    columns: dict[int, dict[str, Floats]] = {}
    for cell in cells:
        if cell.column is not None:
            columns.setdefault(cell.column, {})[cell.lead] = rows[cell.row].between(
                cell.first_mm + 1, cell.last_mm - 1
            )
    return list(columns.values())


def difference(rows: list[Row], cell: Cell, strip: int) -> float:
    """Between a cell and the same stretch of another row."""
    own, other = (rows[n].between(cell.first_mm + 1, cell.last_mm - 1) for n in (cell.row, strip))
    return likeness.difference(own, other, PER_S)

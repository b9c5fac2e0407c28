"""Find a page's ECG traces, and give each its label."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from icdcore.printout.printed import Label
from icdcore.recording import Floats

_SHORTEST_MM, _FEWEST_POINTS = 25, 30
_LABEL_ACROSS_MM, _LABEL_UP_MM = 18, 22


@dataclass(frozen=True, eq=False)
class Trace:
    """Points in millimetres, from left to right."""

    lead: str
    x: Floats
    y: Floats


def find_traces(strokes: list[Floats]) -> list[Floats]:
    """Long strokes of many points that keep going right."""
    found = []
    for stroke in strokes:
        steps = np.diff(stroke[:, 0])
        if (
            len(stroke) >= _FEWEST_POINTS
            and steps.sum() > _SHORTEST_MM
            and steps.sum() > 0.98 * np.abs(steps).sum()
        ):
            found.append(np.column_stack([np.maximum.accumulate(stroke[:, 0]), stroke[:, 1]]))
    return found


def label_traces(traces: list[Floats], labels: Sequence[Label]) -> list[Trace]:
    """Pairs them so that all together lie closest: a label may be above or below its own trace."""
    from scipy.optimize import linear_sum_assignment

    if not labels or not traces:
        return []
    anchors = np.array([(trace[0, 0], np.median(trace[:, 1])) for trace in traces])
    offsets = np.array([(label.spot.left, -label.spot.level) for label in labels]) - anchors[:, None]
    near = (np.abs(offsets) < (_LABEL_ACROSS_MM, _LABEL_UP_MM)).all(axis=-1)
    pairs = zip(*linear_sum_assignment(np.where(near, (offsets**2).sum(axis=-1), 1e9)), strict=True)
    owners = {int(trace): int(label) for trace, label in pairs if near[trace, label]}
    spare = [label for n, label in enumerate(labels) if n not in owners.values()]
    return [piece for n, label in owners.items() for piece in _split(traces[n], labels[label], spare)]


def _split(trace: Floats, first: Label, spare: list[Label]) -> list[Trace]:
    """One stroke may hold a whole row of leads, in equal columns, with their labels level along it."""
    x, y = trace.T
    later = sorted(
        (
            w
            for w in spare
            if abs(w.spot.level - first.spot.level) < 1
            and first.spot.left < w.spot.left < x[-1] - _SHORTEST_MM / 2
        ),
        key=lambda w: w.spot.left,
    )
    if not later:
        return [Trace(first.lead, x, y)]
    edges = np.linspace(x[0], x[-1], len(later) + 2)
    # Half a millimetre is left out at each change of lead, where the pen jumps.
    inside = [
        (x >= start + 0.5 * (n > 0)) & (x <= end - 0.5) for n, (start, end) in enumerate(pairwise(edges))
    ]
    return [Trace(label.lead, x[part], y[part]) for label, part in zip([first, *later], inside, strict=True)]

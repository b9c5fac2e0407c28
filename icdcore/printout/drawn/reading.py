"""A drawn PDF's pages, as leads in time."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from icdcore.errors import InputError
from icdcore.leads import TWELVE
from icdcore.notice import Level, Notice, caution, note
from icdcore.printout import pieces
from icdcore.printout.device_report.identity import Identity, differ, identity_of
from icdcore.printout.drawn import pages as pdf_pages
from icdcore.printout.drawn import unlabelled
from icdcore.printout.drawn.leads import Trace, find_traces, label_traces
from icdcore.printout.drawn.scale import find_scale
from icdcore.printout.paper import Paper
from icdcore.printout.pieces import Piece
from icdcore.printout.printed import Label, Printed, printed_in
from icdcore.printout.scale import USUAL_GAIN, Scale
from icdcore.printout.witnesses import is_chest
from icdcore.printout.words import lines_of
from icdcore.recording import Floats

_MAX_PAGES, _COARSE_HZ = 20, 150
_LEAD_I = re.compile(r"\b(?:Lead|Ableitung|D[ée]rivation) I\b|\b1L\b")
_DEVICE = re.compile(r"\b(?:[AV]?EGM\d?|markers?|episode)\b", re.IGNORECASE)


@dataclass
class Drawn:
    """`device` has the values that the machine printed."""

    pieces: list[Piece] = field(default_factory=list)
    device: dict[str, float] = field(default_factory=dict)
    warnings: tuple[Notice, ...] = ()
    calibrated: bool = True


def read_drawn(content: bytes, paper: Paper) -> Drawn:
    """Without pieces if it draws no ECG that can be named. Reading stops where the 12 leads are complete."""
    drawn, points_hz, cover = Drawn(), [], ""
    printed, identities = Printed(), list[Identity]()
    with pdf_pages.opened(content) as document:
        numbers = paper.pages or range(1, min(len(document), _MAX_PAGES) + 1)
        for number in numbers:
            if not 1 <= number <= len(document):
                raise InputError(f"There is no page {number}. Choose one from 1 to {len(document)}.")
            strokes, words = pdf_pages.read_page(document[number - 1])
            cover += "".join(" ".join(word.text for word in line) + "\n" for line in lines_of(words))
            if not (found := find_traces(strokes)):
                continue
            if not words:
                from icdcore.printout.drawn.outlines import outlined_words  # OpenCV is slow to import

                words = outlined_words(document[number - 1])
            if differ(identities, identity := identity_of(lines_of(words))):
                raise InputError(
                    f"Page {number} names another patient than the pages before. Choose one ECG's pages."
                )
            identities.append(identity)
            printed, is_first = printed_in(words).going_on_from(printed), not drawn.pieces
            scale, zoom = find_scale(strokes, printed, found, paper)
            traces, notes, in_turn = _named(found, printed.labels, zoom, cover, paper)
            known = {piece.lead for piece in drawn.pieces}
            # A page of the same leads goes on in time; beside new ones, a lead is only repeated.
            if {trace.lead for trace in traces} != known:
                traces = [trace for trace in traces if trace.lead not in known]
            if not traces:
                continue
            for some in [[trace] for trace in traces] if in_turn else [traces]:
                on_page = [_piece(trace, min(one.x[0] for one in some), scale, zoom) for trace in some]
                drawn.pieces += pieces.after(drawn.pieces, pieces.timed(on_page))
            # Some programs leave out points on a straight stretch, so the short steps show the resolution.
            steps = [np.diff(np.unique(trace.x)) for trace in traces]
            points_hz += [scale.speed_mm_s * zoom / np.quantile(step, 0.25) for step in steps]
            drawn.warnings += (
                *(one for one in scale.warnings if is_first or one.level == Level.DOUBT),
                *notes,
            )
            drawn.calibrated &= scale.limb_mm_per_mv is not None
            drawn.device = {name: one.value for name, one in printed.values.items()} | drawn.device
            if {piece.lead.lstrip("-") for piece in drawn.pieces} >= set(TWELVE):
                break
        if drawn.pieces and not paper.pages and number < len(document):
            sentence = f"The ECG was read up to page {number}; the later pages were left out."
            drawn.warnings += (note("paper.later_pages_left_out", sentence),)
    if points_hz and (usual_hz := float(np.median(points_hz))) < _COARSE_HZ:
        sentence = (
            f"The PDF draws only {usual_hz:.0f} points a second. QRS peaks are cut off and boundaries "
            "blurred, which spoils QRS amplitudes, R/Tmax, QRS duration, screening and the lead transform. "
            "The limb leads may no longer add up. The rate and the T waves are usable."
        )
        drawn.warnings += (caution("tracing.few_points", sentence),)
    return drawn


def _named(
    found: list[Floats], labels: Sequence[Label], zoom: float, text: str, paper: Paper
) -> tuple[list[Trace], list[Notice], bool]:
    """The traces, what was assumed, and whether they are one lead's rows that follow one another."""
    labelled = [] if paper.layout else label_traces(found, labels)
    if len(labelled) >= len(found):
        return labelled, [], False
    if laid := unlabelled.by_layout(found, zoom, paper.layout, labels):
        traces, layout_words = laid
        places = {(trace.lead, round(trace.x[0]), round(trace.y[0])) for trace in traces}
        agreeing = all((trace.lead, round(trace.x[0]), round(trace.y[0])) in places for trace in labelled)
        if len({trace.lead for trace in labelled}) < len(TWELVE):
            sentence = f"Leads without a label were named by the page's layout, {layout_words}."
            return traces, [] if paper.layout else [caution("paper.named_by_layout", sentence)], False
        if agreeing:
            return traces, [], False
    if len(labelled) > 1 or _DEVICE.search(text):
        sentence = f"Traces without a label were left out: {len(found) - len(labelled)}."
        return labelled, [caution("paper.unlabelled_left_out", sentence)], False
    name = labelled[0].lead if labelled else "I" if _LEAD_I.search(text) else "ECG"
    rows = [Trace(name, *stroke.T) for stroke in sorted(found, key=lambda stroke: -np.median(stroke[:, 1]))]
    at_once = [pieces.sampled(name, (row.x - row.x[0]) / 25, row.y) for row in rows[:3]]
    if len(rows) > 1 and all(pieces.same_beats(at_once[:1], [other]) for other in at_once[1:]):
        return [], [], False  # simultaneous channels, which only the user can name
    sentence = f"The rows were taken as one lead, {name}, going on from row to row."
    return rows, [caution("paper.rows_as_one_lead", sentence)], True


def _piece(trace: Trace, origin: float, scale: Scale, zoom: float) -> Piece:
    gain = (scale.chest_mm_per_mv if is_chest(trace.lead) else scale.limb_mm_per_mv) or USUAL_GAIN
    return pieces.sampled(trace.lead, (trace.x - origin) / (scale.speed_mm_s * zoom), trace.y / (gain * zoom))

"""ECGs that a PDF draws as lines. The page's geometry gives the leads, their scale and their times."""

import re
from dataclasses import dataclass, replace
from itertools import groupby, islice

import numpy as np

from icdcore import limits
from icdcore.errors import PictureError
from icdcore.io.channels import Channel
from icdcore.io.draft import Draft
from icdcore.io.upload import Upload
from icdcore.leads import LIMB, MINUS_AVR, TWELVE
from icdcore.printout.drawn import pages as pdf_pages
from icdcore.printout.drawn.leads import Trace, find_traces, label_traces
from icdcore.printout.drawn.scale import Scale, find_scale
from icdcore.recording import Floats

FORMAT = "vector PDF"

RATE_HZ = 500
_MAX_PAGES = 20
_COARSE_HZ = 150
# Left between pages, so that no interval is measured across two.
_PAGE_GAP_S = 0.3
_VALUES = {
    "hr_bpm": r"(?:Vent\w*\.? rate|Heart rate|Herzfrequenz|\bH[RF]\b|\bRate)[ :]*(\d{2,3})\b",
    "pr_ms": r"\bP[RQ](?: [Ii]nt\w*)?[ :]*(\d{2,3})(?!\d)",
    "qrs_ms": r"\bQRSD?(?: [Dd]\w+)?[ :]*(\d{2,3}) ?ms",
    "qt_ms": r"\bQT(?: ?/ ?QTc\w*)?[ :]*(\d{3})(?!\d)",
    "qtc_ms": r"\bQT(?: ?/ ?QTc\w*[ :]*\d{3} ?(?:ms)? ?/|cB?)[ :]*(\d{3})(?!\d)",
}


@dataclass(frozen=True, eq=False)
class _Piece:
    lead: str
    start: int
    values_mv: Floats
    points_hz: float


def recognises(content: bytes) -> bool:
    return pdf_pages.is_pdf(content)


def read(upload: Upload) -> Draft:
    pieces: list[_Piece] = []
    warnings: list[str] = []
    stated: dict[str, float | None] = {}
    calibrated, unlabelled = True, False
    with pdf_pages.opened(upload.content) as document:
        for page in islice(document, _MAX_PAGES):
            strokes, words = pdf_pages.read_page(page)
            drawn, known = find_traces(strokes), {piece.lead for piece in pieces}
            unlabelled |= bool(drawn)
            if traces := [trace for trace in label_traces(drawn, words) if trace.lead not in known]:
                text = pdf_pages.lines_of(words)
                scale = find_scale(strokes, text)
                pieces += _after(pieces, _timed([_piece(trace, scale, traces) for trace in traces]))
                warnings += scale.warnings
                calibrated &= scale.limb_mm_per_mv is not None
                stated = _printed_values(text) | stated
            if {piece.lead.lstrip("-") for piece in pieces} >= set(TWELVE):
                break
    if not pieces:
        what = "traces, but no lead labels" if unlabelled else "no drawn ECG; it may be a picture of one"
        raise PictureError(f"The PDF holds {what}. Open it with Trace a printout.")

    if (points_hz := float(np.median([piece.points_hz for piece in pieces]))) < _COARSE_HZ:
        warnings.append(
            f"The PDF draws only {points_hz:.0f} points a second. QRS peaks are cut off and boundaries "
            "blurred, which spoils QRS amplitudes, R/Tmax, QRS duration, screening and the lead transform. "
            "The limb leads may no longer add up. The rate and the T waves are usable."
        )
    draft = Draft.of(
        _channels(pieces), upload.name, FORMAT, list(dict.fromkeys(warnings)), stated, all_channels=True
    )
    return replace(draft, calibrated=calibrated)


def _printed_values(text: str) -> dict[str, float | None]:
    return {name: float(found[1]) for name, pattern in _VALUES.items() if (found := re.search(pattern, text))}


def _piece(trace: Trace, scale: Scale, all_traces: list[Trace]) -> _Piece:
    times_s = (trace.x - min(other.x[0] for other in all_traces)) / scale.mm_per_s
    limits.check_samples(len(all_traces), 100 * RATE_HZ * times_s[-1])
    samples = np.arange(np.ceil(times_s[0] * RATE_HZ - 0.01), times_s[-1] * RATE_HZ + 0.01)
    gain = (scale.limb_mm_per_mv if trace.lead in (*LIMB, MINUS_AVR) else scale.chest_mm_per_mv) or 10.0
    values_mv = np.interp(samples / RATE_HZ, times_s, trace.y) / gain
    # Some programs leave out points on a straight stretch, so the short steps show the resolution.
    steps_s = np.diff(times_s)
    return _Piece(
        trace.lead,
        int(samples[0]),
        values_mv - np.median(values_mv),
        1 / np.quantile(steps_s[steps_s > 0], 0.25),
    )


def _activity(pieces: list[_Piece], length: int) -> Floats:
    """Where the QRS complexes of these leads are, counted from each one's own start."""
    slopes = (np.diff([piece.values_mv[:length] for piece in pieces]) ** 2).sum(axis=0)
    return np.sqrt(np.convolve(slopes, np.hanning(RATE_HZ // 8), "same"))


def _same_beats(first: list[_Piece], second: list[_Piece]) -> bool:
    length = min(len(piece.values_mv) for piece in first + second)
    return bool(np.corrcoef(_activity(first, length), _activity(second, length))[0, 1] > 0.85)


def _timed(pieces: list[_Piece]) -> list[_Piece]:
    """Columns follow one another in time, unless each shows the same beats as the first."""
    ordered = sorted(pieces, key=lambda piece: piece.start)
    first, *others = (
        list(column) for _, column in groupby(ordered, lambda piece: round(piece.start / RATE_HZ / 0.625))
    )
    if others and all(_same_beats(first, column) for column in others):
        # A steady rate can repeat itself from column to column; a rhythm strip then settles it.
        longest = max(first, key=lambda piece: len(piece.values_mv))
        later = [replace(longest, values_mv=longest.values_mv[column[0].start :]) for column in others]
        if not all(
            len(strip.values_mv) > RATE_HZ and _same_beats([strip], column)
            for strip, column in zip(later, others, strict=True)
        ):
            return [replace(piece, start=0) for piece in pieces]
    return pieces


def _after(earlier: list[_Piece], page: list[_Piece]) -> list[_Piece]:
    """A later page shows the same seconds in other leads, or the seconds that follow."""
    if not earlier or _same_beats(
        *([piece for piece in some if piece.start < RATE_HZ / 2] for some in (earlier, page))
    ):
        return page
    shift = max(piece.start + len(piece.values_mv) for piece in earlier) + round(_PAGE_GAP_S * RATE_HZ)
    return [replace(piece, start=piece.start + shift) for piece in page]


def _channels(pieces: list[_Piece]) -> list[Channel]:
    """A lead that is drawn twice is taken from its longer trace."""
    longest = {piece.lead: piece for piece in sorted(pieces, key=lambda piece: len(piece.values_mv))}
    length = max(piece.start + len(piece.values_mv) for piece in longest.values())
    channels = []
    for piece in longest.values():
        before, after = piece.start, length - piece.start - len(piece.values_mv)
        # Traces of one length may start or end a rounding error apart.
        slack = [size if size <= 4 else 0 for size in (before, after)]
        values = np.pad(
            np.pad(piece.values_mv, slack, "edge"),
            (before - slack[0], after - slack[1]),
            constant_values=np.nan,
        )
        channels.append(Channel(piece.lead, values, RATE_HZ, 1.0))
    return channels

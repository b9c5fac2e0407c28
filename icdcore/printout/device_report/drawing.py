"""A report's page that a PDF draws. Its strokes are the traces, so nothing has to be followed."""

import re
from collections.abc import Iterator
from dataclasses import astuple, replace
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from icdcore.printout.device_report.statements import Statements, statements_of
from icdcore.printout.drawn import pages as pdf_pages
from icdcore.printout.drawn.leads import find_traces
from icdcore.printout.drawn.scale import grid_mm
from icdcore.printout.printed import printed_in
from icdcore.printout.rows import STEPS_A_MM, Page, Row
from icdcore.printout.words import Spot, Word
from icdcore.recording import Floats

Drawn = tuple[NDArray[np.uint8], Page, Statements]

# Only a page with one of these is read word by word.
_WORTH_READING = re.compile(r"episode|recording|egm|therap|shock|marker|ring|coil|field|zone", re.IGNORECASE)
_FIRST_PAGES, _LARGEST_MM = 20, 600
# A plot of intervals has its points farther apart, and a marker row is only ever level or upright.
_COARSEST_MM, _SLANTING = 0.5, 0.3
_SAME_ROW_MM, _OVERLAP_MM = 4.0, 1.0
# A smaller picture is a logo.
_PICTURE_SHARE = 0.03


def is_device_report(content: bytes) -> bool:
    """By a PDF's text layer."""
    if not pdf_pages.is_pdf(content):
        return False
    with pdf_pages.opened(content) as document:
        return any(
            _WORTH_READING.search(page.get_textpage().get_text_range())
            and statements_of(pdf_pages.words_of(page)).of_a_device
            for page in islice(document, _FIRST_PAGES)
        )


def drawn_page(content: bytes, number: int) -> Drawn | None:
    """Its picture, rows and statements. None if its strips may be pictures, or are drawn in another way."""
    with pdf_pages.opened(content) as document:
        page = document[number - 1]
        if _has_pictures(page) or max(page.get_size()) * pdf_pages.MM_PER_POINT > _LARGEST_MM:
            return None
        strokes, words = pdf_pages.read_page(page)
        if not words:
            return None
        traces = [one * (1, -1) for one in find_traces(strokes) if _is_signal(one)]
        flat, rows, stated = _at_size(page, traces, words, None)
        # Seconds and intervals measure the page better than its grid, of which each strip has its own.
        if traces and not (stated.axes or stated.intervals) and (zoom := grid_mm(strokes)):
            return _at_size(page, traces, words, zoom)
    has_strips = stated.intervals or stated.gains or (stated.axes and stated.labels)
    return None if has_strips and not traces else (flat, rows, stated)


def _at_size(page: Any, traces: list[Floats], words: list[Word], zoom: float | None) -> Drawn:
    """`zoom` is the size of the grid's millimetre."""
    flat, corner = pdf_pages.upright_picture(page, STEPS_A_MM / (zoom or 1))

    def placed(points: Any) -> Floats:
        return np.asarray((np.reshape(points, (-1, 2)) - corner) / (zoom or 1))

    words = [replace(word, spot=Spot(*placed(astuple(word.spot)).ravel().tolist())) for word in words]
    rows = list(_rows([placed(trace) for trace in traces], flat.shape[1]))
    return flat, Page(rows, grid=zoom is not None, printed=printed_in(words)), statements_of(words)


def _has_pictures(page: Any) -> bool:
    from pypdfium2 import raw

    bounds = (image.get_bounds() for image in page.get_objects([raw.FPDF_PAGEOBJ_IMAGE]))
    area = sum((right - left) * (top - bottom) for left, bottom, right, top in bounds)
    return bool(area > _PICTURE_SHARE * np.prod(page.get_size()))


def _is_signal(trace: Floats) -> bool:
    across, up = np.diff(trace, axis=0).T
    moving = np.abs(up) > 0
    return bool(
        np.quantile(across[across > 0], 0.25) < _COARSEST_MM
        and np.sum(moving & (across > 0)) >= _SLANTING * moving.sum()
    )


def _rows(traces: list[Floats], width: int) -> Iterator[Row]:
    """From the top. The strokes on either side of a break are one row."""
    lines: list[list[Floats]] = []
    for trace in sorted(traces, key=lambda trace: trace[0, 0]):
        level = np.median(trace[:, 1])
        free = (line for line in lines if line[-1][-1, 0] < trace[0, 0] + _OVERLAP_MM)
        if own := next(
            (line for line in free if abs(np.median(line[-1][:, 1]) - level) < _SAME_ROW_MM), None
        ):
            own.append(trace)
        else:
            lines.append([trace])
    x_mm = (np.arange(width) + 0.5) / STEPS_A_MM
    for line in sorted(lines, key=lambda line: float(np.median(line[0][:, 1]))):
        depth_mm = np.fmax.reduce([np.interp(x_mm, one[:, 0], one[:, 1], np.nan, np.nan) for one in line])
        if np.isfinite(depth_mm).any():
            yield Row(depth_mm, np.isfinite(depth_mm).astype(float), np.zeros(width))

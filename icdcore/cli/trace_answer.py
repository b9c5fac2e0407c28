"""The `trace` command."""

from argparse import Namespace
from contextlib import suppress
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

from icdcore import io, printout
from icdcore.case import load
from icdcore.case.opening import is_saved
from icdcore.cli.output import Answer, show_progress
from icdcore.cli.writing import write_out
from icdcore.errors import AnalysisError, IcdError, PictureError
from icdcore.io.formats import picture
from icdcore.io.upload import read_bytes
from icdcore.printout.tracing import WHOLE
from icdcore.recording import Recording

_OF_STRIP = ("page", "box", "duration_s", "scale_from", "tilt_degrees", "doubtful_s")
Traced = tuple[Recording, dict[str, Any]]


def trace(options: Namespace, file: str) -> Answer:
    content = read_bytes(Path(file))
    if is_saved(file, content):
        recording, found = load(content).signal(), dict[str, Any]()
    else:
        recording, found = (_by_boxes if options.box or options.seconds else _whole)(options, content)
    write_out(options, io.to_csv(recording).encode())

    data = {
        "out": options.out,
        **{key: getattr(recording, key) for key in ("leads", "rate_hz", "duration_s", "calibrated")},
        "doubtful": bool(recording.doubtful_leads),
        "doubtful_leads": recording.doubtful_leads,
        **dict.fromkeys(("layout", "speed_mm_s", "gain_mm_per_mv", "chest_gain_mm_per_mv")),
        "strips": [],
    } | found
    unit = "in mV" if recording.calibrated else "uncalibrated"
    lines = [f"Wrote {recording.duration_s:.1f} s of {', '.join(recording.leads)}, {unit}, to {options.out}."]
    lines += [
        f"Strip {n}: {strip['duration_s']:.2f} s; time from {strip['scale_from']}."
        for n, strip in enumerate(found.get("strips", ()), 1)
    ]
    return Answer(data, lines, recording.warnings)


def _by_boxes(options: Namespace, content: bytes) -> Traced:
    sheet = cache(partial(printout.read_sheet, content))
    first_page = 1 if options.page is None else options.page
    scale = {
        "speed_mm_s": options.speed_mm_s,
        "seconds": options.seconds,
        "gain_mm_per_mv": options.paper_gain,
    }
    strips = [
        printout.trace(sheet(first_page if page is None else page), box, **scale)
        for page, box in options.box or [(None, WHOLE)]
    ]
    found = {
        "strips": [{key: getattr(strip, key) for key in _OF_STRIP} for strip in strips],
        "doubtful": any(strip.doubtful.mean() > 0.05 for strip in strips),
    }
    return printout.join(strips, options.name or "Traced"), found


def _whole(options: Namespace, content: bytes) -> Traced:
    names = tuple(options.name.split(",")) if options.name else None
    pages = options.pages or (None if options.page is None else (options.page,))
    paper = printout.Paper(options.speed_mm_s, options.paper_gain, options.layout, pages, names)
    with suppress(PictureError):
        drawn = replace(paper, names=None) if names and len(names) == 1 else paper
        return io.read_draft({"": content}, drawn, traces_pictures=False).complete(), {}
    try:
        tracing = printout.read_printout(content, paper, show_progress)
    except AnalysisError:
        if lone := _lone_strip(options, content):
            return lone
        raise
    if len(tracing.lines) == 1 and (lone := _lone_strip(options, content)):
        return lone
    found = {
        "layout": tracing.layout,
        "speed_mm_s": tracing.scale.speed_mm_s,
        "gain_mm_per_mv": tracing.scale.limb_mm_per_mv,
        "chest_gain_mm_per_mv": tracing.scale.chest_mm_per_mv,
    }
    return picture.draft_of(tracing, "").complete(screening_ecg=options.layout == "screening"), found


def _lone_strip(options: Namespace, content: bytes) -> Traced | None:
    """A picture that is one strip and nothing else is its own box."""
    with suppress(IcdError):
        if not (options.pages or options.layout):
            return _by_boxes(options, content)
    return None

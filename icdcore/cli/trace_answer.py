"""The `trace` command."""

from argparse import Namespace
from contextlib import suppress
from functools import cache, partial
from pathlib import Path

from icdcore import io, printout
from icdcore.case import load
from icdcore.case.opening import is_saved
from icdcore.cli.output import Answer
from icdcore.cli.writing import write_out
from icdcore.errors import PictureError
from icdcore.io.upload import read_bytes
from icdcore.printout.drawn.pages import is_pdf
from icdcore.printout.tracing import WHOLE
from icdcore.printout.wrapped import unwrapped


def trace(options: Namespace, file: str) -> Answer:
    content, recording = unwrapped(read_bytes(Path(file))), None
    strips: list[printout.Strip] = []
    if is_saved(file, content):
        recording = load(content).signal()
    elif is_pdf(content) and not (options.box or options.page or options.seconds):
        with suppress(PictureError):
            recording = io.read_draft({Path(file).name: content}).complete()
    if recording is None:
        sheet = cache(partial(printout.read_sheet, content))
        first_page = 1 if options.page is None else options.page
        scale = {name: getattr(options, name) for name in ("speed_mm_s", "seconds", "gain_mm_per_mv")}
        strips = [
            printout.trace(sheet(first_page if page is None else page), box, **scale)
            for page, box in options.box or [(None, WHOLE)]
        ]
        recording = printout.join(strips, options.name)
    write_out(options, io.to_csv(recording).encode())

    data = {
        "out": options.out,
        **{key: getattr(recording, key) for key in ("leads", "rate_hz", "duration_s", "calibrated")},
        "strips": [
            {
                key: getattr(strip, key)
                for key in ("page", "box", "duration_s", "scale_from", "tilt_degrees", "doubtful_s")
            }
            for strip in strips
        ],
    }
    unit = "in mV" if recording.calibrated else "uncalibrated"
    lines = [f"Wrote {recording.duration_s:.1f} s of {', '.join(recording.leads)}, {unit}, to {options.out}."]
    lines += [
        f"Strip {n}: {strip.duration_s:.2f} s; time from {strip.scale_from}."
        for n, strip in enumerate(strips, 1)
    ]
    return Answer(data, lines, recording.warnings)

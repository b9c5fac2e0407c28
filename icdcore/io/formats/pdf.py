"""ECGs that a PDF draws as lines. One that only holds a picture of its ECG is traced as a picture is."""

from dataclasses import replace

from icdcore.io.channels import Channel
from icdcore.io.draft import Draft
from icdcore.io.formats import picture
from icdcore.io.upload import Upload
from icdcore.printout import pieces
from icdcore.printout.device_report.drawing import is_device_report
from icdcore.printout.drawn import pages as pdf_pages
from icdcore.printout.drawn.reading import read_drawn
from icdcore.printout.paper import REPORT

FORMAT = "vector PDF"


def recognises(content: bytes) -> bool:
    return pdf_pages.is_pdf(content)


def read(upload: Upload) -> Draft:
    if upload.paper.layout == REPORT or upload.paper.names or is_device_report(upload.content):
        return picture.read(upload)
    if not (drawn := read_drawn(upload.content, upload.paper)).pieces:
        return picture.read(upload)
    leads = pieces.leads_of(drawn.pieces)
    channels = [Channel(name, values, pieces.RATE_HZ, 1.0) for name, values in leads.items()]
    warnings = tuple(dict.fromkeys(drawn.warnings))
    draft = Draft.of(channels, upload.name, FORMAT, warnings, drawn.device, all_channels=True)
    return replace(draft, calibrated=drawn.calibrated)

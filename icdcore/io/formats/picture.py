"""Photographs and scans, which `icdcore.printout` traces."""

from collections.abc import Sequence
from dataclasses import replace

from icdcore.errors import AnalysisError, PictureError
from icdcore.io.channels import Channel
from icdcore.io.draft import Draft
from icdcore.io.upload import Upload
from icdcore.notice import note
from icdcore.printout import Tracing, pieces, read_printout, sheet

FORMAT = "picture"
TRACED = "traced from a picture"


def recognises(content: bytes) -> bool:
    return sheet.is_picture(content)


def read(upload: Upload, further_pages: Sequence[bytes] = ()) -> Draft:
    if not upload.traces_pictures:
        raise PictureError("The file is a picture. Open it with Trace a printout.")
    try:
        return draft_of(
            read_printout([upload.content, *further_pages], upload.paper, upload.progress), upload.name
        )
    except AnalysisError as error:
        raise PictureError(str(error)) from error


def draft_of(tracing: Tracing, name: str) -> Draft:
    channels = [Channel(lead, values, pieces.RATE_HZ, 1.0) for lead, values in tracing.signals_mv.items()]
    warnings = (note("paper.traced", f"Traced from a picture, as {tracing.layout_words}."), *tracing.warnings)
    draft = Draft.of(channels, name, TRACED, warnings, dict(tracing.device), all_channels=True)
    return replace(
        draft,
        calibrated=tracing.calibrated,
        traced=True,
        doubtful_leads=tracing.doubtful_leads,
        account=tracing.account,
        episodes=tuple(draft_of(one, name) for one in tracing.episodes),
    )

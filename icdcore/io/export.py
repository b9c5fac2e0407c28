"""Write a recording as CSV that opens again without questions."""

import csv
from collections.abc import Sequence
from io import StringIO

import numpy as np

from icdcore.recording import Recording
from icdcore.spreadsheet import as_text


def signal_header(leads: Sequence[str]) -> list[str]:
    return ["time_s", *(f"{as_text(name)} (mV)" for name in leads)]


def to_csv(recording: Recording) -> str:
    """`time_s`, then a column a lead in mV. Gaps are empty cells."""
    header, body = StringIO(), StringIO()
    csv.writer(header, lineterminator="\n").writerow(signal_header(recording.leads))
    times_s = np.arange(recording.samples) / recording.rate_hz
    np.savetxt(body, np.vstack([times_s, recording.signals_mv]).T, fmt="%.6f", delimiter=",")
    return header.getvalue() + body.getvalue().replace("nan", "")

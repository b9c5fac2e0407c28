"""Trace a signal out of a picture of a printout: a scan, a photograph or a page of a device's report."""

from icdcore.printout.sheet import Sheet, read_sheet
from icdcore.printout.tracing import Strip, join, trace

__all__ = ["Sheet", "Strip", "join", "read_sheet", "trace"]

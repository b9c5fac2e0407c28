"""Open recordings, and write them as CSV."""

from icdcore.io.draft import Draft
from icdcore.io.export import to_csv
from icdcore.io.readers import read, read_draft

__all__ = ["Draft", "read", "read_draft", "to_csv"]

"""Each method's source, our departures from it, and its figures, which `make validate` writes."""

from icdcore.evidence.methods import METHODS, Method

__all__ = ["METHODS", "Method"]

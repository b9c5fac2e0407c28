"""A long recording from start to end: heart rate, tachycardias, alternans and screening."""

from icdcore.case.timeline.building import timeline
from icdcore.case.timeline.results import LongTimeline

__all__ = ["LongTimeline", "timeline"]

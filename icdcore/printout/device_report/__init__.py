"""A device's report, from its pages to its episodes.

`statements` turns one page's words into typed facts. `strips` finds its strips, `episodes` sorts the strips
and facts of all pages into episodes, and `channels` traces one of them.
"""

from icdcore.printout.device_report.channels import channels_of, episodes_of
from icdcore.printout.device_report.legends import ATRIAL, NEAR_FIELD

__all__ = ["ATRIAL", "NEAR_FIELD", "channels_of", "episodes_of"]

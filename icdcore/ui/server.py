"""Start Streamlit so that a visitor's data stays in memory, and the server asks nothing of the outside."""

import runpy

from starlette.formparsers import MultiPartParser
from streamlit import net_util


def keep_private() -> None:
    """Neither has a setting. The tests fail if a new version of the libraries moves them."""
    # Starlette spools an upload of over 1 MB to the temporary folder. With a size of 0 it never does.
    MultiPartParser.spool_max_size = 0
    # When another site's page connects, Streamlit looks up this machine's own addresses to compare with.
    net_util.get_external_ip = net_util.get_internal_ip = _not_known  # type: ignore[assignment]


def _not_known() -> str | None:
    return None


if __name__ == "__main__":
    keep_private()
    runpy.run_module("streamlit", run_name="__main__")

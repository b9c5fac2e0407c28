"""The scrap of paper that each fact was read from."""

from collections.abc import Iterable, Mapping

import streamlit as st

from icdcore.plots.printout import scrap_picture
from icdcore.printout.picture.scanning import Scan
from icdcore.printout.result import Fact
from icdcore.ui.show import plain

_MOST = 60


def show(scans: Mapping[int, Scan], facts: Iterable[Fact]) -> None:
    shown = [fact for fact in facts if fact.page in scans][:_MOST]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        for fact in shown:
            address, width_px = scrap_picture(scans[fact.page].flat, fact.spot)
            st.image(address, plain(fact.text), width_px)

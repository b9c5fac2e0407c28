import pandas as pd
import streamlit as st

from icdcore import __version__
from icdcore.evidence import METHODS
from icdcore.ui import show
from icdcore.ui.frame import begin_page

begin_page("Evidence", "Where does each number come from, and how far can it be trusted?")
show.answer(
    "The methods were checked on public recordings. None has been tested against a clinic’s decisions."
)

for method in METHODS:
    with st.container(border=True):
        st.subheader(method.title, anchor=False)
        st.markdown(show.plain(method.what))
        st.caption(f"Source: {show.plain(method.source)}")
        rows = [map(show.plain, row) for row in method.figures()]
        st.table(pd.DataFrame(rows, columns=["Measure", "Published", "Ours"]), hide_index=True)
        show.lists({"Not validated": method.not_validated, "Our departures": method.departures})
st.caption(
    f"ICD Workbench {__version__}. The manual’s Validation page has every figure, its data’s credits, and "
    "how to repeat it."
)

"""The list of pages, and what every page starts with."""

import streamlit as st

# A page's URL is its file name, because a fresh server resolves a deep link by that name.
PAGES = {
    "home": "Home",
    "calculator": "Eligibility calculator",
    "screening": "S-ICD screening",
    "transform": "Lead transform",
    "episode": "Episode review",
    "alternans": "Alternans",
    "trace": "Trace a printout",
    "cohorts": "Cohorts",
}
_FLAG = "navigated"
# Inline, because Streamlit fetches its own icons from outside.
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 32 32"><rect width="32" height="32" rx="6" '
    'fill="#0072B2"/><path d="M3 18h7l3-11 5 19 3-8h8" fill="none" stroke="#fff" stroke-width="2.5"/></svg>'
)


def script(page: str) -> str:
    return f"pages/{page}.py"


def navigate() -> None:
    st.set_page_config(page_icon=_ICON, layout="wide")
    st.session_state[_FLAG] = True
    st.navigation([st.Page(script(name), title=title) for name, title in PAGES.items()]).run()


def begin_page(title: str, question: str) -> None:
    # A fresh server runs a deep-linked page without app.py.
    if not st.session_state.get(_FLAG):
        navigate()
        st.stop()
    st.html("<style>[data-testid=stMainBlockContainer]{padding:3rem 2.5rem;max-width:1400px}</style>")
    st.title(title, anchor=False)
    st.caption(f"{question} For research and teaching; not a medical device.")

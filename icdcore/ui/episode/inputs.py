"""What the user says about an episode: its intervals, channel, moment of therapy and corrected beats."""

from typing import Any

import streamlit as st

from icdcore import io
from icdcore.episodes import Episode
from icdcore.episodes.sensing import beat_at
from icdcore.episodes.strip import pick_channel
from icdcore.errors import IcdError
from icdcore.io.text.encoding import decode
from icdcore.plots.episode_trace import STRIP_S, overview_figure, trace_figure
from icdcore.ui import show
from icdcore.ui.case import Case, current, make_current

_MARK, _EDIT = "marks the therapy", "adds or removes a beat"


def key(case: Case | None, name: str) -> str:
    return case.key(f"episode-{name}") if case else f"episode-{name}"


def open_with_intervals(case: Case) -> None:
    """Intervals typed before any recording was open are taken to be this one's."""
    if current() is None:
        st.session_state[key(case, "rr")] = st.session_state.get(key(None, "rr"), "")
    make_current(case)


def interval_fields(case: Case | None) -> str:
    """The typed text. A file only fills the box, so that what was read can be seen and mended."""
    text_key, file_key, problem_key = (key(case, name) for name in ("rr", "rr-file", "rr-problem"))

    def fill() -> None:
        if file := st.session_state[file_key]:
            try:
                io.read_intervals(file.getvalue())
                st.session_state[text_key] = decode(file.getvalue())
            except IcdError as error:
                st.session_state[problem_key] = f"{file.name}: {error}"

    typed, uploaded = st.columns([3, 2])
    text = typed.text_area(
        "RR intervals from the device report, in ms, ending at the therapy",
        placeholder="VS 810  VS 790  TS 320  TS 310 …",
        help="A list, a column or a marker channel. They take precedence over beats sensed on the trace.",
        key=text_key,
        persist_state="session",
    )
    uploaded.file_uploader("Or a text or CSV file of them", key=file_key, on_change=fill)
    if problem := st.session_state.pop(problem_key, None):
        show.error(problem)
    return text


def signal_fields(case: Case, intervals: io.Intervals | None) -> None:
    """Sets the case's episode options."""
    recording = case.recording
    default = case.remember(
        "default-channel", None, lambda: pick_channel(recording, case.opened_with.get("channel"))
    )
    st.session_state.setdefault(
        key(case, "therapy"), (case.opened_with | case.episode_options).get("therapy_s", recording.duration_s)
    )
    with st.container(horizontal=True, gap="medium"):
        channel = st.selectbox(
            "Channel",
            recording.leads,
            recording.leads.index(default),
            help="A far-field electrogram or a surface lead suits the models best.",
            width=190,
            **case.kept("episode-channel"),
        )
        therapy_s = st.number_input(
            "Therapy at (s)",
            step=0.1,
            format="%.2f",
            help="Just before the shock or the first pacing pulse. Nothing after it is analysed.",
            width=170,
            **case.kept("episode-therapy"),
        )
        if intervals is None:
            st.radio(
                "A click on the trace",
                (_MARK, _EDIT),
                help="Mark the therapy first; then check that every beat has one mark.",
                horizontal=True,
                **case.kept("episode-click"),
            )
    added_s, removed_s = _edits(case).get(channel, ((), ()))
    case.episode_options = {
        "channel": channel,
        "therapy_s": therapy_s,
        "rr_ms": tuple(intervals.rr_ms) if intervals else None,
        "added_s": added_s,
        "removed_s": removed_s,
    }


def _edits(case: Case) -> dict[str, Any]:
    """The added and removed times of each channel."""
    edits: dict[str, Any] = st.session_state.setdefault(key(case, "edits"), {})
    return edits


def _toggle_beat(case: Case, episode: Episode, time_s: float) -> None:
    assert episode.channel is not None
    added_s, removed_s = _edits(case).get(episode.channel, ((), ()))
    if (beat_s := beat_at(episode.beats_s, time_s)) is None:
        added_s += (time_s,)
    elif beat_s in added_s:
        added_s = tuple(s for s in added_s if s != beat_s)
    else:
        removed_s += (beat_s,)
    _edits(case)[episode.channel] = added_s, removed_s


def trace_panel(case: Case, episode: Episode, window: str) -> None:
    recording = case.recording

    def mark(time_s: float) -> None:
        st.session_state[key(case, "therapy")] = time_s

    def clicked(time_s: float) -> None:
        if not episode.from_device and st.session_state.get(key(case, "click")) == _EDIT:
            _toggle_beat(case, episode, time_s)
        else:
            mark(time_s)

    paper, start_s = st.container(), 0.0
    if (last_s := round(recording.duration_s - STRIP_S + 0.05, 1)) > 0.1:
        usual_s = min(max(round(episode.therapy_s + 1 - STRIP_S, 1), 0.0), last_s)
        overview = st.container()
        start_s = st.slider(
            f"Show {STRIP_S:.0f} s from (s)",
            0.0,
            last_s,
            usual_s,
            0.1,
            "%.1f",
            key=key(case, f"start-{usual_s}"),
        )
        with overview:
            show.clickable_chart(overview_figure(recording, episode, start_s), key(case, "overview"), mark)
    with paper:
        show.clickable_chart(trace_figure(recording, episode, start_s, window), key(case, "trace"), clicked)

    assert episode.channel is not None
    added_s, removed_s = _edits(case).get(episode.channel, ((), ()))
    if added_s or removed_s:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                f":violet-badge[Corrected by you] Beats added: {len(added_s)}; removed: {len(removed_s)}.",
                width="content",
            )
            st.button("Undo the beat changes", on_click=_edits(case).pop, args=(episode.channel, None))

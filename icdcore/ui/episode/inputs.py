"""What the user says about an episode: its intervals, channel, moment of therapy and corrected beats."""

from dataclasses import replace
from functools import partial

import streamlit as st

from icdcore import io
from icdcore.case import editing
from icdcore.case.choices import BeatEdits
from icdcore.episodes import Episode
from icdcore.errors import IcdError
from icdcore.io.text.encoding import decode
from icdcore.plots.episode_trace import STRIP_S, overview_figure, trace_figure
from icdcore.ui import show
from icdcore.ui.desk import Desk, current, make_current

_MARK, _EDIT = "marks the therapy", "adds or removes a beat"


def open_with_intervals(desk: Desk) -> None:
    """Intervals typed before any recording was open are taken to be this one's."""
    if current().case.recording is None and not desk.saved:
        _set_intervals(desk, _interval_text(current()))
    make_current(desk)


def _interval_text(desk: Desk) -> str:
    rr_ms = desk.case.choices.episode.rr_ms
    return desk.texts.setdefault(
        "intervals", f"ms\n{' '.join(f'{ms:.10g}' for ms in rr_ms)}" if rr_ms else ""
    )


def _set_intervals(desk: Desk, text: str) -> None:
    """Text that cannot be read stays in the box, beside the reason."""
    desk.texts.update({"intervals": text, "interval problem": ""})
    try:
        editing.set_intervals(desk.case, io.read_intervals(text) if text.strip() else None)
    except IcdError as error:
        editing.set_intervals(desk.case, None)
        desk.texts["interval problem"] = str(error)


def interval_fields(desk: Desk) -> None:
    """A file only fills the box, so that what was read can be seen and mended."""
    file_key, problem_key = desk.key("rr-file"), desk.key("rr-problem")

    def fill() -> None:
        if file := st.session_state[file_key]:
            try:
                io.read_intervals(file.getvalue())
                _set_intervals(desk, decode(file.getvalue()))
            except IcdError as error:
                st.session_state[problem_key] = f"{file.name}: {error}"

    typed, uploaded = st.columns([3, 2])
    typed.text_area(
        "RR intervals from the device report, in ms, ending at the therapy",
        placeholder="VS 810  VS 790  TS 320  TS 310 …",
        help="A list, a column or a marker channel. They take precedence over beats sensed on the trace.",
        **desk.bound("rr", _interval_text(desk), partial(_set_intervals, desk)),
    )
    uploaded.file_uploader("Or a text or CSV file of them", key=file_key, on_change=fill)
    if problem := st.session_state.pop(problem_key, None):
        show.error(problem)
    if desk.case.recording:
        st.checkbox(
            "Judge them alone, without this recording",
            help="For intervals that belong to another episode.",
            **desk.choice("episode", "alone"),
        )


def signal_fields(desk: Desk) -> None:
    case = desk.case
    recording, chosen = case.signal(), case.choices.episode
    try:
        channel = case.sensing_channel()
    except IcdError:
        channel = None  # the page reports it
    with st.container(horizontal=True, gap="medium"):
        st.selectbox(
            "Channel",
            recording.leads,
            0 if channel else None,
            help="A far-field electrogram or a surface lead suits the models best.",
            width=190,
            **desk.bound(
                "channel",
                channel,
                lambda name: editing.choose(case, replace(case.choices.episode, channel=name)),
            ),
        )
        st.number_input(
            "Therapy at (s)",
            step=0.1,
            format="%.2f",
            help="Just before the shock or the first pacing pulse. Nothing after it is analysed.",
            width=170,
            **desk.choice("episode", "therapy_s", recording.duration_s if chosen.therapy_s is None else None),
        )
        if chosen.rr_ms is None:
            st.radio(
                "A click on the trace",
                (_MARK, _EDIT),
                help="Mark the therapy first; then check that every beat has one mark.",
                horizontal=True,
                **desk.kept("episode-click"),
            )


def trace_panel(desk: Desk, episode: Episode, window: str) -> None:
    case, recording = desk.case, desk.case.signal()

    def mark(time_s: float) -> None:
        editing.choose(case, replace(case.choices.episode, therapy_s=time_s))

    def clicked(time_s: float) -> None:
        if not episode.from_device and st.session_state.get(desk.key("episode-click")) == _EDIT:
            editing.toggle_beat(case, time_s)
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
            key=desk.key(f"start-{usual_s}"),
        )
        with overview:
            show.clickable_chart(overview_figure(recording, episode, start_s), desk.key("overview"), mark)
    with paper:
        show.clickable_chart(trace_figure(recording, episode, start_s, window), desk.key("trace"), clicked)

    edits = case.beat_edits()
    if edits != BeatEdits():
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(
                f":violet-badge[Corrected by you] Beats added: {len(edits.added_s)}; "
                f"removed: {len(edits.removed_s)}.",
                width="content",
            )
            st.button("Undo the beat changes", on_click=editing.set_beat_edits, args=(case, BeatEdits()))

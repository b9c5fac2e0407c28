"""Upload a recording, and ask for what its file leaves out."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from icdcore import io
from icdcore.errors import IcdError, ReadError
from icdcore.leads import CHEST
from icdcore.plots.traces import ecg_figure
from icdcore.ui import show
from icdcore.ui.case import Case

UPLOAD_LABEL = "Drop an ECG or electrogram: delimited text, DICOM, or a WFDB header with its signal file"
_DETAILS = {"rate_hz": "sampling rate", "unit": "amplitude unit", "leads": "lead names"}
_UNITS = {"uv": "µV", "mv": "mV"}


@dataclass
class Opener:
    """One upload box. A failed or cancelled upload never reaches `on_open`, so nothing open is lost."""

    name: str
    on_open: Callable[[Case], None]
    round: int = 0
    pending: io.Draft | None = None
    answers: dict[str, Any] = field(default_factory=dict)
    problem: str | None = None
    unused: dict[str, bytes] = field(default_factory=dict)

    def key(self, widget: str) -> str:
        return f"{self.name}-{widget}-{self.round}"

    def ask(self, draft: io.Draft | None, answers: dict[str, Any] | None = None) -> None:
        """Start over with fresh widgets, asking about this draft or about nothing."""
        self.round += 1
        self.pending, self.answers, self.problem = draft, answers or {}, None

    def accept(self, case: Case) -> None:
        self.ask(None)
        self.on_open(case)

    def upload_box(self, label: str) -> None:
        st.file_uploader(label, accept_multiple_files=True, key=self.key("files"), on_change=self._receive)
        if self.problem:
            show.error(self.problem)

    def _receive(self) -> None:
        files = {file.name: file.getvalue() for file in st.session_state.get(self.key("files")) or []}
        if not files:
            return
        self.ask(None)
        try:
            draft = self._read(files)
            if draft.missing or _may_be_screening_ecg(draft):
                self.ask(draft)
            else:
                self.accept(Case(draft.complete(), draft))
        except IcdError as error:
            self.problem = str(error)

    def _read(self, files: dict[str, bytes]) -> io.Draft:
        """A WFDB header and its signal file may come in two drops."""
        earlier, self.unused = self.unused, {}
        try:
            return io.read_draft(files)
        except ReadError:
            if earlier:
                with suppress(ReadError):
                    return io.read_draft(earlier | files)
            self.unused = files
            raise

    def details_form(self) -> None:
        draft = self.pending
        assert draft is not None
        with st.container(border=True):
            missing = [_DETAILS[detail] for detail in draft.missing]
            show.answer(
                f"{draft.name} does not state its {' or '.join(missing)}. Check our suggestion below."
                if missing
                else f"Check how {draft.name} is read."
            )
            details = self._questions(draft)
            case = None
            try:
                case = Case(draft.complete(**details), draft, details)
            except IcdError as error:
                show.error(error)
            with st.container(horizontal=True):
                st.button(
                    "Open recording",
                    type="primary",
                    disabled=case is None,
                    key=self.key("open"),
                    on_click=self._confirm,
                )
                st.button("Cancel", key=self.key("cancel"), on_click=self.ask, args=(None,))
            if case is not None:
                _preview(case)

    def _confirm(self) -> None:
        """Reads the widgets afresh: a click may arrive together with the edit before it."""
        if (draft := self.pending) is None:
            return
        details = self._details(draft)
        try:
            self.accept(Case(draft.complete(**details), draft, details))
        except IcdError:
            return  # the form stays, and shows the error

    def _questions(self, draft: io.Draft) -> dict[str, Any]:
        given = self.answers
        with st.container(horizontal=True):
            if "rate_hz" in draft.missing:
                rate_hz = given.get("rate_hz", draft.suggested_rate_hz)
                st.number_input(
                    "Sampling rate (Hz)",
                    value=rate_hz,
                    step=50.0,
                    format="%g",
                    width=190,
                    key=self.key("rate_hz"),
                    persist_state="session",
                )
            if "unit" in draft.missing:
                index = list(_UNITS).index(given.get("unit", draft.suggested_unit))
                st.radio(
                    "Unit",
                    _UNITS,
                    index,
                    _UNITS.__getitem__,
                    horizontal=True,
                    key=self.key("unit"),
                    persist_state="session",
                )
            names = ", ".join(name.replace(",", " ") for name in given.get("leads", draft.suggested_leads))
            st.text_input(
                "Lead names, in the file’s order",
                names,
                key=self.key("leads"),
                persist_state="session",
                help="I to V6; primary, secondary and alternate for S-ICD vectors; "
                "a1, a2 and a3 for their electrodes.",
            )
        st.checkbox(
            "This is an S-ICD screening ECG: I is the alternate vector, II the secondary, III the primary",
            given.get("screening_ecg", False),
            key=self.key("screening_ecg"),
            persist_state="session",
        )
        return self._details(draft)

    def _details(self, draft: io.Draft) -> dict[str, Any]:
        asked = {*draft.missing, "leads", "screening_ecg"}
        details = {name: st.session_state[self.key(name)] for name in asked}
        return details | {"leads": tuple(name.strip() for name in details["leads"].split(","))}


def opener(slot: str, on_open: Callable[[Case], None], owner: Case | None = None) -> Opener:
    """The session's box in this slot. One that belongs to a case is kept on it, and goes with it."""
    name, home = (owner.key(slot), owner.upload_boxes) if owner else (slot, st.session_state)
    box: Opener = home.setdefault(f"opener-{slot}", Opener(name, on_open))
    return box


def _may_be_screening_ecg(draft: io.Draft) -> bool:
    recording = draft.complete()
    return recording.has("I", "II") and not any(map(recording.has, CHEST))


def _preview(case: Case) -> None:
    text = f"Read this way, it lasts {case.recording.duration_s:.1f} s"
    if measured := case.measured:
        text += f", with a heart rate of {measured.hr_bpm:.0f} bpm and a QRS of {measured.qrs_ms:.0f} ms"
    st.markdown(f"{text}.")
    show.warnings([*case.signal_warnings, *filter(None, [case.problem])])
    show.chart(ecg_figure(case.recording.only(case.recording.leads[:3])))

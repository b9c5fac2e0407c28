"""Mixed-up electrodes in a case: what is suspected, what the user undid, and what is said about either."""

from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from icdcore.case.choices import Choices, WiringChoices
from icdcore.ecg import electrodes
from icdcore.errors import AnalysisError
from icdcore.leads import listed
from icdcore.notice import Notice, caution, note
from icdcore.recording import Recording

if TYPE_CHECKING:
    from icdcore.case.findings import Case


def rewired(self: "Case") -> Recording | None:
    """The recording that every analysis takes: with the mix-ups undone that the user chose to undo."""
    recording, names = self.recording, self.choices.wiring.supine.undone
    if recording is None or not names:
        return recording

    def undo() -> Recording:
        result = recording
        for name in names:
            result = result.each_stretch(electrodes.named(name).undone)
        return result

    return self._memo.get("rewired", (recording, names), undo)


def suspicion(self: "Case") -> electrodes.Suspicion | None:
    """What still looks wrong after any rewiring, unless the user said that the electrodes are right."""
    return None if self.choices.wiring.supine.confirmed else _found(self)


def _found(case: "Case") -> electrodes.Suspicion | None:
    def check() -> electrodes.Suspicion | None:
        with suppress(AnalysisError):
            if electrodes.is_twelve_lead(case.signal()):
                return electrodes.suspect(case.examined()[0], case.automatic())
        return None

    return case._memo.get("suspicion", case.rewired(), check)


def wiring_notices(case: "Case") -> tuple[Notice, ...]:
    """What is suspected, and then what the user did."""
    found = case.suspicion()
    return (*([found.notice] if found else []), *rewiring_notices(case), *_confirmation(case))


def rewiring_notices(case: "Case") -> tuple[Notice, ...]:
    if case.recording is None or not (names := case.choices.wiring.supine.undone):
        return ()
    undone = listed(f"{one.words} ({one.name})" for one in map(electrodes.named, names))
    return (
        caution(
            "wiring.rewired",
            f"Rewired by you, as an ECG that was recorded with {undone}. Traces and results are of the "
            "rewired leads.",
        ),
    )


def _confirmation(case: "Case") -> tuple[Notice, ...]:
    wiring = case.choices.wiring.supine
    if not wiring.confirmed or case.recording is None or not electrodes.is_twelve_lead(case.recording):
        return ()
    text = f"You said that the electrodes are {'otherwise ' * bool(wiring.undone)}right"
    if found := _found(case):
        text += f", although the ECG looks recorded with {found.words}"
    return (note("wiring.confirmed", f"{text}."),)


def standing_case(self: "Case") -> "Case":
    """The standing recording by itself, with its own wiring. It is empty if there is none."""
    kept = self._memo.get("standing case", self.standing, lambda: type(self)(self.standing))
    return replace(kept, choices=Choices(wiring=WiringChoices(self.choices.wiring.standing)))


def of_standing(notices: tuple[Notice, ...]) -> tuple[Notice, ...]:
    return tuple(one.reworded(f"Standing recording: {one}") for one in notices)

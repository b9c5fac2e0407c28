"""Does the ECG show alternans?"""

from collections.abc import Callable
from typing import TYPE_CHECKING

import icdcore.alternans
from icdcore import ecg
from icdcore.alternans import Alternans
from icdcore.case.choices import overlaid
from icdcore.case.wiring import wiring_notices
from icdcore.ecg.quality import check_signal
from icdcore.notice import Notice
from icdcore.recording import Recording

if TYPE_CHECKING:
    from icdcore.case.findings import Case


def alternans(
    self: "Case", progress: Callable[[float], None] = lambda _: None, *, added: bool = True
) -> Alternans:
    """A result with a `problem` if the stretch does not serve. `added` includes what teaching adds."""
    chosen = self.choices.alternans
    corrections = overlaid(self.choices.corrections if chosen.inherit else {}, chosen.corrections)
    teaching = (chosen.add_to, chosen.add_uv) if added and chosen.add_uv is not None else None

    def measure(stretch: Recording) -> ecg.Measurements:
        return self.automatic() if stretch is self.examined()[0] else ecg.measure(stretch)

    def compute() -> Alternans:
        recording = self.signal()
        if teaching:
            whole = self.examined()[0] is recording
            recording = icdcore.alternans.add_alternans(
                recording, *teaching, self.measured() if whole else None
            )
        return icdcore.alternans.analyse(
            recording,
            leads=chosen.leads,
            start_s=chosen.start_s,
            end_s=chosen.end_s,
            corrections=corrections,
            progress=progress,
            measure=measure,
        )

    inputs = self.rewired(), chosen.leads, chosen.start_s, chosen.end_s, corrections, teaching
    return self._memo.get("alternans added" if teaching else "alternans", inputs, compute)


def alternans_quality(self: "Case") -> tuple[Notice, ...]:
    """What is wrong with the signal in the stretch that was analysed."""
    result = self.alternans()

    def check() -> tuple[Notice, ...]:
        stretch = self.signal().between(result.start_s, result.end_s)
        if stretch is self.examined()[0]:
            return self.quality()
        return wiring_notices(self) + self.signal().warnings + check_signal(stretch, result.measured)

    return self._memo.get("alternans quality", (result, self.choices.wiring), check)

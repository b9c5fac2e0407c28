"""The three adjoining sections of a beat, in ms from the QRS onset."""

from dataclasses import dataclass

import numpy as np

from icdcore.recording import Floats

WAVES = {"p": "P", "qrs": "QRS", "t": "T"}
STEP_MS = 5.0
_CLEAR_OF_QRS_MS = 60.0


@dataclass(frozen=True)
class Sections:
    """`p_onset_ms` is None unless the user set it; the paper's rule then gives it from the rate."""

    qrs_end_ms: float
    t_end_ms: float
    p_onset_ms: float | None = None

    def spans_ms(self, mean_rr_ms: float) -> dict[str, tuple[float, float]]:
        """At a fast rate the P section starts where the T wave ends, so that the two never share a sample."""
        p_onset = self.p_onset_ms
        if p_onset is None:
            p_onset = -160.0 if mean_rr_ms < 750 else -170.0 if mean_rr_ms < 1100 else -180.0
        t_end = max(min(self.t_end_ms, mean_rr_ms - _CLEAR_OF_QRS_MS), self.qrs_end_ms + 4 * STEP_MS)
        p_onset = min(max(p_onset, t_end - mean_rr_ms), -4 * STEP_MS)
        return {"p": (p_onset, 0.0), "qrs": (0.0, self.qrs_end_ms), "t": (self.qrs_end_ms, t_end)}

    def slices(self, times_ms: Floats, mean_rr_ms: float) -> dict[str, slice]:
        spans = self.spans_ms(mean_rr_ms)
        return {wave: slice(*map(int, np.searchsorted(times_ms, span))) for wave, span in spans.items()}

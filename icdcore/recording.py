"""The one signal type, and the labels that say where a result comes from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import Self

import numpy as np
from numpy.typing import NDArray

from icdcore.errors import AnalysisError, InputError
from icdcore.leads import listed

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]

MIN_RATE_HZ = 50.0
MAX_RATE_HZ = 20_000.0


class Origin(StrEnum):
    """Where a model comes from."""

    PUBLISHED = "published"
    PUBLIC_DATA = "fitted on public data"
    COHORT = "fitted on your cohort"
    SIMULATED = "simulated"


class Source(StrEnum):
    """Whether a signal came from electrodes or from a lead transform."""

    RECORDED = "recorded"
    DERIVED = "derived"


@dataclass(frozen=True, eq=False)
class Recording:
    """Simultaneous leads at one rate. `signals_mv` has a row a lead, and NaN in gaps.

    `computed_leads` follow exactly from other leads and were not in the file. `warnings` holds what
    reading had to assume; `icdcore.ecg.check_quality` judges the signal itself.
    """

    signals_mv: Floats
    rate_hz: float
    leads: tuple[str, ...]
    name: str = ""
    file_format: str = ""
    source: Source = Source.RECORDED
    simulated: bool = False
    computed_leads: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        signals = np.array(self.signals_mv, dtype=np.float64, order="C", ndmin=2)
        signals[np.isinf(signals)] = np.nan
        signals.setflags(write=False)
        object.__setattr__(self, "signals_mv", signals)
        object.__setattr__(self, "leads", tuple(self.leads))
        if signals.ndim != 2 or signals.size == 0 or len(signals) != len(self.leads):
            raise InputError(
                f"{len(self.leads)} lead names came with signals of shape {signals.shape}. "
                "Give one row of samples for each lead."
            )
        if repeated := sorted({name for name in self.leads if self.leads.count(name) > 1}):
            raise InputError(f"More than one lead is named {listed(repeated)}. Give each its own name.")
        if not MIN_RATE_HZ <= self.rate_hz <= MAX_RATE_HZ:
            raise InputError(
                f"A sampling rate of {self.rate_hz:g} Hz is outside {MIN_RATE_HZ:g} to {MAX_RATE_HZ:g} Hz. "
                "Give the rate in samples per second."
            )

    @property
    def samples(self) -> int:
        return self.signals_mv.shape[1]

    @property
    def duration_s(self) -> float:
        return self.samples / self.rate_hz

    def has(self, *leads: str) -> bool:
        return all(name in self.leads for name in leads)

    def lead(self, name: str) -> Floats:
        return self.take([name])[0]

    def take(self, leads: Sequence[str]) -> Floats:
        """The rows of the given leads, in that order."""
        if absent := [name for name in leads if name not in self.leads]:
            raise AnalysisError(
                f"The recording has no lead {listed(absent)}. Its leads are {listed(self.leads)}."
            )
        return self.signals_mv[[self.leads.index(name) for name in leads]]

    def with_leads(self, signals_mv: Mapping[str, Floats]) -> Self:
        """The same recording, holding these leads in place of its own."""
        return replace(
            self,
            signals_mv=np.array(list(signals_mv.values())),
            leads=tuple(signals_mv),
            computed_leads=tuple(name for name in self.computed_leads if name in signals_mv),
        )

    def only(self, leads: Sequence[str]) -> Self:
        """The same recording, cut down to these leads in this order."""
        return self.with_leads(dict(zip(leads, self.take(leads), strict=True)))

    def between(self, start_s: float, end_s: float) -> Self:
        """The stretch between two times, as a recording that starts at 0."""
        if not 0 <= start_s <= min(end_s, self.duration_s) - 1 / self.rate_hz or end_s > self.duration_s + 1:
            raise InputError(
                f"The stretch from {start_s:g} to {end_s:g} s is empty or outside the recording. "
                f"Choose one within 0 to {self.duration_s:g} s."
            )
        first, last = (round(time_s * self.rate_hz) for time_s in (start_s, end_s))
        if first == 0 and last >= self.samples:
            return self
        return replace(self, signals_mv=self.signals_mv[:, first : max(last, first + 1)])

    def peak_to_peak_mv(self) -> dict[str, float | None]:
        """Each lead's range as stored; None for a lead that is all gaps."""
        ranges = np.fmax.reduce(self.signals_mv, axis=1) - np.fmin.reduce(self.signals_mv, axis=1)
        return {n: None if np.isnan(r) else float(r) for n, r in zip(self.leads, ranges, strict=True)}

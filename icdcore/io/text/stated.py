"""The sampling rate and the unit, as the lines above a table state them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from icdcore.io import naming, statements
from icdcore.io.statements import Settled
from icdcore.io.units import mv_per_unit, seconds_per_unit
from icdcore.recording import MIN_RATE_HZ

_NUMBER = r"(?P<number>\d+(?:[.,]\d+)?(?:e[-+]?\d+)?)"
_RATE = re.compile(
    r"(?:sampl\w*[ _-]?(?:rate|freq\w*)|samples?[ _]?(?:per|/)[ _]?s\w*|\b(?:fs|srate|sfreq)\b"
    r"|abtast(?:rate|freq\w*)"
    r"|messrate|chantillonnage|muestreo|campionamento|amostragem|bemonster\w+|sampled at)"
    rf"[\W_]*(?:(?:in )?(?P<before>k?hz)\W*)?{_NUMBER} ?(?P<after>khz)?",
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    rf"(?:sampl\w*[ _-]?(?:interval|period)|abtastintervall)[\W_]*(?:(?P<before>[mµμu]?s)\W+)?{_NUMBER}"
    r" ?(?P<after>[^\W\d_]+)?",
    re.IGNORECASE,
)
# A watch writes `512 hertz` after a word in its owner's language.
_BARE_RATE = re.compile(rf"{_NUMBER} ?(?:hertz|sps\b|samples? ?(?:/|per) ?s)", re.IGNORECASE)
_RATE_ALONE = re.compile(rf"\W*(?:rate\W+)?{_NUMBER} ?hz\W*", re.IGNORECASE)
_ANOTHER_FREQUENCY = re.compile(
    r"filt|pass|notch|mains|\bline|netz|secteur|cut|band|\b[lh]pf?\b|stim|pac(?:e|ing)|display"
    r"|\d ?(?:-|–|to) ?\d",
    re.IGNORECASE,
)

_VOLTS = r"(?:[mnuµμ]?v|(?:milli|micro|nano)?volts?)\b"
_COUNT = r"(?:lsb|bit|count|digit|step|unit|adu|adc(?: ?(?:unit|count))?)s?\b"
_PER = r" ?(?:/|per) ?"
_SIZE = r"(?<![\w.])\d+(?:[.,]\d+)?(?:e[-+]?\d+)?"
_SCALE_KEY = (
    r"(?:resolution|scal(?:e|ing)(?:[ _]?factor)?|gain|sensitivity|lsb|aufl\w+sung|multiplier|factor)"
)
_STEPS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?P<size>{_SIZE}) ?(?P<unit>{_VOLTS}{_PER}{_COUNT}|(?:{_COUNT})?{_PER}{_VOLTS})",
        rf"\b(?P<unit>{_VOLTS}{_PER}{_COUNT}|{_COUNT}{_PER}{_VOLTS})\W*(?P<size>{_SIZE})",
        rf"(?:\b1 ?{_COUNT} ?=|{_SCALE_KEY}\W*) ?(?P<size>{_SIZE}) ?(?P<unit>{_VOLTS})(?!{_PER})",
        rf"{_SCALE_KEY}\W*(?P<unit>{_VOLTS})\W+(?P<size>{_SIZE})",
    )
]
_BARE_GAIN = re.compile(
    rf"^\W*(?:(?:adc|amplitude|e[ck]g) )?(?:gain|scal(?:e|ing)|multiplier)(?:[ _]?factor)?\W+x?"
    rf"(?P<size>{_SIZE})\W*$",
    re.IGNORECASE,
)
UNIT_KEY = re.compile(
    r"\b(?:unit\w*|einheit|unidad\w*|eenheid|(?:values|amplitudes?|data) in)\b", re.IGNORECASE
)
_UNIT = re.compile(rf"(?:{_SIZE} ?[x×*]? ?|(?<![\w/])){_VOLTS}(?! ?/ ?[cm]m)", re.IGNORECASE)


@dataclass(frozen=True)
class Amplitudes:
    """In mV: the numbers' stated `units`, and the converter's `steps`. `gain` has no unit."""

    units: list[float]
    steps: list[float]
    gain: float | None

    def settle(self, own_mv: float | None, whole_numbers: bool) -> Settled:
        """For a column with this unit in its title. Numbers with decimals are not a converter's counts."""
        units = [own_mv] if own_mv else []
        units += self.units
        if not whole_numbers:
            return statements.unit(units)
        if self.gain not in (None, 1) and not self.steps:
            return statements.unexplained_gain(self.gain or 0)
        return statements.unit(units + self.steps)


def _value(text: str) -> float:
    return float(text.replace(",", "."))


def _about_the_ecg(lines: Sequence[str]) -> list[str]:
    """Without the lines whose key names another signal."""
    return [line for line in lines if not naming.is_other(re.split(r"[:=,;\t]|\d", line)[0])]


def rates_hz(lines: Sequence[str]) -> list[float]:
    """A number in hertz counts by itself only where nothing is called a sampling rate."""
    keyed, bare = [], []
    for line in _about_the_ecg(lines):
        for found in _RATE.finditer(line):
            in_khz = "khz" in f"{found['before']}{found['after']}".lower()
            keyed.append(1000 * _value(found["number"]) if in_khz else _hertz(found["number"]))
        for found in _INTERVAL.finditer(line):
            if step_s := _value(found["number"]) * (
                seconds_per_unit(found["before"] or found["after"] or "") or 0
            ):
                keyed.append(round(1 / step_s, 6))
        alone = _BARE_RATE.search(line) or _RATE_ALONE.fullmatch(line)
        if alone and not _ANOTHER_FREQUENCY.search(line):
            bare.append(_hertz(alone["number"]))
    return keyed or bare


def _hertz(digits: str) -> float:
    """No ECG is sampled at 1.000 Hz: that is a thousand."""
    grouped = _value(digits) < MIN_RATE_HZ and re.search(r"[.,]\d{3}$", digits)
    return _value(digits) * (1000 if grouped else 1)


def amplitudes(lines: Sequence[str]) -> Amplitudes:
    units, steps, gain = list[float](), list[float](), None
    for line in _about_the_ecg(lines):
        keyed = UNIT_KEY.search(line)
        if step := next(filter(None, (pattern.search(line) for pattern in _STEPS)), None):
            size_mv = mv_per_unit(step["size"] + step["unit"]) or 0
            (units if keyed and keyed.end() <= step.start() else steps).append(size_mv)
        elif keyed:
            named = {mv_per_unit(found[0]) or 0 for found in _UNIT.finditer(line)}
            # Several on one line are those of several columns.
            units += named if len(named) == 1 else []
        elif bare := _BARE_GAIN.match(line):
            gain = _value(bare["size"])
    return Amplitudes(units, steps, gain)

"""WFDB records: a header and the signal files that it names."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from icdcore import limits
from icdcore.errors import ReadError
from icdcore.io.channels import Channel
from icdcore.io.draft import Draft
from icdcore.io.formats import wfdb_samples
from icdcore.io.units import mv_per_unit
from icdcore.io.upload import Upload
from icdcore.leads import listed

FORMAT = "WFDB"

_RECORD_LINE = re.compile(
    r"[^\s/]+(?P<segments>/\d+)?\s+(?P<signals>\d+)"
    r"(?:\s+(?P<rate>\d+(?:\.\d*)?)(?:/\S*)?(?:\s+(?P<samples>\d+))?(?:\s.*)?)?"
)
_SIGNAL_LINE = re.compile(r"\S*[A-Za-z~]\S*\s+\d+(?:[x:+]\d+)*(?:\s.*)?")


_LAYOUT = re.compile(r"(?P<storage>\d+)(?:x(?P<per_frame>\d+))?(?::(?P<skew>\d+))?(?:\+(?P<offset>\d+))?")
_GAIN = re.compile(r"(?P<gain>[^(/]*)(?:\((?P<baseline>-?\d+)\))?(?:/(?P<unit>.*))?")
_DEFAULT_GAIN = 200.0
_MISMATCH = (
    "The WFDB signal file does not match its header: one of them is damaged or cut short. Copy both again."
)


@dataclass(frozen=True)
class _Signal:
    """One line of the header. `gain` is in steps a unit, and 0 where it is not stated."""

    label: str
    file: str
    storage: int
    per_frame: int
    skew: int
    offset: int
    gain: float
    baseline: int
    unit: str
    first_value: int


def recognises(content: bytes) -> bool:
    lines = _lines(content[:65536])
    return len(lines) > 1 and bool(_RECORD_LINE.fullmatch(lines[0]) and _SIGNAL_LINE.fullmatch(lines[1]))


def signal_files(upload: Upload) -> list[str]:
    return [line.split()[0] for line in _lines(upload.content)[1:]]


def read(upload: Upload) -> Draft:
    first, *rest = _lines(upload.content)
    record = _RECORD_LINE.fullmatch(first)
    assert record is not None
    if record["segments"]:
        raise ReadError("This WFDB header lists segments. Open one segment's own header and signal file.")
    count = int(record["signals"])
    signals = [_signal(line, n) for n, line in enumerate(rest[:count], 1) if _SIGNAL_LINE.fullmatch(line)]
    if len(signals) != count:
        raise ReadError(
            f"The WFDB header announces {count} signals but describes {len(signals)}. Copy it again."
        )

    limits.check_samples(count, int(record["samples"] or 0))
    stored = _stored(upload, signals, int(record["samples"] or 0))
    channels = [
        _channel(signal, row, float(record["rate"] or 0)) for signal, row in zip(signals, stored, strict=True)
    ]
    warnings = []
    if uncalibrated := [s.label for s in signals if mv_per_unit(s.unit) and not s.gain]:
        warnings.append(
            f"The header gives no gain for {listed(uncalibrated)}. WFDB's default of 200 steps per mV "
            "was used, so amplitudes may be wrong."
        )
    return Draft.of(channels, Path(upload.name).stem, FORMAT, warnings)


def _lines(content: bytes) -> list[str]:
    """The header without its comments, where names and birth dates are kept."""
    lines = (line.strip() for line in content.decode("utf-8-sig", "replace").splitlines())
    return [line for line in lines if line and not line.startswith("#")]


def _signal(line: str, number: int) -> _Signal:
    file, layout_text, gain_text, _, zero, first_value, _, _, label = [*line.split(None, 8), *[""] * 7][:9]
    layout, gain = _LAYOUT.fullmatch(layout_text), _GAIN.fullmatch(gain_text)
    if layout is None or gain is None:
        raise ReadError(_MISMATCH)
    return _Signal(
        label or f"Channel {number}",
        file,
        storage=int(layout["storage"]),
        per_frame=int(layout["per_frame"] or 1),
        skew=int(layout["skew"] or 0),
        offset=int(layout["offset"] or 0),
        gain=float(gain["gain"] or 0),
        baseline=int(gain["baseline"] or zero or 0),
        unit=gain["unit"] or "mV",
        first_value=int(first_value or zero or 0),
    )


def _stored(upload: Upload, signals: list[_Signal], frame_count: int) -> list[np.ndarray]:
    """Each signal's samples. A count of 0 means all that the file holds."""
    found = {}
    for file in dict.fromkeys(signal.file for signal in signals):
        if (content := upload.companion(file)) is None:
            raise ReadError(
                f"The WFDB header needs its signal file {file}. Keep the two together: "
                "drop both at once, or put them in one folder."
            )
        held = {n: signal for n, signal in enumerate(signals) if signal.file == file}
        first, widths = held[min(held)], [signal.per_frame for signal in held.values()]
        frames = wfdb_samples.frames(content, first.storage, first.offset, widths)
        frame_count = frame_count or len(frames)
        if len(frames) < frame_count or any(signal.skew >= frame_count for signal in held.values()):
            raise ReadError(_MISMATCH)
        for n, columns in zip(held, np.split(frames, np.cumsum(widths)[:-1], axis=1), strict=True):
            found[n] = _in_time(held[n], columns, frame_count)
    return [found[n] for n in range(len(signals))]


def _in_time(signal: _Signal, columns: np.ndarray, frame_count: int) -> np.ndarray:
    """A skewed signal is stored late, so its end may be missing."""
    samples, count = columns.reshape(-1), frame_count * signal.per_frame
    if signal.storage == wfdb_samples.DIFFERENCES:
        samples = signal.first_value + np.cumsum(samples, dtype=np.int32)
    samples = samples[signal.skew * signal.per_frame :][:count]
    return samples if len(samples) == count else np.append(samples, np.full(count - len(samples), np.nan))


def _channel(signal: _Signal, stored: np.ndarray, frames_hz: float) -> Channel:
    gain, factor = signal.gain or _DEFAULT_GAIN, mv_per_unit(signal.unit)
    return Channel(
        signal.label,
        stored,
        frames_hz * signal.per_frame,
        factor,
        gain=1 / gain,
        offset=-signal.baseline / gain,
        gap=wfdb_samples.gap_code(signal.storage),
        voltage=factor is not None,
    )

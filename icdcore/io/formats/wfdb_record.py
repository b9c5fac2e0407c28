"""WFDB records: a header, and the signal files or segments that it names."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from icdcore import limits
from icdcore.errors import ReadError
from icdcore.io.blocks import Piece, on_one_clock
from icdcore.io.channels import Channel, distinct
from icdcore.io.draft import Draft
from icdcore.io.formats import wfdb_samples
from icdcore.io.units import mv_per_unit
from icdcore.io.upload import Upload
from icdcore.leads import listed
from icdcore.notice import Notice, caution

FORMAT = "WFDB"

_RECORD_LINE = re.compile(
    r"[^\s/]+(?P<segments>/\d+)?\s+(?P<signals>\d+)"
    r"(?:\s+(?P<rate>\d+(?:\.\d*)?)(?:/\S*)?(?:\s+(?P<samples>\d+))?(?:\s.*)?)?"
)
_SIGNAL_LINE = re.compile(r"\S*[A-Za-z~]\S*\s+\d+(?:[x:+]\d+)*(?:\s.*)?")
_SEGMENT_LINE = re.compile(r"(?P<name>[\w~.-]+)\s+(?P<samples>\d+)")
_LAYOUT = re.compile(r"(?P<storage>\d+)(?:x(?P<per_frame>\d+))?(?::(?P<skew>\d+))?(?:\+(?P<offset>\d+))?")
_GAIN = re.compile(r"(?P<gain>[^(/]*)(?:\((?P<baseline>-?\d+)\))?(?:/(?P<unit>.*))?")
_DEFAULT_GAIN = 200.0
# In place of a file or a segment: nothing was recorded.
_NOTHING = "~"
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
    checksum: int


def recognises(content: bytes) -> bool:
    if b"\0" in content[:512]:
        return False
    lines = _lines(content[:65536])
    if len(lines) < 2 or not (record := _RECORD_LINE.fullmatch(lines[0])):
        return False
    return bool((_SEGMENT_LINE if record["segments"] else _SIGNAL_LINE).fullmatch(lines[1]))


def signal_files(upload: Upload) -> list[str]:
    """For a record in segments, their headers too."""
    first, *rest = _lines(upload.content)
    names = [name for line in rest if (name := line.split()[0]) != _NOTHING]
    if "/" not in first.split()[0]:
        return names
    headers = [f"{name}.hea" for name in dict.fromkeys(names)]
    inner = (line.split()[0] for name in headers for line in _lines(upload.companion(name) or b"")[1:])
    return [*headers, *(name for name in inner if name != _NOTHING)]


def read(upload: Upload) -> Draft:
    record, lines = _header(upload.content)
    channels, warnings = (_from_segments if record["segments"] else _from_files)(upload, record, lines)
    return Draft.of(channels, Path(upload.name).stem, FORMAT, list(dict.fromkeys(warnings)))


def _header(content: bytes) -> tuple[re.Match[str], list[str]]:
    first, *rest = _lines(content)
    if (record := _RECORD_LINE.fullmatch(first)) is None:
        raise ReadError(_MISMATCH)
    return record, rest


def _needed(upload: Upload, name: str, what: str) -> bytes:
    if (content := upload.companion(name)) is None:
        raise ReadError(
            f"The WFDB header needs its {what} {name}. Keep them together: "
            "drop all at once, or put them in one folder."
        )
    return content


def _from_segments(
    upload: Upload, record: re.Match[str], lines: list[str]
) -> tuple[list[Channel], list[Notice]]:
    """Segments follow one another, each with any of the signals. One without samples only lists them."""
    count = int(record["segments"][1:])
    segments = [found for line in lines[:count] if (found := _SEGMENT_LINE.fullmatch(line))]
    if len(segments) != count:
        raise ReadError(
            f"The WFDB header announces {count} segments but lists {len(segments)}. Copy it again."
        )
    limits.check_samples(int(record["signals"]), sum(int(segment["samples"]) for segment in segments))
    by_rate: dict[float | None, list[Piece]] = {}
    frames, held, warnings = 0, 0, []
    for name, samples in ((segment["name"], int(segment["samples"])) for segment in segments):
        if samples and name != _NOTHING:
            own, described = _header(_needed(upload, f"{name}.hea", "segment"))
            if own["segments"] or int(own["samples"] or 0) != samples:
                raise ReadError(_MISMATCH)
            if float(own["rate"] or 0) != float(record["rate"] or 0):
                raise ReadError(
                    "The WFDB record's segments differ in sampling rate. Open one segment by itself."
                )
            channels, notes = _from_files(upload, own, described)
            limits.check_samples(1, held := held + sum(len(channel.stored) for channel in channels))
            warnings += notes
            labels = distinct([channel.label for channel in channels])
            for label, channel in zip(labels, channels, strict=True):
                piece = Piece(replace(channel, label=label), frames / float(record["rate"] or 1))
                by_rate.setdefault(channel.rate_hz, []).append(piece)
        frames += samples
    whole_s = frames / float(record["rate"] or 1)
    return [channel for some in by_rate.values() for channel in on_one_clock(some, whole_s=whole_s)], warnings


def _from_files(
    upload: Upload, record: re.Match[str], lines: list[str]
) -> tuple[list[Channel], list[Notice]]:
    count, frame_count = int(record["signals"]), int(record["samples"] or 0)
    signals = [_signal(line, n) for n, line in enumerate(lines[:count], 1) if _SIGNAL_LINE.fullmatch(line)]
    if len(signals) != count:
        raise ReadError(
            f"The WFDB header announces {count} signals but describes {len(signals)}. Copy it again."
        )
    limits.check_samples(count, frame_count)
    warnings = []
    if empty := [signal for signal in signals if signal.file == _NOTHING or not signal.storage]:
        warnings.append(
            caution(
                "leads.empty", f"The record holds no samples of {listed([signal.label for signal in empty])}."
            )
        )
        signals = [signal for signal in signals if signal not in empty]
    stored = list(zip(signals, _stored(upload, signals, frame_count), strict=True))
    if uncalibrated := [s.label for s in signals if mv_per_unit(s.unit) and not s.gain]:
        warnings.append(
            caution(
                "gain.assumed",
                f"The header gives no gain for {listed(uncalibrated)}. WFDB's default of 200 steps per mV "
                "was used, so amplitudes may be wrong.",
                uncalibrated,
            )
        )
    if frame_count and (changed := [signal.label for signal, row in stored if _fails_checksum(signal, row)]):
        warnings.append(
            caution(
                "file.checksum",
                f"The header's checksum fails for {listed(changed)}: the signal file was changed, or is "
                "another recording's. Check that the two belong together.",
                changed,
            )
        )
    return [_channel(signal, row, float(record["rate"] or 0)) for signal, row in stored], warnings


def _fails_checksum(signal: _Signal, samples: np.ndarray) -> bool:
    """Writers that compute none put 0. A skewed signal's sum is of samples that we have dropped."""
    return bool(
        signal.checksum and not signal.skew and (samples.sum(dtype=np.int64) - signal.checksum) % 2**16
    )


def _lines(content: bytes) -> list[str]:
    """The header without its comments, where names and birth dates are kept."""
    lines = (line.strip() for line in content.decode("utf-8-sig", "replace").splitlines())
    return [line for line in lines if line and not line.startswith("#")]


def _signal(line: str, number: int) -> _Signal:
    file, layout_text, gain_text, _, zero, first_value, checksum, _, label = [
        *line.split(None, 8),
        *[""] * 7,
    ][:9]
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
        checksum=int(checksum) if checksum.lstrip("-").isdigit() else 0,
    )


def _stored(upload: Upload, signals: list[_Signal], frame_count: int) -> list[np.ndarray]:
    """Each signal's samples. A count of 0 means all that the file holds."""
    found = {}
    for file in dict.fromkeys(signal.file for signal in signals):
        content = _needed(upload, file, "signal file")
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

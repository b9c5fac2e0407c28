"""WFDB records: a header and the signal files that it names."""

import re
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from icdcore.errors import ReadError
from icdcore.io import limits
from icdcore.io.channels import Channel
from icdcore.io.draft import Draft
from icdcore.io.units import mv_per_unit
from icdcore.io.upload import Upload
from icdcore.leads import listed
from icdcore.recording import Floats

FORMAT = "WFDB"

_RECORD_LINE = re.compile(
    r"[^\s/]+(?P<segments>/\d+)?\s+(?P<signals>\d+)"
    r"(?:\s+(?P<rate>\d+(?:\.\d*)?)(?:/\S*)?(?:\s+(?P<samples>\d+))?(?:\s.*)?)?"
)
_SIGNAL_LINE = re.compile(r"\S*[A-Za-z~]\S*\s+\d+(?:[x:+]\d+)*(?:\s.*)?")


@dataclass(frozen=True)
class _Signal:
    file: str
    layout: str
    gain: str
    unit: str
    numbers: str
    label: str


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
    values, rate_hz = _decode(upload, signals, record["samples"] or ""), float(record["rate"] or 0)
    channels = [
        Channel(signal.label, row, rate_hz, factor := mv_per_unit(signal.unit), voltage=factor is not None)
        for signal, row in zip(signals, values, strict=True)
    ]
    warnings = []
    if uncalibrated := [
        s.label for s in signals if mv_per_unit(s.unit) and not re.match(r"[-+0.]*[1-9]", s.gain)
    ]:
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
    fields = line.split(None, 8)
    gain, _, unit = (fields[2] if len(fields) > 2 else "").partition("/")
    # A huge skew or count of samples a frame would have wfdb allocate for it.
    if any(int(number) > 10_000 for number in re.findall(r"[x:](\d+)", fields[1])):
        raise ValueError("layout")
    label = fields[8] if len(fields) > 8 else f"Channel {number}"
    return _Signal(fields[0], fields[1], gain, unit or "mV", " ".join(fields[3:8]), label)


def _decode(upload: Upload, signals: list[_Signal], samples: str) -> Floats:
    """Let wfdb, which only reads from disk, decode a copy that has our own names and no dates."""
    import wfdb

    names = {file: f"s{n}.dat" for n, file in enumerate(dict.fromkeys(s.file for s in signals))}
    header = [f"record {len(signals)} 250 {samples}"]
    header += [f"{names[s.file]} {s.layout} {s.gain} {s.numbers}" for s in signals]
    size = 0
    with TemporaryDirectory() as folder:
        for file, name in names.items():
            content = upload.companion(file)
            if content is None:
                raise ReadError(
                    f"The WFDB header needs its signal file {file}. Keep the two together: "
                    "drop both at once, or put them in one folder."
                )
            size += len(content)
            limits.check_samples(1, size / 2)
            Path(folder, name).write_bytes(content)
        Path(folder, "record.hea").write_text("\n".join(line.strip() for line in header), "utf-8")
        try:
            bits = 32 if size > 40 * limits.MB else 64
            return np.asarray(wfdb.rdrecord(str(Path(folder, "record")), return_res=bits).p_signal).T
        except Exception as error:  # wfdb raises bare Exception, among many others
            raise ReadError(
                "The WFDB signal file does not match its header: one of them is damaged or cut short. "
                "Copy both again."
            ) from error

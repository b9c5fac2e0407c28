"""EDF, EDF+ and BDF. In a discontinuous file, the time between records becomes a gap."""

import re
from typing import Any

import numpy as np

from icdcore import limits
from icdcore.errors import ReadError
from icdcore.io.channels import Channel
from icdcore.io.draft import Draft, cut_short
from icdcore.io.units import is_other_unit, mv_per_unit
from icdcore.io.upload import Upload
from icdcore.recording import Floats

FORMAT = "EDF or BDF"

_BDF = b"\xffBIOSEMI"
_GAP = -(2**31)


def recognises(content: bytes) -> bool:
    counts = content[184:192].strip(), content[252:256].strip()
    is_edf = (
        content.startswith(b"0       ") and b"\n" not in content[:256] and all(map(bytes.isdigit, counts))
    )
    return is_edf or content.startswith(_BDF)


def read(upload: Upload) -> Draft:
    import edfio

    content, is_bdf = upload.content, upload.content.startswith(_BDF)
    limits.check_samples(int(content[252:256]), 0)
    limits.check_samples(1, len(content) / (2 + is_bdf))
    file = (edfio.read_bdf if is_bdf else edfio.read_edf)(content, header_encoding="latin-1")
    records, record_s = file.num_data_records, file.data_record_duration
    if not records or not file.signals:
        raise ReadError("The EDF file holds no signal. Export the recording again, with its waveforms.")
    announced = int(content[236:244])
    warnings = [cut_short(records * record_s, announced * record_s)] * (announced > records)
    onsets_s = _onsets_s(content, records, 2 + is_bdf) if file.reserved[3:5] == "+D" else None
    if onsets_s is not None:
        per_second = sum(signal.sampling_frequency for signal in file.signals)
        limits.check_samples(1, per_second * (onsets_s[-1] + record_s))
    channels = [_channel(signal, onsets_s) for signal in file.signals]
    return Draft.of(channels, upload.name, "BDF" if is_bdf else "EDF", warnings, by_name=True)


def _channel(signal: Any, onsets_s: Floats | None) -> Channel:
    stored, unit = signal.digital, signal.physical_dimension.replace("Âµ", "µ")
    if onsets_s is not None:
        records = stored.reshape(len(onsets_s), -1)
        starts = np.round(onsets_s * signal.sampling_frequency).astype(int)
        if np.any(np.diff(starts) < records.shape[1] - 1):
            raise ReadError("Records in the discontinuous EDF file overlap. Export it as continuous EDF.")
        stored = np.full(starts[-1] + records.shape[1], _GAP, np.int32)
        for start, record in zip(starts, records, strict=True):
            stored[start : start + len(record)] = record

    steps, span = signal.digital_max - signal.digital_min, signal.physical_max - signal.physical_min
    gain = span / steps if steps and span else 1.0
    return Channel(
        signal.label,
        stored,
        round(signal.sampling_frequency, 6),
        mv_per_unit(unit) if steps and span else None,
        gain=gain,
        offset=signal.physical_min - gain * signal.digital_min if steps and span else 0.0,
        gap=None if onsets_s is None else _GAP,
        voltage=not is_other_unit(unit),
    )


def _onsets_s(content: bytes, records: int, sample_bytes: int) -> Floats:
    """Each record's start, from its annotation channel; edfio does not give these."""
    count = int(content[252:256])
    labels = [content[256 + 16 * n : 272 + 16 * n] for n in range(count)]
    at = 256 + 216 * count
    sizes = [sample_bytes * int(content[at + 8 * n : at + 8 * n + 8]) for n in range(count)]
    clock = next(n for n, label in enumerate(labels) if b"DF Annotations" in label)
    first = 256 * (count + 1) + sum(sizes[:clock])
    stamp = re.compile(rb"[-+]\d+(?:\.\d*)?(?=\x14)")
    found = [stamp.match(content, first + n * sum(sizes)) for n in range(records)]
    if not all(found):
        raise ReadError("The discontinuous EDF file does not time its records. Export it as continuous EDF.")
    onsets_s = np.array([float(match[0]) for match in found if match])
    return onsets_s - onsets_s[0]

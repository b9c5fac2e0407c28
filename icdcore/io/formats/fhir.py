"""FHIR in JSON: an Observation with SampledData, by itself or in a Bundle."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from icdcore import limits
from icdcore.errors import ReadError
from icdcore.io.channels import Channel
from icdcore.io.draft import Draft
from icdcore.io.text.encoding import decode
from icdcore.io.units import mv_per_unit, seconds_per_unit
from icdcore.io.upload import Upload
from icdcore.leads import SCP_LEADS, canonical, is_lead

FORMAT = "FHIR"

# ISO/IEEE 11073 numbers the leads' potentials from here, in SCP-ECG's order.
_FIRST_POTENTIAL = 131328
# An error, and values beyond the limits of detection.
_GAPS = re.compile(r"\b[ELU]\b")


def recognises(content: bytes) -> bool:
    return decode(content[:64]).lstrip().startswith("{") and b'"resourceType"' in content


def read(upload: Upload) -> Draft:
    limits.check_bytes(len(upload.content), limits.XML_BYTES, "The FHIR file")
    observations = [one for one in _resources(json.loads(decode(upload.content))) if any(_sampled(one))]
    if not observations:
        raise ReadError(
            "The FHIR file holds no Observation with SampledData. Export the ECG with its waveforms."
        )
    # Several may each hold a lead of one ECG, if they say that they do.
    owners = {json.dumps([one.get("subject"), _start(one)], sort_keys=True) for one in observations}
    channels = [channel for one in observations for part in _sampled(one) for channel in _channels(part)]
    leads = [channel.label for channel in channels if channel.named]
    is_one = len(owners) == 1 and observations[0].get("subject") and _start(observations[0])
    if len(observations) > 1 and not (is_one and len(set(leads)) == len(channels)):
        raise ReadError(
            f"The FHIR file holds {len(observations)} recordings, which may be of other patients or times. "
            "Export each Observation as a file of its own."
        )
    return Draft.of(channels, upload.name, FORMAT)


def _resources(resource: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield resource
    for inner in [entry.get("resource", {}) for entry in resource.get("entry", ())] + resource.get(
        "contained", []
    ):
        yield from _resources(inner)


def _start(observation: dict[str, Any]) -> str | None:
    period = observation.get("effectivePeriod", {})
    return observation.get("effectiveDateTime") or observation.get("effectiveInstant") or period.get("start")


def _sampled(observation: dict[str, Any]) -> Iterator[dict[str, Any]]:
    parts = [observation, *observation.get("component", ())]
    return (part for part in parts if part.get("valueSampledData", {}).get("data"))


def _channels(part: dict[str, Any]) -> Iterator[Channel]:
    sampled, lead = part["valueSampledData"], _lead(part.get("code", {}))
    origin, count = sampled.get("origin", {}), int(sampled.get("dimensions", 1))
    values = np.array(_GAPS.sub("nan", sampled["data"]).split(), float)
    limits.check_samples(count, len(values) / count)
    # Release 4 has a period in ms, and release 5 an interval with a unit.
    step_s = sampled.get("period", 0) / 1000 or sampled.get("interval", 0) * (
        seconds_per_unit(sampled.get("intervalUnit", "")) or 0
    )
    unit = origin.get("code") or origin.get("unit") or ""
    for n, stored in enumerate(values.reshape(-1, count).T, 1):
        is_named = lead is not None and count == 1
        yield Channel(
            str(lead) if is_named else f"Channel {n}",
            stored,
            round(1 / step_s, 6) if step_s else None,
            mv_per_unit(unit),
            gain=float(sampled.get("factor", 1)),
            offset=float(origin.get("value", 0)),
            voltage=not unit or mv_per_unit(unit) is not None,
            named=is_named,
        )


def _lead(code: dict[str, Any]) -> str | None:
    """Never the free text itself, which may name the patient."""
    codings = code.get("coding", ())
    for number in (str(coding.get("code", "")) for coding in codings):
        if number.isdigit() and (lead := SCP_LEADS.get(int(number) - _FIRST_POTENTIAL)):
            return lead
    texts = [*(coding.get("display", "") for coding in codings), code.get("text", "")]
    return next(
        (canonical(text) for text in (one.rpartition("POTL_")[2] for one in texts) if is_lead(text)), None
    )

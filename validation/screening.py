"""How often derived vectors pass. Nobody's clinic verdict is known, so this is a rate, not an accuracy."""

from collections import Counter
from typing import Any

from icdcore import sicd
from icdcore.sicd.template import Reason
from validation.datasets import twelve_lead


def pass_rates(database: str) -> dict[str, Any]:
    records = twelve_lead(database)
    sides = [sicd.screen(r.recording, measured=r.measured).sides for r in records]
    failed = [both["left"] for both in sides if not both["left"].eligible]
    reasons = Counter(
        reason for side in failed for reason in {r for v in side.vectors.values() for r in v.reasons}
    )
    return {
        "records": len(records),
        "left": len(records) - len(failed),
        "right": sum(both["right"].eligible for both in sides),
        "left_failures": {str(reason): reasons[reason] for reason in Reason},
    }


def run() -> dict[str, Any]:
    return {database: pass_rates(database) for database in ("ludb", "chapman")}

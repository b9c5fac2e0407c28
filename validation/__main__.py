"""`python -m validation [PART...]` recomputes results.json and the tables in docs/validation.md."""

import json
import sys
from pathlib import Path

from validation import (
    alternans_accuracy,
    alternans_specificity,
    alternans_speed,
    amplitudes,
    batch_speed,
    beats,
    cohort_checks,
    dashboard_speed,
    doubt,
    episode_controls,
    episode_speed,
    episode_stress,
    episodes,
    holter_speed,
    intervals,
    picture_speed,
    pictures,
    printouts,
    quality,
    reading,
    screening,
    speed,
    tables,
    transforms,
)

PARTS = {
    module.__name__.split(".")[-1]: module.run
    for module in (
        intervals,
        amplitudes,
        doubt,
        beats,
        transforms,
        screening,
        holter_speed,
        quality,
        speed,
        episodes,
        episode_stress,
        episode_controls,
        episode_speed,
        alternans_accuracy,
        alternans_specificity,
        alternans_speed,
        reading,
        printouts,
        pictures,
        picture_speed,
        cohort_checks,
        batch_speed,
        dashboard_speed,
    )
}
RESULTS = Path(__file__).parents[1] / "icdcore" / "evidence" / "results.json"
PAGE = Path(__file__).parents[1] / "docs" / "validation.md"


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PARTS):
        raise SystemExit(f"No part is named {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    results = json.loads(RESULTS.read_text("utf-8")) if names else {}
    for name in names or PARTS:
        print(name, flush=True)
        results[name] = json.loads(json.dumps(PARTS[name]()), parse_float=lambda text: round(float(text), 5))
    RESULTS.write_text(json.dumps(results, indent=1) + "\n", "utf-8")
    PAGE.write_text(tables.fill(PAGE.read_text("utf-8"), results), "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])

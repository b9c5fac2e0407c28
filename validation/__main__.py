"""`python -m validation [PART...]` recomputes results.json, docs/validation.md and the README's speed."""

import json
import sys
from pathlib import Path

from validation.accuracy.parts import PARTS as ACCURACY
from validation.speed.parts import PARTS as SPEED
from validation.tables import page, speed

PARTS = ACCURACY | SPEED
RESULTS = Path(__file__).parents[1] / "icdcore" / "evidence" / "results.json"
PAGE = Path(__file__).parents[1] / "docs" / "validation.md"
README = Path(__file__).parents[1] / "README.md"


def main(names: list[str]) -> None:
    if unknown := set(names) - set(PARTS):
        raise SystemExit(f"No part is named {', '.join(unknown)}. Choose from {', '.join(PARTS)}.")
    results = json.loads(RESULTS.read_text("utf-8")) if names else {}
    for name in names or PARTS:
        print(name, flush=True)
        results[name] = json.loads(json.dumps(PARTS[name]()), parse_float=lambda text: round(float(text), 5))
    RESULTS.write_text(json.dumps(results, indent=1) + "\n", "utf-8")
    PAGE.write_text(page.fill(PAGE.read_text("utf-8"), results), "utf-8")
    README.write_text(speed.with_headline(README.read_text("utf-8"), results["speed"]), "utf-8")


if __name__ == "__main__":
    main(sys.argv[1:])

"""The figures on reading a picture's words as Markdown."""

from typing import Any

from validation.tables.markdown import table


def words(found: dict[str, Any]) -> str:
    rows = [
        [
            f"{name} ({by['pictures']})",
            *(
                " / ".join(str(by.get(f"{kind}.{how}", 0)) for how in ("right", "wrong", "unread"))
                for kind in ("scale", "value", "label")
            ),
            f"{by.get('misnamed', 0)}; {by.get('other_layout', 0)}",
        ]
        for name, by in found["pictures"].items()
    ]
    titles = [
        "Right / wrong / unread",
        "Speeds and gains",
        "Values",
        "Labels",
        "Leads misnamed; other layouts",
    ]
    right, asked, wrong = (found["simulated"].get(how, 0) for how in ("right", "asked", "wrong"))
    return (
        f"{table(titles, rows)}\n\nOf {right + asked + wrong} simulated pages whose scale or leads only "
        f"their words tell, half of them photographed, {right} come out right, {asked} are doubted or "
        f"refused, and {wrong} are silently wrong."
    )

"""A Markdown table."""

from collections.abc import Iterable


def table(head: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    names = list(head)
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [names, ["---"] * len(names), *rows])


def share(count: int, of: int) -> str:
    return f"{count / of:.1%} ({count} of {of})"

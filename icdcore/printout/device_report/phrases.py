"""What the readers of a report's words share: cells of text, forgiving patterns, and votes."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Generic, TypeVar, cast

from icdcore.printout.words import Found, Spot, Word, around

T = TypeVar("T")
T_co = TypeVar("T_co", covariant=True)
Phrase = Sequence[Word]

# A reading that nothing else confirms must be this sure. A PDF's own text is always so.
SURE = 0.9
# A wider space, in heights of the text, lies between a table's cells, or ends its column.
_CELLS_APART, _LINES_APART = 1.3, 2.6
_ALIKE = {"i": "[il1]", "l": "[il1]", "o": "[o0]", "s": "[s5]", " ": r"[\s.:_-]*"}
_AS_DIGITS = str.maketrans("OoIlS,", "00115.")
DIGIT = "(?-i:[0-9OIl])"
# A word's edges, where a lost space may have joined it to a number.
START, END = "(?<![a-z])", "(?![a-z])"


@dataclass(frozen=True)
class Said(Generic[T_co]):
    """A typed value and its place. Its `weight` is its vote: 1 for a reading that is sure."""

    value: T_co
    spot: Spot
    weight: float = 1.0


def said(value: T, found: Found, weight: float = 1.0) -> Said[T]:
    return Said(value, found.spot, weight * found.sure)


@dataclass(frozen=True)
class _Uncompiled:
    text: str

    def __getattr__(self, name: str) -> object:
        return getattr(re.compile(self.text, re.IGNORECASE), name)


def pattern(text: str) -> re.Pattern[str]:
    """Compiled when it is first used, or every command would wait for them all."""
    return cast(re.Pattern[str], _Uncompiled(text))


def loose(*phrases: str) -> str:
    """A pattern for any of these, with or without their spaces."""
    forms = ("".join(_ALIKE.get(letter, re.escape(letter)) for letter in one.lower()) for one in phrases)
    return f"(?:{'|'.join(forms)})"


def number(text: str) -> float:
    return float(text.translate(_AS_DIGITS))


def text_of(phrase: Phrase) -> str:
    return " ".join(word.text for word in phrase)


def spot_of(phrase: Phrase) -> Spot:
    return around(word.spot for word in phrase)


def cells_of(lines: Iterable[Phrase]) -> list[Phrase]:
    """The lines, cut at their wide spaces."""
    cells: list[list[Word]] = []
    for line in lines:
        for n, word in enumerate(line):
            height = max(word.spot.height, line[n - 1].spot.height)
            if n == 0 or word.spot.left - line[n - 1].spot.right > _CELLS_APART * height:
                cells.append([])
            cells[-1].append(word)
    return list(cells)


def under(head: Spot, cells: Iterable[Phrase]) -> list[Phrase]:
    """The cells of a table's column, from the top, down to its first blank line."""
    placed, column, last = [(spot_of(cell), cell) for cell in cells], [], head
    for spot, cell in sorted(placed, key=lambda one: one[0].level):
        is_next = last.bottom < spot.level < last.level + _LINES_APART * max(last.height, spot.height)
        if is_next and spot.left < head.right and spot.right > head.left:
            column.append(cell)
            last = spot
    return column


def elected(votes: Iterable[Said[T]], least: float = SURE) -> Said[T] | None:
    """The best reading of the value with the most weight, if that is enough and twice any other's."""
    by_value: dict[T, list[Said[T]]] = {}
    for vote in votes:
        by_value.setdefault(vote.value, []).append(vote)
    ranked = sorted(by_value.values(), key=lambda same: -sum(vote.weight for vote in same))
    first, second, *_ = [sum(vote.weight for vote in same) for same in ranked] + [0, 0]
    return max(ranked[0], key=lambda vote: vote.weight) if first >= max(least, 1.99 * second) else None

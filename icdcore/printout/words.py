"""A page's words, whether read from its pixels or taken from a PDF's text layer.

Words may name a patient. They are turned into facts at once, and nothing keeps them.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from re import Match, Pattern

_SAME_LINE = 0.5


@dataclass(frozen=True)
class Spot:
    """A box on the flat page, in millimetres from its top left."""

    left: float
    top: float
    right: float
    bottom: float

    @property
    def level(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def height(self) -> float:
        return self.bottom - self.top


def around(spots: Iterable[Spot]) -> Spot:
    lefts, tops, rights, bottoms = zip(*((s.left, s.top, s.right, s.bottom) for s in spots), strict=True)
    return Spot(min(lefts), min(tops), max(rights), max(bottoms))


@dataclass(frozen=True)
class Word:
    """It has no spaces. `sure` is the chance of its least certain letter."""

    text: str = field(repr=False)
    spot: Spot
    sure: float = 1.0


@dataclass(frozen=True)
class Found:
    """A pattern's match, and the words that it lies in."""

    match: Match[str] = field(repr=False)
    words: tuple[Word, ...]

    @property
    def spot(self) -> Spot:
        return around(word.spot for word in self.words)

    @property
    def sure(self) -> float:
        return min(word.sure for word in self.words)


def lines_of(words: Iterable[Word]) -> list[list[Word]]:
    """From the top, each from the left. A line is followed word by word, since a photograph bends it."""
    lines: list[list[Word]] = []
    for word in sorted(words, key=lambda word: word.spot.left):
        offsets = [abs(line[-1].spot.level - word.spot.level) for line in lines]
        nearest = lines[offsets.index(min(offsets))] if lines else []
        if nearest and min(offsets) < _SAME_LINE * max(word.spot.height, nearest[-1].spot.height):
            nearest.append(word)
        else:
            lines.append([word])
    return sorted(lines, key=lambda line: line[0].spot.level)


def search(pattern: Pattern[str], lines: Iterable[Sequence[Word]]) -> Iterator[Found]:
    """Every match within a line, whose words are joined by single spaces."""
    for line in lines:
        owners = [n for n, word in enumerate(line) for _ in f"{word.text} "]
        for match in pattern.finditer(" ".join(word.text for word in line)):
            yield Found(match, tuple(line[owners[match.start()] : owners[match.end() - 1] + 1]))

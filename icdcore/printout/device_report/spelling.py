"""Mend the slips of reading from pixels, in the words that a report's meaning hangs on."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

from icdcore.printout.words import Word

_KEY_WORDS = """
abbott attempt biotronik bipolar boston branch carelink classification continued delivered detected detection
diagnose diagnosis discrimination episode episodes fibrillation leadless lvring medtronic medical merlin
monitor monitored number oversensing patient position recording rvcoil rvring scientific serial successful
tachycardia therapie therapies therapy treatment ventricular
"""
_SHORTEST = 5
_LETTERS = re.compile(rf"[A-Za-z]{{{_SHORTEST},}}")
# No interval is so long, and a digit is sometimes read twice.
_STUTTERED, _TWICE = re.compile(r"[3-9]\d{3}"), re.compile(r"(\d)\1")


def near_forms(text: str) -> set[str]:
    """It, and it less any one letter. Two texts share one if they differ by a letter."""
    return {text, *(text[:n] + text[n + 1 :] for n in range(len(text)))}


@cache
def _meanings() -> dict[str, set[str]]:
    meanings: dict[str, set[str]] = {}
    for word in _KEY_WORDS.split():
        for form in near_forms(word):
            meanings.setdefault(form, set()).add(word)
    return meanings


def _key_word(read: re.Match[str]) -> str:
    meant = {word for form in near_forms(read[0].lower()) for word in _meanings().get(form, ())}
    return meant.pop() if len(meant) == 1 and read[0].lower() not in meant else read[0]


def mended(words: Sequence[Word]) -> list[Word]:
    """A PDF's own text is sure, and stays."""

    def spelt(text: str) -> str:
        return (
            _TWICE.sub(r"\1", text, count=1) if _STUTTERED.fullmatch(text) else _LETTERS.sub(_key_word, text)
        )

    return [word if word.sure == 1 else replace(word, text=spelt(word.text)) for word in words]

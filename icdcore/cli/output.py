"""Print one result a file, as text or JSON, and go on after a failure."""

import json
import sys
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from icdcore.errors import NO_MEMORY, IcdError, MissingDetailsError
from icdcore.notice import Notice

_FLAGS = {"rate_hz": "--rate-hz", "unit": "--unit", "channels": "--channels"}
_HINTS = {
    "as a screening ECG": "--screening-ecg",
    "Choose the layout": "--layout",
    "Choose the pages": "--pages",
    "Give its paper speed": "--speed-mm-s",
    "length in seconds": "--seconds",
    "which is the positive class": "--positive",
    "override its rate": "--override-rate-hz",
    "give a gain factor": "--gain-factor",
    "Choose the column to join on": "--join-on",
}


@dataclass(frozen=True)
class Answer:
    data: dict[str, Any]
    lines: list[str]
    notices: tuple[Notice, ...]
    failed: bool = False


def print_each(files: Iterable[str | None], answer: Callable[[Any], Answer], as_json: bool) -> int:
    """The exit status: 1 if any file failed."""
    status = 0
    for file in files:
        try:
            with _counting_seconds():
                result = answer(file)
        except Exception as error:  # even a fault of ours must not stop the other files
            status = 1
            if as_json:
                _print(json.dumps({"file": file, "error": _message(error)}))
            else:
                print(f"{file or 'icdcore'}: {_message(error)}", file=sys.stderr)
            continue
        status |= result.failed
        notices = list(dict.fromkeys(result.notices))
        if as_json:
            data = {"file": file, **_rounded(result.data), **warnings_and_notices(notices)}
            _print(json.dumps(data, allow_nan=False))
        else:
            lines = [*result.lines, *(f"Warning: {_with_flags(one)}" for one in notices)]
            _print("\n  ".join([file or "Typed values", *lines]))
    return status


def warnings_and_notices(notices: Sequence[Notice]) -> dict[str, object]:
    typed = [{"code": one.code, "level": one.level, "text": one.text} for one in notices]
    return {"warnings": notices, "notices": typed}


def show_progress(done: float) -> None:
    if sys.stderr.isatty():
        print(f"{done:4.0%}" if done < 1 else "    ", end="\r", file=sys.stderr, flush=True)


@contextmanager
def _counting_seconds() -> Iterator[None]:
    """On a terminal, to the right of any share that `show_progress` prints."""
    done, seconds = threading.Event(), 0

    def count() -> None:
        nonlocal seconds
        while not done.wait(1):
            seconds += 1
            print(f"\tWorking, {seconds} s", end="\r", file=sys.stderr, flush=True)

    if not sys.stderr.isatty():
        yield
        return
    (counter := threading.Thread(target=count, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        counter.join()
        if seconds:
            print(" " * 30, end="\r", file=sys.stderr, flush=True)


def cell(value: float | None) -> str:
    return f"{'-':>7}" if value is None else f"{value:7.2f}"


def _with_flags(text: str) -> str:
    for words, flag in _HINTS.items():
        text = text.replace(words, f"{words} ({flag})")
    return text


def _message(error: Exception) -> str:
    if isinstance(error, MissingDetailsError):
        return f"{error} Add {' and '.join(_FLAGS[detail] for detail in error.missing)}."
    if isinstance(error, IcdError):
        return _with_flags(str(error))
    if isinstance(error, MemoryError):
        return NO_MEMORY
    return f"icdcore failed on this file ({type(error).__name__}). Please report it as a bug."


def _print(text: str) -> None:
    # A Windows pipe may not have µ or the minus sign.
    encoding = sys.stdout.encoding or "utf-8"
    print(text.replace("−", "-").encode(encoding, "replace").decode(encoding), flush=True)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_rounded(item) for item in value]
    return round(float(value), 9) if isinstance(value, float) else value

"""Bytes to text, in the encodings that spreadsheets and editors save."""

import codecs

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, by the byte-order mark or by a zero beside each letter and digit."""
    if marked := next((name for mark, name in _MARKS if content.startswith(mark)), None):
        return marked
    if b"\0" not in content[:200]:
        return None
    even, odd = content[:200:2], content[1:200:2]
    for zeros, letters, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if len(zeros) > 3 and zeros.count(0) > 0.9 * len(zeros) and min(letters) >= 9:
            return name
    return None


def decode(content: bytes) -> str:
    """`content` may be the start of a file, cut in the middle of a character."""
    if wide := wide_encoding(content):
        return content.decode(wide, "replace")
    try:
        return codecs.getincrementaldecoder("utf-8-sig")().decode(content)
    except UnicodeDecodeError:
        # The DOS code pages keep µ where Windows has æ.
        return content.decode("cp1252", "replace").replace("æV", "µV")

"""Amplitude units as files spell them."""

_MV_PER_UNIT = {"v": 1000.0, "mv": 1.0, "uv": 1e-3, "nv": 1e-6}
_WORDS = {"volt": "v", "millivolt": "mv", "microvolt": "uv", "nanovolt": "nv"}


def mv_per_unit(unit: str) -> float | None:
    """The factor that turns `unit` into mV, or None when it is not a voltage."""
    # casefold() maps the micro sign to Greek mu, so one replacement serves both.
    key = unit.replace(" ", "").strip("()[]'").casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    return _MV_PER_UNIT.get(_WORDS.get(key.removesuffix("s"), key))

"""Units of amplitude and time, as files spell them."""

UNCALIBRATED = "uncalibrated"
_MV_PER_UNIT = {"v": 1000.0, "mv": 1.0, "uv": 1e-3, "nv": 1e-6}
_WORDS = {"volt": "v", "millivolt": "mv", "microvolt": "uv", "nanovolt": "nv"}
_SECONDS = dict.fromkeys(("s", "sec", "secs", "second", "seconds"), 1.0)
_SECONDS |= dict.fromkeys(("ms", "msec", "millisecond", "milliseconds"), 1e-3) | {"us": 1e-6, "ns": 1e-9}
_OTHER = {"mmhg", "cmh2o", "kpa", "%", "bpm", "nu", "degc", "°c", "l/min", "l/s", "g", "mg", "ohm", "boolean"}


def mv_per_unit(unit: str) -> float | None:
    """The factor that turns `unit` into mV, or None when it is not a voltage."""
    # casefold() maps the micro sign to Greek mu, so one replacement serves both.
    key = unit.replace(" ", "").strip("()[]'").casefold().replace("\N{GREEK SMALL LETTER MU}", "u")
    return _MV_PER_UNIT.get(_WORDS.get(key.removesuffix("s"), key))


def seconds_per_unit(unit: str) -> float | None:
    return _SECONDS.get(unit.strip(" ()[]'").casefold().replace("\N{GREEK SMALL LETTER MU}", "u"))


def is_other_unit(unit: str) -> bool:
    """True for a unit that is surely no voltage. An unknown one, such as `counts`, may stand for one."""
    return unit.strip(" ()[]'").casefold() in _OTHER

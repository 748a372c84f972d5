"""The units of lengths, times and speeds, and how files spell them."""

import re

MILE, FOOT, HOUR = 1609.344, 0.3048, 3600.0
KMH, MPH = 1000 / HOUR, MILE / HOUR

UNITS = {
    "length": {"m": 1.0, "km": 1000.0, "ft": FOOT, "mi": MILE},
    "time": {"s": 1.0, "min": 60.0, "h": HOUR},
    "speed": {"km/h": KMH, "mph": MPH, "m/s": 1.0},
}
"""By quantity: the names that the flags take, in metres and seconds."""

_SPELLINGS = {
    "length": {
        "km": "km|kilomet(?:er|re)s?",
        "mi": "mi|miles?",
        "ft": "ft|feet|foot",
        "m": "m|met(?:er|re)s?",
    },
    "time": {"s": "s|secs?|seconds?", "min": "mins?|minutes?", "h": "h|hrs?|hours?"},
    "speed": {
        "km/h": "kph|kmph|(?:km|kilomet(?:er|re)s?)(?:per)?(?:h|hr|hour)",
        "mph": "mph|(?:mi|miles?)(?:per)?(?:h|hr|hour)",
        "m/s": "mps|(?:m|met(?:er|re)s?)(?:per)?(?:s|sec|second)",
    },
}


def unit_pattern(quantity: str) -> str:
    """Matches any unit of the quantity, written without spaces and punctuation."""
    return f"(?:{'|'.join(_SPELLINGS[quantity].values())})"


def unit_named(quantity: str, text: str) -> float | None:
    """The size of a unit such as "Miles" or "km/h", in metres and seconds."""
    plain = re.sub(r"[\W_]+", "", text).lower()
    for name, pattern in _SPELLINGS[quantity].items():
        if re.fullmatch(pattern, plain):
            return UNITS[quantity][name]
    return None


def unit_in_name(quantity: str, column: str) -> float | None:
    """The unit with which a column's name ends, as in "length_km" or "Speed (mph)"."""
    plain = re.sub(r"[\W_]+", "", column).lower()
    stems = "length|len|distance|dist|länge|laenge|longueur|speed|limit|ffs|time|fftt?"
    found = re.search(f"(?:^|{stems})(?:in)?({unit_pattern(quantity)})$", plain)
    return unit_named(quantity, found[1]) if found else None


def unit_text(quantity: str, size: float) -> str:
    """A unit as a flag takes it."""
    named = {value: name for name, value in UNITS[quantity].items()}
    return named.get(size, f"{size:g}")

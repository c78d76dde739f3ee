"""Units of length and speed, as files name them."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal

from ni_tools.model.numbers import Number

METRES: dict[str, Number] = {"m": 1, "km": 1000, "ft": Decimal("0.3048"), "mi": Decimal("1609.344")}
KM_PER_HOUR: dict[str, Number] = {"km/h": 1, "mph": Decimal("1.609344"), "m/s": Decimal("3.6"), "kn": Decimal("1.852")}
_NAMES = {
    "m": "m meter meters metre metres",
    "km": "km kilometer kilometers kilometre kilometres",
    "ft": "ft foot feet",
    "mi": "mi mile miles",
    "km/h": "kmh kph kmph kmhr",
    "mph": "mph mih",
    "m/s": "ms mps",
    "kn": "kn kt kts knot knots",
}


def unit_named(text: str, known: Mapping[str, Number]) -> str | None:
    word = re.sub(r"[\W_]", "", text).casefold()
    return next((unit for unit in known if word in _NAMES[unit].split()), None)

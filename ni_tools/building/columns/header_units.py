"""The unit in a column's header, for every table and layer. What is in brackets is understood in whole, or refused."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from ni_tools.building.units import KM_PER_HOUR, METRES, unit_named
from ni_tools.errors import InputError, quote
from ni_tools.model.numbers import Number, exact, product
from ni_tools.model.times import HOUR, MINUTE, UNITS

Words = list[str]


class Unit(NamedTuple):
    scale: Number = 1
    """What each cell is multiplied by, as for thousands."""
    seconds: Number | None = None
    """Of a time."""
    clock: int | None = None
    """The seconds in the first part of a time that has one colon."""
    per_seconds: Number | None = None
    """Of a rate."""
    per_lane: bool = False
    length: str | None = None
    speed: str | None = None
    of_vehicles: bool = False
    strange: tuple[str, ...] = ()
    """Words that were taken for what is counted, though they are not known."""


NO_UNIT = Unit()
VEHICLES = {"veh", "vehs", "vehicle", "vehicles", "car", "cars", "pcu", "pcus", "pce", "pc", "kfz", "fz"}
_THINGS = (
    "people persons person pers pax passengers residents inhabitants households evacuees beds seats places spaces "
    "trucks lorries buses trains wagons ships boats flights trips loads truckloads pallets containers teu boxes crates "
    "parcels packages items units unit t ton tons tonne tonnes stons kg kt mt lb lbs l litres liters gal gallons bbl "
    "barrels m3 mcm bcm mgd cfs kw mw gw kwh mwh gwh mva bit bits kbit mbit gbit kb mb gb bps kbps mbps gbps"
)
THINGS = VEHICLES.union(_THINGS.split())
_QUALIFIERS = (
    "in of the a an avg average mean approx est estimated max maximum total peak am pm free flow freeflow number no "
    "count whole each one way direction dir ab ba forward fwd backward bwd reverse rev period periods step steps "
    "posted limit optional"
)
QUALIFIERS = set(_QUALIFIERS.split())
NO_LENGTH = {"period", "step", "year", "yr", "a", "month", "season", "shift", "direction", "dir", "way"}
"""A capacity may be per one of these, which says nothing of its seconds."""
NOT_AN_AMOUNT = {"%", "percent", "pct", "share", "both", "two", "bidirectional", "combined", "log", "ratio", "index"}
OTHER_LENGTHS = {"yd", "yard", "yards", "nm", "nmi", "cm", "mm", "chains", "deg", "degrees"}
MULTIPLES: dict[str, Number] = {
    **dict.fromkeys(("hundred", "hundreds"), 100),
    **dict.fromkeys(("thousand", "thousands", "tsd"), 1000),
    **dict.fromkeys(("million", "millions", "mn", "mio"), 10**6),
}
_SPELLED_OUT = {
    "vph": "veh per h",
    "vphpl": "veh per h per lane",
    "pcph": "pc per h",
    "pcphpl": "pc per h per lane",
    "vpd": "veh per d",
    "vehh": "veh per h",
    "vehhr": "veh per h",
    "pcuh": "pcu per h",
    "kveh": "thousand veh",
    "hourly": "per h",
    "daily": "per d",
    "ln": "lane",
    "lanes": "lane",
}
_BRACKETS = re.compile(r"[(\[]([^()\[\]]*)[)\]]")
_CLOCKS = {HOUR: r"\bh{1,2}:mm(:ss)?\b", MINUTE: r"\bm{1,2}:ss\b"}
_EDITS = [
    (r"(\w+)\^?[-−]1\b", r"per \1"),
    (r"\b(10\^6|1e6|1([,. ']?000){2}s?)\b|'?\b000[, ']?000s?\b", " million "),
    (r"(\b|(?<=x))(10\^3|1e3|1[,. ']?000s?)\b|'?\b000'?s?\b|\bk\b", " thousand "),
    (r"[×*]|\bx\b", " "),
]
"""For what is in brackets."""


class _UnknownError(Exception):
    """Of these words."""


def _words(text: str) -> Words:
    tokens = re.findall(r"m3|%|[^\W\d_]+|\d+(?:\.\d+)?", text.replace("/", " per "))
    words: Words = []
    for token in tokens:
        if token in UNITS and words and words[-1] in VEHICLES:  # as in veh_h
            words.append("per")
        words += _SPELLED_OUT.get(token, token).split()
    return words


def _split(header: str) -> tuple[Words, Words]:
    """The words of the name, and those in brackets."""
    header = unicodedata.normalize("NFKC", header[:200].replace("10³", "10^3").replace("10⁶", "10^6"))
    bracketed = " ".join(_BRACKETS.findall(header)).casefold()
    for pattern, replacement in _EDITS:
        bracketed = re.sub(pattern, replacement, bracketed)
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _BRACKETS.sub(" ", header)).casefold()
    return _words(re.sub(r"(length|distance|speed|limit)", r" \1 ", name)), _words(bracketed)


def _is_number(word: str) -> bool:
    return word[0].isdigit()


def _telling(words: Words) -> Words:
    """Without those that say nothing of the unit, such as a year."""
    return [word for word in words if word not in QUALIFIERS and not re.fullmatch(r"(19|20)\d\d", word)]


def _scale(words: Words) -> tuple[Number, Words]:
    """What its numbers and multiples come to, and the other words."""
    scale: Number = 1
    others = []
    for word in words:
        if word in MULTIPLES or _is_number(word):
            scale = product(scale, MULTIPLES.get(word) or exact(Decimal(word), ""))
        else:
            others.append(word)
    if not scale:
        raise _UnknownError(*words)
    return scale, others


def _by_per(words: Words) -> list[Words]:
    """What is counted, and then each thing that it is per."""
    parts: list[Words] = [[]]
    for word in words:
        if word == "per":
            parts.append([])
        else:
            parts[-1].append(word)
    return parts


def _with_divisor(unit: Unit, words: Words, in_whole: bool) -> Unit:
    count = words[0] if words and _is_number(words[0]) else ""
    word, *rest = words[bool(count) :] or [""]
    is_lane = word == "lane" or rest[:1] == ["lane"]
    if in_whole and _telling(rest):
        raise _UnknownError("per", *words)
    if word in UNITS and word != "m":
        seconds = product(_scale([count or "1"])[0], UNITS[word])
        if unit.per_seconds not in (None, seconds):
            raise _UnknownError("per", *words)
        return unit._replace(per_seconds=seconds, per_lane=unit.per_lane or is_lane)
    if count or not (is_lane or word in NO_LENGTH):
        raise _UnknownError("per", *words)
    return unit._replace(per_lane=unit.per_lane or is_lane)


def _of_amount(name: Words, bracketed: Words) -> Unit:
    named, *name_divisors = _by_per(name)
    counted, *divisors = _by_per(bracketed)
    if refused := [word for word in counted if word in NOT_AN_AMOUNT or word == "lane" or (word in UNITS)]:
        raise _UnknownError(*refused)
    scale, things = _scale([word for word in named if word in MULTIPLES] + _telling(counted))
    strange = tuple(word for word in things if word not in THINGS)
    unit = Unit(scale, of_vehicles=not VEHICLES.isdisjoint(name + bracketed), strange=strange)
    for words in name_divisors:
        unit = _with_divisor(unit, words, in_whole=False)
    for words in divisors:
        unit = _with_divisor(unit, words, in_whole=True)
    return unit


def _of_cost(name: Words, bracketed: Words) -> Unit:
    """A cost is in whatever the budget is, so its numbers stay as they are. But it must be that of one strike."""
    for words in _by_per(bracketed)[1:]:
        if not {"strike", "closure", "attack", "arc", "link", "node", "target"}.issuperset(words):
            raise _UnknownError("per", *words)
    return NO_UNIT


def _agreed(of_name: Unit, of_brackets: Unit, bracketed: Words) -> Unit:
    if NO_UNIT not in (of_name, of_brackets) and of_name != of_brackets:
        raise _UnknownError(*bracketed)
    return of_name if of_brackets == NO_UNIT else of_brackets


def _of_time(name: Words, bracketed: Words) -> Unit:
    *before, last = [word for word in name if word not in QUALIFIERS] or [""]
    is_a_unit = (bool(before) and not _is_number(before[-1])) or (not before and len(last) > 2)
    of_name = Unit(seconds=UNITS.get(last) if is_a_unit else None)
    scale, words = _scale(_telling(bracketed))
    if not words and scale == 1:
        return of_name
    if len(words) != 1 or words[0] not in UNITS:
        raise _UnknownError(*bracketed)
    return _agreed(of_name, Unit(seconds=product(scale, UNITS[words[0]])), bracketed)


def _of_length(name: Words, bracketed: Words) -> Unit:
    if name and name[-1] in OTHER_LENGTHS:
        raise _UnknownError(name[-1])
    of_name = Unit(length=unit_named(name[-1], METRES) if name else None)
    scale, words = _scale(_telling(bracketed))
    if not words and scale == 1:
        return of_name
    if not (length := unit_named("".join(words), METRES)):
        raise _UnknownError(*bracketed)
    return _agreed(of_name, Unit(scale, length=length), bracketed)


def _speed_named(words: Words) -> str | None:
    """As one word such as mph, or as a length and a time."""
    words = [word for word in words if word != "per"]
    if len(words) == 2 and words[1] in UNITS:
        by_parts = {("km", HOUR): "km/h", ("mi", HOUR): "mph", ("m", 1): "m/s"}
        return by_parts.get((unit_named(words[0], METRES) or "", int(UNITS[words[1]])))
    return unit_named(words[0], KM_PER_HOUR) if len(words) == 1 else None


def _of_speed(name: Words, bracketed: Words) -> Unit:
    told = _telling(name)
    of_name = Unit(speed=_speed_named(told[-3:]) or _speed_named(told[-2:]) or _speed_named(told[-1:]))
    if "per" in name and not of_name.speed:
        raise _UnknownError(*name[max(0, name.index("per") - 1) :])
    if not (words := _telling(bracketed)):
        return of_name
    if not (speed := _speed_named(words)):
        raise _UnknownError(*bracketed)
    return _agreed(of_name, Unit(speed=speed), bracketed)


_QUANTITIES = {
    **dict.fromkeys(("capacity", "lane_capacity"), (_of_amount, "veh/h, veh/h/lane or 1000 t/day")),
    **dict.fromkeys(("supply", "demand", "storage"), (_of_amount, "vehicles, or thousands")),
    **dict.fromkeys(("cost", "protect_cost"), (_of_cost, "the cost of one strike")),
    **dict.fromkeys(
        ("transit", "repair", "deadline", "time", "start", "from", "until", "duration"),
        (_of_time, "s, min, h, d or hh:mm"),
    ),
    "length": (_of_length, "m, km, ft or mi"),
    "speed": (_of_speed, "km/h, mph, m/s or knots"),
}


@lru_cache(1000)
def unit_of(header: str, field: str) -> Unit:
    """Of a column that holds this field.

    >>> unit_of("capacity (1000 veh/h/lane)", "capacity")[:5], unit_of("Speed Limit (mph)", "speed").speed
    ((1000, None, None, 3600, True), 'mph')
    """
    quantity = field.removeprefix("reverse_").removesuffix("_seconds")
    if quantity not in _QUANTITIES:
        return NO_UNIT
    parse, examples = _QUANTITIES[quantity]
    clock = next((seconds for seconds, form in _CLOCKS.items() if re.search(form, header, re.IGNORECASE)), None)
    if clock and parse is _of_time:
        return Unit(clock=clock)
    try:
        unit = parse(*_split(header))
        if field.endswith("_seconds") and unit.seconds not in (None, 1):
            raise _UnknownError(header)
        if unit.per_lane and quantity not in ("capacity", "lane_capacity"):
            raise _UnknownError("per lane")
    except _UnknownError as unknown:
        cause = f"{quote(' '.join(unknown.args))} is not understood as the unit of a {quantity.replace('_', ' ')}."
        raise InputError(f"{cause} Convert the column, and name a unit such as {examples}.", quote(header)) from None
    return unit

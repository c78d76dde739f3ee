"""From a file's units of time to periods: travel times, and capacities."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from decimal import Context, Decimal
from fractions import Fraction
from math import ceil
from typing import Any

from ni_tools import limits
from ni_tools.building.options import Options
from ni_tools.errors import InputError, note, quote, warn
from ni_tools.formats.draft import Draft, filled
from ni_tools.formats.text.json_text import ABSENT
from ni_tools.model.numbers import exact, from_fraction, terminates
from ni_tools.model.parts import Changes

DIGITS = 10
"""A rescaled capacity whose digits do not end keeps so many."""


def _each(column: Sequence[Any], change: Callable[[Any], Any]) -> list[Any]:
    known = {value: value if value is ABSENT else change(value) for value in set(column)}
    return list(map(known.__getitem__, column))


def _in_scenarios(draft: Draft, field: str, change: Callable[[Any], Any]) -> None:
    def changed(part: Changes) -> Changes:
        return {name: {**own, field: change(own[field])} if field in own else own for name, own in part.items()}

    draft.scenarios = [s._replace(arcs=changed(s.arcs), nodes=changed(s.nodes)) for s in draft.scenarios]


def to_periods(draft: Draft, options: Options) -> None:
    period, per = options.period, options.capacity_per or draft.units.capacity_per
    if period is None:
        if options.capacity_per:
            raise InputError("this needs the length of a period, in the same unit. Give --period.", "--capacity-per")
        return
    if "transit" not in draft.arcs and not per:
        raise InputError(
            "the file gives no travel times, nor lengths and speeds, so this would do nothing. "
            "Name them with --column transit=NAME, or leave it out: --transit is in periods already.",
            "--period",
        )

    def in_periods(time: Any) -> int:
        """An endless time is longer than any horizon."""
        return limits.PERIODS if time is None else min(limits.PERIODS, ceil(Fraction(time) / Fraction(period)))

    if "transit" in draft.arcs:
        draft.arcs["transit"] = _each(draft.arcs["transit"], in_periods)
    _in_scenarios(draft, "transit", in_periods)
    if per:
        _rescale(draft, options, Fraction(period) / Fraction(per))
        note(f"times and capacities are now by periods of {quote(period)}, from capacities per {quote(per)}.")
    else:
        warn(
            f"transit times are now in periods of {quote(period)}. Capacities are unchanged, and count per period. "
            "If they are per hour and times are in minutes, give --capacity-per 60."
        )


def _rescale(draft: Draft, options: Options, factor: Fraction) -> None:
    def scaled(capacity: Any) -> Any:
        if isinstance(capacity, tuple | list):
            return tuple(map(scaled, capacity))
        if capacity is None:
            return None
        value = Fraction(capacity) * factor
        if terminates(value):
            return exact(from_fraction(value), "--capacity-per")
        return exact(Context(prec=DIGITS).divide(Decimal(value.numerator), value.denominator), "--capacity-per")

    _in_scenarios(draft, "capacity", scaled)
    count = len(draft.arcs["from"])
    draft.arcs["capacity"] = _each(filled(draft.arcs.get("capacity"), options.capacity, count), scaled)
    draft.nodes = [n if n.capacity is None else n._replace(capacity=scaled(n.capacity)) for n in draft.nodes]

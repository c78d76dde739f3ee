"""What the verdict says when no claim is false: the premises, what was checked, and what was not."""

from __future__ import annotations

from typing import Any

from ni_tools.errors import quote
from ni_tools.model.times import spoken
from ni_tools.verification.claims.base import Claims
from ni_tools.verification.claims.bounds import Proved
from ni_tools.verification.claims.checker import named

NEVER_CHECKED = ("method", "stopped_by", "seconds", "run", "time_check", "meta")
"""The fields that nothing establishes."""
MOST_NAMED = 8


def established(claims: Claims, proved: Proved | None, about_form: str | None) -> str:
    kind = claims.claim["format"].removeprefix("ni-")
    lines = [f"the {kind} was recomputed: {claims.recomputed}", _premises(claims), about_form]
    if seconds := claims.checker.network.period_seconds:
        lines.append(
            f"This is about the network in periods of {spoken(seconds)}. The rounding of its real times, and "
            "time_check, were not checked."
        )
    if unchecked := [*filter(None, [_unchecked_fields(claims, proved)]), *claims.caveats(proved)]:
        lines.append(f"Not checked: {'; '.join(unchecked)}.")
    lines.append(claims.conclusion(proved))
    return "\n".join(filter(None, lines))


def _premises(claims: Claims) -> str:
    streets = f", streets by {quote(claims.claim['by'])}" if "by" in claims.claim else ""
    streets += " or else 'ref'" if streets and claims.claim.get("by_ref") else ""
    immune = claims.immune()
    names = ", ".join(map(named, immune[:MOST_NAMED])) or "nothing"
    more = f" and {len(immune) - MOST_NAMED:,} more" if len(immune) > MOST_NAMED else ""
    return f"Its premises: {claims.budgets()}{streets}, {claims.time()}, and {names}{more} immune beforehand."


def _unchecked_fields(claims: Claims, proved: Proved | None) -> str:
    present = {field for solution in claims.solutions() for field in solution}
    present |= claims.claim.keys() & {"stopped_by"}
    if _has_meta(claims.claim):
        present.add("meta")
    fields = [field for field in NEVER_CHECKED if field in present]
    if claims.bounds() and not proved:
        fields += [*claims.bounds(), "status"]
    return ", ".join(fields)


def _has_meta(value: Any) -> bool:
    """Outside the network, which is a premise."""
    if isinstance(value, dict):
        return "meta" in value or any(_has_meta(item) for key, item in value.items() if key != "network")
    return isinstance(value, list) and any(map(_has_meta, value))

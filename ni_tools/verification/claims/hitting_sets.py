"""Can a protection touch every one of some attacks? A search that leaves out only what cannot succeed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

Parts = frozenset[int]


def _charges(attacks: Sequence[Parts], price: Mapping[int, int], budget: int) -> tuple[int, dict[int, int]] | None:
    """What is left of the budget, and of each part's price, once every attack is charged. None if it does not suffice.

    An attack is charged the least that any of its parts has still uncharged, and so is each of those parts. Then any
    choice that touches them all costs the charges, plus what is uncharged of its own parts, or more.
    """
    uncharged = dict(price)
    for attack in sorted(attacks, key=len):
        if not attack:
            return None
        if charge := min(uncharged[part] for part in attack):
            budget -= charge
            uncharged.update((part, uncharged[part] - charge) for part in attack)
        if budget < 0:
            return None
    return budget, uncharged


def can_touch_all(attacks: Sequence[Parts], price: Mapping[int, int], budget: int) -> bool:
    """Can parts within the budget be chosen so that each attack has one of them?"""
    stack: list[tuple[Sequence[Parts], int]] = [(attacks, budget)]
    while stack:
        attacks, budget = stack.pop()
        if not attacks:
            return True
        if (charged := _charges(attacks, price, budget)) is None:
            continue
        spare, uncharged = charged
        ruled_out = {part for part in frozenset().union(*attacks) if uncharged[part] > spare}
        # Some part of the narrowest attack must be chosen. Try each, and rule it out for the tries after it.
        narrowest: Parts = min((attack - ruled_out for attack in attacks), key=len)
        for part in sorted(narrowest, key=price.__getitem__):
            untouched = [attack - ruled_out for attack in attacks if part not in attack]
            stack.append((untouched, budget - price[part]))
            if price[part] == 0:  # to choose it loses nothing
                break
            ruled_out.add(part)
    return False

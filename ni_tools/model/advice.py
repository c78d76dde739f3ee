"""Where an answer is of little use only because a street comes in many pieces. Commands and reports both say so."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from ni_tools.model.documents import Protection, Ranking
from ni_tools.model.improvement import Improvement
from ni_tools.model.network import Network
from ni_tools.model.results import Key
from ni_tools.model.streets import name_in
from ni_tools.model.strikes import struck

LEAST_PIECES = 3


def _most_named(network: Network, keys: Iterable[Key]) -> tuple[str | None, int]:
    """The street that most of these are pieces of, and how many."""
    names = Counter(filter(None, (name_in(struck(network, *key).meta) for key in keys)))
    return names.most_common(1)[0] if names else (None, 0)


def about_a_crowded_ranking(ranking: Ranking) -> str:
    harmful = [(loss.kind, loss.id) for loss in ranking.targets if loss.flow_after < ranking.flow_before]
    street, pieces = _most_named(ranking.network, harmful)
    if ranking.by or pieces < max(LEAST_PIECES, len(harmful) / 3):
        return ""
    return f"{pieces:,} of these {len(harmful):,} are pieces of {street}. --by name lists each street once."


def about_an_idle_protection(protection: Protection) -> str:
    gains_nothing = protection.guaranteed <= protection.flow_unprotected < protection.solution.flow_before
    if protection.by or not protection.protect_budget or not gains_nothing:
        return ""
    worst = (attack for attack in protection.attacks if attack.leaves_at_most <= protection.upper_bound)
    street, pieces = _most_named(
        protection.network, {(strike.kind, strike.id) for attack in worst for strike in attack.strikes}
    )
    if pieces < 2:
        return ""
    return (
        f"Protecting single arcs gains nothing, since another piece of {street} can be struck in their place. "
        "--by name protects whole streets."
    )


def about_an_idle_improvement(improvement: Improvement) -> str | None:
    """Return what to try, where no choice gets the amount out."""
    if improvement.clearance and improvement.horizon_bound is None:
        return (
            "No choice within the money gets so many out under every plan. Ask for fewer, as with --amount 90%, "
            "or judge by how many get out, with --duration and no --amount."
        )
    return None

"""What strikes do to a network: when they hold, what they leave, and which are possible."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ni_tools.errors import InputError, quote, suggest
from ni_tools.model.network import Arc, Network, Node
from ni_tools.model.numbers import Capacity, difference, with_periods
from ni_tools.model.results import Event, Kind, Solution, Strike

Outages = dict[tuple[Kind, str], list[range]]


def struck(network: Network, kind: Kind, name: str) -> Arc | Node:
    return network.arcs[network.arc_index[name]] if kind == "arc" else network.node(name)


def down_periods(network: Network, strike: Strike, horizon: int | None) -> range:
    """The periods, up to the horizon, in which the strike stops departures."""
    repair = struck(network, strike.kind, strike.id).repair
    start, last = strike.period or 0, horizon or 0
    return range(start, 1 + (last if repair is None else min(last, start + repair)))


def outages(solution: Solution) -> Outages:
    """For each struck arc or node, in order of its first strike, the periods of each strike."""
    found: Outages = {}
    for strike in sorted(solution.strikes, key=lambda strike: strike.period or 0):
        periods = down_periods(solution.network, strike, solution.horizon)
        found.setdefault((strike.kind, strike.id), []).append(periods)
    return found


def events(solution: Solution) -> tuple[Event, ...]:
    """Strikes, and restorations within the horizon. In one period, restorations come first."""
    found = []
    for (kind, name), spans in outages(solution).items():
        for span, following in zip(spans, [*spans[1:], None], strict=True):
            found.append(Event(span.start, "strike", name, kind))
            if span.stop <= (solution.horizon or 0) and not (following and following.start < span.stop):
                found.append(Event(span.stop, "restored", name, kind))
    return tuple(sorted(found, key=lambda event: (event.period, event.event == "strike")))


def after_strikes(solution: Solution) -> Network:
    """The network that the strikes leave, with the budget that is left."""
    network, down = solution.network, outages(solution)

    def left(kind: Kind, name: str, capacity: Capacity) -> Capacity:
        if (kind, name) not in down:
            return capacity
        if solution.horizon is None:
            return 0
        return with_periods(capacity, {period: 0 for span in down[kind, name] for period in span})

    arcs = network.arcs
    capacities = tuple(left("arc", *pair) for pair in zip(arcs.id, arcs.capacity, strict=True))
    return replace(
        network,
        arcs=replace(arcs, capacity=capacities),
        nodes=tuple(node._replace(capacity=left("node", node.id, node.capacity)) for node in network.nodes),
        budget=max(0, difference(solution.budget, solution.spent)),
        horizon=solution.horizon,
    )


def check_exists(network: Network, kind: Kind, name: str, place: str) -> None:
    known = network.arc_index if kind == "arc" else network.node_index
    if name not in known:
        remedy = suggest(name, known) or " 'ni-report --all' lists the network's ids."
        raise InputError(f"the network has no {kind} {quote(name)}.{remedy}", place)


def identify(network: Network, names: Iterable[str]) -> tuple[tuple[Kind, str], ...]:
    """The arc or node that each name of --protect means. 'arc:' or 'node:' in front settles a tie."""
    found: dict[tuple[Kind, str], None] = {}
    kinds: dict[Kind, dict[str, int]] = {"arc": network.arc_index, "node": network.node_index}
    for name in names:
        matches = [(kind, name) for kind, known in kinds.items() if name in known] or [
            (kind, name.removeprefix(f"{kind}:"))
            for kind, known in kinds.items()
            if name.removeprefix(f"{kind}:") in known
        ]
        if not matches:
            remedy = suggest(name, [*network.node_index, *network.arc_index]) or " Check the id."
            raise InputError(f"{quote(name)} is no arc or node.{remedy}", "--protect")
        open_to_strikes = [match for match in matches if struck(network, *match).cost is not None]
        if len(open_to_strikes) > 1:
            raise InputError(f"{quote(name)} is both an arc and a node. Write arc:{name} or node:{name}.", "--protect")
        found[(open_to_strikes or matches)[0]] = None
    return tuple(found)

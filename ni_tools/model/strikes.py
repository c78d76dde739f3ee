"""What strikes do to a network: when they hold, what they leave, and which are possible."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ni_tools.errors import InputError, listing, quote, suggest, warn
from ni_tools.model.network import WITHOUT_A_STRIKE, Network
from ni_tools.model.numbers import Capacity, Limit, Number, at_period, difference, product, total, with_periods
from ni_tools.model.parts import Arc, Arcs, Changes, Node, Scenario
from ni_tools.model.results import Event, Key, Kind, Solution, Strike

Outages = dict[tuple[Kind, str], list[range]]


def struck(network: Network, kind: Kind, name: str) -> Arc | Node:
    return network.arcs[network.arc_index[name]] if kind == "arc" else network.node(name)


def resource_of(network: Network, strike: Strike) -> str | None:
    return struck(network, strike.kind, strike.id).resource


def spending(network: Network, strikes: Iterable[Strike]) -> tuple[Number, dict[str, Number]]:
    """What they cost of the plain budget, and of each named one."""
    costs: dict[str | None, list[Number]] = {name: [] for name in (None, *network.budgets, *network.resources)}
    for strike in strikes:
        target = struck(network, strike.kind, strike.id)
        if target.cost is not None:
            costs[target.resource].append(target.cost)
    return total(costs[None]), {name: total(listed) for name, listed in costs.items() if name is not None}


def down_periods(network: Network, strike: Strike, horizon: int | None) -> range:
    """The periods, up to the horizon, in which the strike stops departures."""
    repair = struck(network, strike.kind, strike.id).repair
    start = strike.period or 0
    last = horizon or 0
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


def hit_by(network: Network, key: Key) -> list[Key]:
    """All that a strike on this target hits."""
    followers = network.followers.get(key[1], []) if key[0] == "arc" else []
    return [key, *(("arc", name) for name in followers)]


def shares_lost(solution: Solution, key: Key, scenario: Scenario | None = None) -> dict[int, Number]:
    """The share of the target's capacity that its strikes remove, in each period where they remove any."""
    changed = (scenario.arcs if key[0] == "arc" else scenario.nodes).get(key[1], {}) if scenario else {}
    target = struck(solution.network, *key)
    last = solution.horizon or 0
    repair = changed.get("repair", target.repair)
    damage = changed.get("damage", target.damage)
    lost: dict[int, Number] = {}
    for start in (strike.period or 0 for strike in solution.strikes if (strike.kind, strike.id) == key):
        for period in range(start, 1 + (last if repair is None else min(last, start + repair))):
            if (share := at_period(damage, period - start)) > lost.get(period, 0):
                lost[period] = share
    return lost


def after_strikes(solution: Solution) -> Network:
    """The network that the strikes leave, with the budget that is left."""
    network = solution.network
    hit = {key: target for target in outages(solution) for key in hit_by(network, target)}

    def left(key: Key, scenario: Scenario | None = None) -> Capacity:
        changed = (scenario.arcs if key[0] == "arc" else scenario.nodes).get(key[1], {}) if scenario else {}
        capacity: Capacity = changed.get("capacity", struck(network, *key).capacity)
        periods: dict[int, Limit] = {
            t: 0
            if share == 1
            else None
            if (full := at_period(capacity, t)) is None
            else product(full, difference(1, share))
            for t, share in shares_lost(solution, hit[key], scenario).items()
        }
        return capacity if not periods else periods[0] if solution.horizon is None else with_periods(capacity, periods)

    def changes(scenario: Scenario, kind: Kind, given: Changes) -> Changes:
        new = {key[1]: {**given.get(key[1], {}), "capacity": left(key, scenario)} for key in hit if key[0] == kind}
        return {**given, **new}

    arcs = network.arcs
    capacities = (
        left(("arc", name)) if ("arc", name) in hit else capacity
        for name, capacity in zip(arcs.id, arcs.capacity, strict=True)
    )
    return replace(
        network,
        arcs=replace(arcs, capacity=tuple(capacities)),
        nodes=tuple(n._replace(capacity=left(("node", n.id))) if ("node", n.id) in hit else n for n in network.nodes),
        scenarios=tuple(
            s._replace(arcs=changes(s, "arc", s.arcs), nodes=changes(s, "node", s.nodes)) for s in network.scenarios
        ),
        budget=max(0, difference(solution.budget, solution.spent)),
        budgets={name: max(0, difference(n, solution.spent_by.get(name, 0))) for name, n in solution.budgets.items()},
        horizon=solution.horizon,
    )


def made_immune(network: Network, protected: Iterable[Key]) -> Network:
    safe = set(protected)
    pairs = zip(network.arcs.id, network.arcs.cost, strict=True)
    arcs = replace(network.arcs, cost=tuple(None if ("arc", name) in safe else cost for name, cost in pairs))
    return replace(
        network, arcs=arcs, nodes=tuple(n._replace(cost=None) if ("node", n.id) in safe else n for n in network.nodes)
    )


def struck_both_ways(network: Network) -> Network:
    """The later arc of each opposite pair is struck with the earlier. Pairs that are already one stay so."""
    arcs = list(network.arcs)
    waiting: dict[tuple[str, str], deque[int]] = {}
    leaders = set(network.arcs.struck_with)
    settled = {
        arc.struck_with
        for arc in arcs
        if arc.struck_with is not None and arcs[network.arc_index[arc.struck_with]][:2] == (arc.head, arc.tail)
    }
    changed = []
    for row, arc in enumerate(arcs):
        if not arc.directed or arc.tail == arc.head or arc.struck_with is not None or arc.id in settled:
            continue
        if arc.id in leaders or not waiting.get((arc.head, arc.tail)):
            waiting.setdefault((arc.tail, arc.head), deque()).append(row)
            continue
        first = arcs[waiting[arc.head, arc.tail].popleft()]
        if any(getattr(arc, field) != getattr(first, field) for field in WITHOUT_A_STRIKE):
            changed.append(arc.id)
        arcs[row] = arc._replace(**WITHOUT_A_STRIKE, struck_with=first.id)
        settled.add(first.id)
    if changed:
        warn(f"--both-ways gives {listing(changed, 3)} the opposite arc's kind of strike, where theirs differs.")
    if not settled and all(network.arcs.directed):
        warn("no arc has an opposite, so --both-ways changed nothing. To let each run both ways, give --undirected.")
    if not arcs:
        return network
    leader_of = {arc.id: arc.struck_with for arc in arcs if arc.struck_with is not None}
    projects = tuple(project._replace(arcs=_on_leaders(project.arcs, leader_of)) for project in network.projects)
    return replace(network, arcs=Arcs(*zip(*arcs, strict=True)), projects=projects)


def _on_leaders(changes: Changes, leader_of: dict[str, str]) -> Changes:
    """Return a project's changes, with what it does to a strike moved to the arc that has the strike."""
    moved: dict[str, dict[str, Any]] = {name: {} for name in changes}
    for name, fields in changes.items():
        for field, value in fields.items():
            moved.setdefault(leader_of.get(name, name) if field in WITHOUT_A_STRIKE else name, {})[field] = value
    return moved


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
        kind, found_id = (open_to_strikes or matches)[0]
        if kind == "arc" and (leader := network.arcs.struck_with[network.arc_index[found_id]]) is not None:
            raise InputError(
                f"{quote(found_id)} has no strike of its own. Protect {quote(leader)}, which it is struck with.",
                "--protect",
            )
        found[kind, found_id] = None
    return tuple(found)

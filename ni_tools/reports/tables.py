"""The tables that the reports of several documents share, in the planner's terms where the network has them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import islice
from math import ceil, floor
from typing import Any

from ni_tools.building.hazards import ALWAYS
from ni_tools.flows.loads import Loads, arrivals_at_shelters
from ni_tools.formats.documents.ni_network import arc_columns, node_columns
from ni_tools.graphs.expanded.layers import make_layers
from ni_tools.model.clock import Clock, merged
from ni_tools.model.documents import Schedule
from ni_tools.model.measures import fall, percent
from ni_tools.model.network import Network
from ni_tools.model.numbers import Capacity, Number, Series, difference, grouped, nearest, product, total
from ni_tools.model.parts import Spans
from ni_tools.model.places import street_near
from ni_tools.model.results import Event, Key, Solution
from ni_tools.model.streets import closed_arcs
from ni_tools.model.strikes import down_periods, hit_by, outages, shares_lost, struck
from ni_tools.model.times import exact_period, per, spoken
from ni_tools.model.zones import gathers, has_shelters, used, zone_limits, zone_of
from ni_tools.reports import sentences
from ni_tools.reports.blocks import Block, Cell, Subject, Table, Timeline, count
from ni_tools.reports.headcount import Trapped, trapped_at_home
from ni_tools.reports.sentences import label, time_taken

NO_LIMIT = {"cost": "protected", "repair": "never", "protect_cost": "never"}
MOST_SPANS = 3


def partial_periods(solution: Solution, key: Key) -> dict[int, Number]:
    """The periods under the target's strikes in which it keeps some capacity, and the share that it loses."""
    lost = shares_lost(solution, key)
    held = (period for span in outages(solution)[key] for period in span)
    return {period: lost.get(period, 0) for period in held if lost.get(period) != 1}


def strike_list(solution: Solution, most: int | None = None) -> str:
    clock = Clock(solution.network, solution.horizon)
    at = " at " if clock.is_real else "@"
    names = [
        sentences.known_as(solution.network, s.kind, s.id) + ("" if s.period is None else at + clock.at(s.period))
        for s in solution.strikes
    ]
    hidden = len(names) - len(names[:most])
    return "; ".join(names[:most]) + (f"; and {hidden} more" if hidden else "")


def times_of(clock: Clock, periods: Iterable[int]) -> str:
    """Periods in brief: 1-4, 7. Or times, where many short spans count as one."""
    spans = merged(range(period, period + 1) for period in periods)
    if clock.is_real and len(spans) > MOST_SPANS:
        spans = [range(spans[0].start, spans[-1].stop)]
    return ", ".join(map(clock.span, spans))


def bar(before: Number, after: Number, top: float) -> str:
    return ("█" * min(30, round(30 * float(after) / top))).ljust(min(30, round(30 * float(before) / top)), "░")


def identified(network: Network, keys: Sequence[Key], title: str) -> tuple[list[str], list[list[Cell]]]:
    """The columns that say which arcs or nodes these are: by their streets, or else by their ends."""
    streets = [sentences.located(network, *key) for key in keys]
    if any(streets):
        return ["Street", "Id"], [[street or "", label(*key)] for street, key in zip(streets, keys, strict=True)]
    arcs = [network.arcs[network.arc_index[name]] if kind == "arc" else None for kind, name in keys]
    rows: list[list[Cell]] = [
        [label(*key), *(arc[:2] if arc else ("", ""))] for key, arc in zip(keys, arcs, strict=True)
    ]
    return [title, "From", "To"], rows


class Tables:
    def __init__(self, most: int | None) -> None:
        self.most = most
        """The most rows of a list to show. None: all."""

    def listed(
        self,
        title: str,
        columns: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        size: int,
        subjects: Sequence[Subject] = (),
        moments: Sequence[int] = (),
    ) -> list[Block]:
        shown = list(islice(rows, self.most))
        links: dict[str, Any] = {"subjects": subjects[: len(shown)], "moments": moments[: len(shown)]}
        return [Table(title, columns, shown, size - len(shown), **links)] if size else []

    def sampled(self, title: str, columns: Sequence[str], rows: list[list[Cell]], moments: Sequence[int] = ()) -> Table:
        """A curve is thinned evenly, so that its shape and both its ends show."""
        step = 1 if self.most is None or len(rows) <= self.most + 5 else -(-len(rows) // self.most)
        shown = [*rows[:-1:step], rows[-1]]
        return Table(title, columns, shown, len(rows) - len(shown), moments=[*moments[:-1:step], *moments[-1:]])

    def network(self, network: Network) -> list[Block]:
        terminals = [[name, "source"] for name in network.sources] + [[name, "sink"] for name in network.sinks]
        blocks = self.listed(
            "Terminals", ["Node", "Role"], terminals, len(terminals), _nodes(name for name, _ in terminals)
        )
        special = [node for node in network.nodes if node._replace(x=None, y=None, meta=None) != type(node)(node.id)]
        for title, columns in (("Arcs", _arcs_in_words(network, self.most)), ("Nodes", node_columns(special))):
            fields = [field for field in columns if field not in ("meta", "x", "y")]
            rows = (list(map(_field, fields, row)) for row in zip(*map(columns.__getitem__, fields), strict=False))
            headings = [field.replace("_", " ").capitalize() for field in fields]
            keys: list[Any] = [("node" if title == "Nodes" else "arc", name) for name in columns["id"][: self.most]]
            blocks += self.listed(title, headings, rows, len(columns["id"]), keys)
        return blocks

    def hazards(self, network: Network) -> list[Block]:
        """The streets that are closed at no cost, the first first."""
        arcs = network.arcs
        spans = {row: given for row, given in enumerate(arcs.closed_seconds) if given}
        spans |= dict.fromkeys(closed_arcs(network), ALWAYS)
        streets: dict[tuple[Spans, str], list[Key]] = {}
        for row in sentences.without_ways_back(network, list(spans)):
            name = sentences.street(network, "arc", arcs.id[row]) or arcs.id[row]
            streets.setdefault((spans[row], name), []).append(("arc", arcs.id[row]))
        in_order = sorted(streets, key=lambda street: (street[0][0][0], -len(streets[street]), street[1]))
        rows: list[list[Cell]] = [
            [name, len(streets[times, name]), "; ".join(map(_closure, times))] for times, name in in_order
        ]
        subjects: list[Any] = [streets[street] for street in in_order]
        period = exact_period(network.period_seconds)
        moments = [ceil(Fraction(times[0][0]) / period) for times, _ in in_order] if period else []
        return self.listed("Closed by a hazard", ["Street", "Pieces", "Closed"], rows, len(streets), subjects, moments)

    def trapped(self, network: Network, flows: Sequence[Loads]) -> list[Block]:
        """List by street those who do not get out, the most first."""
        streets: dict[tuple[str, str], list[Trapped]] = {}
        for home in trapped_at_home(network, flows[1].homes.left) if flows and network.names_zones else ():
            streets.setdefault((home.street, home.zone), []).append(home)
        numbers = {street: total(home.number for home in homes) for street, homes in streets.items()}
        in_order = sorted(streets, key=numbers.__getitem__, reverse=True)
        rows: list[list[Cell]] = [[*street, numbers[street]] for street in in_order]
        subjects: list[Any] = [_nodes(home.node for home in streets[street]) for street in in_order]
        columns = ["Street", "Zone", (network.flow_unit or "supply").capitalize()]
        return self.listed("Who does not get out, by street", columns, rows, len(streets), subjects)

    def shelters(self, network: Network, flows: Sequence[Loads]) -> list[Block]:
        """List how many end at each shelter, under the plan."""
        arrivals = arrivals_at_shelters(network, flows[1]) if flows else {}
        if not (len(arrivals) > 1 or has_shelters(network)):
            return []
        shown = sentences.apportioned(network, arrivals, sentences.rounded(network, total(arrivals.values()), floor))
        names = sorted(shown, key=shown.__getitem__, reverse=True)
        rows: list[list[Cell]] = []
        for sink in map(network.node, names):
            name = sink.id if gathers(sink) else street_near(network, sink.id) or sink.id
            rows.append([name, "no limit" if sink.demand is None else sink.demand, shown[sink.id]])
        return self.listed(
            "Arrivals at each shelter", ["Shelter", "Places", "Arrivals"], rows, len(rows), _nodes(names)
        )

    def plan(self, solution: Solution, title: str) -> list[Block]:
        return self.strikes(solution, title) + self.zones(solution) + self._scenarios(solution) + self.cut(solution)

    def strikes(self, solution: Solution, title: str) -> list[Block]:
        """Their table and their timeline."""
        blocks = self._strikes(solution, title)
        network = solution.network
        if solution.horizon is not None and solution.strikes:
            down = outages(solution).items()
            rows = [(sentences.known_as(network, *key), spans, partial_periods(solution, key)) for key, spans in down]
            shown = rows[: self.most]
            blocks.append(Timeline(solution.horizon, shown, Clock(network, solution.horizon), len(rows) - len(shown)))
        return blocks

    def zones(self, solution: Solution) -> list[Block]:
        network = solution.network
        blocks: list[Block] = []
        zones = zone_limits(network)
        by_then = f", after {time_taken(network, solution.horizon)}" if solution.horizon is not None else ""
        for field, columns in (
            ("supply", ["Zone", "Supply", "Got out", "Left behind"]),
            ("demand", ["Shelter", "Demand", "Arrived", "Room left"]),
        ):
            limits = ((name, getattr(zones[name], field), flow) for name, flow in used(solution).items())
            found = [(name, limit, flow, Fraction(limit) - flow) for name, limit, flow in limits if limit is not None]
            found.sort(key=lambda row: row[-1], reverse=True)
            wholes = {name: limit for name, limit, *_ in found}
            wholes = sentences.apportioned(network, wholes, sentences.rounded(network, total(wholes.values()), ceil))
            spare = {name: nearest(rest) for name, *_, rest in found}
            spare = sentences.apportioned(network, spare, sentences.rounded(network, total(spare.values()), ceil))
            rows = [
                [name, whole, difference(whole, min(whole, spare[name])), min(whole, spare[name])]
                for name, whole in wholes.items()
            ]
            blocks += self.listed(
                f"{columns[0]}s{by_then}",
                columns,
                rows,
                len(rows),
                zone_subjects(network, [name for name, *_ in found]),
            )
        return blocks

    def _scenarios(self, solution: Solution) -> list[Block]:
        whole = Fraction(total(scenario.probability for scenario in solution.network.scenarios))
        rows: list[list[Cell]] = [
            [
                s.name,
                percent(Fraction(scenario.probability) / whole),
                sentences.rounded(solution.network, s.flow_before),
                sentences.rounded(solution.network, s.flow_after),
                percent(fall(s.flow_before, s.flow_after)),
            ]
            for s, scenario in sorted(
                zip(solution.scenarios, solution.network.scenarios, strict=True), key=lambda pair: pair[0].flow_after
            )
        ]
        return (
            [self.sampled("Scenarios, by the flow left", ["Scenario", "Chance", "Before", "After", "Fall"], rows)]
            if rows
            else []
        )

    def _strikes(self, solution: Solution, title: str) -> list[Block]:
        network = solution.network
        clock = Clock(solution.network, solution.horizon)
        keys = [(strike.kind, strike.id) for strike in solution.strikes]
        columns, rows = identified(network, keys, "Struck")
        spans = [down_periods(network, strike, solution.horizon) for strike in solution.strikes]
        more: dict[str, list[Any]] = {}
        if clock.is_real:
            times = [clock.span(span, "/").split("/") for span in spans]
            more |= {"Down from": [start for start, _ in times], "Until": [end for _, end in times]}
        elif solution.horizon is not None:
            more |= {"Period": [span.start for span in spans], "Down in": list(map(clock.span, spans))}
        if any(struck(network, *key).damage != 1 for key in keys):
            more["Removes"] = [_shares(struck(network, *key).damage, solution.horizon) for key in keys]
        if any(also := [_also_hit(network, key) for key in keys]):
            more["Also hits"] = also
        more["Cost"] = [strike.cost or 0 for strike in solution.strikes]
        if network.resources:
            more["Resource"] = [struck(network, *key).resource or "" for key in keys]
        cells = ([*row, *rest] for row, *rest in zip(rows, *more.values(), strict=True))
        moments = [span.start for span in spans] if solution.horizon is not None else []
        return self.listed(title, [*columns, *more], cells, len(rows), keys, moments)

    def cut(self, solution: Solution) -> list[Block]:
        network = solution.network
        clock = Clock(solution.network, solution.horizon)
        names: list[str | None] = [scenario.name for scenario in network.scenarios] or [None]
        factors = {
            (names[layer.scenario], layer.weight): layer.factor for layer in make_layers(network, solution.horizon)
        }
        periods: dict[tuple[Key, str], list[int]] = {}
        flows: dict[tuple[Key, str], Fraction] = {}
        for entry in solution.cut:
            if network.has_real_times and (entry.limit or entry.storage):  # those are no roads
                continue
            limit = entry.limit and ("demand" if network.node(entry.id).supply is None else "supply")
            role = limit or "reverse" * entry.reverse or "storage" * entry.storage
            part = ((entry.kind, entry.id), role)
            factor = factors.get((entry.scenario, 1 if entry.weight is None else entry.weight), 1)
            periods.setdefault(part, []).extend([] if limit else entry.periods)
            flows[part] = flows.get(part, Fraction()) + Fraction(entry.capacity or 0) * factor * len(entry.periods)
        parts = sorted(flows, key=flows.__getitem__, reverse=True)
        shown = parts[: self.most]
        columns: dict[str, list[Any]] = {"Street": [sentences.located(network, *key) or "" for key, _ in shown]}
        ids = [label(*key) + f" ({role})" * bool(role) for key, role in shown]
        columns = columns | {"Id": ids} if any(columns["Street"]) else {"Crosses by": ids}
        if solution.horizon is not None:
            columns["Full at" if clock.is_real else "Periods"] = [times_of(clock, periods[part]) for part in shown]
        columns[(network.flow_unit or "flow").capitalize()] = [
            sentences.rounded(network, nearest(flows[part])) for part in shown
        ]
        title = "The bottlenecks that remain" if network.has_real_times else "Remaining cut"
        return self.listed(
            title, list(columns), zip(*columns.values(), strict=True), len(parts), [key for key, _ in parts]
        )

    def schedule(self, schedule: Schedule) -> list[Block]:
        network = schedule.network
        clock = Clock(schedule.network, schedule.solution.horizon)
        if schedule.solution.horizon is None:
            return []

        def when(period: int) -> Cell:
            return clock.at(period, exactly=True) if clock.is_real else period

        words = {"strike": "closed", "restored": "open again"} if sentences.closes(network) else {}
        changes = _without_moments_open(schedule.events) if words else schedule.events
        events = [
            [when(e.period), words.get(e.event, e.event), sentences.known_as(network, e.kind, e.id)] for e in changes
        ]
        curves = [schedule.delivered_before, schedule.delivered_after, schedule.tonnage_before, schedule.tonnage_after]
        top = float(schedule.delivered_before[-1]) or 1
        rows: list[list[Cell]] = []
        for period, flows in enumerate(zip(*filter(None, curves), strict=True)):
            rows.append([when(period + clock.is_real), *(sentences.rounded(network, flow) for flow in flows)])
            rows[-1] += [] if schedule.tonnage_before else [bar(flows[0], flows[1], top)]
        columns = ["Before", "After", "█ arrives, ░ is lost"]
        if schedule.tonnage_before:
            columns = ["Worth before", "Worth after", "Tonnage before", "Tonnage after"]
        elif network.has_real_times and not schedule.solution.strikes:
            columns, rows = ["Arrived", "█ arrives"], [[time, arrived, strip] for time, arrived, _, strip in rows]
        first = "Time" if clock.is_real else "Period"
        curve = self.sampled(f"Delivered by each {first.lower()}", [first, *columns], rows, range(1, len(rows) + 1))
        links = [(event.kind, event.id) for event in changes], [event.period for event in changes]
        return [*self.listed("Events", [first, "Event", "What"], events, len(events), *links), curve]


def _nodes(names: Iterable[str]) -> list[Key]:
    return [("node", name) for name in names]


def zone_subjects(network: Network, names: Sequence[str]) -> list[Subject]:
    """The nodes of each of these zones."""
    members: dict[str, list[Key]] = {}
    for node in network.zone_nodes:
        members.setdefault(zone_of(node), []).append(("node", node.id))
    return [members.get(name, []) for name in names]


def _without_moments_open(events: Sequence[Event]) -> list[Event]:
    """A road that is closed again as it opens has stayed closed."""
    kinds: dict[object, set[str]] = {}
    for event in events:
        kinds.setdefault((event.kind, event.id, event.period), set()).add(event.event)
    return [event for event in events if len(kinds[event.kind, event.id, event.period]) == 1]


def _shares(damage: Series, horizon: int | None) -> str:
    shares = damage[: 1 if horizon is None else None] if isinstance(damage, tuple) else (damage,)
    return " > ".join(f"{grouped(product(share, 100))}%" for share in shares[:5]) + " > ..." * (len(shares) > 5)


def _also_hit(network: Network, key: Key) -> str:
    """That a closure shuts its road both ways goes without saying."""
    others = [network.arcs[network.arc_index[name]] for _, name in hit_by(network, key)[1:]]
    way_back = struck(network, *key)[1::-1] if sentences.closes(network) else None
    return ", ".join(arc.id for arc in others if arc[:2] != way_back)


def rate_of(network: Network, capacity: Capacity) -> Capacity:
    """A capacity in the time that the user gave it for, and not for a period."""
    if isinstance(capacity, tuple):
        return tuple(rate_of(network, item) for item in capacity)  # type: ignore[misc]
    if capacity is None or not (network.rate_seconds and network.period_seconds):
        return capacity
    return sentences.rounded(
        network, nearest(Fraction(capacity) * Fraction(network.rate_seconds) / Fraction(network.period_seconds)), round
    )


def _arcs_in_words(network: Network, most: int | None) -> dict[str, Sequence[Any]]:
    """Columns of real times have only the rows that are shown."""
    columns = arc_columns(network)
    shown = network.arcs[:most]
    if any(streets := [sentences.street(network, "arc", name) or "" for name in shown.id]):
        columns = {"street": streets} | {
            field: column for field, column in columns.items() if field not in ("from", "to")
        }
    if network.rate_seconds:
        del columns["capacity"]
        columns[f"capacity {per(network.rate_seconds)}"] = [rate_of(network, capacity) for capacity in shown.capacity]
    columns.pop("open_capacity", None)
    if columns.pop("closed_seconds", None):
        columns["closed"] = ["; ".join(map(_closure, spans or ())) for spans in shown.closed_seconds]
    for field in ("transit", "repair"):
        if columns.pop(f"{field}_seconds", None):
            columns[field] = [
                "" if seconds is None else spoken(seconds) for seconds in getattr(shown, f"{field}_seconds")
            ]
    return columns


def _closure(span: tuple[Number, Number | None]) -> str:
    start, until = span
    if not start:
        return "the whole time" if until is None else f"until {spoken(until)}"
    return f"from {spoken(start)}" + ("" if until is None else f" until {spoken(until)}")


def _field(field: str, value: object) -> Cell:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, tuple):
        first = "; ".join("unlimited" if item is None else grouped(item) for item in value[:4])
        return first + (f"; ... ({count(len(value), 'value')})" if len(value) > 4 else "")
    if value is None:
        return NO_LIMIT.get(field, "unlimited")
    return value if isinstance(value, str | int | Decimal) else ""

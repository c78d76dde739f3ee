"""Each document's answer, in a sentence."""

from __future__ import annotations

from ni_tools.model.measures import fall, percent
from ni_tools.model.network import Network
from ni_tools.model.numbers import grouped
from ni_tools.model.results import Frontier, Kind, Solution
from ni_tools.model.strikes import outages
from ni_tools.reports.blocks import count

NAMED = 3
STOPS = {
    "gap": "the gap asked for was reached",
    "converged": "the method ended",
    "time_limit": "the time ran out",
    "interrupt": "the search was interrupted",
}


def label(kind: Kind, name: str) -> str:
    return name if kind == "arc" else f"node {name}"


def joined(words: list[str]) -> str:
    return " and ".join([", ".join(words[:-1]), words[-1]] if len(words) > 1 else words)


def about_network(network: Network) -> str:
    sizes = [count(len(network.node_index), "node"), count(len(network.arcs), "arc")]
    sizes += [count(len(network.sources), "source"), count(len(network.sinks), "sink")]
    time = "It is static" if network.horizon is None else f"It runs over periods 0 to {network.horizon}"
    budget = "no budget" if network.budget is None else f"a budget of {grouped(network.budget)}"
    return f"{network.name or 'The network'} has {joined(sizes)}. {time}, with {budget}."


def _plan(solution: Solution) -> str:
    names = []
    for (kind, name), spans in outages(solution).items():
        periods = joined([str(span.start) for span in spans])
        when = f" in period{'s' * (len(spans) > 1)} {periods}" if len(spans) <= NAMED else f" in {len(spans)} periods"
        names.append(label(kind, name) + ("" if solution.horizon is None else when))
    if len(names) > NAMED:
        names[NAMED - 1 :] = [f"{len(names) - NAMED + 1} others ({len(solution.strikes)} strikes in all)"]
    return f"{', '.join(names[:-1])}, and {names[-1]}" if len(names) > 1 and solution.horizon else joined(names)


def about_solution(solution: Solution) -> str:
    before, after, bound = map(grouped, (solution.flow_before, solution.flow_after, solution.lower_bound))
    budget = grouped(solution.budget)
    if solution.strikes:
        share = percent(fall(solution.flow_before, solution.flow_after))
        effect = f"cuts the flow from {before} to {after} ({share})" if after != before else f"leaves all {after}"
        text = f"Striking {_plan(solution)} costs {grouped(solution.spent)} of {budget} and {effect}"
    else:
        text = f"Nothing is struck, on a budget of {budget}, and the flow stays at {after}"
    if solution.status == "optimal":
        text += "; this is proved optimal."
    else:
        why = f", as {STOPS[solution.stopped_by]}" if solution.stopped_by in STOPS else ""
        text += f"; this is not proved best{why}. No plan within the budget leaves less than {bound}."
    if target := solution.target:
        goal, least = grouped(target.flow), target.cost_lower_bound
        if least is None:
            return f"No plan can leave {goal} or less, at any cost. {text}"
        if not target.reached:
            verdict = "No plan can leave" if least > solution.budget else "No plan was found that leaves"
            return f"{verdict} {goal} or less on a budget of {budget}. {text}"
        cheaper = "No cheaper plan" if least == solution.spent else f"No plan that costs under {grouped(least)}"
        text += f" {cheaper} meets the target of {goal}."
    return text


def about_frontier(frontier: Frontier) -> str:
    points = frontier.points
    last = next(point for point in points if point.flow_after == points[-1].flow_after)
    proved = sum(point.status == "optimal" for point in points)
    verdict = "every point is" if proved == len(points) else f"{proved} of {len(points)} points are"
    before, after = grouped(last.flow_before), grouped(last.flow_after)
    change = f"falls from {before} to {after} at a budget of {grouped(last.budget)}"
    return f"The flow {change if after != before else f'stays at {before}'}; {verdict} proved optimal."


def about_several(solutions: list[tuple[str, Solution]]) -> str:
    name, best = min(solutions, key=lambda pair: (pair[1].flow_after, pair[1].spent))
    proved = sum(solution.status == "optimal" for _, solution in solutions)
    return (
        f"Of {len(solutions)} solutions, {name} leaves the least flow: {grouped(best.flow_after)}, at a cost of "
        f"{grouped(best.spent)}. Proved optimal: {proved}."
    )

"""Plans where there are zones. The unopposed cut is often the supplies themselves, against which no strike helps."""

from __future__ import annotations

from collections.abc import Iterator

from ni_tools.graphs.expanded.problem import Problem
from ni_tools.graphs.expanded.zones import Zones
from ni_tools.kernels.arrays import Mask
from ni_tools.solver.expanded.bounds.clipped import ClippedFlow
from ni_tools.solver.expanded.bounds.restriction import Restriction, ceil_shift
from ni_tools.solver.expanded.planner import Planner
from ni_tools.solver.incumbent import Incumbent

HALVINGS = 6
MOST_ALONE = 8


def as_in_cut(zones: Zones, source_side: Mask) -> Restriction:
    """Each zone is held on the side that it has in this cut."""
    return Restriction(tuple((False, node, 0, not source_side[node]) for node in zones.nodes.tolist()))


def _sets_of_zones(zones: Zones) -> Iterator[Restriction]:
    """First no limit is crossed. Then, for each of the largest zones, all of its kind but its own."""
    nodes = zones.nodes.tolist()
    supplies = zones.supplies.tolist()
    yield Restriction(tuple((False, node, 0, not kind) for node, kind in zip(nodes, supplies, strict=True)))
    for alone in sorted(range(len(zones)), key=zones.limits.__getitem__, reverse=True)[:MOST_ALONE]:
        kind = supplies[alone]
        alike = (zone for zone in range(len(zones)) if supplies[zone] == kind)
        yield Restriction(tuple((False, nodes[zone], 0, (zone != alone) == kind) for zone in alike))


def plan_for_zones(problem: Problem, zones: Zones, planner: Planner, best: Incumbent) -> None:
    """The more the capacities are clipped, the more zones a minimum cut leaves on their terminals' sides."""
    clipped = ClippedFlow(problem, planner.control)
    everything = Restriction().domain(problem, best.funds, best.immune)
    assert everything is not None
    for halvings in range(1, HALVINGS):
        probe = clipped.probe(everything, clipped.shared_out(everything, clipped.top >> halvings))
        best.raise_bound(ceil_shift(probe.value, problem.shift), clipped.certify(everything, probe.worth))
        planner.follow(probe.source_side, best, within=1.05)
        best.count("max_flows")
    for restriction in _sets_of_zones(zones):
        best.submit()
        if not best.settled and (domain := restriction.domain(problem, best.funds, best.immune)):
            probe = clipped.probe(domain, clipped.shared_out(domain, clipped.top // 2))
            planner.follow(probe.source_side, best, within=1.05)
            best.count("max_flows")

"""Picks the engine for a graph."""

from __future__ import annotations

from ni_tools.expansion.steady import Seed
from ni_tools.solver.engines.protocol import Engine
from ni_tools.solver.engines.whole_graph import WholeGraph
from ni_tools.solver.instance import Instance


def engine_for(instance: Instance, seed: Seed | None) -> Engine:
    """`seed` is a first subnetwork, if one pays. The instance's flows have just been solved with nothing closed."""
    if seed and not instance.flows.wide:
        from ni_tools.solver.engines.subnetwork import GrowingSubnetwork

        return GrowingSubnetwork(instance, seed.links)
    return WholeGraph(instance)

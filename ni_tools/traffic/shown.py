"""The way in: a result's flows, without its strikes and with them."""

from __future__ import annotations

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np

from ni_tools import limits
from ni_tools.expansion.graph import make_graph
from ni_tools.expansion.seed import LEAST_COPIES
from ni_tools.expansion.steady import has_homes, steady_graph
from ni_tools.model.document import Document
from ni_tools.model.holdings import network_of
from ni_tools.traffic.cases import cases_of, chart_periods
from ni_tools.traffic.loads import Loads
from ni_tools.traffic.queued import queued_loads
from ni_tools.traffic.repeated import LONG_HORIZON, repeated_loads
from ni_tools.traffic.routing import Router, counts_people


def loads_of(document: Document) -> tuple[Loads, Loads]:
    """The document has a plan. Both have the periods of the longer."""
    network = network_of(document)
    before, after = cases_of(document)
    horizon = None if before.horizon is None else max(before.horizon, after.horizon or 0)
    may_queue = has_homes(network) and counts_people(network)
    may_repeat = not network.zones and before.horizon == after.horizon and (horizon or 0) >= LONG_HORIZON
    steady = steady_graph(network, horizon) if (may_queue or may_repeat) and horizon is not None else None

    cases = [before, after] if after.strikes else [after]
    found: list[Loads | None] = [None] * len(cases)
    if steady and may_repeat:
        found = [repeated_loads(steady, case) for case in cases]
    elif steady and steady.copies >= LEAST_COPIES:
        stop = np.zeros(1, np.int8)
        with ThreadPoolExecutor(limits.cores()) as threads:
            try:
                found = list(threads.map(partial(queued_loads, steady, chart_periods(document), stop), cases))
            finally:  # after Ctrl-C, the threads must not go on
                stop[0] = 1
    if not all(found):
        router = Router(make_graph(network, horizon, warnings=False))
        found = [queued or router.loads(case) for queued, case in zip(found, cases, strict=True)]
    loads = list(filter(None, found))
    return loads[0], loads[-1]

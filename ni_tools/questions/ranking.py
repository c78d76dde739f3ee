"""The worst single strikes."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from typing import Any

from ni_tools.errors import note, warn
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.advice import about_a_crowded_ranking
from ni_tools.model.documents import Loss, Ranking
from ni_tools.model.network import Network
from ni_tools.model.results import Key
from ni_tools.model.streets import goes_by_refs, streets_of
from ni_tools.options.questions import WorstStrikes
from ni_tools.questions.one_study import on_one_study
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study


def _harmful(study: Study, street_of: Callable[[Key], object]) -> Iterator[Loss]:
    """The worst strike on each street, if that lowers the flow, the greatest loss first."""
    done: set[object] = set()
    for plan, flow in study.engine.worst_singles(lambda target: street_of(study.key_of(target)) in done):
        (strike,) = study.engine.strikes_of(plan)
        done.add(street_of((strike.kind, strike.id)))
        study.control.describe = lambda: f"{len(done):,} ranked"
        yield Loss(strike.id, strike.period, strike.kind, strike.cost or 0, study.number(flow))


def _harmless(study: Study, street_of: Callable[[Key], object], listed: set[object]) -> Iterator[Loss]:
    network = study.network
    before = study.number(study.unopposed.flow)
    arcs = ((("arc", name), cost) for name, cost in zip(network.arcs.id, network.arcs.cost, strict=True))
    every: Iterator[Any] = chain(arcs, ((("node", node.id), node.cost) for node in network.nodes))
    immune = set(study.protected)
    for key, cost in every:
        if cost is not None and key not in immune and street_of(key) not in listed:
            listed.add(street_of(key))
            yield Loss(key[1], None if study.horizon is None else 0, key[0], cost, before)


def rank_strikes(network: Network, question: WorstStrikes, run: Run) -> Ranking:
    unchecked = run._replace(settings=run.settings._replace(time_check=False))
    return on_one_study(network, unchecked, partial(ranking_of, top=question.top, by=question.by))


def ranking_of(study: Study, top: int | None, by: str | None) -> Ranking:
    streets = streets_of(study.network, by) if by else {}

    def street_of(key: Key) -> object:
        return streets[key].name or key if by else key

    targets: list[Loss] = []
    stopped_by = None
    try:
        for target in islice(_harmful(study, street_of), top):
            targets.append(target)
        listed = {street_of((target.kind, target.id)) for target in targets}
        targets += islice(_harmless(study, street_of, listed), None if top is None else top - len(targets))
    except Stopped:
        stopped_by = study.control.reason
        warn(f"the ranking was stopped after its first {len(targets):,}. Those are still the worst.")
    ranking = Ranking(
        network=study.network,
        horizon=study.horizon,
        flow_before=study.number(study.unopposed.flow),
        targets=tuple(targets),
        protected=study.protected,
        by=by,
        by_ref=goes_by_refs(by),
        stopped_by=stopped_by,
    )
    if advice := about_a_crowded_ranking(ranking):
        note(advice)
    return ranking

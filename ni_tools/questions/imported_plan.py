"""The strikes of another solver's solution to one of our integer programs."""

from __future__ import annotations

from dataclasses import replace

from ni_tools.conversion.programs.solutions import refuse_unless_of
from ni_tools.conversion.writing import program_of
from ni_tools.errors import collecting
from ni_tools.model.budget import Budget
from ni_tools.model.network import Network
from ni_tools.model.results import SolverSolution, Strike
from ni_tools.model.strikes import identify, made_immune
from ni_tools.options.solving import Settings
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.choice import Expand

COMPACT_COLUMNS = "kzoj"


def strikes_in(found: SolverSolution, network: Network, budget: Budget | None, run: Run) -> list[Strike]:
    settings = run.settings
    exported = replace(
        made_immune(network, identify(network, settings.protect)),
        budget=budget.amount if budget else network.budget,
        horizon=None if settings.static else network.horizon,
    )
    is_compact = any(column[0] in COMPACT_COLUMNS for column in found.values)
    with collecting():  # the export has said what there is to say
        model = program_of(exported, is_compact)
    refuse_unless_of(found, model)
    counts = (round(found.values.get(column, 0)) for column in model.columns)
    strikes = [strike for strike, count in zip(model.strikes, counts, strict=False) for _ in range(count)]
    if not is_compact:
        return [*model.free_strikes, *strikes]
    # That program has only counts of strikes, which come at their worst times.
    engine = Study(exported, Settings(), run.control, warnings=False, expand=Expand.IF_NEEDED).engine
    return list(engine.strikes_of(engine.plan_of(strikes)))

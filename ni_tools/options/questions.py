"""The questions, as they are asked: a type for each, whose fields are its options. catalogue.py says who answers."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, NamedTuple

from ni_tools.errors import InputError
from ni_tools.model.budget import Budget
from ni_tools.model.network import Network
from ni_tools.model.numbers import Number
from ni_tools.model.results import Incident, SolverSolution, Strike
from ni_tools.model.zones import whole_supply
from ni_tools.options import values
from ni_tools.options.declaring import Option, Value, filled
from ni_tools.options.reading import BudgetOption, Timing
from ni_tools.options.values import Amount

Question = tuple[Any, ...]
"""One of the types below, or any other that the catalogue lists."""
TOP = 20
WAYS_OUT = 2
PLAN = Value(lambda given: given, "Iterable[Any] | Solution | FilePath", "FILE")
"""A command reads its strikes from a file, and a function takes them as they are."""


class BestPlan(NamedTuple):
    """Which plan within the budget, or else the network's own, leaves least?"""

    budget: BudgetOption = None


class BudgetCurve(NamedTuple):
    """Which is best for each budget, up to this one or else until the flow can fall no more?"""

    budget: BudgetOption = None


class CheapestPlan(NamedTuple):
    budget: BudgetOption = None
    target: Annotated[Number, Option(values.NUMBER, "the cheapest plan that leaves at most this", "FLOW")] = 0


class OwnPlan(NamedTuple):
    budget: BudgetOption = None
    plan: Annotated[
        Sequence[Strike | Incident] | SolverSolution,
        Option(
            PLAN,
            "score these strikes: a result, a CSV, or another solver's solution to an exported program. "
            "It also solves, to compare them with the bound. With --time-limit 0 it only scores",
        ),
    ] = ()


TRACED = (BestPlan, OwnPlan)
"""The questions that take one search."""


class BestProtection(NamedTuple):
    budget: BudgetOption = None
    protect_budget: Annotated[
        Number | None, Option(values.NUMBER, "the most that protection may cost; each protect_cost is 1 unless given")
    ] = None
    frontier: Annotated[
        bool, Option(values.SWITCH, "the guarantee for each whole protection budget, up to --protect-budget if given")
    ] = False
    by: Annotated[
        str | None,
        Option(values.ATTRIBUTE, "arcs that share a value, such as a name, are one street: protect each whole"),
    ] = None


EVERYONE = Amount(100, in_percent=True)


class BestProjects(NamedTuple):
    """With which projects does the worst plan leave most?"""

    budget: BudgetOption = None
    project_budget: Annotated[Number | None, Option(values.NUMBER, "the most that the projects may cost")] = None
    frontier: Annotated[
        bool, Option(values.SWITCH, "the best choice for each whole project budget, up to --project-budget if given")
    ] = False


class QuickestProjects(NamedTuple):
    """With which does the amount arrive soonest?"""

    budget: Budget | None = None
    project_budget: Number | None = None
    frontier: bool = False
    amount: Annotated[
        Amount,
        Option(values.AMOUNT, "judge by the time until so much has arrived: a number, or a share of the whole supply"),
    ] = EVERYONE
    timing: Timing = Timing()


class WorstDelays(NamedTuple):
    """Which single strikes delay the amount most?"""

    top: int | None = TOP
    by: str | None = None
    amount: Annotated[
        Amount, Option(values.AMOUNT, "rank by the time until so much has arrived: a number, or a share such as 90%")
    ] = EVERYONE
    timing: Timing = Timing()


class WorstStrikes(NamedTuple):
    top: Annotated[int | None, Option(values.COUNT_OR_ALL, f"default: {TOP}")] = TOP
    by: Annotated[
        str | None,
        Option(
            values.ATTRIBUTE, "arcs that share a value, such as a name, are one street: list only the worst of each"
        ),
    ] = None


class WorstClearance(NamedTuple):
    budget: BudgetOption = None
    amount: Annotated[
        Amount,
        Option(values.AMOUNT, "what is to arrive: a number, or a share of the supply such as 95%; default: 100%"),
    ] = EVERYONE
    plan: Annotated[
        Sequence[Strike | Incident] | None, Option(PLAN, "time only these strikes: a result, or a CSV of arc and time")
    ] = None
    timing: Timing = Timing()
    """Its horizon or its duration only limits the search. Its periods are those of the clearing."""


ByTime = WorstClearance | QuickestProjects | WorstDelays
"""The questions that choose their own horizons."""


class OnlyWaysOut(NamedTuple):
    budget: Annotated[
        Budget | None, Option(values.BUDGET, f"give what it costs to cut a source off, up to this; default: {WAYS_OUT}")
    ] = None
    top: Annotated[int | None, Option(values.COUNT_OR_ALL, "list only so many pockets; default: all")] = None
    every_node: Annotated[
        bool, Option(values.SWITCH, "every node that is no sink is a source, as where the network has none")
    ] = False


class PlanQuestions(NamedTuple):
    """What picks one of the questions about plans, beside the options of those."""

    frontier: Annotated[bool, Option(values.SWITCH, "the best flow for each budget, up to --budget if given")] = False


def plan_question(given: Mapping[str, Any]) -> Question:
    """From parsed values, by their fields' names. Likewise the next two."""
    others: dict[str, type[Question]] = {"frontier": BudgetCurve, "target": CheapestPlan, "plan": OwnPlan}
    asked = [field for field in others if field in given]
    if len(asked) > 1:
        raise InputError(f"--{asked[0]} and --{asked[1]} are different questions. Give one at a time.")
    return filled(others[asked[0]] if asked else BestPlan, given)


def protection_question(given: Mapping[str, Any]) -> BestProtection:
    question = filled(BestProtection, given)
    if question.protect_budget is None and not question.frontier:
        raise InputError(
            "nothing says how much can be protected. Give --protect-budget, or --frontier for every amount."
        )
    return question


def improvement_question(given: Mapping[str, Any], network: Network | None) -> BestProjects | QuickestProjects:
    """It is judged by time if an amount is given, or if the network has supplies and no horizon."""
    if "project_budget" not in given and not given.get("frontier"):
        raise InputError("nothing says how much can be built. Give --project-budget, or --frontier for every amount.")
    has_a_span = bool(given.keys() & {"horizon", "duration"} or given.get("static"))
    is_a_clearing = network and network.horizon is None and whole_supply(network) and not network.has_worth
    if "amount" in given or (is_a_clearing and not has_a_span):
        return filled(QuickestProjects, _with_timing(given))
    return filled(BestProjects, given)


def ranking_question(given: Mapping[str, Any]) -> WorstStrikes | WorstDelays:
    """It is by time if an amount is given."""
    return filled(WorstDelays, _with_timing(given)) if "amount" in given else filled(WorstStrikes, given)


def clearance_question(given: Mapping[str, Any]) -> WorstClearance:
    if isinstance(given.get("plan"), SolverSolution):
        raise InputError("a solver's solution is of one horizon. Give what ni-solve --plan makes of it.", "--plan")
    return filled(WorstClearance, _with_timing(given))


def _with_timing(given: Mapping[str, Any]) -> dict[str, Any]:
    timing = filled(Timing, given)
    if timing.static:
        raise InputError("this ignores time, and --amount judges by it. Give one of them.", "--static")
    if timing.duration and timing.horizon is not None:
        raise InputError("this and --horizon both say how long to look. Give one of them.", "--duration")
    if timing.periods and timing.period is not None:
        raise InputError("this and --period both say how finely to cut. Give one of them.", "--periods")
    return {**given, "timing": timing}

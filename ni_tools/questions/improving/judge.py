"""What the search asks of a way to judge. A score is a flow, or minus a horizon, so the higher is always better."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from math import inf
from typing import IO, Any

from ni_tools.model.budget import Budget
from ni_tools.model.documents import Clearance
from ni_tools.model.network import Network
from ni_tools.model.projects import with_built
from ni_tools.model.results import Solution
from ni_tools.questions.run import Run
from ni_tools.questions.study import Study
from ni_tools.solver.improvement.ceilings import Ceiling, Ceilings, Chosen
from ni_tools.solver.improvement.choosing import Level
from ni_tools.solver.request import Outcome

Score = Fraction | float
NEVER: Score = -inf


class Judge(ABC):
    """It attacks choices, and keeps what each attack has shown."""

    def __init__(self, network: Network, budget: Budget, run: Run, is_timeless: bool) -> None:
        self.network = network
        self.budget = budget
        self.run = run
        self.is_timeless = is_timeless
        self.ceilings = Ceilings(network, is_timeless)
        self.rows: list[Ceiling] = []
        self.guarantees: dict[Chosen, Score] = {}
        """For each choice whose worst plan has been searched for, the score that no plan goes below."""
        self.proofs: dict[Chosen, IO[bytes] | None] = {}

    def built(self, chosen: Chosen) -> Network:
        """Return the network with this choice built."""
        return with_built(self.network, map(self.network.projects.__getitem__, chosen), self.is_timeless)

    def learn(self, chosen: Chosen, study: Study, outcome: Outcome) -> Ceiling:
        """Keep the ceiling from a plan against this choice, and return it."""
        engine = study.engine
        ceiling = self.ceilings.of(study.network, chosen, engine.strikes_of(outcome.plan), engine.cuts_of(outcome))
        assert ceiling.at(chosen) == outcome.flow * engine.unit, "a minimum cut is as wide as the flow"
        self.rows.append(ceiling)
        return ceiling

    @abstractmethod
    def hope(self, chosen: Chosen) -> Score:
        """Return the score that the attacks so far hold a choice to."""

    @abstractmethod
    def attack(self, chosen: Chosen, level: Score | None = None) -> None:
        """Search for the worst plan against a choice, or only until one holds it to the level."""

    @abstractmethod
    def level_between(self, hope: Score, upper: Score) -> Score | None:
        """Return the next score to try to pass, from the first up to just below the second. None gives up."""

    @abstractmethod
    def loosest_bound(self) -> Score:
        """Return a score that no choice passes, whatever it costs."""

    @abstractmethod
    def midway(self, low: Score, high: Score) -> Score | None:
        """Return a score between these two, if there is one."""

    @abstractmethod
    def to_pass(self, level: Score) -> tuple[Sequence[Ceiling], Level]:
        """Return the ceilings that a choice with a higher score must keep up, and how high."""

    @abstractmethod
    def closes(self, upper: Score, guarantee: Score) -> bool:
        """Tell whether so small a gap counts as none."""

    @abstractmethod
    def figures(self, guarantee: Score, upper: Score | None = None) -> dict[str, Any]:
        """Return the fields that give these scores."""

    @abstractmethod
    def about_all(self) -> dict[str, Any]:
        """Return the fields that are about the question, and about the network with nothing built."""

    @abstractmethod
    def worst_case(self, chosen: Chosen) -> Solution | Clearance:
        """Return the worst plan against a choice that has a guarantee. Nothing stops this."""

"""What each kind of result tells the checker: how to test its claims, and what a pass establishes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import IO, Any

from ni_tools.verification.claims.bounds import Proved
from ni_tools.verification.claims.checker import Checker, Findings, Json


class Claims(ABC):
    """The defaults are for a result that claims no bound."""

    recomputed: str
    """What holds if nothing is found, as the end of a sentence."""
    takes_a_proof = False

    def __init__(self, checker: Checker, claim: Json) -> None:
        self.checker = checker
        self.claim = claim

    @abstractmethod
    def findings(self) -> Findings:
        """What is false, as far as that can be seen with no proof."""

    @abstractmethod
    def budgets(self) -> str:
        """A premise, in words. So are the next two."""

    def time(self) -> str:
        return in_words(self.claim.get("horizon"))

    def immune(self) -> list[Json]:
        return list(self.claim.get("protected", []))

    def solutions(self) -> list[Json]:
        """Every one that it holds. Its own, if it has one, comes last."""
        return []

    def proof_horizon(self) -> Any:
        return None

    def read_proof(self, stream: IO[bytes]) -> Proved:
        """Return what a proof establishes. It raises FalseProofError if that is no proof."""
        return Proved(self.checker, self.proof_horizon(), stream)

    def unproved(self, proved: Proved) -> Findings:
        """What it claims beyond the proof."""
        return iter(())

    def bounds(self) -> list[str]:
        """The fields that only a proof establishes."""
        return []

    def caveats(self, proved: Proved | None) -> list[str]:
        """What else is not checked."""
        return []

    def conclusion(self, proved: Proved | None) -> str:
        return ""


def in_words(horizon: Any) -> str:
    return "a static network" if horizon is None else f"periods 0 to {horizon}"

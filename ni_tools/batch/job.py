"""One solve of a batch. Bytes go out and bytes come back, so a worker needs no shared disk."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from ni_tools.errors import InputError, InputNote, collecting, in_file
from ni_tools.model.budget import Budget
from ni_tools.options.files import File
from ni_tools.options.questions import BestPlan, Question
from ni_tools.options.reading import Options
from ni_tools.options.solving import Settings
from ni_tools.version import __version__

if TYPE_CHECKING:
    from ni_tools.model.document import Document

PROOF, TRACE = ".proof", ".trace.csv"
"""The suffixes of the files that go with a result."""


@dataclass(frozen=True)
class Job:
    name: str
    data: bytes
    options: Options
    question: Question
    settings: Settings
    extras: tuple[str, ...] = ()
    """The suffixes of the files that are wanted beside its result."""

    @property
    def budget(self) -> Budget | None:
        return self.options.budget

    def _asked(self, of_a_file: Callable[[File], object]) -> list[object]:
        """Where its question departs from the plainest. The time and the threads that it gets are no part of that."""
        settings = self.settings._replace(threads=None, time_limit=Settings().time_limit)
        groups: list[Any] = [self.options, self.question, settings]
        without_budgets = (group._replace(budget=None) if "budget" in group._fields else group for group in groups)
        kind = "" if isinstance(self.question, BestPlan) else type(self.question).__name__
        return list(filter(None, [kind, *(_departures(group, of_a_file) for group in without_budgets)]))

    @cached_property
    def fingerprint(self) -> str:
        """Of the input and the question, with all that its side files hold."""
        asked = repr((self.budget, self._asked(lambda file: digest(file.data))))
        return digest(self.data + asked.encode(errors="backslashreplace"))

    def target(self, folder: Path) -> Path:
        """Named for the input, the method and the budget. Its tag tells apart other inputs and other questions."""
        identity = os.fsencode(os.path.relpath(os.path.realpath(self.name), os.path.realpath(folder)))
        if not os.path.isfile(self.name):  # one pipe's name serves for any network
            identity = self.data
        if asked := self._asked(lambda file: file.name):
            identity += repr(asked).encode(errors="backslashreplace")
        stem = re.sub(r"[^\w.-]", "_", Path(self.name.removesuffix(".gz")).stem)[:50].lstrip(".-")
        method = "" if self.settings.method == Settings().method else f"-{self.settings.method}"
        budget = "" if self.budget is None else f"-b{self.budget}"
        if len(budget) > 42:
            identity += budget.encode()
        return folder / f"{stem}-{digest(identity)[:8]}{method}{budget[:42]}.json"


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:24]


def _departures(value: Any, of_a_file: Callable[[File], object]) -> object:
    """Of a group of options, only what is not the default. So an option that is added later changes no name."""
    if isinstance(value, File):
        return of_a_file(value)
    if isinstance(value, dict):
        return sorted(value.items())
    if not isinstance(value, tuple | list):
        return value
    if not (defaults := getattr(value, "_field_defaults", None)):
        return [_departures(item, of_a_file) for item in value]
    fields = zip(value._fields, value, strict=True)  # type: ignore[union-attr]
    return {
        name: _departures(item, of_a_file) for name, item in fields if name not in defaults or item != defaults[name]
    }


@dataclass(frozen=True)
class Result:
    text: str = ""
    error: str = ""
    warnings: tuple[str, ...] = ()
    extras: dict[str, bytes] = field(default_factory=dict)
    """By suffix."""
    row: dict[str, Any] = field(default_factory=dict)
    version: str = ""
    """Its worker's."""
    is_proved: bool = False
    gap: float = inf


def is_proved(document: Document) -> bool:
    """Tell whether it is optimal, at every point if it has several."""
    from ni_tools.model.holdings import points_of

    return all(getattr(answer, "status", None) == "optimal" for answer in points_of(document) or (document,))


def gap_of(document: Document) -> float:
    """Return how far it is from its bound, to compare it with another answer to the same question."""
    from ni_tools.model.documents import Clearance
    from ni_tools.model.holdings import points_of

    if isinstance(document, Clearance):
        if document.upper_bound is None or document.horizon_after is None:
            return inf
        return document.upper_bound - document.horizon_after
    solutions: tuple[Any, ...] = points_of(document) or (document,)
    if (target := solutions[0].target) is not None:
        return float(solutions[0].spent - (target.cost_lower_bound or 0)) if target.reached else inf
    return float(sum(solution.flow_after - solution.lower_bound for solution in solutions) / len(solutions))


def row_of(document: Document) -> dict[str, Any]:
    """As ni-report gives it. A frontier has that of its last point."""
    from ni_tools.reports.rendering import view_of

    return view_of(document).rows()[-1]


def run_job(job: Job, unwanted: Callable[[], bool] = bool) -> Result:
    """`unwanted` is asked as the solve goes on, and ends it."""
    from ni_tools.conversion.documents import to_json
    from ni_tools.conversion.reading import read_network
    from ni_tools.model.holdings import with_solutions
    from ni_tools.model.results import Solution
    from ni_tools.questions.answer import answer
    from ni_tools.questions.run import Run
    from ni_tools.solver.control import Control

    control = Control(job.settings.time_limit)

    def watch(_: str) -> None:
        if unwanted():
            control.abandon()

    try:
        with (
            collecting() as caught,
            in_file(job.name),
            TemporaryDirectory() if job.extras else nullcontext("") as folder,
        ):
            paths = {suffix: Path(folder, f"extra{suffix}") for suffix in job.extras}
            network = read_network(job.data, job.name, job.options)
            found = answer(
                network,
                job.question,
                Run(job.settings, control, paths.get(PROOF), paths.get(TRACE), job.options.timing),
                watch,
            )
            extras = {suffix: path.read_bytes() for suffix, path in paths.items()}
        if control.interrupt[0]:
            raise KeyboardInterrupt
    except InputError as error:
        return Result(error=str(error))
    except MemoryError:
        return Result(error=f"{job.name}: the memory ran out. Use fewer --jobs, or a shorter horizon.")
    except KeyboardInterrupt:
        return Result(error=f"{job.name}: its solve was called off. Rerun to try again.")

    marks = {"fingerprint": job.fingerprint, "beside": {suffix: digest(data) for suffix, data in extras.items()}}

    def marked(solution: Solution) -> Solution:
        return replace(solution, run={**solution.run, **marks})

    warnings = tuple(f"{job.name}: {item}" for item in caught if not isinstance(item, InputNote))
    text = to_json(with_solutions(found, marked))
    return Result(text, "", warnings, extras, row_of(found), __version__, is_proved(found), gap_of(found))

"""One solve of a batch. Bytes go out and bytes come back, so a worker needs no shared disk."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Callable
from contextlib import nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from ni_tools.building.options import Options
from ni_tools.errors import InputError, InputNote, collecting, in_file
from ni_tools.formats.text.json_text import parse
from ni_tools.model.numbers import digits
from ni_tools.questions.settings import Question, Settings
from ni_tools.version import __version__

SUMMARY = ("budget", "flow_before", "flow_after", "lower_bound", "status", "seconds")
CLEARING = ("budget", "horizon_before", "horizon_after", "upper_bound", "status", "seconds")


@dataclass(frozen=True)
class Job:
    name: str
    data: bytes
    options: Options
    question: Question
    settings: Settings
    proving: bool = False

    def fingerprint(self, proof: bytes) -> str:
        """Of all that the answer depends on, and of its proof. How many threads found it is no part of that."""
        asked = repr((__version__, self.options, self.question, replace(self.settings, threads=1), self.proving))
        return hashlib.sha256(self.data + asked.encode(errors="backslashreplace") + proof).hexdigest()[:24]

    def target(self, folder: Path) -> Path:
        """Named for the input and the budget, with a tag that tells apart inputs of the same name."""
        route = os.path.relpath(os.path.realpath(self.name), os.path.realpath(folder))
        tag = hashlib.sha256(os.fsencode(route)).hexdigest()[:8]
        stem = re.sub(r"[^\w.-]", "_", Path(self.name.removesuffix(".gz")).stem)[:50].lstrip(".-")
        budget = "" if self.question.budget is None else f"-b{digits(self.question.budget)[:40]}"
        return folder / f"{stem}-{tag}{budget}.json"


@dataclass(frozen=True)
class Result:
    text: str = ""
    error: str = ""
    warnings: tuple[str, ...] = ()
    proof: bytes = b""


def run_job(job: Job, unwanted: Callable[[], bool] = bool) -> Result:
    """`unwanted` is asked as the solve goes on, and ends it."""
    from ni_tools.conversion.documents import to_json
    from ni_tools.conversion.reading import read_network
    from ni_tools.model.documents import Clearance, Frontier
    from ni_tools.model.results import Solution
    from ni_tools.questions.answer import answer
    from ni_tools.solver.control import Control

    control = Control(job.settings.time_limit)

    def watch(_: str) -> None:
        if unwanted():
            control.abandon()

    try:
        with (
            collecting() as caught,
            in_file(job.name),
            TemporaryDirectory() if job.proving else nullcontext() as folder,
        ):
            path, network = Path(folder, "proof") if folder else None, read_network(job.data, job.name, job.options)
            found = answer(network, job.question, job.settings, control, watch, path)
            proof = path.read_bytes() if path else b""
        if control.interrupt[0]:
            raise KeyboardInterrupt
    except InputError as error:
        return Result(error=str(error))
    except MemoryError:
        return Result(error=f"{job.name}: the memory ran out. Use fewer --jobs, or a shorter horizon.")
    except KeyboardInterrupt:
        return Result(error=f"{job.name}: its solve was called off. Rerun to try again.")

    def marked(solution: Solution) -> Solution:
        return replace(solution, run={**solution.run, "fingerprint": job.fingerprint(proof)})

    if isinstance(found, Frontier):
        found = replace(found, points=(*found.points[:-1], marked(found.points[-1])))
    elif isinstance(found, Clearance):
        found = replace(found, solution=marked(found.solution))
    else:
        assert isinstance(found, Solution)
        found = marked(found)
    return Result(
        to_json(found),
        warnings=tuple(f"{job.name}: {item}" for item in caught if not isinstance(item, InputNote)),
        proof=proof,
    )


def summary(text: str, job: Job, proof: bytes) -> list[Any] | None:
    """The figures of a result, if it is whole answers this job, and goes with this proof."""
    try:
        document = parse(text)
        result = document["points"][-1] if "points" in document else document.get("solution", {}) | document
        keys = CLEARING if job.question.clearing else SUMMARY
        return [result[key] for key in keys] if result["run"]["fingerprint"] == job.fingerprint(proof) else None
    except (InputError, LookupError, TypeError, AttributeError):
        return None

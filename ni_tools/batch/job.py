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

from ni_tools.catalogue import entry_answering
from ni_tools.errors import InputError, InputNote, collecting, in_file
from ni_tools.formats.text.json_text import parse
from ni_tools.model.budget import Budget
from ni_tools.options.questions import Question
from ni_tools.options.reading import Options
from ni_tools.options.solving import Settings
from ni_tools.version import __version__


@dataclass(frozen=True)
class Job:
    name: str
    data: bytes
    options: Options
    question: Question
    settings: Settings
    proving: bool = False

    @property
    def budget(self) -> Budget | None:
        return self.options.budget

    def fingerprint(self, proof: bytes) -> str:
        """Of all that the answer depends on, and of its proof. How many threads found it is no part of that."""
        asked = repr((__version__, self.options, self.question, self.settings._replace(threads=1), self.proving))
        return hashlib.sha256(self.data + asked.encode(errors="backslashreplace") + proof).hexdigest()[:24]

    def target(self, folder: Path) -> Path:
        """Named for the input and the budget, with a tag that tells apart inputs of the same name."""
        route = os.path.relpath(os.path.realpath(self.name), os.path.realpath(folder))
        tag = hashlib.sha256(os.fsencode(route)).hexdigest()[:8]
        stem = re.sub(r"[^\w.-]", "_", Path(self.name.removesuffix(".gz")).stem)[:50].lstrip(".-")
        budget = "" if self.budget is None else f"-b{str(self.budget)[:40]}"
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
            TemporaryDirectory() if job.proving else nullcontext() as folder,
        ):
            path = Path(folder, "proof") if folder else None
            network = read_network(job.data, job.name, job.options)
            found = answer(network, job.question, Run(job.settings, control, path), watch)
            proof = path.read_bytes() if path else b""
        if control.interrupt[0]:
            raise KeyboardInterrupt
    except InputError as error:
        return Result(error=str(error))
    except MemoryError:
        return Result(error=f"{job.name}: the memory ran out. Use fewer --jobs, or a shorter horizon.")
    except KeyboardInterrupt:
        return Result(error=f"{job.name}: its solve was called off. Rerun to try again.")

    fingerprint = job.fingerprint(proof)

    def marked(solution: Solution) -> Solution:
        return replace(solution, run={**solution.run, "fingerprint": fingerprint})

    return Result(
        to_json(with_solutions(found, marked)),
        warnings=tuple(f"{job.name}: {item}" for item in caught if not isinstance(item, InputNote)),
        proof=proof,
    )


def summary(text: str, job: Job, proof: bytes) -> list[Any] | None:
    """The figures of a result, if it is whole, answers this job, and goes with this proof."""
    try:
        document = parse(text)
        result = document["points"][-1] if "points" in document else document.get("solution", {}) | document
        keys = entry_answering(job.question).headline
        return [result[key] for key in keys] if result["run"]["fingerprint"] == job.fingerprint(proof) else None
    except (InputError, LookupError, TypeError, AttributeError):
        return None

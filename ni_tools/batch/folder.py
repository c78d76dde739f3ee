"""A batch's files. A result is replaced only by as good an answer to the same question, and nothing is deleted."""

from __future__ import annotations

import signal
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from ni_tools.batch.job import PROOF, TRACE, Job, Result, digest, gap_of, is_proved, row_of
from ni_tools.conversion.reading import read_document
from ni_tools.errors import InputError, collecting, warn
from ni_tools.formats.files import encode, write_file
from ni_tools.model.document import Document
from ni_tools.model.holdings import points_of, solution_of
from ni_tools.options.reading import Options
from ni_tools.solver.control import Control
from ni_tools.version import __version__


class Stored(NamedTuple):
    document: Document
    run: Any
    is_proved: bool


def _stored(target: Path) -> Stored | None:
    """None unless it holds a whole result."""
    try:
        with collecting():
            document = read_document(target.read_bytes(), target.name, Options())
    except (OSError, InputError):
        return None
    answers = points_of(document) or (document,)
    if (solution := solution_of(answers[-1])) is None:
        return None
    return Stored(document, solution.run, is_proved(document))


def finished_row(job: Job, target: Path) -> dict[str, Any] | None:
    """That of its result, if that is there already, with the very files that were written beside it.

    One that is not proved counts only if it had as much time.
    """
    stored = _stored(target)
    if not stored or (stored.run.get("fingerprint"), stored.run.get("version")) != (job.fingerprint, __version__):
        return None
    try:
        limit = stored.run["time_limit"]
        asked = job.settings.time_limit
        has_had_its_time = float(inf if limit is None else limit) >= (inf if asked is None else asked)
        beside = (digest(target.with_suffix(end).read_bytes()) == stored.run["beside"][end] for end in job.extras)
        return row_of(stored.document) if (stored.is_proved or has_had_its_time) and all(beside) else None
    except (OSError, LookupError, TypeError, ValueError):
        return None


def with_stored_extras(job: Job, target: Path) -> Job:
    """Return the job, with a proof and a trace asked for wherever the result that it may replace has one."""
    beside = [suffix for suffix in (PROOF, TRACE) if target.with_suffix(suffix).exists()]
    stored = _stored(target) if beside else None
    if stored and stored.run.get("fingerprint") != job.fingerprint:  # it will be set aside, with its files
        return job
    return replace(job, extras=tuple(dict.fromkeys([*job.extras, *beside])))


def store(job: Job, result: Result, target: Path) -> dict[str, Any]:
    """Keep the new result, unless a better answer to its question is there. Return the row of the one that stands."""
    stored = _stored(target)
    if stored and stored.run.get("fingerprint") == job.fingerprint and _is_better(stored, result):
        warn(f"{target} is a better answer than this run found, so it was left as it is. Delete it to solve again.")
        return row_of(stored.document)
    control = Control(None)
    with control.holding():  # a signal waits, so that a result never stands beside another's proof
        if stored and (stored.run.get("fingerprint"), stored.run.get("version")) != (job.fingerprint, __version__):
            _set_aside(target)
        for suffix, data in result.extras.items():
            write_file(target.with_suffix(suffix), data)
        write_file(target, encode(result.text))
    if control.interrupt[0]:
        signal.raise_signal(control.signal)
    return result.row


def _is_better(stored: Stored, result: Result) -> bool:
    """Tell whether the stored result is proved and the new one is not, or else has the narrower gap."""
    if stored.is_proved or result.is_proved:
        return not result.is_proved
    return result.gap > gap_of(stored.document)


def _set_aside(target: Path) -> None:
    ending = f".{digest(target.read_bytes())[:8]}.old"
    for path in filter(Path.exists, (target, target.with_suffix(PROOF), target.with_suffix(TRACE))):
        path.replace(path.with_name(path.name + ending))
    warn(f"{target} was of another input, or from another release. It is kept as {target.name}{ending}.")

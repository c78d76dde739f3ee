"""A batch's files. A result is replaced only by a new answer to the same question."""

from __future__ import annotations

from contextlib import suppress
from math import inf
from pathlib import Path
from typing import Any, NamedTuple

from ni_tools.batch.job import PROOF, TRACE, Job, Result, digest, row_of
from ni_tools.conversion.reading import read_document
from ni_tools.errors import InputError, collecting, warn
from ni_tools.formats.files import encode, write_file
from ni_tools.model.document import Document
from ni_tools.model.holdings import points_of, solution_of
from ni_tools.options.reading import Options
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
    return Stored(document, solution.run, all(getattr(answer, "status", None) == "optimal" for answer in answers))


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


def store(job: Job, result: Result, target: Path) -> None:
    stored = _stored(target)
    if stored and stored.run.get("fingerprint") != job.fingerprint:
        _set_aside(target)
    for suffix in (PROOF, TRACE):
        if suffix in result.extras:
            write_file(target.with_suffix(suffix), result.extras[suffix])
        else:
            with suppress(OSError):
                target.with_suffix(suffix).unlink()  # it is of an earlier result
    write_file(target, encode(result.text))


def _set_aside(target: Path) -> None:
    ending = f".{digest(target.read_bytes())[:8]}.old"
    for path in filter(Path.exists, (target, target.with_suffix(PROOF), target.with_suffix(TRACE))):
        path.replace(path.with_name(path.name + ending))
    warn(f"{target} was of another input, or from an earlier release. It is kept as {target.name}{ending}.")

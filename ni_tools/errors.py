"""The one error and the one warning that bad or doubtful input gives."""

from __future__ import annotations

import signal
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar


class InputError(ValueError):
    """Input that cannot be used. The text names the file, the place, the cause and the remedy."""

    def __init__(self, message: str, place: str = "", file: str = "") -> None:
        super().__init__(message, place, file)
        self.message = message
        self.place = place
        self.file = file

    def __str__(self) -> str:
        return ": ".join(part for part in (self.file, self.place, self.message) if part)


class InputWarning(UserWarning):
    """Input that was used, in a way that its owner should know of."""


class InputNote(InputWarning):
    """How input was understood, where nothing is amiss."""


class Terminated(KeyboardInterrupt):
    """SIGTERM, which the commands treat as Ctrl-C."""


def raise_terminated(*_: object) -> None:
    """A handler for it. `timeout` sends the signal twice, so the second is ignored."""
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    raise Terminated


_collected: ContextVar[list[InputWarning] | None] = ContextVar("collected", default=None)
_respell: ContextVar[Callable[[str], str]] = ContextVar("respell", default=str)


def _issue(kind: type[InputWarning], message: str) -> None:
    warning = kind(_respell.get()(message))
    if (collected := _collected.get()) is None:
        warnings.warn(warning, stacklevel=3)
    else:
        collected.append(warning)


def warn(message: str) -> None:
    _issue(InputWarning, message)


def note(message: str) -> None:
    _issue(InputNote, message)


@contextmanager
def collecting() -> Iterator[list[InputWarning]]:
    """Keep this thread's warnings. Python's own catch_warnings would take those of every thread."""
    token = _collected.set(collected := list[InputWarning]())
    try:
        yield collected
    finally:
        _collected.reset(token)


@contextmanager
def respelled(respell: Callable[[str], str]) -> Iterator[None]:
    """Messages name options by their flags. This changes each error and warning for those who know other names."""
    token = _respell.set(respell)
    try:
        yield
    except InputError as error:
        place = respell(error.place).partition("=")[0] if error.place.startswith("--") else error.place
        raise InputError(respell(error.message), place, error.file).with_traceback(error.__traceback__) from None
    finally:
        _respell.reset(token)


@contextmanager
def in_file(name: str) -> Iterator[None]:
    """Name the file in any InputError that names none."""
    try:
        yield
    except InputError as error:
        raise InputError(error.message, error.place, error.file or name) from None


def quote(value: object) -> str:
    """A user's value as it stands in a message: short, and on one line."""
    text = str(value)
    text = text if len(text) <= 60 else text[:57] + "..."
    return repr(text) if isinstance(value, str) else text


def listing(values: Iterable[object], most: int = 8) -> str:
    items = list(values)
    shown = ", ".join(map(quote, items[:most]))
    return shown + (f" and {len(items) - most} more" if len(items) > most else "")


def suggest(word: str, known: Iterable[str]) -> str:
    """' Did you mean ...?' for the nearest known word, or nothing."""
    from difflib import get_close_matches
    from itertools import islice
    from unicodedata import normalize

    folded = {name.casefold(): name for name in islice(known, 20_000)}
    near = get_close_matches(word.casefold()[:100], folded, n=1)
    if near and word != folded[near[0]] and normalize("NFC", word) == normalize("NFC", folded[near[0]]):
        return f" The file has its letters in another Unicode form, {folded[near[0]][:60]!a}. Copy the name from there."
    return f" Did you mean {quote(folded[near[0]])}?" if near else ""


def printable(text: str) -> str:
    """Text with control characters spelled out, so that it cannot steer a terminal."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def missing_extra(what: str, extra: str, place: str = "") -> InputError:
    remedy = f"Install it with: pip install 'ni-tools[{extra}]'"
    return InputError(f"{what} needs the {extra} extra. {remedy}", place)

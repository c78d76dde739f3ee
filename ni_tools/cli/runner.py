"""What every command shares: streams, signals, warnings, errors and the exit status."""

from __future__ import annotations

import argparse
import atexit
import gc
import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import Any

from ni_tools.cli.outputs import OUTPUT, OutputFiles
from ni_tools.cli.parser import BAD_INPUT, Parser
from ni_tools.cli.progress import Progress
from ni_tools.errors import InputError, InputNote, InputWarning, Terminated, printable, raise_terminated, warn
from ni_tools.options.declaring import parsed

FALSE_CLAIM = 1
BUG = 70
BY_SIGNAL = 128
"""The status after a signal is this plus its number."""
GRACE_SECONDS = 3


class Command:
    """One run of a command."""

    def __init__(self, parser: Parser, args: argparse.Namespace) -> None:
        self.parser = parser
        self.args = args
        self.progress = Progress(parser.prog, sys.stderr.isatty() and not args.quiet)
        self.status = 0
        self.file = ""
        self.to_stdout = args.output in (None, "-")
        self.outputs = OutputFiles({flag: getattr(args, flag[2:], None) for flag in parser.writes})
        self._messages: dict[str, bool] = {}

    @cached_property
    def given(self) -> dict[str, Any]:
        """The values of the declared options that were given, by their fields' names."""
        try:
            given = parsed(self.parser.options, vars(self.args))
        except InputError as error:
            if error.file:
                raise
            self.parser.error(f"argument {error.place}: {error.message.removesuffix('.')}")
        self.outputs.spare_side_files(given)
        return given

    @property
    def was_stopped(self) -> bool:
        return self.status > BY_SIGNAL

    def stopped_by(self, stop: KeyboardInterrupt | int) -> None:
        """It takes a signal's number, or the exception that one raised. The first counts."""
        if isinstance(stop, KeyboardInterrupt):
            stop = signal.SIGTERM if isinstance(stop, Terminated) else signal.SIGINT
        if not self.was_stopped:
            self.status = BY_SIGNAL + stop

    @property
    def on_terminal(self) -> bool:
        return self.to_stdout and sys.stdout.isatty()

    def format(self, on_terminal: str = "") -> str:
        from ni_tools.conversion.writers import format_for

        if self.args.to:
            return str(self.args.to)
        if self.to_stdout:
            return on_terminal if on_terminal and self.on_terminal else self.parser.formats[0]
        return format_for(self.args.output, self.parser.formats)

    def read(self, path: str | None, patient: bool = False, is_main: bool = True) -> tuple[bytes, str]:
        """Return a file's bytes, and its name. A patient reader outlasts a Ctrl-C, to show the plan that it causes.

        No output may replace the file, unless it is the main input and one of our documents, which is written anew.
        """
        from ni_tools.formats.files import read_file
        from ni_tools.formats.text.decode import read_bytes

        if path not in (None, "-"):
            self.file = str(path)
            data = read_file(str(path))
        elif sys.stdin is None or sys.stdin.isatty():
            self.parser.print_help(sys.stderr)
            raise SystemExit(BAD_INPUT)
        else:
            self.file = "standard input"
            with self._grace(patient):
                data = read_bytes(sys.stdin.buffer)
        self._spare(path, data, is_main)
        self.progress.show(f"reading {self.file}")
        return data, self.file

    def _spare(self, path: str | None, data: bytes, is_main: bool) -> None:
        read: str | int = str(path)
        if path in (None, "-"):
            try:
                read = sys.stdin.fileno()
            except OSError:  # it is no file of the system's
                return
        if not self.outputs.flags_naming(read):
            return
        from ni_tools.formats.recognition import format_of
        from ni_tools.formats.source import Source

        writes_a_document = "json" in self.parser.formats and self.format() == "json"
        is_rewritten = is_main and writes_a_document and format_of(Source(data)) == "json"
        self.outputs.spare(read, but=OUTPUT if is_rewritten else "")

    @contextmanager
    def _grace(self, patient: bool) -> Iterator[None]:
        def interrupted(number: int, _: object) -> None:
            if self.was_stopped and number != signal.SIGTERM:
                raise KeyboardInterrupt
            self.stopped_by(number)
            signal.alarm(GRACE_SECONDS)

        numbers = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM) if patient else ()
        before = [signal.signal(number, interrupted) for number in numbers]
        try:
            yield
        finally:
            if self.was_stopped:
                signal.alarm(0)
            for number, handler in zip(numbers, before, strict=True):
                signal.signal(number, handler)

    def write(self, text: str | bytes) -> None:
        from ni_tools.formats.files import encode, write_file

        self.progress.stop()
        if not self.to_stdout:
            write_file(self.args.output, encode(text))
        self.show_warnings()
        if self.to_stdout:
            data = memoryview(encode(text))
            while data:
                data = data[sys.stdout.buffer.write(data) :]
            sys.stdout.buffer.flush()

    def say(self, kind: str, message: str) -> None:
        self.progress.stop()
        print(f"{self.parser.prog}: {kind}: {printable(message)}", file=sys.stderr)

    def hold_warning(self, message: Any, category: type[Warning], *_: Any) -> None:
        """Warnings wait for the result, so that bad input gets its one message alone."""
        if issubclass(category, InputWarning) or self.args.debug:
            self._messages[str(message)] = category is InputNote

    def show_warnings(self) -> None:
        for message, is_note in self._messages.items():
            if not (is_note and self.args.quiet):
                self.say("note" if is_note else "warning", message)
        self._messages.clear()


def run(parser: Parser, work: Callable[[Command], None], argv: Sequence[str] | None) -> int:
    """Run a command, and return its exit status. With no `argv`, the command is the whole process."""
    status: list[int] = []
    if argv is None:
        atexit.register(_leave_at_once, status)
    try:
        status.append(_run(parser, work, argv))
    except SystemExit as leaving:  # after the help, or a slip in the flags
        status.append(int(leaving.code or 0))
        raise
    return status[0]


def _leave_at_once(status: list[int]) -> None:
    """Skip Python's teardown of its modules, which takes a tenth of a short run.

    This was the first handler to be registered, so every other has run by now, and all files are closed.
    """
    if status:
        for stream in filter(None, (sys.stdout, sys.stderr)):
            with suppress(OSError, ValueError):
                stream.flush()
        os._exit(status[0])


def _run(parser: Parser, work: Callable[[Command], None], argv: Sequence[str] | None) -> int:
    # Nothing here gains from BLAS threads, and starting them costs time and address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports would otherwise spend a tenth of a short run looking for cycles.
    gc.set_threshold(100_000)
    command = Command(parser, parser.parse_all(argv))
    try:
        with _sigterm_as_ctrl_c(), warnings.catch_warnings():
            warnings.simplefilter("always", InputWarning)
            warnings.showwarning = command.hold_warning  # type: ignore[assignment]
            command.outputs.check()
            for message in parser.overruled:
                warn(message)
            work(command)
        command.show_warnings()
        return command.status
    except KeyboardInterrupt as stop:
        command.stopped_by(stop)
        return command.status
    except BrokenPipeError:
        _abandon_stdout()
        return command.status
    except InputError as error:
        if command.was_stopped:
            return command.status
        from_flag = error.place.startswith("--")
        command.say("error", str(InputError(error.message, error.place, error.file or command.file * (not from_flag))))
    except MemoryError:
        command.say("error", "the memory ran out. Use a shorter horizon, a smaller network, or fewer --threads.")
    except OSError as error:
        _abandon_stdout()
        command.say("error", f"{error.filename or 'input or output failed'}: {error.strerror}. Check the disk.")
    except Exception as error:
        if command.args.debug:
            sys.excepthook(type(error), error, error.__traceback__)
        command.say("internal error", f"{error!r}. This is a bug: please report it, with what --debug shows.")
        return BUG
    finally:
        command.progress.stop()
    return BAD_INPUT


@contextmanager
def _sigterm_as_ctrl_c() -> Iterator[None]:
    """Unless whoever started the command has other plans for it."""
    if signal.getsignal(signal.SIGTERM) != signal.SIG_DFL or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGTERM, raise_terminated)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _abandon_stdout() -> None:
    """Or Python would try to flush it again on the way out, and complain."""
    with suppress(OSError, ValueError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

"""When to stop, and what to show meanwhile."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import copy_context
from typing import TypeVar

import numpy as np

from ni_tools.errors import raise_terminated
from ni_tools.kernels.arrays import Sides
from ni_tools.kernels.maxflow import Stopped
from ni_tools.model.results import StopReason

T = TypeVar("T")
POLL_SECONDS = 0.05
GRACE_SECONDS = 1
"""After the time limit or Ctrl-C, the parts of an answer that it could do without get so much longer."""


def now() -> float:
    """Every limit on a search is by this clock, so the tests can hold it still."""
    return time.monotonic()


def processor_time() -> float:
    """That of all this process's threads, and of the processes that it has waited for, such as HiGHS's."""
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


class Control:
    """The stop flag that kernels and loops poll, with the clock and the Ctrl-C that raise it."""

    def __init__(self, time_limit: float | None, since: Control | None = None) -> None:
        """Its clocks start now, or else when those of `since` did."""
        self.started: float = since.started if since else now()
        self._processor_started: float = since._processor_started if since else processor_time()
        self.deadline = float("inf") if time_limit is None else self.started + time_limit
        self.flag = np.zeros(1, np.int8)
        self.interrupt = np.zeros(1, np.int8)
        """Raised by Ctrl-C alone, for work that a time limit must not stop."""
        self.overdue: Sides = since.overdue if since else np.zeros(1, np.int8)
        """Raised when the grace after either is over too."""
        self._ended = float("inf")
        self.signal: int = signal.SIGINT
        """The one that raised it."""
        self.describe: Callable[[], str] = lambda: "expanding"
        self._until = self._first_deadline = self.deadline
        self._lock = threading.Lock()
        self._handler: object = None

    @property
    def stopped(self) -> bool:
        return bool(self.flag[0])

    @property
    def reason(self) -> StopReason:
        return "interrupt" if self.interrupt[0] else "time_limit"

    @property
    def seconds(self) -> float:
        return now() - self.started

    @property
    def cpu_seconds(self) -> float:
        return processor_time() - self._processor_started

    @property
    def remaining(self) -> float:
        return 0.0 if self.interrupt[0] else max(0.0, self._until - now())

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    @property
    def time_left(self) -> bool:
        """Is there time beyond the present allowance?"""
        return not self.interrupt[0] and now() < self.deadline

    def check(self) -> None:
        if self.flag[0]:
            raise Stopped

    def reserve(self, seconds: float) -> None:
        """Keep so much time for work that follows the search, but no more than half of what is left."""
        with self._lock:
            self.deadline = self._until = self.deadline - min(seconds, self.remaining / 2)

    def release(self) -> None:
        """The work that time was kept for begins."""
        self.deadline = self._first_deadline
        self.allow(1)

    @contextmanager
    def within(self, share: float) -> Iterator[None]:
        """Let some work see a deadline that leaves it just this share of the time that is left."""
        deadline = self.deadline
        self.deadline = self.moment(share)
        self.allow(1)
        try:
            yield
        finally:
            self.deadline = deadline
            self.allow(1)

    def stopped_only_by(self, flag: Sides) -> Control:
        """For work that has no limit of its own. `flag` is one of this control's two."""
        other = Control(None, self)
        other.flag = other.interrupt = flag
        return other

    def abandon(self) -> None:
        self.interrupt[0] = self.flag[0] = 1

    def moment(self, share: float, until: float = float("inf")) -> float:
        """When this share will have passed of the time that is left, to the deadline or an earlier moment."""
        start = now()
        end = min(self.deadline, until)
        return min(end, start + share * (end - start))

    def allow(self, share: float, until: float = float("inf")) -> None:
        """Lower the flag, and raise it again at that moment."""
        with self._lock:
            self._until = self.moment(share, until)
            self.flag[0] = self.interrupt[0] or now() >= self._until

    def _poll(self) -> None:
        with self._lock:
            if self.interrupt[0] or now() >= self._until:
                self.flag[0] = 1
            if self.interrupt[0] or now() >= self._first_deadline:
                self._ended = min(self._ended, now())
                self.overdue[0] = now() >= self._ended + GRACE_SECONDS

    @contextmanager
    def holding(self, once: bool = False) -> Iterator[None]:
        """Ctrl-C raises the flags, and no exception: that could strike between any two lines, and lose the answer.

        So does SIGTERM, in a command. With `once`, a second Ctrl-C does raise one. A caller's own handler stays.
        """

        def handle(number: int, _: object) -> None:
            if once and self.interrupt[0] and number == signal.SIGINT:
                raise KeyboardInterrupt
            self.signal = number
            self.abandon()

        ours = signal.default_int_handler, raise_terminated, self._handler or handle
        is_main = threading.current_thread() is threading.main_thread()
        numbers = [number for number in (signal.SIGINT, signal.SIGTERM) if is_main and signal.getsignal(number) in ours]
        outer_handler = self._handler
        self._handler = handle
        before = {number: signal.signal(number, handle) for number in numbers}
        try:
            yield
        finally:
            self._handler = outer_handler
            for number, handler in before.items():
                signal.signal(number, handler)

    def run(self, work: Callable[[], T], show: Callable[[str], None] | None = None) -> T:
        """Do the work on another thread, so that this one is free for the clock and for Ctrl-C."""
        results: list[T] = []
        errors: list[BaseException] = []
        done = threading.Event()

        def guarded() -> None:
            try:
                results.append(work())
            except BaseException as error:
                errors.append(error)
            finally:
                done.set()

        self._poll()
        with self.holding():
            threading.Thread(target=copy_context().run, args=[guarded], daemon=True).start()
            while not done.is_set():
                try:
                    while not done.wait(POLL_SECONDS):
                        self._poll()
                        if show:
                            show(self.describe())
                except KeyboardInterrupt:  # from a handler of the caller's own
                    self.abandon()
        if errors:
            raise errors[0]
        return results[0]


def side_by_side(work: Callable[[T], None], items: Sequence[T]) -> None:
    """Work on the first item in this thread, and on each other in its own. The first error is raised at the end."""
    errors: list[BaseException] = []

    def guarded(item: T) -> None:
        try:
            work(item)
        except BaseException as error:
            errors.append(error)

    helpers = [threading.Thread(target=copy_context().run, args=[guarded, item], daemon=True) for item in items[1:]]
    for helper in helpers:
        helper.start()
    guarded(items[0])
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]

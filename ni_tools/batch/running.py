"""Runs the jobs that are not finished. Only this process writes files."""

from __future__ import annotations

import queue
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from ni_tools.batch.folder import finished_row, store, with_stored_extras
from ni_tools.batch.job import Job, Result
from ni_tools.batch.pools import Pool
from ni_tools.errors import InputError, warn
from ni_tools.version import __version__

LOOK_SECONDS = 1
MOST_TRIES = 3


@dataclass(frozen=True)
class Done:
    job: Job
    row: dict[str, Any] | None
    skipped: bool = False
    error: str = ""


def run_batch(jobs: Sequence[Job], folder: Path, open_pool: Callable[[], Pool]) -> Iterator[Done]:
    waiting = []
    leftovers = list(folder.glob(".*.tmp"))
    for job in jobs:
        for leftover in leftovers:  # from a run that was killed while it wrote
            if leftover.name.startswith(f".{job.target(folder).name[:50]}."):
                leftover.unlink(missing_ok=True)
        if row := finished_row(job, job.target(folder)):
            yield Done(job, row, skipped=True)
        else:
            waiting.append(job)
    if not waiting:
        return
    # Larger budgets tend to take longer. Starting with them leaves no core idle at the end.
    waiting.sort(key=lambda job: job.budget or (), reverse=True)
    asked = {job.target(folder): job for job in waiting}
    with closing(open_pool()) as pool:
        for job, result in _Lanes(pool, [with_stored_extras(job, target) for target, job in asked.items()]).results():
            target = job.target(folder)
            yield _keep(asked[target], result, target)


def _keep(job: Job, result: Result, target: Path) -> Done:
    for message in result.warnings:
        warn(message)
    if result.version == __version__:
        return Done(job, store(job, result, target))
    if target.exists():
        warn(f"{target} is from an earlier run, and does not answer this one. It was left as it is.")
    other_build = f"{job.name}: its worker runs another build of ni-tools. Install this one on each worker."
    return Done(job, None, error=result.error or other_build)


class _Running(NamedTuple):
    lane: int
    job: Job
    tries: int


class _Lanes:
    """Keeps each lane of a pool busy.

    A job that loses its worker is tried again. Another job may have been the cause, so its last try comes at the end,
    when it runs alone.
    """

    def __init__(self, pool: Pool, jobs: Sequence[Job]) -> None:
        self._pool = pool
        self._waiting = deque(jobs)
        self._last_tries = deque[Job]()
        self._running: dict[Any, _Running] = {}
        self._finished: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def _start(self, lane: int, job: Job, tries: int) -> None:
        future = self._pool.submit(lane, replace(job, settings=job.settings._replace(threads=self._pool.threads)))
        self._running[future] = _Running(lane, job, tries)
        future.add_done_callback(self._finished.put)

    def _fill(self, lane: int) -> None:
        if self._waiting:
            self._start(lane, self._waiting.popleft(), 1)
        elif self._last_tries and not self._running:
            self._start(lane, self._last_tries.popleft(), MOST_TRIES)

    def _retry_stuck(self) -> Iterator[tuple[Job, Result]]:
        """Yields those that have had their last try."""
        for future in self._pool.stuck(list(self._running)):
            lane, job, tries = self._running.pop(future)
            future.release()
            if tries + 1 < MOST_TRIES:
                self._start(lane, job, tries + 1)
                continue
            if tries < MOST_TRIES:
                self._last_tries.append(job)
            else:
                cause = f"its worker died or was paused {MOST_TRIES} times, as happens when it is short of memory."
                yield job, Result(error=f"{job.name}: {cause} Raise its --memory-limit, or use a shorter horizon.")
            self._fill(lane)

    def _result(self, future: Any, job: Job) -> Result:
        try:
            result: Result = future.result()
        except InputError:
            raise
        except Exception as error:
            self._pool.stuck([])
            return Result(error=f"{job.name}: its worker failed ({error!r}). Rerun to try again.")
        return result

    def results(self) -> Iterator[tuple[Job, Result]]:
        """Whatever ends the batch, each result that has arrived is passed on first."""
        for lane in range(self._pool.lanes):
            self._fill(lane)
        looked = time.monotonic()
        while self._running:
            if self._finished.empty() and time.monotonic() > looked + LOOK_SECONDS:
                yield from self._retry_stuck()
                looked = time.monotonic()
            try:
                future = self._finished.get(timeout=LOOK_SECONDS)
            except queue.Empty:
                continue
            if future not in self._running:
                continue
            lane, job, _ = self._running.pop(future)
            yield job, self._result(future, job)
            self._fill(lane)

"""Runs the jobs that are not finished. Only this process writes files."""

from __future__ import annotations

import queue
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ni_tools.batch.job import Job, Result, summary
from ni_tools.batch.pools import Pool
from ni_tools.errors import warn
from ni_tools.formats.files import encode, write_file


@dataclass(frozen=True)
class Done:
    job: Job
    figures: list[Any] | None
    skipped: bool = False
    error: str = ""


def run_batch(jobs: Sequence[Job], folder: Path, open_pool: Callable[[], Pool]) -> Iterator[Done]:
    waiting: deque[Job] = deque()
    leftovers = list(folder.glob(".*.tmp"))
    for job in jobs:
        target, figures = job.target(folder), None
        for leftover in leftovers:  # from a run that was killed while it wrote
            if leftover.name.startswith(f".{target.name[:50]}."):
                leftover.unlink(missing_ok=True)
        with suppress(OSError):
            figures = summary(target.read_text("utf-8", "replace"), job)
        if figures:
            yield Done(job, figures, skipped=True)
        else:
            waiting.append(job)
    if not waiting:
        return
    # Larger budgets tend to take longer. Starting with them leaves no core idle at the end.
    waiting = deque(sorted(waiting, key=lambda job: job.question.budget or 0, reverse=True))
    with closing(open_pool()) as pool:
        for job, result in _results(waiting, pool):
            for message in result.warnings:
                warn(message)
            if not result.error:
                write_file(job.target(folder), encode(result.text))
            yield Done(job, summary(result.text, job), error=result.error)


def _results(waiting: deque[Job], pool: Pool) -> Iterator[tuple[Job, Result]]:
    finished: queue.Queue[int] = queue.Queue()
    running: dict[int, tuple[Job, Any]] = {}

    def start(lane: int) -> None:
        if waiting:
            job = waiting.popleft()
            future = pool.submit(lane, replace(job, settings=replace(job.settings, threads=pool.threads)))
            running[lane] = job, future
            future.add_done_callback(lambda _: finished.put(lane))

    for lane in range(pool.lanes):
        start(lane)
    while running:
        try:
            lane = finished.get(timeout=1)
        except queue.Empty:
            pool.check()
            continue
        job, future = running.pop(lane)
        try:
            result = future.result()
        except Exception as error:
            pool.check()
            result = Result(error=f"{job.name}: its worker failed ({error!r}). Rerun to try again.")
        start(lane)
        yield job, result

"""Runs the jobs that are not finished. Only this process writes files."""

from __future__ import annotations

import queue
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ni_tools.batch.job import Job, Result, summary
from ni_tools.batch.pools import Pool
from ni_tools.errors import InputError, warn
from ni_tools.formats.files import encode, write_file

LOOK_SECONDS = 1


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
        if figures and (not job.proving or target.with_suffix(".proof").is_file()):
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
            figures, error = summary(result.text, job), result.error
            if figures:
                if job.proving:
                    write_file(job.target(folder).with_suffix(".proof"), result.proof)
                write_file(job.target(folder), encode(result.text))
            elif not error:
                error = f"{job.name}: its worker runs another build of ni-tools. Install this one on each worker."
            yield Done(job, figures, error=error)


def _results(waiting: deque[Job], pool: Pool) -> Iterator[tuple[Job, Result]]:
    """Whatever ends the batch, each result that has arrived is passed on first."""
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running: dict[Any, tuple[int, Job]] = {}

    def start(lane: int, job: Job) -> None:
        future = pool.submit(lane, replace(job, settings=replace(job.settings, threads=pool.threads)))
        running[future] = lane, job
        future.add_done_callback(finished.put)

    for lane in range(min(pool.lanes, len(waiting))):
        start(lane, waiting.popleft())
    looked = time.monotonic()
    while running:
        if finished.empty() and time.monotonic() > looked + LOOK_SECONDS:
            for future in pool.stuck(list(running)):
                start(*running.pop(future))
                future.release()
            looked = time.monotonic()
        try:
            future = finished.get(timeout=LOOK_SECONDS)
        except queue.Empty:
            continue
        if future not in running:
            continue
        lane, job = running.pop(future)
        try:
            result = future.result()
        except Exception as error:
            pool.stuck([])
            result = Result(error=f"{job.name}: its worker failed ({error!r}). Rerun to try again.")
        try:
            if waiting:
                start(lane, waiting.popleft())
        except (InputError, KeyboardInterrupt):
            yield job, result
            raise
        yield job, result

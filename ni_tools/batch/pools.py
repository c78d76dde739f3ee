"""Where jobs run. A pool has lanes, each of which runs one job at a time, on `threads` cores."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections.abc import Collection
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import Any, Protocol

from ni_tools import limits
from ni_tools.batch.job import Job, run_job
from ni_tools.errors import warn


class Pool(Protocol):
    lanes: int
    threads: int

    def submit(self, lane: int, job: Job) -> Any:
        """A future of the job's Result."""

    def stuck(self, futures: Collection[Any]) -> list[Any]:
        """Those that should be started again elsewhere. Raises InputError if no job can finish any more."""

    def close(self) -> None: ...


def fit(jobs: int | None, threads: int, cores: int, lanes: int) -> int:
    if (jobs or 0) > lanes or threads > cores:
        warn(f"running {lanes} at a time on {min(threads, cores)} threads each, so as not to exceed the cores.")
    return min(jobs or lanes, lanes)


def _serve() -> None:
    """A worker leaves Ctrl-C to its parent, and ends when that does, however it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def end_with_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent is not None
        parent.join()
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


class LocalPool:
    """Each lane has a process of its own, so that one that is killed fails only its own job."""

    def __init__(self, jobs: int | None, threads: int) -> None:
        cores = limits.cores()
        self.threads = min(threads, cores)
        self.lanes = fit(jobs, threads, cores, cores // self.threads)
        self._executors: dict[int, ProcessPoolExecutor] = {}

    def submit(self, lane: int, job: Job) -> Any:
        try:
            return self._executors[lane].submit(run_job, job)
        except (KeyError, BrokenExecutor):
            self._executors[lane] = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _serve)
            return self._executors[lane].submit(run_job, job)

    def stuck(self, futures: Collection[Any]) -> list[Any]:
        """None: a local worker that dies fails its future."""
        return []

    def close(self) -> None:
        for worker in multiprocessing.active_children():
            worker.kill()
        for executor in self._executors.values():
            executor.shutdown(cancel_futures=True)

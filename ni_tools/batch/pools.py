"""Where jobs run. A pool has lanes, each of which runs one job at a time, on `threads` cores."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import threading
import time
from collections import Counter
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import Any, Protocol

from ni_tools import limits
from ni_tools.batch.job import Job, run_job
from ni_tools.errors import InputError, warn

CONNECT_SECONDS = 10
WORKER_SECONDS = 60


class Pool(Protocol):
    lanes: int
    threads: int

    def submit(self, lane: int, job: Job) -> Any:
        """A future of the job's Result."""

    def check(self) -> None:
        """Raise InputError if no job can finish any more."""

    def close(self) -> None: ...


def _fit(jobs: int | None, threads: int, cores: int, lanes: int) -> int:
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
        self.lanes = _fit(jobs, threads, cores, cores // self.threads)
        self._executors: dict[int, ProcessPoolExecutor] = {}

    def submit(self, lane: int, job: Job) -> Any:
        try:
            return self._executors[lane].submit(run_job, job)
        except (KeyError, BrokenExecutor):
            self._executors[lane] = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _serve)
            return self._executors[lane].submit(run_job, job)

    def check(self) -> None:
        """A local worker that dies fails its future, so there is nothing to watch for."""

    def close(self) -> None:
        for worker in multiprocessing.active_children():
            worker.kill()
        for executor in self._executors.values():
            executor.shutdown(cancel_futures=True)


class DaskPool:
    """Each lane belongs to a host, so that no host runs more threads than it has cores."""

    def __init__(self, address: str, jobs: int | None, threads: int) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("this needs Dask. Install it with: pip install 'ni-tools[dask]'", "--scheduler") from None
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        connect: Any = Client
        try:
            self._client = connect(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise InputError(
                f"no scheduler answers at {address}. Start one with 'dask scheduler'.", "--scheduler"
            ) from None
        self._seen = time.monotonic()
        while not (slots := self._client.nthreads()):
            self.check()
            time.sleep(0.2)
        try:
            cores = self._client.run(limits.cores, workers=list(slots))
        except Exception as error:
            raise InputError(f"a worker cannot run ni-tools ({error}). Install it on each.", "--scheduler") from None
        self.threads = min(threads, *cores.values())
        free: Counter[str] = Counter()
        most: dict[str, int] = {}
        for worker, count in slots.items():
            host = worker.rpartition(":")[0].rpartition("/")[2]
            free[host], most[host] = free[host] + count, cores[worker] // self.threads
        self._hosts = [
            host for turn in range(max(most.values())) for host in free if turn < min(free[host], most[host])
        ]
        self.lanes = _fit(jobs, threads, min(cores.values()), len(self._hosts))

    def submit(self, lane: int, job: Job) -> Any:
        return self._client.submit(run_job, job, pure=False, workers=[self._hosts[lane]], allow_other_workers=True)

    def check(self) -> None:
        if self._client.status != "running":
            raise InputError("the scheduler has gone. Start it again, and rerun to resume.", "--scheduler")
        if self._client.nthreads():
            self._seen = time.monotonic()
        elif time.monotonic() - self._seen > WORKER_SECONDS:
            cause = f"the cluster has had no worker for {WORKER_SECONDS} s."
            raise InputError(f"{cause} Start one with 'dask worker', and rerun to resume.", "--scheduler")

    def close(self) -> None:
        self._client.close()

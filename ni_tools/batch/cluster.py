"""A pool on a Dask cluster, whose scheduler and workers can each fail at any moment."""

from __future__ import annotations

import logging
import time
from collections import Counter
from collections.abc import Collection, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any

from ni_tools.batch.job import Job, Result, run_job
from ni_tools.batch.pools import fit
from ni_tools.errors import InputError, missing_extra, warn
from ni_tools.version import __version__

ANSWER_SECONDS = 10
"""How long the scheduler or a worker may take to answer."""
WORKER_SECONDS = 60
"""How long to wait for a worker, where there is none."""
PAUSED_SECONDS = 15
"""How long to wait where every worker is paused or silent."""
RELEASE_SECONDS = 5
"""After so long with no worker ready, jobs are called off, which gives a paused worker its memory back."""
SILENT_SECONDS = 30


def _run_while_wanted(job: Job) -> Result:
    """Dask cannot stop a thread. So the solve watches its own task, which is cancelled when its batch ends."""
    from distributed import get_worker

    worker: Any = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    return run_job(job, lambda: task.state == "cancelled" or worker.status.name.startswith("clos"))


def _refusal(message: str) -> InputError:
    return InputError(message, "--scheduler")


class DaskPool:
    """Each lane belongs to a host, so that no host runs more threads than it has cores."""

    def __init__(self, address: str, jobs: int | None, threads: int) -> None:
        if find_spec("distributed") is None:
            raise missing_extra("a cluster", "dask", "--scheduler")
        from distributed import Client

        for name in ("distributed", "distributed.client", "tornado", "asyncio"):  # each failure gets one line from us
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        connect: Any = Client
        try:
            self._client = connect(address, timeout=ANSWER_SECONDS, set_as_default=False)
        except (OSError, ValueError):
            raise _refusal(f"no scheduler answers at {address}. Start one with 'dask scheduler'.") from None
        self._seen = time.monotonic()
        self._cores: dict[str, int] = {}
        """For each worker that was asked. 0: it cannot be used."""
        self._faults: dict[str, str] = {}
        self._waiting: set[Any] = set()
        self._beats: dict[str, tuple[float, float]] = {}
        try:
            while not self._look():
                time.sleep(0.2)
        except BaseException:
            self.close()
            raise
        least = min(self._cores[worker] for worker in self._ready)
        self.threads = min(threads, least)
        free: Counter[str] = Counter()
        most: dict[str, int] = {}
        for worker, about in self._ready.items():
            free[about["host"]] += about["nthreads"]
            most[about["host"]] = self._cores[worker] // self.threads
        self._hosts = [
            host for turn in range(max(most.values())) for host in free if turn < min(free[host], most[host])
        ]
        self.lanes = fit(jobs, threads, least, len(self._hosts))

    @contextmanager
    def _connected(self) -> Iterator[None]:
        gone = _refusal("the scheduler has gone, or does not answer. Start it again, and rerun to resume.")
        if self._client.status != "running":
            raise gone
        try:
            yield
        except (OSError, CancelledError, RuntimeError, AttributeError):
            raise gone from None

    def _ask(self, call: Any, *arguments: Any, **more: Any) -> Any:
        """One of the client's methods, with a limit on the wait."""

        async def asked() -> Any:
            return await call(*arguments, **more)

        return self._client.sync(asked, callback_timeout=ANSWER_SECONDS)

    def _look(self) -> bool:
        """Find the workers that can take a job now."""
        with self._connected():
            workers = self._ask(self._client.scheduler.identity, n_workers=-1)["workers"]
        awake = {
            name: about for name, about in workers.items() if self._heard(name, about) and about["status"] == "running"
        }
        for worker in awake.keys() - self._cores.keys():
            self._vet(worker)
        self._ready: dict[str, Any] = {name: about for name, about in awake.items() if self._cores.get(name)}
        waited = time.monotonic() - self._seen
        if self._ready:
            self._seen = time.monotonic()
        elif workers and workers.keys() <= self._faults.keys():
            raise _refusal(f"{self._faults[min(workers)]}, and no worker has {__version__}. Install that on each.")
        elif workers and waited > PAUSED_SECONDS:
            raise _refusal(
                f"every worker that could be used has been paused or silent for {PAUSED_SECONDS} s. Dask pauses one "
                "that is short of memory: raise its --memory-limit or restart it, and rerun to resume."
            )
        elif waited > WORKER_SECONDS:
            raise _refusal(
                f"the cluster has had no worker for {WORKER_SECONDS} s. "
                "Start one with 'dask worker', and rerun to resume."
            )
        return bool(self._ready)

    def _heard(self, worker: str, about: dict[str, Any]) -> bool:
        """Has its heartbeat moved lately? The cluster's clock need not agree with ours."""
        if self._beats.get(worker, (None,))[0] != about["last_seen"]:
            self._beats[worker] = about["last_seen"], time.monotonic()
        return time.monotonic() - self._beats[worker][1] < SILENT_SECONDS

    def _vet(self, worker: str) -> None:
        def describe() -> tuple[str, int]:
            # Being local, this is sent whole, and so runs under any version.
            import ni_tools.limits

            return ni_tools.__version__, ni_tools.limits.cores()

        try:
            version, cores = self._ask(self._client.run, describe, workers=[worker])[worker]
            fault = f"the worker {worker} has ni-tools {version}" if version != __version__ else ""
        except (OSError, KeyError):  # it has gone, or is silent until its next heartbeat
            self._beats[worker] = self._beats[worker][0], -SILENT_SECONDS
            return
        except Exception as error:
            cores = 0
            fault = f"the worker {worker} cannot run ni-tools ({error})"
        self._cores[worker] = 0 if fault else cores
        if fault:
            self._faults[worker] = fault

    def submit(self, lane: int, job: Job) -> Any:
        while not self._ready and not self._look():
            time.sleep(0.2)
        near = [name for name, about in self._ready.items() if about["host"] == self._hosts[lane]]
        with self._connected():
            return self._client.submit(_run_while_wanted, job, pure=False, workers=near or list(self._ready))

    def stuck(self, futures: Collection[Any]) -> list[Any]:
        if not self._look() and time.monotonic() < self._seen + RELEASE_SECONDS:
            return []
        with self._connected():
            held = self._ask(self._client.processing)
        placed = {key for worker in self._ready for key in held.get(worker, ())}
        waiting = {future.key for future in futures if future.key not in placed and not future.done()}
        # A job that was only just sent or finished is not yet, or no longer, on a worker. So it takes two looks.
        stuck = [future for future in futures if future.key in waiting & self._waiting]
        self._waiting = waiting
        return stuck

    def close(self) -> None:
        for fault in self._faults.values() if any(self._cores.values()) else ():
            warn(f"{fault}, where {__version__} is needed, so it was not used.")
        with suppress(Exception):
            self._client.close(timeout=ANSWER_SECONDS / 2)

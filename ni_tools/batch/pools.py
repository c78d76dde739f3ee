"""Where jobs run. A pool has lanes, each of which runs one job at a time, on `threads` cores."""

from __future__ import annotations

import multiprocessing
import os
import shutil
import signal
import tempfile
import threading
from collections.abc import Collection
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing.connection import Connection
from typing import Any, Protocol

from ni_tools import limits
from ni_tools.batch.job import Job, Result, run_job
from ni_tools.errors import InputError, warn

START_SECONDS = 30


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


def _serve(parent: Connection, scratch: str) -> None:
    """A worker leaves Ctrl-C and SIGTERM to its parent, and ends when that does, however it does.

    Its unfinished proofs are in the pool's `scratch` folder, so that they go even if it is killed.
    """
    tempfile.tempdir = scratch
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)

    def end_with_parent() -> None:
        process = multiprocessing.parent_process()
        assert process is not None
        process.join()
        shutil.rmtree(scratch, ignore_errors=True)
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()
    parent.send("ready")
    with suppress(EOFError):
        while True:
            job = parent.recv()
            try:
                parent.send(run_job(job))
            except Exception as error:
                parent.send(Result(error=f"{job.name}: its worker failed ({error!r}). Rerun to try again."))


def _cannot_start(cause: object) -> InputError:
    return InputError(
        f"a local worker cannot start ({cause}). Check the limits on processes, files and memory, or use fewer --jobs."
    )


class _Worker:
    """A process that runs one job at a time."""

    def __init__(self, scratch: str) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self.process = context.Process(target=_serve, args=[theirs, scratch])
        self.process.start()
        theirs.close()
        self._ready = self.failed = False

    def run(self, job: Job, future: Future[Result]) -> None:
        try:
            if not self._ready:
                if not self._pipe.poll(START_SECONDS):
                    raise TimeoutError(f"no answer in {START_SECONDS} s")
                self._ready = bool(self._pipe.recv())
            self._pipe.send(job)
            future.set_result(self._pipe.recv())
        except Exception as error:
            self.failed = True
            cause = str(error) or "it has ended"
            future.set_exception(RuntimeError(cause) if self._ready else _cannot_start(cause))


class LocalPool:
    """Each lane has a process of its own, so that one that is killed fails only its own job."""

    def __init__(self, jobs: int | None, threads: int) -> None:
        cores = limits.cores()
        self.threads = min(threads, cores)
        self.lanes = fit(jobs, threads, cores, cores // self.threads)
        self._workers: dict[int, _Worker] = {}
        self._scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)

    def submit(self, lane: int, job: Job) -> Any:
        future: Future[Result] = Future()
        try:
            if (worker := self._workers.get(lane)) is None or worker.failed or not worker.process.is_alive():
                worker = self._workers[lane] = _Worker(self._scratch.name)
            threading.Thread(target=worker.run, args=[job, future], daemon=True).start()
        except (OSError, RuntimeError) as error:
            raise _cannot_start(error) from None
        return future

    def stuck(self, futures: Collection[Any]) -> list[Any]:
        """None: a local worker that dies fails its future."""
        return []

    def close(self) -> None:
        for process in multiprocessing.active_children():
            process.kill()
            process.join()
        self._scratch.cleanup()

"""Batches on local processes and on a real Dask cluster."""

import csv
import io
import json
import shutil
import signal
import subprocess
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from uuid import uuid4

import pytest
from distributed import Client

from ni_tools import limits
from ni_tools.batch.job import Job, run_job
from ni_tools.batch.pools import LocalPool
from ni_tools.batch.running import run_batch
from ni_tools.model.budget import Budget
from ni_tools.options.questions import BestPlan
from ni_tools.options.reading import Options
from ni_tools.options.solving import Settings

from networks import HUNG, RIVER, document, parse, text_of

BUDGETS = ["--budget", "1:10"]


def results(folder):
    found = {path.name: parse(path.read_text()) for path in folder.glob("*.json")}
    return {name: (doc["status"], doc["flow_after"], doc["strikes"]) for name, doc in found.items()}


def wait_for(condition):
    deadline = time.monotonic() + HUNG
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.005)


@pytest.fixture(scope="module")
def grids(cli, tmp_path_factory):
    """Two networks, and their results from an undisturbed local run."""
    folder = tmp_path_factory.mktemp("grids")
    files = [folder / f"{seed}.json" for seed in (1, 2)]
    for seed, file in enumerate(files):
        cli("gen", "--preset", "dnet100", "--horizon", 70, "--seed", seed, "-o", file)
    assert cli("batch", *files, *BUDGETS, "--out-dir", folder / "local").status == 0
    assert len(results(folder / "local")) == 20
    return files, results(folder / "local")


def test_a_rerun_does_only_what_is_outdated(cli, river, tmp_path):
    def run(*flags):
        return cli("batch", river, "--out-dir", tmp_path / "out", *flags).out

    assert run("--budget", "0:2").startswith("3 solved, 0 skipped")
    assert sorted(flow for _, flow, _ in results(tmp_path / "out").values()) == [6, 20, 34]
    assert run("--budget", "0:3", "--jobs", 1).startswith("1 solved, 3 skipped")
    assert run("--budget", "0:1", "--static").startswith("2 solved, 0 skipped")
    river.write_text(text_of(RIVER).replace('"capacity": 7', '"capacity": 8'))
    assert run("--budget", "0:1", "--static").startswith("2 solved, 0 skipped")
    max((tmp_path / "out").glob("*-b1.json"), key=lambda path: '"capacity": 8' in path.read_text()).write_text("{")
    assert run("--budget", "0:1", "--static").startswith("1 solved, 1 skipped")


def test_a_bad_network_and_a_shared_name_harm_nothing(cli, tmp_path):
    for folder, text in {"a": text_of(RIVER), "b": "{", "c": text_of(RIVER | {"budget": 1})}.items():
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "net.json").write_text(text)
    files = [tmp_path / folder / "net.json" for folder in "abcd"]
    run = cli("batch", *files, "--out-dir", tmp_path / "out", "--to", "csv")
    assert run.status == 2 and str(files[1]) in run.err and str(files[3]) in run.err
    assert [row["flow_after"] for row in csv.DictReader(io.StringIO(run.out))] == ["6", "", "20"]
    assert sorted(flow for _, flow, _ in results(tmp_path / "out").values()) == [6, 20]


@pytest.mark.parametrize(("jobs", "threads", "fitted"), [(None, 1, (8, 1)), (5, 3, (2, 3)), (2, 99, (1, 8))])
def test_workers_times_threads_fit_the_cores(monkeypatch, jobs, threads, fitted):
    monkeypatch.setattr(limits, "cores", lambda: 8)
    pool = LocalPool(jobs, threads)
    assert (pool.lanes, pool.threads) == fitted


def test_a_killed_batch_leaves_whole_files_and_resumes(cli, grids):
    files, expected = grids
    folder = files[0].with_name("killed")
    with subprocess.Popen(["ni-batch", *files, *BUDGETS, "--out-dir", folder], stderr=subprocess.DEVNULL) as process:
        wait_for(lambda: len(list(folder.glob("*.json"))) >= 3)
        process.kill()
    finished = len(results(folder))
    assert finished < 20
    assert cli("batch", *files, *BUDGETS, "--out-dir", folder).out.startswith(f"{20 - finished} solved, {finished} sk")
    assert results(folder) == expected and len(list(folder.iterdir())) == 20


def test_no_stale_proof_is_kept_or_trusted(cli, river, tmp_path):
    def run(*flags):
        return cli("batch", river, "--out-dir", tmp_path / "out", *flags)

    assert run("--proof").out.startswith("1 solved") and run("--proof").out.startswith("0 solved, 1 skipped")
    (proof,) = (tmp_path / "out").glob("*.proof")
    proof.write_bytes(b"")
    assert run("--proof").out.startswith("1 solved") and proof.stat().st_size
    river.write_text(text_of(RIVER).replace('"capacity": 7', '"capacity": 8'))
    assert run().out.startswith("1 solved") and not proof.exists()
    river.write_text("{")
    assert "from an earlier run" in run().err


@pytest.mark.parametrize("fault", ["ends", "is refused"])
def test_a_worker_that_cannot_start_is_an_error(cli, river, tmp_path, monkeypatch, fault):
    def refuse(*_):
        raise BrokenPipeError("no more processes")

    if fault == "ends":
        monkeypatch.setattr("multiprocessing.spawn.get_command_line", lambda **_: [shutil.which("false")])
    else:
        monkeypatch.setattr("multiprocessing.context.SpawnProcess.start", refuse)
    assert cli("batch", river, "--out-dir", tmp_path / "out").refused("cannot start")


class DyingPool:
    """Its worker dies whenever it gets the largest budget."""

    lanes = threads = 1
    deaths = 0

    def submit(self, _, job):
        future = Future()
        future.release = future.cancel
        if job.budget.amount < 3:
            future.set_result(run_job(job))
        return future

    def stuck(self, futures):
        lost = [future for future in futures if not future.done()]
        self.deaths += len(lost)
        return lost

    def close(self):
        pass


def test_a_job_that_kills_its_worker_fails_and_the_rest_finish(tmp_path, monkeypatch):
    monkeypatch.setattr("ni_tools.batch.running.LOOK_SECONDS", 0.01)
    jobs = [
        Job("river", text_of(RIVER).encode(), Options(budget=budget), BestPlan(budget), Settings())
        for budget in map(Budget, (1, 2, 3))
    ]
    pool = DyingPool()
    done = list(run_batch(jobs, tmp_path, lambda: pool))
    assert [(item.job.budget.amount, bool(item.row)) for item in done] == [(2, True), (1, True), (3, False)]
    assert pool.deaths == 3 and "--memory-limit" in done[-1].error


def test_warnings_stay_with_their_own_job_on_threads():
    def job(i):
        text = text_of(document([("s", f"n{i}", 1), (f"N{i}", "t", 1)], budget=1))
        return run_job(Job(f"file{i}", text.encode(), Options(), BestPlan(), Settings())).warnings

    with ThreadPoolExecutor(4) as threads:
        for i, (spelling, no_path) in enumerate(threads.map(job, range(40))):
            assert spelling.startswith(f"file{i}: ") and f"'N{i}'" in spelling and "no path" in no_path


class Cluster:
    """A real scheduler and its workers on loopback. They run where the networks' paths lead nowhere."""

    def __init__(self, stack, folder):
        self.stack, self.folder, found = stack, folder, folder / "scheduler.json"
        self.scheduler = self.start("scheduler", "--port", "0", "--scheduler-file", found)
        wait_for(lambda: found.exists() and found.read_text().rstrip().endswith("}"))
        self.address = json.loads(found.read_text())["address"]
        self.client = stack.enter_context(Client(self.address, set_as_default=False, timeout=HUNG))

    def start(self, *words):
        loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(["dask", *words, *loopback], cwd=self.folder, stderr=subprocess.DEVNULL)
        self.stack.enter_context(process)
        self.stack.callback(process.kill)
        return process

    def add_workers(self, count):
        workers = [self.start("worker", self.address, "--nthreads", "1", "--no-nanny") for _ in range(count)]
        self.client.wait_for_workers(count, timeout=HUNG)
        return workers

    def on_workers(self, code, which=slice(None)):
        def run(dask_worker):
            return eval(code, {"worker": dask_worker, "ni_tools": __import__("ni_tools")})

        return list(self.client.run(run, workers=sorted(self.client.nthreads())[which]).values())

    def batch(self, *words):
        command = ["ni-batch", *map(str, words), "--scheduler", self.address, "--out-dir", self.folder / "out"]
        process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.stack.callback(process.kill)
        return process

    def wait_for_results(self, count):
        wait_for(lambda: len(list((self.folder / "out").glob("*.json"))) >= count)


@pytest.fixture
def cluster(tmp_path):
    with ExitStack() as stack:
        yield Cluster(stack, tmp_path)


PAUSE = "setattr(worker.memory_manager, 'memory_pause_fraction', 1e-9)"


@pytest.mark.parametrize("mishap", ["dies", "pauses"])
def test_a_cluster_gives_the_local_results_though_a_worker(grids, cluster, mishap):
    (files, expected), workers = grids, cluster.add_workers(2)
    process = cluster.batch(*files, *BUDGETS)
    cluster.wait_for_results(3)
    process.send_signal(signal.SIGSTOP)  # so that work is left when the mishap comes
    workers[0].kill() if mishap == "dies" else cluster.on_workers(PAUSE, slice(1))
    process.send_signal(signal.SIGCONT)
    assert process.communicate(timeout=HUNG)[1] == "" and process.returncode == 0
    assert sorted(results(cluster.folder / "out").values(), key=str) == sorted(expected.values(), key=str)


def test_workers_that_cannot_be_used(cli, cluster, river, monkeypatch):
    def batch():
        return cli("batch", river, "--scheduler", cluster.address, "--out-dir", cluster.folder / str(uuid4()))

    cluster.add_workers(2)
    cluster.on_workers("setattr(ni_tools, '__version__', '0.9')", slice(1))
    mixed = batch()
    assert (mixed.status, mixed.out[:8]) == (0, "1 solved") and "has ni-tools 0.9" in mixed.err

    cluster.on_workers("setattr(ni_tools.batch.job, '__version__', 'edited')", slice(1, 2))
    edited = batch()
    assert edited.status == 2 and "another build" in edited.err

    cluster.on_workers(PAUSE, slice(1, 2))
    wait_for(lambda: "paused" in cluster.on_workers("worker.status.name"))
    monkeypatch.setattr("ni_tools.batch.cluster.PAUSED_SECONDS", 1)
    assert batch().refused("paused", "--memory-limit")

    cluster.on_workers("setattr(ni_tools, '__version__', '0.9')")
    cluster.on_workers("setattr(worker.memory_manager, 'memory_pause_fraction', 1)")
    wait_for(lambda: "paused" not in cluster.on_workers("worker.status.name"))
    assert batch().refused("has ni-tools 0.9", "Install")


def test_ctrl_c_and_a_lost_scheduler_keep_what_is_finished(cluster, river, hard):
    cluster.add_workers(1)
    for run, (status, words) in enumerate([(130, ""), (2, "the scheduler has gone")]):
        process = cluster.batch(river, hard, "--budget", 40 + run, "--time-limit", "none")
        cluster.wait_for_results(run + 1)
        wait_for(lambda: cluster.on_workers("worker.state.executing_count") == [1])
        process.send_signal(signal.SIGINT) if status == 130 else cluster.scheduler.kill()
        out, err = process.communicate(timeout=HUNG)
        assert (process.returncode, err.count("\n")) == (status, bool(words)) and words in err, err
        assert out.startswith("1 solved, 0 skipped as finished, 0 failed, 1 left")
        if status == 130:
            wait_for(lambda: cluster.on_workers("worker.state.executing_count") == [0])

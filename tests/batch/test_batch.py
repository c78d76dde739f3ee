"""Batches on local processes and on a real Dask cluster."""

import csv
import io
import json
import subprocess
import time
from contextlib import ExitStack

import pytest

from ni_tools import limits
from ni_tools.batch.pools import LocalPool

from networks import RIVER, parse, text_of

BUDGETS = ["--budget", "1:10"]


def results(folder):
    found = {path.name: parse(path.read_text()) for path in folder.glob("*.json")}
    return {name: (doc["status"], doc["flow_after"], doc["strikes"]) for name, doc in found.items()}


def wait_for(condition):
    deadline = time.monotonic() + 90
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
    next((tmp_path / "out").glob("*-b1.json")).write_text("{")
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


@pytest.fixture
def cluster(tmp_path):
    """The scheduler's address and the workers, which run where the networks' paths lead nowhere."""
    with ExitStack() as stack:

        def start(*words):
            loopback = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            process = subprocess.Popen(["dask", *words, *loopback], cwd=tmp_path, stderr=subprocess.DEVNULL)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        found = tmp_path / "scheduler.json"
        start("scheduler", "--port", "0", "--scheduler-file", found)
        wait_for(lambda: found.exists() and found.read_text().rstrip().endswith("}"))
        address = json.loads(found.read_text())["address"]
        workers = [start("worker", address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        from distributed import Client

        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=90)
        yield address, workers


def test_a_cluster_gives_the_local_results_though_a_worker_dies(grids, cluster):
    (files, expected), (address, workers) = grids, cluster
    home = files[0].parent
    for name in ("cluster", "wounded"):
        command = ["ni-batch", *(file.name for file in files), *BUDGETS, "--scheduler", address, "--out-dir", name]
        with subprocess.Popen(command, cwd=home, stdout=subprocess.DEVNULL) as process:
            if name == "wounded":
                wait_for(lambda: len(list((home / "wounded").glob("*.json"))) >= 3)
                workers[0].kill()
                assert process.poll() is None
            assert process.wait(120) == 0
        assert results(home / name) == expected

"""No output may destroy a user's file."""

import csv
import io
import os
import signal
import sqlite3
import subprocess
import time
from contextlib import closing

import pytest

import ni_tools as ni

from networks import HUNG, RIVER, document, load, text_of

TABLE = "from,to,capacity\ns,t,5\n"
ENDS = ["--source", "s", "--sink", "t", "--budget", 1]
PLACED = document([("s", "t", 5)], nodes=[{"id": "s", "x": 1, "y": 2}, {"id": "t", "x": 2, "y": 2}])


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["a.shp", "a.DBF", "a.fgb", "a.parquet", "a.osm", "a.osm.pbf", "a.xlsx", "a.kml.gz"])
def test_a_suffix_that_is_never_written_is_refused(cli, tmp_path, name):
    (tmp_path / name).write_text("mine")
    for command, *flags in (
        ["convert", "-o"],
        ["convert", "--to", "json", "-o"],
        ["solve", "--proof"],
        ["verify", "-o"],
    ):
        assert cli(command, *flags, name, given=RIVER).refused("does not write")
    with pytest.raises(ni.InputError, match="does not write"):
        ni.write(load(RIVER), name)
    assert (tmp_path / name).read_text() == "mine"


def test_a_suffix_of_several_formats_needs_one_named(cli):
    assert cli("convert", "-o", "a.xml", given=RIVER).refused("--to")
    assert cli("convert", "-o", "a.xml", "--to", "graphml", given=RIVER).status == 0


@pytest.mark.parametrize(
    "words",
    [
        ["solve", "in.csv", *ENDS, "--to", "json", "-o", "in.csv"],
        ["convert", "in.csv", *ENDS, "-o", "./in.csv"],
        ["convert", "in.csv", *ENDS, "-o", "link.csv"],
        ["convert", "in.csv", *ENDS, "-o", "hard.csv"],
        ["solve", "in.csv", "--source-file", "ends.txt", "--sink", "t", "--budget", 1, "-o", "ends.txt"],
        ["solve", "in.csv", "--source-file", "ends.txt", "--sink", "t", "--budget", 1, "--trace", "ends.txt"],
        ["solve", "river.json", "--plan", "plan.json", "-o", "plan.json"],
        ["solve", "river.json", "--proof", "river.json"],
        ["report", "plan.json", "--to", "markdown", "-o", "plan.json"],
        ["convert", "river.json", "--to", "dimacs", "-o", "river.json"],
        ["verify", "plan.json", "-o", "plan.json"],
        ["verify", "plan.json", "--proof", "proof", "-o", "proof"],
        ["batch", "in.csv", *ENDS, "--out-dir", ".", "-o", "in.csv"],
        ["report", "plan.json", "-o", "new.png", "--plot", "new.png"],
    ],
    ids=lambda words: " ".join(map(str, words)),
)
def test_no_output_replaces_an_input(cli, tmp_path, river, words):
    (tmp_path / "in.csv").write_text(TABLE)
    (tmp_path / "link.csv").symlink_to("in.csv")
    (tmp_path / "hard.csv").hardlink_to(tmp_path / "in.csv")
    (tmp_path / "ends.txt").write_text("s\n")
    assert cli("solve", river, "--proof", "proof", "-o", "plan.json").status == 0
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cli(*words).refused("a file of its own")
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_an_input_that_the_shell_opened_is_spared_too(tmp_path):
    (path := tmp_path / "in.csv").write_text(TABLE)
    with path.open() as stream:
        done = subprocess.run(["ni-convert", *map(str, ENDS), "-o", path], stdin=stream, capture_output=True)
    assert (done.returncode, path.read_text()) == (2, TABLE)


def test_our_own_document_may_be_rewritten_in_place(cli, river):
    assert cli("convert", river, "--budget", 1, "-o", river).status == 0
    assert cli("solve", river, "-o", river).status == 0
    assert ni.read_document(river).budget == 1


def test_a_geopackage_is_replaced_only_if_we_wrote_every_layer(cli, tmp_path):
    assert [cli("convert", "-o", "a.gpkg", given=PLACED).status for _ in range(2)] == [0, 0]
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database, database:
        database.execute("UPDATE gpkg_contents SET description = 'surveyed in May'")
    mine = (tmp_path / "a.gpkg").read_bytes()
    for flags in ([], ["--to", "json"]):
        assert cli("convert", "-o", "a.gpkg", *flags, given=PLACED).refused("'arcs'", "delete")
    assert (tmp_path / "a.gpkg").read_bytes() == mine


def batch(cli, *flags):
    run = cli("batch", "grid.json", "--budget", 6, "--jobs", 1, "--out-dir", "out", *flags)
    assert run.status == 0, run.err
    return run


@pytest.mark.parametrize("release", [ni.__version__, "1.2.0"])
def test_a_batch_keeps_a_proved_result_and_its_proof(cli, tmp_path, release):
    cli("gen", "--preset", "dnet100", "-o", "grid.json")
    batch(cli, "--proof")
    (result,), (proof,) = (list((tmp_path / "out").glob(f"*.{suffix}")) for suffix in ("json", "proof"))
    result.write_text(result.read_text().replace(f'"{ni.__version__}"', f'"{release}"'))
    before = result.read_bytes(), proof.read_bytes()
    run = batch(cli, "--trace", "--time-limit", 0)
    assert "better answer" in run.err and "optimal" in run.out and (result.read_bytes(), proof.read_bytes()) == before
    batch(cli, "--trace")
    assert cli("verify", result, "--proof", proof).out.endswith("optimal.\n")
    assert len(list((tmp_path / "out").glob("*.old"))) == (0 if release == ni.__version__ else 2)


def test_a_batch_that_is_terminated_leaves_no_part_of_a_proof(tmp_path, hard):
    (scratch := tmp_path / "scratch").mkdir()
    words = ["ni-batch", hard, "--proof", "--time-limit", str(HUNG), "--jobs", "1", "--out-dir", "out"]
    with subprocess.Popen(words, env=os.environ | {"TMPDIR": str(scratch)}, stdout=subprocess.DEVNULL) as process:
        while not list(scratch.rglob("*proof*")) and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(signal.SIGTERM)
        assert process.wait(HUNG) == 143
    assert [*scratch.iterdir(), *(tmp_path / "out").iterdir()] == []


def test_a_table_gives_each_named_budgets_multiplier(cli):
    arcs = [("s", "t", capacity, {"resource": "crash"}) for capacity in (5, 3, 2)]
    (row,) = csv.DictReader(
        io.StringIO(
            cli(
                "report",
                "--to",
                "csv",
                given=cli("solve", given=text_of(document(arcs, version=4, budgets={"crash": 1}))),
            ).out
        )
    )
    assert row["multiplier"] == "" and float(row["multipliers"].removeprefix("crash=")) > 2

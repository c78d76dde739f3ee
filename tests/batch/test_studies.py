"""A study: lists of budgets and methods, its one table, its profile, and its traces."""

import csv
import io
from itertools import pairwise
from math import inf

import pytest

import ni_tools as ni
from ni_tools.reports.studies.profile import ratios_of

from networks import RIVER, document, load, parse, text_of
from oracle import Oracle


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def table_in(markdown):
    return [line for line in markdown.split("Study")[1].split("##")[0].splitlines() if line.startswith("|")]


@pytest.fixture
def batch(cli, river, tmp_path):
    return lambda *flags: cli("batch", river, "--out-dir", tmp_path / "out", "--jobs", 1, *flags)


def test_no_answer_replaces_that_to_another_question(batch, tmp_path):
    assert batch("--budget", 1).status == 0
    (proved,) = (tmp_path / "out").iterdir()
    written = proved.read_bytes()
    others = ["--method lagrangian", "--static", "--horizon 5", "--protect bridge", "--seed 3", "--target 30"]
    for flags in others:
        assert batch("--budget", 1, *flags.split()).out.startswith("1 solved")
    assert batch("--budget", 1, "--time-limit", 0).out.startswith("0 solved, 1 skipped")
    assert proved.read_bytes() == written and len(list((tmp_path / "out").iterdir())) == 1 + len(others)


def test_the_answer_for_an_input_that_has_changed_is_kept(batch, river, tmp_path):
    batch()
    written = next((tmp_path / "out").iterdir()).read_bytes()
    river.write_text(text_of(RIVER | {"horizon": 5}))
    assert "It is kept as" in batch().err
    assert [path.read_bytes() for path in (tmp_path / "out").glob("*.old")] == [written]


def test_lists_of_budgets_and_methods_give_the_table_that_ni_report_does(cli, batch):
    flags = ["--budget", "0:4:2", "--budget", "1,2", "--method", "exact,lagrangian"]
    rows = rows_of(batch(*flags, "--to", "csv").out)
    assert [(row["budget"], row["method"]) for row in rows] == [(b, m) for b in "0241" for m in ("exact", "lagrangian")]
    assert [int(row["flow_after"]) for row in rows[::2]] == [Oracle(RIVER).optimum(b) for b in (0, 2, 4, 1)]
    files = [row["file"] for row in rows]
    for ours, theirs in zip(rows, rows_of(cli("report", *files, "--to", "csv").out), strict=True):
        assert {"lower_bound", "seed", "threads", "nodes", "seconds", "cpu_seconds"} <= theirs.keys()
        assert ours | {"network": ""} == theirs | {"network": ""}
    table = table_in(batch(*flags, "--to", "markdown").out)
    assert len(table) == 10 and table == table_in(cli("report", *files, "--to", "markdown").out)


def test_a_named_budget_takes_a_list_too(cli, tmp_path):
    roads = [("s", "t", 5, {"resource": "fire"}), ("s", "t", 3, {"resource": "fire"}), ("s", "t", 1)]
    flags = ["--budget", "0,1", "--budget", "fire=1:2", "--out-dir", tmp_path, "--to", "csv", "--jobs", 1]
    rows = rows_of(cli("batch", *flags, given=document(roads, version=4)).out)
    assert [row["flow_after"] for row in rows] == ["4", "1", "3", "0"] and len(list(tmp_path.iterdir())) == 4


@pytest.mark.parametrize(
    ("flags", "words"), [("--budget 5:1", "backwards"), ("--budget 1:5:0", "step"), ("--method exact,exakt", "exakt")]
)
def test_a_bad_list_is_refused(batch, flags, words):
    run = batch(*flags.split())
    assert run.status == 2 and words in run.err


def test_a_repeated_budget_is_not_dropped_in_silence(cli):
    run = cli("solve", "--budget", 2, "--budget", 1, given=RIVER)
    assert run.json["budget"] == 1 and "--budget" in run.err and "warning" in run.err


def test_documents_that_follow_one_another_on_a_pipe(cli):
    first, second = (cli("solve", "--budget", budget, given=RIVER).out for budget in (1, 2))
    assert [row["flow_after"] for row in rows_of(cli("report", "--to", "csv", given=first + second).out)] == ["20", "6"]
    assert "least flow" in " ".join(cli("report", given=first + second).out.split())
    other = cli("solve", given=document([("s", "t", 1, {"id": "}{"})], budget=1)).out
    assert "least flow" not in " ".join(cli("report", given=first + other).out.split())
    assert cli("report", given=first + second[:200]).refused()
    assert cli("schedule", given=first + second).refused()


def test_a_profile_is_drawn_only_where_methods_ran_the_same_rows(cli):
    def page(*asked):
        solutions = (cli("solve", "--method", method, "--budget", budget, given=RIVER).out for method, budget in asked)
        return cli("report", "--to", "html", given="".join(solutions)).out

    assert "Performance profile, over 1 row" in page(("exact", 1), ("lagrangian", 1), ("exact", 2))
    assert "Performance profile" not in page(("exact", 1), ("lagrangian", 2))


def test_a_profile_counts_only_what_was_proved():
    rows = [{"a": 1.0, "b": 4.0}, {"a": 6.0, "b": 2.0}, {"a": 5.0, "b": inf}, {"a": inf, "b": inf}]
    assert ratios_of(rows) == {"a": [1, 1, 3], "b": [1, 4]}


@pytest.mark.parametrize("method", ["exact", "lagrangian", "mip"])
@pytest.mark.parametrize("horizon", [None, 20, 300])
def test_a_trace_closes_in_on_the_solution(cli, tmp_path, method, horizon):
    network = ni.grid(4, 4 if horizon != 300 else 2, cost=(1, 4), budget=5, horizon=horizon, seed=3)
    solution = ni.solve(network, method=method, trace=tmp_path / "trace.csv", threads=1)
    rows = rows_of((tmp_path / "trace.csv").read_text())
    gains = [(int(row["flow"]), int(row["lower_bound"])) for row in rows]
    assert gains[-1] == (solution.flow_after, solution.lower_bound)
    assert all(later[0] <= gain[0] and later[1] >= gain[1] for gain, later in pairwise(gains))
    assert "Convergence" in cli("report", tmp_path / "trace.csv", "--to", "html").out


def test_a_trace_that_a_spreadsheet_has_saved_says_the_same(cli):
    clean = "seconds,flow,lower_bound,nodes\n0.25,3273,0,0\n1.5,2228,2041.5,4\n"
    saved = "\ufeffRun 1;;\r\nNodes;Seconds;Flow;Lower bound;note\r\n0;0,25;3.273;0;\r\n4;1,5;2 228;2041,5;end\r\n"
    assert "from 3,273 to 2,228" in cli("report", given=clean).out
    assert cli("report", given=saved).out == cli("report", given=clean).out
    assert cli("report", given=clean.replace("2228", "n/a")).refused("line 3")


def test_a_question_of_many_searches_has_no_trace(cli, tmp_path):
    assert cli("solve", "--frontier", "--trace", tmp_path / "trace.csv", given=RIVER).refused("--trace")


@pytest.mark.parametrize("method", ["exact", "lagrangian"])
@pytest.mark.parametrize(("time", "periods"), [({}, 1), ({"horizon": 9}, 10), ({"horizon": 9999}, 10_000)])
def test_the_multiplier_is_the_worth_of_one_more_unit_of_budget(cli, method, time, periods):
    """The budget buys the road of 901, and half of that of 600, which costs 2."""
    doc = document([("s", "t", 901, {"cost": 2}), ("s", "t", 600, {"cost": 2}), ("s", "t", 100)], budget=3, **time)
    run = cli("solve", "--method", method, given=doc)
    assert float(run.json["run"]["multiplier"]) == pytest.approx(300 * periods, rel=0.05)
    assert ni.solve(load(doc), method=method).multiplier == parse(run.out)["run"]["multiplier"]


def test_a_quiet_verdict_is_one_line_unless_a_claim_is_false(cli, tmp_path):
    proof = ["--proof", tmp_path / "proof"]
    solution = cli("solve", *proof, given=RIVER).json
    for flags, ending in ((proof, "So this plan is optimal."), ([], "not that it is the best.")):
        (line,) = cli("verify", "-q", *flags, given=solution).out.splitlines()
        assert line.startswith("ok: ") and line.endswith(ending)
    assert cli("verify", "-q", given=solution | {"flow_before": 35}).out.startswith("false: ")


def test_a_study_is_one_table_in_a_terminal(cli, tmp_path):
    path = tmp_path / f"{'a-network-with-a-long-name-' * 3}.json"
    cli("gen", "--preset", "dnet25", "--capacity", "1000000:9000000", "-o", path)
    shown = cli("batch", path, "--budget", "1:2", "--method", "exact,lagrangian", "--out-dir", tmp_path / "out").out
    table = shown[shown.index("┌") :]
    assert table.count("┌") == 1 and max(map(len, table.splitlines())) <= 80 and table.count("lagrangian") == 2

"""Reports for terminals, Markdown and spreadsheets."""

import csv
import io
from html import unescape

import pytest
from markdown_it import MarkdownIt
from rich.cells import cell_len

from networks import AWKWARD, RIVER, awkward_document, document


def prose(run):
    assert run.status == 0, run.err
    return " ".join(run.out.split())


def every_kind(cli, network):
    solved = cli("solve", given=network)
    curve = cli("solve", "--frontier", "--budget", 7, given=network)
    return [network, cli("expand", given=network), solved, cli("schedule", given=solved), curve]


def test_the_answer_leads(cli):
    report = cli("report", given=cli("solve", given=RIVER))
    lead = "Striking bridge in periods 1 and 3 costs 2 of 2 and cuts the flow from 34 to 6 (82.4%); this is proved"
    assert prose(report).startswith(lead)
    assert "bridge ····X=======X=======········\nperiod 0   1   2   3   4   5   6\n" in report.out


def test_the_measures_of_the_thesis(cli):
    """Row SNET100-2 of its Table 1 prints 34, 16.3 and 72.6 for these flows."""
    solution = cli("solve", given=RIVER).json | {"status": "feasible", "stopped_by": "converged"}
    text = prose(cli("report", given=solution | {"flow_before": 333, "flow_after": 243, "lower_bound": 209}))
    assert all(part in text for part in ("gap │ 34 │", "gap │ 16.3% │", "possible │ 72.6% │", "not proved"))


@pytest.mark.parametrize("name", ["x" * 200, "橋" * 60, "short"])
def test_everything_fits_80_columns(cli, name):
    arcs = [("s", name, 10**30 + i, {"id": f"{name}{i}", "transit": 1, "repair": i}) for i in range(3)]
    for doc in every_kind(cli, document(arcs, sinks=[name], name=name, budget=2, horizon=150)):
        assert 0 < max(map(cell_len, cli("report", given=doc).out.splitlines())) <= 80


def test_long_lists_are_summarised(cli):
    network = cli("gen", "--preset", "snet100")
    assert "339 more rows; ni-report --all" in cli("report", given=network).out
    assert cli("report", "--all", given=network).out.count("->") == 359


def test_solutions_side_by_side(cli, tmp_path):
    files = [tmp_path / f"{budget}.json" for budget in range(5)]
    for budget, file in enumerate(files):
        cli("solve", "--budget", budget, "-o", file, given=RIVER)
    assert "Flow after │ 34 │ 20 │ 6 │" in prose(cli("report", *files))
    rows = csv.DictReader(io.StringIO(cli("report", *files, "--to", "csv").out))
    assert [row["flow_after"] for row in rows] == ["34", "20", "6", "6", "4"]


def test_names_stay_text_on_a_terminal(cli):
    for doc in every_kind(cli, awkward_document())[:4]:
        assert all(name in cli("report", given=doc).out for name in AWKWARD)
    assert "\x1b" not in cli("report", given=RIVER | {"name": "\x1b[2J"}).out


def test_names_stay_text_in_markdown(cli):
    for doc in every_kind(cli, awkward_document())[:4]:
        html = MarkdownIt("commonmark").enable("table").render(cli("report", "--to", "markdown", given=doc).out)
        assert "<b>" not in html and "</script>" not in html
        assert all(f"<td>{name}</td>" in unescape(html) for name in AWKWARD)


def test_no_cell_is_a_formula(cli):
    network, _, solved, schedule, curve = every_kind(cli, awkward_document() | {"name": "=1+2"})
    runs = [cli("report", "--to", "csv", given=doc) for doc in (network, schedule, curve)]
    for run in [*runs, cli("schedule", "--to", "csv", given=solved), cli("convert", "--to", "csv", given=network)]:
        cells = [cell for row in csv.reader(io.StringIO(run.out)) for cell in row]
        assert "'=1+2" in cells and not any(cell.startswith(("=", "+", "@")) for cell in cells)


def test_a_long_id_stays_whole_on_one_line(cli):
    name = "way/" + "1234567890" * 5
    report = cli("report", given=cli("solve", given=document([("s", "t", 5, {"id": name})], budget=1, horizon=3))).out
    assert f"│ {name} │" in report and max(map(cell_len, report.splitlines())) <= 80

"""Sets ni-report's CSV of the rerun beside the figures that Derbes (1997) prints, as Markdown.

usage: tables.py ROWS.csv RESULTS.csv TABLES.md
"""

import csv
import sys
from itertools import groupby
from pathlib import Path

COLUMNS = "Row|Flags|Printed gap|Printed s|Before|Heuristic|Bound|Gap|s|Exact|Gap|s".split("|")  # noqa: SIM905


def read(path):
    with open(path, newline="") as stream:
        return list(csv.DictReader(stream))


def gap(result):
    return f"{float(result['relative_gap']):.1%}" if result["relative_gap"] else "∞"


def line(row, heuristic, exact):
    flags = " ".join(row["flags"].split()[2:]).replace("--", "")
    printed = [row["row"], flags, row["printed_gap"] + "%", row["printed_seconds"], exact["flow_before"]]
    ours = [heuristic["flow_after"], heuristic["lower_bound"], gap(heuristic), f"{float(heuristic['seconds']):.2f}"]
    proof = "proved" if exact["status"] == "optimal" else gap(exact)
    return [*printed, *ours, exact["flow_after"], proof, f"{float(exact['seconds']):.2f}"]


def main(rows_file, results_file, target):
    results = {Path(result["file"]).stem: result for result in read(results_file)}
    rows = [row for row in read(rows_file) if f"{row['row']}.exact" in results]
    parts = []
    for title, members in groupby(rows, key=lambda row: row["table"]):
        table = [COLUMNS, ["---"] * 2 + ["--:"] * (len(COLUMNS) - 2)]
        table += [line(row, results[f"{row['row']}.lagrangian"], results[f"{row['row']}.exact"]) for row in members]
        parts.append(f"### {title}\n\n" + "".join(f"| {' | '.join(cells)} |\n" for cells in table))
    scratch = Path(target + ".tmp")
    scratch.write_text("\n".join(parts), "utf-8")
    scratch.replace(target)


if __name__ == "__main__":
    main(*sys.argv[1:])

"""Mangled input gives a result or exit 2. The `cli` fixture fails on any traceback."""

import random
import re

import pytest

TOKENS = ["", "-1", "0", "1e400", "1e-400", "9" * 30, "NaN", "inf", "null", "true", "[]", "{}", '""', "1.5", "é", "x"]
TOKENS += [",", ";", '"', "\n", "\t", "<", "&", "\0", "[", "\\ud800", "1,200", "²", "sNaN", "[1, [2]]"]
TNTP = "<NUMBER OF LINKS> 2\n<FIRST THRU NODE> 2\n<END OF METADATA>\n\t1\t2\t9\t1\t1\t;\n\t2\t3\t2.5\t1\t1\t;\n"
KINDS = [
    "json",
    "dimacs",
    "csv",
    "graphml",
    "node-link",
    "tntp",
    "plain",
    "expanded",
    "solution",
    "schedule",
    "frontier",
]


@pytest.fixture(scope="module")
def texts(cli, samples):
    network = cli("convert", samples / "supply-line.json", "--horizon", 5)
    found = {kind: cli("convert", "--to", kind, given=network) for kind in KINDS[:5]}
    found |= {"expanded": cli("expand", "--prune", given=network), "solution": cli("solve", given=network)}
    found["schedule"] = cli("schedule", given=found["solution"])
    found["frontier"] = cli("solve", "--frontier", "--budget", 2, given=network)
    return {kind: run.out for kind, run in found.items()} | {"tntp": TNTP, "plain": (samples / "pipes.max").read_text()}


def mangle(text, r):
    parts = re.findall(r"[\w.]+|\W", text)
    values = [i for i, part in enumerate(parts) if part[0].isdigit()]
    for _ in range(r.randint(1, 2)):
        at = r.choice(values) if r.random() < 0.6 else r.randrange(len(parts))
        parts[at] = r.choice([r.choice(TOKENS), r.choice(parts), parts[r.choice(values)], parts[at] * 2])
    lines = "".join(parts).split("\n")
    if r.random() < 0.2:
        lines[r.randrange(len(lines))] = r.choice(["", r.choice(lines)])
    text = "\n".join(lines)
    return text[: r.randrange(len(text) + 1)] if r.random() < 0.05 else text


def try_mangled(cli, text, kind, r):
    flags = {"csv": "--source mine --sink mill --horizon 5", "tntp": "--source 1 --sink 3 --period 1"}.get(kind, "")
    lines = ["solve --budget 1 --time-limit 1", "report", "report --to html", "report --to csv", "verify", "expand"]
    lines += [f"convert --to {to}" for to in ("dimacs", "graphml", "csv", "lp", "node-link", "dimacs-flow")]
    line = "schedule" if kind in KINDS[-3:] and r.random() < 0.2 else f"{r.choice(lines)} {flags}"
    run = cli(*line.split(), given=mangle(text, r))
    assert run.status == 0 or (run.status == 1 and line.startswith("verify")) or run.refused()
    return run.status


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_or_one_message(cli, texts, kind):
    r = random.Random(kind)
    assert {0, 2} <= {try_mangled(cli, texts[kind], kind, r) for _ in range(200)}

"""Takes a proof apart and damages it. As a script, it fuzzes the checker for so many seconds."""

import io
import json
import random
import sys
import tempfile
import time
import warnings
import zlib
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

import ni_tools as ni
from ni_tools.verification.claims.checker import Checker, shown
from ni_tools.verification.plain_model import PlainLinks
from ni_tools.verification.proofs.checking import check_proof
from ni_tools.verification.proofs.records import FalseProofError
from ni_tools.verification.proofs.records import records as records_in

from networks import layered_document, load

ODD = [
    0,
    1,
    -1,
    2**31,
    2**63,
    10**400,
    0.5,
    None,
    True,
    "",
    "1/0",
    "0/1",
    "1/" + "9" * 300,
    [],
    [[]],
    {},
    [0],
    [["count"]],
]


def table_of(body, columns):
    return np.frombuffer(zlib.decompress(body), "<i4").reshape(columns, -1).cumsum(axis=1)


def with_table(fields, table):
    """The record for a changed table."""
    body = zlib.compress(np.diff(table, prepend=0).astype("<i4").tobytes())
    return [fields | {"count": table.shape[1], "bytes": len(body)}, body]


def split(data):
    """Each record's fields and bytes."""
    stream, records = io.BytesIO(data), []
    stream.readline()
    while line := stream.readline():
        fields, body = json.loads(line), b""
        if fields["record"] in ("copies", "threads"):
            body = stream.read(fields["bytes"])
            count = fields["count"] - (table_of(body, 7)[6].sum() if fields["record"] == "threads" else 0)
        elif "bytes" in fields:
            body = stream.read(fields["bytes"])
        elif fields.get("width"):
            body = stream.read(2 * ((count + 7) // 8))
            body += stream.read(
                fields["width"] * int(np.unpackbits(np.frombuffer(body[len(body) // 2 :], np.uint8)).sum())
            )
        records.append([fields, body])
    return records


def join(records):
    return b"ni-proof 1\n" + b"".join(
        json.dumps(fields, default=float).encode() + b"\n" + body for fields, body in records
    )


def mutate(data, r):
    """A well-formed lie, or plain damage."""
    records = split(data)
    for _ in range(r.randint(0, 2)):
        index = r.randrange(len(records))
        (fields, body), kind = records[index], r.randrange(8)
        if kind == 0 and len(records) > 1:
            del records[index]
        elif kind == 1:
            records.insert(index, records[r.randrange(len(records))])
        elif kind == 2 and body:
            at = r.randrange(len(body))
            records[index][1] = body[:at] + bytes([r.choice([0, 255, r.randrange(256)])]) + body[at + 1 :]
        elif kind == 3:
            fields[r.choice(list(fields))] = r.choice(ODD)
        elif kind == 4 and isinstance(path := fields.get("path"), list):
            extra = [
                ["count", r.randrange(9), r.randrange(2), r.randrange(2)],
                ["start", r.randrange(9), r.randrange(3), r.randrange(5), r.randrange(2)],
                ["side", 0, 1, r.randrange(40), r.randrange(2)],
            ]
            fields["path"] = r.choice([path[:-1], path + path[-1:], [*path, r.choice(extra)], path[::-1]])
        elif kind == 5 and "width" in fields:
            fields |= r.choice([{"shift": 0}, {"multiplier": "0/1"}, {"multiplier": f"{2 ** r.randrange(70)}/1"}])
        elif kind == 6 and isinstance(fields.get("multipliers"), list):
            fields["multipliers"] = [r.choice([given, "0/1", "7/2"]) for given in fields["multipliers"][::-1]]
        elif kind == 7 and isinstance(named := fields.get("resources"), list) and named:
            other = {r.choice(["cost_unit", "below", "name"]): f"{r.randint(1, 9)}/{r.randint(1, 9)}"}
            fields["resources"] = r.choice([named[1:], named[::-1], [{"name": "fire", "cost_unit": "1/1"} | other]])
        elif "unit" in fields:
            fields[r.choice(["unit", "cost_unit", "below"])] = f"{r.randint(1, 9)}/{r.randint(1, 9)}"
    for fields, _ in records:
        if type(fields.get("bound")) is int:
            fields["bound"] += r.choice([0, 1, 1, 2, 1000])
    data = join(records)
    at = r.randrange(len(data))
    return data if r.random() < 0.9 else r.choice([data[:at], data[:at] + r.randbytes(3) + data[at + 1 :]])


def accepted(data, network, budget):
    """The highest bound that the checker takes from these bytes."""
    checker = Checker(network, lambda _: None)
    try:
        links = partial(PlainLinks, network, network.horizon)
        sections = list(
            check_proof(
                records_in(io.BytesIO(data), True),
                links,
                partial(checker.models, network.horizon),
                checker.chances,
                shown,
            )
        )
    except (FalseProofError, ni.InputError):
        return 0
    budgets = {None: budget, **network.budgets}

    def covers(section):
        return all(Fraction(budgets.get(name, 0)) < below for name, below in section.below.items())

    return max((section.bound for section in sections if not section.protected and covers(section)), default=0)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    end, seed, path = time.monotonic() + float(sys.argv[1]), 0, Path(tempfile.mkdtemp()) / "proof"
    while time.monotonic() < end:
        seed += 1
        solution = ni.solve(network := load(layered_document(seed)), proof=path, threads=1)
        for trial in range(200):
            bound = accepted(mutate(path.read_bytes(), random.Random(f"{seed} {trial}")), network, solution.budget)
            assert bound <= Fraction(solution.flow_after) * (1 + Fraction(1, 10**11)), (seed, trial)
    print(f"{200 * seed:,} damaged proofs: none crashed the checker, and none passed a false bound")

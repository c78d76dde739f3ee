"""Changes one field of an answer or of its proof. Whatever the checker still accepts must be true.

As a script, it goes on for so many seconds, from a first seed: `python tests/forgery.py 1800 0`.
"""

import copy
import io
import random
import sys
import tempfile
import time
import warnings
import zlib
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np

import ni_tools as ni
from ni_tools.conversion.documents import to_json
from ni_tools.formats.source import Source
from ni_tools.options.reading import Options
from ni_tools.verification.claims.checker import Checker, shown
from ni_tools.verification.plain_model import PlainLinks
from ni_tools.verification.proofs.checking import check_proof
from ni_tools.verification.proofs.records import FalseProofError
from ni_tools.verification.proofs.records import records as records_in
from ni_tools.verification.verdict import check

from engines import ENGINES, on_engine
from networks import FEATURES, load, parse, text_of, tiny_document
from proofs import join, split, table_of, with_table
from truth import HAIR, Truth

KINDS = ("solution", "clearance", "target", "protection", "clearance", "frontier", "schedule", "ranking", "exits")
WORDS = (
    ("optimal", "feasible"),
    ("proof", "gap", "converged", "time_limit", "plan"),
    ("strike", "restored"),
    ("dry", "wet"),
    ("A", "B", "C"),
    ("fire", "crash"),
    ("count", "limit", "strike", "start", "side"),
    ("section", "static", "regions", "leaf", "end", "copies", "threads"),
    tuple(f"ni-{kind}" for kind in ("network", "solution", "clearance", "frontier", "protection", "ranking")),
    tuple(f"a{number}" for number in range(7)),
    tuple(f"n{number}" for number in range(5)),
)
ABSENT_FIELDS = {
    "protected": [{"arc": "a0"}],
    "target": {"flow": 1, "reached": False, "cost_lower_bound": 9},
    "for_good": True,
    "cut_off": 0,
    "street": "High Street",
    "cost": 7,
    "period": 1,
    "until": 2,
    "reverse": True,
    "limit": True,
    "storage": True,
    "queues": True,
    "weight": 2,
    "budgets": {"fire": 3},
    "spent_by": {"fire": 1},
    "pockets_in_all": 1,
}
"""What may be added where it is missing."""
LONGEST = 13
"""Past this horizon, there are too many plans to try."""


def drawn(seed, kind):
    r = random.Random(f"features {seed}")
    features = set(r.sample(FEATURES, r.randint(0, 5)))
    if kind == "clearance":
        features = features - {"weights", "scenarios"} | {"supplies"}
    doc = tiny_document(seed, sorted(features))
    if kind != "clearance" and not features & {"by period", "weights", "hazard"} and r.random() < 0.2:
        del doc["horizon"]
    return doc


def answered(doc, kind, r, proof):
    """The answer as JSON, and its proof or None."""
    network = load(doc)
    strikable = [arc["id"] for arc in doc["arcs"] if arc.get("cost") is not None]
    immune = {"protect": [r.choice(strikable)]} if strikable and r.random() < 0.2 else {}
    settings = {"threads": 1, "proof": proof, **immune}
    if kind == "ranking":
        return parse(to_json(ni.rank(network, top=r.randint(1, 9), **immune))), None
    if kind == "exits":
        return parse(to_json(ni.exits(network))), None
    if kind == "clearance":
        has_a_whole = all("supply" in node for node in doc["nodes"] if node["id"] in doc["sources"])
        amount = r.choice(["100%", "100%", "50%"]) if has_a_whole and any("zone" in n for n in doc["nodes"]) else 1
        found = ni.clear(network, amount, **r.choice([{}, {}, {"horizon": 9}]), **settings)
    elif kind == "protection":
        found = ni.protect(network, protect_budget=r.randint(1, 2), frontier=r.random() < 0.3, **settings)
    elif kind == "frontier":
        found = ni.frontier(network, budget=2, **settings)
    elif kind == "target":
        goal = round(Decimal(ni.solve(network, budget=0).flow_before) * r.randint(5, 10) / 10, 1)
        found = ni.solve(network, target=goal, budget=2, **settings)
    else:
        found = ni.solve(network, **settings)
    return parse(to_json(ni.schedule(found) if kind == "schedule" else found)), proof


def other_values(value):
    if isinstance(value, bool):
        return [not value]
    if isinstance(value, int | Decimal):
        return [value + 1, value - 1, value + 2, 2 * value, 0, value // 2, value + Decimal("0.5"), None]
    if isinstance(value, list):
        return [value[1:], value[:-1], [*value, *value[-1:]], value[::-1], [*value, 0], [*value, 1]]
    if isinstance(value, str) and "/" in value:
        ratios = [Fraction(value) * factor for factor in (0, 2, 3, Fraction(1, 2), Fraction(9, 8), 100)]
        return [None, *(f"{own.numerator}/{own.denominator}" for own in (*ratios, Fraction(value) + 1))]
    if isinstance(value, str):
        return next((words for words in WORDS if value in words), [])
    return [0, 1, 5, "2/1"] if value is None else []


def places_in(value, path=()):
    """Each field, and each object, which can gain or lose one."""
    yield path
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, own in items:
        if key != "run":
            yield from places_in(own, (*path, key))


def with_one_change(value, r):
    """A copy, and the place that was changed. Each kind of place is as likely as any other."""
    kinds = {}
    for path in places_in([value]):
        kinds.setdefault(tuple(key for key in path if isinstance(key, str)), []).append(path)
    path = r.choice(r.choice(list(kinds.values()))) or (0,)
    changed = holder = copy.deepcopy([value])
    for key in path[:-1]:
        holder = holder[key]
    old = holder[path[-1]]
    if isinstance(old, dict) and old and r.random() < 0.5:
        del old[r.choice(list(old))]
    elif isinstance(old, dict):
        field = r.choice(list(ABSENT_FIELDS))
        old.setdefault(field, ABSENT_FIELDS[field])
    elif others := other_values(old):
        holder[path[-1]] = r.choice(others)
    return changed[0], path[1:]


def network_in(claim):
    return claim["network"] if "network" in claim else claim["solution"]["network"]


def is_accepted(claim, proof):
    try:
        return bool(check(Source(text_of(claim).encode()), Options(), proof))
    except ni.InputError:
        return False


def forged_proof(data, r):
    """One field of one record differs, or one number of its data, or the unit of a section. Its bound may then rise."""
    records = split(data)
    index = r.randrange(len(records))
    fields, body = records[index]
    sections = [number for number, (own, _) in enumerate(records) if "unit" in own]
    if sections and r.random() < 0.2:  # the same flows, in a coarser unit and with more binary places
        places = r.randint(1, 6)
        for own, _ in records:
            if "unit" in own:
                unit = Fraction(own["unit"]) * 2**places
                own["unit"] = f"{unit.numerator}/{unit.denominator}"
            own |= {"shift": own["shift"] + places} if "shift" in own else {}
            own |= {"bound": -(-own["bound"] >> places)} if "bound" in own else {}
        return join(records)
    if not body or r.random() < 0.6:
        records[index][0], _ = with_one_change(fields, r)
    elif fields["record"] in ("copies", "threads"):
        table = table_of(body, 7 if fields["record"] == "threads" else 6)
        table.flat[r.randrange(table.size or 1) :][:1] += r.choice([-1, 1])
        records[index] = with_table(fields, table)
    elif "bytes" in fields:
        numbers = np.frombuffer(zlib.decompress(body), "<i8").copy()
        at = r.randrange(len(numbers) or 1)
        numbers[at : at + 1] = r.choice([numbers[at : at + 1] + 1, numbers[at : at + 1] - 1, numbers[at : at + 1] * 2])
        records[index] = [fields | {"bytes": len(packed := zlib.compress(numbers.tobytes()))}, packed]
    else:
        at = r.randrange(len(body))
        records[index][1] = body[:at] + bytes([body[at] ^ 1 << r.randrange(8)]) + body[at + 1 :]
    for own, _ in records:
        if type(own.get("bound")) is int:
            own["bound"] += r.random() < 0.5
    return join(records)


def check_sections(data, claim, truth):
    """Each section that the checker takes from these bytes must hold. Returns whether it took them."""
    horizon = claim.get("upper_bound") if claim["format"] == "ni-clearance" else None
    holder = claim.get("solution") or claim.get("points", [claim])[0]
    horizon = holder["horizon"] if horizon is None else horizon
    network = load(network_in(claim))
    checker = Checker(network, lambda _: None)
    models = partial(PlainLinks, network, horizon), partial(checker.models, horizon)
    try:
        sections = list(check_proof(records_in(io.BytesIO(data), True), *models, checker.chances, shown))
    except (FalseProofError, ni.InputError):
        return False
    parts = dict(
        enumerate([*(("arc", own) for own in network.arcs.id), *(("node", own) for own in network.node_index)])
    )
    for section in (section for section in sections if max(section.below.values(), default=0) <= 4):
        immune = {parts.get(number) for number in section.protected}
        assert section.bound < truth.least_below(horizon, immune, section.below) + HAIR, section
    return True


def try_forgeries(seed, tries, folder):
    """Answer one question on one engine, and then forge the answer and its proof. Returns a count of what happened."""
    r = random.Random(f"forgery {seed}")
    kind = KINDS[seed % len(KINDS)]
    counts = Counter()
    with on_engine(r.choice(list(ENGINES))):
        claim, proof = answered(drawn(seed, kind), kind, r, Path(folder, "proof"))
        assert is_accepted(claim, proof), check(Source(text_of(claim).encode()), Options(), proof)
        if (claim.get("upper_bound") or 0) > LONGEST and kind == "clearance":
            return counts
        truth = Truth(network_in(claim))
        truth.check(claim)
        for _ in range(tries):
            forged, path = with_one_change(claim, r)
            counts["answers"] += forged != claim
            if forged != claim and is_accepted(forged, proof):
                counts["answers accepted"] += 1
                try:
                    (truth if network_in(forged) == network_in(claim) else Truth(network_in(forged))).check(forged)
                except AssertionError as error:
                    raise AssertionError(f"seed {seed}: a false {kind} passed, changed at {path}") from error
        for _ in range(tries if proof else 0):
            counts["proofs"] += 1
            counts["proofs accepted"] += check_sections(forged_proof(proof.read_bytes(), r), claim, truth)
    return counts


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    end, first = time.monotonic() + float(sys.argv[1]), int(sys.argv[2])
    seed, total = first, Counter()
    with tempfile.TemporaryDirectory() as scratch:
        while time.monotonic() < end:
            total += try_forgeries(seed, 100, scratch)
            seed += 1
    print(f"{seed - first:,} networks, and nothing false was accepted: {dict(total)}")

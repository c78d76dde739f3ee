"""Seeded small networks, as plain ni-network documents, full of the cases that break solvers."""

import json
import os
import random
from decimal import Decimal
from itertools import pairwise

from ni_tools.conversion.reading import read_network
from ni_tools.formats.text.json_text import inline
from ni_tools.options.reading import Options

HUNG = 900
"""Seconds after which a process is taken to hang. No test measures time."""
RIVER = {
    "format": "ni-network",
    "version": 1,
    "name": "river",
    "sources": ["depot"],
    "sinks": ["town"],
    "budget": 2,
    "horizon": 6,
    "nodes": [{"id": "town", "x": 2, "y": 0, "deadline": 5}],
    "arcs": [
        {"id": "road", "from": "depot", "to": "bank", "capacity": 10, "cost": None, "transit": 1},
        {"id": "bridge", "from": "bank", "to": "town", "capacity": 7, "cost": 1, "transit": 1, "repair": 1},
        {"id": "ferry", "from": "bank", "to": "town", "capacity": 2, "cost": 2, "transit": 2, "repair": 0},
    ],
}
"""34 units arrive. Striking the bridge in periods 1 and 3 leaves 6. Statically, 9 falls to 2."""

CAPACITIES = {
    "ties": lambda r: r.choice([0, 1, 1, 2]),
    "whole": lambda r: r.randint(0, 30),
    "decimal": lambda r: Decimal(r.randint(0, 3000)) / 1000,
    "huge": lambda r: 2**53 + r.randint(0, 9),
    "mixed": lambda r: r.choice(
        [10**18, Decimal(r.randint(1, 99)) / 100, r.randint(1, 9), 5 * 10**9 + r.randint(0, 9)]
    ),
    "floats": lambda r: Decimal(repr(r.random() * 10 ** r.randint(-3, 4))),
}
COSTS = {
    "unit": (lambda r: 1, lambda r: r.randint(1, 3)),
    "whole": (lambda r: r.choice([None, 1, 1, 2, 3]), lambda r: r.randint(0, 4)),
    "free": (lambda r: r.choice([0, None, 1, 1, 1, 2, 2]), lambda r: r.randint(0, 2)),
    "decimal": (lambda r: Decimal(r.randint(10, 30)) / 100, lambda r: Decimal(r.randint(20, 39)) / 100),
    "huge": (lambda r: 10**17 + r.randint(0, 3), lambda r: 2 * 10**17 + r.randint(0, 5)),
}


def document(arcs, sources=("s",), sinks=("t",), **more):
    """Arcs are (from, to, capacity), with an optional dict of other fields."""
    rows = [{"from": arc[0], "to": arc[1], "capacity": arc[2], **(arc[3] if arc[3:] else {})} for arc in arcs]
    return {"format": "ni-network", "version": 1, "sources": [*sources], "sinks": [*sinks], "arcs": rows, **more}


def random_document(
    seed, *, extended=False, capacities=None, costs=None, size=(3, 6), horizons=(None, None, 2, 3, 4, 5)
):
    """`extended` adds undirected arcs, node capacities, node strikes, storage and capacities by period."""
    r = random.Random(seed)
    capacity = CAPACITIES[capacities or r.choice(list(CAPACITIES))]
    cost, budget = COSTS[costs or r.choice(list(COSTS))]
    names = [f"n{i}" for i in range(r.randint(*size))]
    horizon, several = r.choice(horizons), len(names) > 4

    def amount():
        listed = extended and horizon is not None and r.random() < 0.25
        return [capacity(r) for _ in range(r.randint(1, 4))] if listed else capacity(r)

    sources, sinks = names[: 1 + (several and r.random() < 0.4)], names[-1 - (several and r.random() < 0.4) :]
    arcs = []
    for i in range(r.randint(len(names) + 1, 2 * len(names) + 2)):
        ends = [r.randrange(len(names)) for _ in range(2)]
        tail, head = (names[end] for end in (sorted(ends) if r.random() < 0.8 else ends))
        arc = {"id": f"a{i}", "from": tail, "to": head, "capacity": amount(), "cost": cost(r)}
        arc |= {"transit": r.choice([0, 0, 1, 1, 2]), "repair": r.choice([None, 0, 1, 1, 2])}
        if r.random() < 0.1 and head not in sinks and tail not in sinks:
            arc["capacity"] = None
        if extended and r.random() < 0.35:
            arc["directed"] = False
        arcs.append(arc)
    nodes = [{"id": name} for name in names]
    for node in nodes:
        if node["id"] in sinks and r.random() < 0.3:
            node["deadline"] = r.randint(1, 6)
        if extended and r.random() < 0.25:
            node["capacity"] = amount()
        if extended and r.random() < 0.25:
            node |= {"cost": cost(r), "repair": r.choice([None, 0, 1])}
        if extended and r.random() < 0.3:
            node["storage"] = r.choice([None, amount()])
    found = document([], sources, sinks, budget=budget(r), nodes=nodes) | {"arcs": arcs}
    return found if horizon is None else found | {"horizon": horizon}


def text_of(doc):
    return inline(doc)


def load(doc):
    return read_network(text_of(doc).encode(), "test", Options())


def parse(text):
    return json.loads(text, parse_float=Decimal)


AWKWARD = ["[bold]x[/y]", "<b>x</b>", "</script>", "=1+2", "a|b", r"$\x$", '"; é']
"""Names that some output would take for markup, a formula or a separator."""


def awkward_document():
    """Each awkward name is a node, and an arc that gets struck."""
    arcs = [(name, "t", i + 1, {"id": name, "transit": 1}) for i, name in enumerate(AWKWARD)]
    return document(arcs, AWKWARD, name="</title>" + " ".join(AWKWARD), budget=len(AWKWARD), horizon=2)


def spread_document(seed):
    """Costs and capacities that span up to 18 digits, with a budget within a hair of some plan's cost."""
    r = random.Random(f"spread {seed}")
    doc = random_document(seed, extended=seed % 3 == 0, capacities="whole", costs="unit", horizons=(None, None, 2, 3))

    def numbers():
        sizes, shift = [1, *(10 ** r.randint(0, 17) for _ in range(r.randint(1, 2)))], r.choice([0, 0, 0, 7])
        return lambda: Decimal(r.choice(sizes) * r.choice([1, 1, 1, 2, 3]) + r.randint(0, 9)).scaleb(-shift)

    capacity, cost = numbers() if r.random() < 0.6 else lambda: r.randint(1, 9), numbers()
    for arc in doc["arcs"]:
        arc.update(capacity=capacity(), cost=cost(), repair=None if r.random() < 0.7 else 2)
    costs = [arc["cost"] for arc in r.sample(doc["arcs"], r.randint(1, 3))]
    for node in doc["nodes"]:
        node.pop("cost", None)
    return doc | {"budget": max(0, sum(costs) + r.randint(-3, 10) * Decimal(1).scaleb(costs[0].as_tuple().exponent))}


def layered_document(seed):
    """Weights, damage, shared strikes, scenarios and protection costs, mixed with all the older fields."""
    r = random.Random(f"layered {seed}")
    kinds = {
        "capacities": r.choice(["ties", "whole", "whole", "decimal"]),
        "costs": r.choice(["unit", "whole", "free", "decimal"]),
    }
    doc = random_document(seed, extended=seed % 2 == 0, size=(3, 5), horizons=(None, 2, 3, 4), **kinds)
    arcs, nodes, dynamic = doc["arcs"], doc["nodes"], "horizon" in doc

    def damage():
        return sorted(
            (Decimal(r.choice([0, 25, 50, 90, 100, 100])) / 100 for _ in range(r.randint(1, 3))), reverse=True
        )

    def weight():
        values = [r.choice([0, 1, 2, 3, Decimal("0.5")]) for _ in range(r.randint(1, 5))]
        return values if dynamic else values[0]

    for part in [*arcs, *(node for node in nodes if node.get("cost") is not None)]:
        part |= {"damage": damage()} if r.random() < 0.4 else {}
        part |= {"protect_cost": r.choice([0, None, 2, Decimal("0.7"), Decimal("1.3")])} if r.random() < 0.4 else {}
    for arc in (arc for arc in arcs[2:] if r.random() < 0.2):
        for field in ("cost", "repair", "damage", "protect_cost"):
            arc.pop(field, None)
        arc["struck_with"] = r.choice(arcs[:2])["id"]
    sinks = [node for node in nodes if node["id"] in doc["sinks"]]
    for node in sinks if r.random() < 0.5 else ():
        node["weight"] = weight()
    fields = {
        "capacity": lambda: r.randint(0, 20),
        "transit": lambda: r.randint(0, 2),
        "repair": lambda: r.choice([None, 0, 2]),
        "damage": damage,
    }

    def changes(arc):
        return {
            field: fields[field]()
            for field in r.sample(list(fields)[: 2 if "struck_with" in arc else 4], r.randint(1, 2))
        }

    scenarios = [
        {
            "name": f"case {number}",
            "probability": r.choice([1, 1, 2, Decimal("0.3")]),
            "arcs": {arc["id"]: changes(arc) for arc in r.sample(arcs, 3)},
            "nodes": {
                node["id"]: {"weight": weight(), "capacity": r.randint(5, 40)} for node in sinks if r.random() < 0.3
            },
        }
        for number in range(r.choice([0, 0, 2, 3]))
    ]
    return doc | {"version": 2} | ({"scenarios": scenarios} if scenarios else {})


def with_zones(doc, seed):
    """Some sources get a supply and some sinks a demand. A source may then reach a sink without limit."""
    r = random.Random(f"zones {seed}")
    amount = r.choice([lambda: r.randint(0, 12), lambda: r.randint(5, 60), lambda: Decimal(r.randint(1, 400)) / 20])
    nodes, sources, arcs = {node["id"]: node for node in doc["nodes"]}, list(doc["sources"]), list(doc["arcs"])
    inner = [name for name in nodes if name not in (*sources, *doc["sinks"])]
    sources += inner[: r.randint(0, 1)]
    changes = [own for scenario in doc.get("scenarios", []) for own in scenario.get("nodes", {}).values()]
    for name in sources:
        nodes[name] = nodes[name] | ({"supply": amount()} if r.random() < 0.8 or name in inner else {})
    for name in doc["sinks"]:
        if not any(isinstance(own.get("weight"), list) for own in (nodes[name], *changes)) and r.random() < 0.4:
            nodes[name] = nodes[name] | {"demand": amount()}
    if r.random() < 0.4:
        nodes["zone"], members = {"id": "zone", "supply": amount()}, r.sample(list(nodes), 2)
        arcs += [{"id": f"to {name}", "from": "zone", "to": name, "capacity": None, "cost": None} for name in members]
        sources.append("zone")
    return doc | {"version": 3, "nodes": list(nodes.values()), "sources": sources, "arcs": arcs}


def steady_document(seed, **kinds):
    """Two-way arcs, struck nodes, storage, deadlines, zones, and opposite arcs that share a strike."""
    r = random.Random(f"steady {seed}")
    costs = ["unit", "unit", "whole", "free", "decimal"]
    kinds = {"capacities": r.choice(["ties", "whole", "whole", "decimal"]), "costs": r.choice(costs)} | kinds
    doc = random_document(seed, extended=True, size=(3, 7), horizons=(3, 5, 8), **kinds)
    for part in [*doc["arcs"], *doc["nodes"]]:
        part |= {field: value[0] for field, value in part.items() if isinstance(value, list)}
    for arc in list(doc["arcs"]):
        if arc.get("directed", True) and r.random() < 0.2:
            back = {"id": arc["id"] + " back", "from": arc["to"], "to": arc["from"], "struck_with": arc["id"]}
            doc["arcs"].append(back | {"capacity": r.randint(1, 9), "transit": r.randint(0, 2)})
    doc["version"] = 2
    return with_zones(doc, seed) if seed % 3 == 0 else doc


def with_homes(doc, seed):
    """Most junctions get a supply, in up to three named zones, and some of those a curve."""
    r = random.Random(f"homes {seed}")
    doc = with_zones(doc, seed) if r.random() < 0.4 else doc
    nodes, sources = {node["id"]: node for node in doc["nodes"]}, list(doc["sources"])
    homes = [name for name in nodes if name not in doc["sinks"] and r.random() < (0.95 if name in sources else 0.7)]
    for name in homes or sources[:1]:
        supply = r.choice([r.randint(0, 6), r.randint(1, 20), Decimal(r.randint(1, 99)) / 10])
        nodes[name] = nodes[name] | {"supply": supply, "zone": r.choice(["north", "south", "east"])}
    shares = [0, 0, Decimal("0.25"), Decimal("0.6"), 1, 1]
    zones = [
        {"id": zone, "ready": [*sorted(r.choices(shares, k=r.randint(1, 3))), *[1] * (r.random() < 0.85)]}
        for zone in sorted({node["zone"] for node in nodes.values() if "zone" in node})
        if r.random() < 0.5
    ]
    sources = list(dict.fromkeys([*sources, *homes]))
    return doc | {"version": 4, "nodes": list(nodes.values()), "sources": sources, "zones": zones}


def with_resources(doc, seed):
    """Most strikes draw on one of up to three named resources, with a small budget each. The rest stay plain."""
    r = random.Random(f"resources {seed}")
    kinds = r.choice([["fire", None], ["fire", "crash"], ["fire", "crash", None], ["fire", "crash", "a=b, c"]])
    costs = {kind: [] for kind in kinds}

    def assigned(part, default):
        if "struck_with" in part or (cost := part.get("cost", default)) is None:
            return part
        costs[kind := r.choice(kinds)].append(cost)
        return part | ({"resource": kind} if kind else {})

    arcs, nodes = [assigned(arc, 1) for arc in doc["arcs"]], [assigned(node, None) for node in doc["nodes"]]
    budgets = {
        kind: min(doc["budget"], r.choice([0, 1, 1, 1, 2]) * r.choice(own)) for kind, own in costs.items() if own
    }
    return doc | {"version": 4, "arcs": arcs, "nodes": nodes, "budget": budgets.pop(None, 0), "budgets": budgets}


def seeds(count):
    """NI_TOOLS_SEEDS asks for a longer run."""
    return range(int(os.environ.get("NI_TOOLS_SEEDS", count)))


FEATURES = (
    "two-way",
    "nodes",
    "storage",
    "by period",
    "deadlines",
    "series",
    "opposite",
    "damage",
    "weights",
    "scenarios",
    "supplies",
    "shelters",
    "curves",
    "resources",
    "free",
    "decimal",
    "queues",
    "hazard",
)


def tiny_document(seed, features=None):
    """So small that every plan can be tried at every horizon. By default it has a few features, drawn by the seed."""
    r = random.Random(f"tiny {seed}")
    has = set(r.sample(FEATURES, r.randint(0, 5)) if features is None else features)
    names = [f"n{i}" for i in range(r.randint(3, 5))]
    sources, sinks = names[: 1 + (len(names) > 3)], names[-1 - (len(names) > 4) :]
    pairs = [*pairwise(names), *(r.sample(names, 2) for _ in range(r.randint(1, 3)))]
    arcs = [
        {"id": f"a{i}", "from": tail, "to": head, "capacity": r.randint(1, 4), "transit": r.choice([0, 1, 1, 2])}
        | {"cost": r.choice([1, 1, 1, 2, None]), "repair": r.choice([0, 1, 1, 2, None])}
        for i, (tail, head) in enumerate(pairs)
    ]
    nodes = {name: {"id": name} for name in names}
    doc = document([], sources, sinks, version=4, budget=r.choice([1, 1, 2]), horizon=r.randint(3, 6))

    def some(items):
        return r.sample(list(items), r.randint(1, min(2, len(items))))

    for arc in some(arcs) if "two-way" in has else ():
        arc["directed"] = False
    for node in some(nodes.values()) if "nodes" in has else ():
        node |= r.choice([{"capacity": r.randint(1, 3)}, {"cost": 1, "repair": r.choice([0, 1, None])}])
    for node in some(nodes.values()) if "storage" in has else ():
        node["storage"] = r.choice([None, 0, 1, 2])
    for arc in some(arcs) if "by period" in has else ():
        arc["capacity"] = [r.randint(0, 4) for _ in range(r.randint(2, 5))]
    for arc in some(arcs) if "hazard" in has else ():
        arc["capacity"] = [0] * r.choice([0, 0, 1]) + [r.randint(1, 4)] * r.randint(1, 5) + r.choice([[0], [0], [0, 2]])
    if has & {"queues", "hazard"}:
        doc |= {"version": 5, "queues": True}
    for name in some(sinks) if "deadlines" in has else ():
        nodes[name]["deadline"] = r.randint(0, 6)
    for arc in some(arcs) if "damage" in has else ():
        arc["damage"] = r.choice([Decimal("0.5"), [1, Decimal("0.5")]])
    if "free" in has:
        r.choice(arcs)["cost"] = 0
    for arc in some(arcs) if "decimal" in has else ():
        arc |= r.choice([{"capacity": Decimal("1.5")}, {"cost": Decimal("0.7")}, {"protect_cost": Decimal("0.6")}])
    if "series" in has:
        leader, *followers = r.sample(arcs[: len(names) - 1], min(len(names) - 1, r.randint(2, 3)))
        leader |= {"cost": 1, "repair": r.randint(0, 2)}
        for arc in followers:
            for field in ("cost", "repair", "damage", "protect_cost"):
                arc.pop(field, None)
            arc["struck_with"] = leader["id"]
    for arc in some([arc for arc in arcs if "struck_with" not in arc]) if "opposite" in has else ():
        back = {"id": f"{arc['id']} back", "from": arc["to"], "to": arc["from"], "struck_with": arc["id"]}
        arcs.append(back | {"capacity": r.randint(1, 3), "transit": r.randint(0, 2)})
    if has & {"supplies", "shelters", "curves"}:
        sources += [name for name in names if name not in (*sources, *sinks) and r.random() < 0.5]
        for name in sources if r.random() < 0.8 else sources[:1]:
            nodes[name] |= {"supply": r.randint(1, 6)} | ({"zone": r.choice("ABC")} if seed % 4 else {})
    for name in some(sinks) if "shelters" in has else ():
        nodes[name]["demand"] = r.randint(1, 7)
    if "curves" in has:
        zone = nodes[sources[0]].setdefault("zone", "A")
        doc["zones"] = [{"id": zone, "ready": r.choice([[0, Decimal("0.5"), 1], [0, 0, 0, 1], Decimal("0.5")])}]
    for name in some(sinks) if "weights" in has else ():
        nodes[name]["weight"] = 2 if "demand" in nodes[name] else r.choice([2, [3, 1, 2], [1, 0, 1]])
    if "scenarios" in has:
        wet = {r.choice(arcs)["id"]: r.choice([{"capacity": 1}, {"transit": 2}])}
        doc["scenarios"] = [{"name": "dry"}, {"name": "wet", "probability": 2, "arcs": wet}]
    doc |= {"arcs": arcs, "nodes": list(nodes.values()), "sources": sources}
    return with_resources(doc, seed) if "resources" in has else doc

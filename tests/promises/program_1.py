"""A user's program for release 1.0.0, through what its manual shows. It must keep passing.

It imports the standard library, networkx and ni_tools alone, and writes in the folder that it runs in.
"""

import warnings
from decimal import Decimal
from pathlib import Path

import networkx as nx

import ni_tools as ni

NAMES = "Arc Expanded Frontier InputError InputWarning Network Node Schedule Solution Strike"
NAMES += " expand from_networkx frontier read read_document schedule solve to_networkx write"
assert set(NAMES.split()) <= set(ni.__all__)
warnings.simplefilter("ignore", ni.InputWarning)

# Building, by position and by keyword.
arcs = [
    ni.Arc("depot", "bank", 10, None, 1, None, True, "road", {"paved": True}),
    ni.Arc(tail="bank", head="town", capacity=7, cost=1, transit=1, repair=1, directed=True, id="bridge", meta=None),
    ni.Arc("bank", "town", 2, 2, 2, 0, id="ferry"),
]
town = ni.Node("town", 2, 0, 5, None, None, None, 0, "note")
assert town == ni.Node(id="town", x=2, y=0, deadline=5, capacity=None, cost=None, repair=None, storage=0, meta="note")
river = ni.Network(arcs, ["depot"], ["town"], nodes=[town], budget=2, horizon=6, name="river", meta={"by": "us"})
assert (river.sources, river.sinks, river.budget, river.horizon) == (("depot",), ("town",), 2, 6)
assert (river.name, river.meta, river.nodes) == ("river", {"by": "us"}, (town,))
assert list(river.arcs) == arcs

# Solving.
found = ni.solve(river)
assert isinstance(found, ni.Solution) and found.network == river and found.seconds >= 0
assert (found.status, found.stopped_by, found.method, found.horizon) == ("optimal", "proof", "exact", 6)
assert (found.budget, found.spent, found.flow_before, found.flow_after, found.lower_bound) == (2, 2, 34, 6, 6)
assert found.strikes == (ni.Strike("bridge", 1, "arc", 1, None), ni.Strike(id="bridge", period=3, kind="arc", cost=1))
assert [(entry.id, entry.period) for entry in found.cut] == [("ferry", 1), ("ferry", 2), ("ferry", 3)]
assert (found.target, found.protected, found.meta) == (None, (), None)
for method in ("exact", "lagrangian", "mip"):
    options = {"method": method, "time_limit": None, "gap": 0.0, "threads": 1, "seed": 3}
    assert ni.solve(river, budget=1, horizon=6, static=False, protect=(), **options).flow_after == 20
assert ni.solve(river, static=True).flow_after == 2
assert ni.solve(river, protect=["bridge"]).protected == (("arc", "bridge"),)
target = ni.solve(river, target=20).target
assert (target.flow, target.reached, target.cost_lower_bound, target.meta) == (20, True, 1, None)
scored = ni.solve(river, plan=[ni.Strike("bridge", 0)])
assert (scored.flow_after, scored.stopped_by, scored.status) == (27, "plan", "feasible")

options = {"method": "exact", "time_limit": 30, "gap": 0, "threads": 2, "seed": 0, "protect": []}
curve = ni.frontier(river, budget=2, horizon=6, static=False, **options)
assert isinstance(curve, ni.Frontier) and (curve.network, curve.meta) == (river, None)
assert [point.flow_after for point in curve.points] == [34, 20, 6]

timeline = ni.schedule(found)
assert isinstance(timeline, ni.Schedule) and (timeline.solution, timeline.network) == (found, river)
assert [(e.period, e.event, e.id, e.kind, e.meta) for e in timeline.events][:2] == [
    (1, "strike", "bridge", "arc", None),
    (3, "restored", "bridge", "arc", None),
]
assert (timeline.delivered_before[-1], timeline.delivered_after[-1], timeline.meta) == (34, 6, None)

expanded = ni.expand(river, horizon=6, prune=True)
assert expanded == ni.Expanded(network=river, pruned=True, meta=None) and ni.solve(expanded).flow_after == 6

# Files.
for document in (river, expanded, found, timeline, curve):
    ni.write(document, "document.json")
    assert ni.read_document("document.json") == document and ni.read(Path("document.json")) == river
for to in ("json", "dimacs", "graphml", "node-link"):
    ni.write(river, "network.out", to=to)
    assert ni.solve(ni.read("network.out")).flow_after == 6
for to in ("dimacs-flow", "csv", "tsv", "mps", "lp"):
    ni.write(river, Path("network.out"), to=to)
    assert Path("network.out").stat().st_size

Path("arcs.csv").write_bytes("a;b;load;minutes\nŁódź;m;2,5;40\nt;m;4;\n".encode("cp1250"))
Path("nodes.csv").write_text("node,x,y\nm,1,2\n")
table = ni.read(
    "arcs.csv",
    sources=["Łódź"],
    sinks=["t"],
    budget=1.5,
    horizon=9,
    cost=0.5,
    transit=2,
    repair=3,
    period=15,
    columns={"from": "a", "to": "b", "capacity": "load", "transit": "minutes"},
    undirected=True,
    nodes="nodes.csv",
    encoding="cp1250",
    decimal="comma",
)
assert [arc[:7] for arc in table.arcs] == [
    ("Łódź", "m", Decimal("2.5"), Decimal("0.5"), 3, 3, False),
    ("t", "m", 4, Decimal("0.5"), 2, 3, False),
]
assert (table.budget, table.horizon) == (Decimal("1.5"), 9)

graph = nx.DiGraph([("s", "t", {"width": 0.1})])
converted = ni.from_networkx(graph, ["s"], ["t"], budget=0, horizon=None, columns={"capacity": "width"})
assert ni.solve(converted).flow_after == Decimal("0.1") and ni.to_networkx(river).number_of_edges() == 3

# Errors and warnings.
try:
    ni.read("missing.json")
    raise AssertionError
except ni.InputError as error:
    assert "missing.json" in str(error)
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    ni.solve(river, horizon=1)
assert issubclass(caught[0].category, ni.InputWarning) and issubclass(ni.InputWarning, UserWarning)

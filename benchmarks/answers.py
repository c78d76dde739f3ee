"""Known answers on other people's networks. docs/benchmarks.md credits them."""

import csv
from decimal import Decimal

import ni_tools as ni

from timing import row, table, target

FLOWS = {
    **{"boost_max_flow": 13, "boost_max_flow3": 387, "boost_max_flow4": 0, "boost_max_flow9": 640},
    **{"glpk_sample": 29, "hhu_no_con": 0, "hhu_edmonds_30": 1762977462, "igraph_ak-4102": 8207},
    **{"lsund_washington_mesh_60x60": 5462, "ogdf_comments": 15, "ogdf_hard.6": 6, "zagrosss_example": 11},
}
ROYSET_WOOD = {
    "net10_20_22": {0: 156},
    "net10_320_9": {0: 119},
    "net20_40_16": {0: 271, 3: 218, 10: 127, 20: 60},
    "net30_60_10": {0: 454, 3: 387, 10: 262, 20: 141},
    "net40_80_1": {0: 539, 3: 476, 10: 368, 20: 256},
    "net40_80_20": {0: 608, 3: 479, 10: 286, 20: 110},
    "net80_40_13": {0: 1257, 3: 1177, 10: 1045, 20: 896},
    "MDVADC1_B3": {0: 58, 5: 12},
    "MDVADC1_C1": {0: 173, 5: 80},
}
TNTP = {
    "SiouxFalls": (24, Decimal("15055.122152")),
    "EMA": (74, 12000),
    "Anaheim": (38, 7200),
    "ChicagoSketch": (387, 3500),
    "friedrichshain-center": (23, 3700),
    "Terrassa-Asym": (55, 12000),
    "ChicagoRegional": (1790, 1971),
}


def proved(network, **options):
    solution = ni.solve(network, **options)
    return solution.flow_after if solution.status == "optimal" else None


def curve(network):
    return [point.flow_after for point in ni.frontier(network).points if point.status == "optimal"]


def rail_network(path):
    """A count of names, the names, a count of arcs, then two-way arcs, where -1 is unlimited and safe."""
    lines = path.read_text().splitlines()
    triples = [line.split() for line in lines[int(lines[0]) + 2 :] if line.strip()]
    arcs = [ni.Arc(u, v, *((None, None) if c == "-1" else (int(c), 1)), directed=False) for u, v, c in triples]
    return ni.Network(arcs, ["0"], ["54"])


def checks(instances):
    """The group, the name, what we find, and what is known."""
    for answers in instances.outside("instances/answers.csv"):
        for known in csv.DictReader(answers.read_text().splitlines()):
            network = ni.read(answers.parent / known["file"])
            solution = ni.solve(network, budget=network.budget or 0)
            wanted = Decimal(known["flow_before"]), Decimal(known["optimum_at_most"]), "optimal"
            yield "generated", known["file"], (solution.flow_before, solution.flow_after, solution.status), wanted
    for path in instances.outside("data/dimacs/*.max"):
        yield "DIMACS", path.stem, proved(ni.read(path), budget=0), FLOWS[path.stem]
    for path, terminals in instances.royset_wood():
        network = ni.read(path, **terminals)
        for budget, flow in ROYSET_WOOD[path.stem].items():
            yield "Royset-Wood", f"{path.stem} at {budget}", proved(network, budget=budget), flow
    for name, (sink, flow) in TNTP.items():
        for path in instances.outside(f"data/tntp/{name}_net.tntp"):
            yield "TNTP", path.stem, proved(ni.read(path, sources=["1"], sinks=[str(sink)]), budget=0), flow
    for path in instances.outside("data/tntp/SiouxFalls_net.tntp"):
        solution = ni.solve(ni.read(path, sources=["1"], sinks=["20"], period=1, repair=5), horizon=60, budget=4)
        wanted = Decimal("924452.462839"), Decimal("362769.106279"), "optimal"
        yield "TNTP", "SiouxFalls over time", (solution.flow_before, solution.flow_after, solution.status), wanted
    for path in instances.outside("data/pyomo-gallery/*.csv"):
        yield "Pyomo Gallery", path.stem, curve(ni.read(path, sources=["Start"], sinks=["End"])), [80, 10, 0]
    for path in instances.outside("data/harris-ross/rail.txt"):
        yield "Harris-Ross", "frontier", curve(rail_network(path)), [163, 127, 97, 73, 49, 32, 15, 0]
        yield "Harris-Ross", "target", ni.solve(rail_network(path), target=50).spent, 4


def run(instances):
    if not (results := list(checks(instances))):
        return
    table("Networks", "Answers", "Right")
    for group in dict.fromkeys(result[0] for result in results):
        verdicts = [found == known for kind, _, found, known in results if kind == group]
        row(group, len(verdicts), sum(verdicts))
    wrong = [f"{name}: {found}, not {known}" for _, name, found, known in results if found != known]
    target("; ".join(["wrong answers", *wrong]), len(wrong), most=0)

"""Cheapest plans on the blocker graphs, against their published optima and HiGHS."""

import ni_tools as ni

import peers
from timing import process, row, table

OPTIMA = {
    "RANDOM_500_0.4_3_0": {71249: 15022, 213748: 4895, 320623: 790},
    "RANDOM_700_0.2_3_0": {69788: 14467, 209364: 4649, 314046: 764},
    "RANDOM_900_0.4_3_0": {236276: 49651, 708829: 16018, 1063242: 2607},
    "RANDOM_1000_0.2_3_0": {143946: 30009, 431838: 9664, 647758: 1590},
}


def terminals_of(name):
    """The last two nodes."""
    nodes = int(name.split("_")[1])
    return str(nodes - 2), str(nodes - 1)


def flags_of(name):
    source, sink = terminals_of(name)
    return ["--undirected", "--source", source, "--sink", sink]


def run(instances):
    table("Graph", "Target", "Cost", "Ours, s", "HiGHS, s")
    for name in list(OPTIMA)[: 1 if instances.quick else None]:
        for path in instances.outside(f"data/blocker/{name}.csv.gz"):
            source, sink = terminals_of(name)
            for flow, cost in OPTIMA[name].items():
                flags = [path, *flags_of(name), "--target", flow, "--threads", 1]
                ran, theirs = process("ni-solve", *flags), ""
                assert (ran.json["status"], ran.json["spent"]) == ("optimal", cost), (name, flow)
                if instances.peers:
                    theirs = peers.highs_target(ni.read(path, undirected=True, sources=[source], sinks=[sink]), flow)
                row(name, flow, cost, ran.seconds, theirs)

"""Cheapest plans on the blocker graphs, against their published optima, HiGHS and an earlier release."""

from statistics import geometric_mean

import ni_tools as ni

import peers
from timing import process, row, table, target

OPTIMA = {
    "RANDOM_500_0.4_3_0": {71249: 15022, 213748: 4895, 320623: 790},
    "RANDOM_700_0.2_3_0": {69788: 14467, 209364: 4649, 314046: 764},
    "RANDOM_900_0.4_3_0": {236276: 49651, 708829: 16018, 1063242: 2607},
    "RANDOM_1000_0.2_3_0": {143946: 30009, 431838: 9664, 647758: 1590},
}


def run(instances):
    table("Graph", "Target", "Cost", "Ours, s", "HiGHS, s", "Earlier release, s")
    gains = []
    for name in list(OPTIMA)[: 1 if instances.quick else None]:
        for path in instances.outside(f"data/blocker/{name}.csv.gz"):
            source, sink = (str(int(name.split("_")[1]) - back) for back in (2, 1))
            for flow, cost in OPTIMA[name].items():
                flags = [path, "--undirected", "--source", source, "--sink", sink, "--target", flow, "--threads", 1]
                ran, theirs, earlier = process("ni-solve", *flags), "", ""
                assert (ran.json["status"], ran.json["spent"]) == ("optimal", cost), (name, flow)
                if instances.peers:
                    theirs = peers.highs_target(ni.read(path, undirected=True, sources=[source], sinks=[sink]), flow)
                if instances.earlier:
                    earlier = min(60.0, process(instances.earlier / "ni-solve", *flags).seconds)
                    gains.append(earlier / ran.seconds)
                row(name, flow, cost, ran.seconds, theirs, earlier)
    if gains:
        target("the earlier release's time over ours", geometric_mean(gains), least=5)

"""Start-up, and reading large files."""

import json
import re
import sys
from functools import partial

import ni_tools as ni

from timing import in_turns, process, row, seconds, table, target

READ = "import sys, ni_tools; ni_tools.read(sys.argv[1], sources=['1'], sinks=['2'])"


def edge_file(path, arcs):
    nodes = arcs // 4
    triples = ((1 + i % nodes, 1 + (i * 7919 + i // nodes) % nodes, i * 31 % 997) for i in range(arcs))
    if path.suffix == ".geojson":
        feature = '{{"type":"Feature","properties":{{"from":{0},"to":{1},"capacity":{2}}},'
        feature += '"geometry":{{"type":"LineString","coordinates":[[0.{0:07},1],[0.{1:07},1]]}}}}'
        lines = ",\n".join(feature.format(*triple) for triple in triples)
        path.write_text(f'{{"type":"FeatureCollection","features":[\n{lines}]}}')
        return path
    head, line = ("from,to,capacity", "{},{},{}") if path.suffix == ".csv" else (f"p max {nodes} {arcs}", "a {} {} {}")
    path.write_text("\n".join([head, *(line.format(*triple) for triple in triples), ""]))
    return path


def quickest_read(path):
    """Start-up is subtracted from these, so one slow run would swamp a small file's time."""
    return min(process(sys.executable, "-c", READ, path) for _ in range(3))


def start_up(command, path):
    return process(command, path, "--budget", 3).seconds


def load_json(path):
    with open(path) as stream:
        json.load(stream)


def run(instances):
    ours, numpy = in_turns(
        lambda: process("ni-solve", "--help").seconds,
        lambda: process(sys.executable, "-c", "import numpy").seconds,
        rounds=11,
    )
    target(f"ni-solve --help ({ours:.3f} s) over importing numpy", ours / numpy, most=1.5)
    if instances.earlier:
        small = instances.generate("small.json", "--preset", "dnet25")
        timers = (partial(start_up, command, small) for command in ("ni-solve", instances.earlier / "ni-solve"))
        ours, earlier = in_turns(*timers, rounds=41)
        target(f"a small solve ({ours:.3f} s) over the earlier release's", ours / earlier, most=1)
    side = 160 if instances.quick else 501
    path = instances.generate("large.json", "--rows", side, "--cols", side, "--horizon", 9)
    decimal = path.with_name("decimal.json")
    decimal.write_text(re.sub(r'("capacity": \d+)', r"\1.25", path.read_text()))
    for file, what in ((path, "whole"), (decimal, "decimal")):
        ours, plain = in_turns(partial(seconds, partial(ni.read, file)), partial(seconds, partial(load_json, file)))
        target(f"reading {4 * side * (side - 1):,} {what} arcs ({ours:.2f} s) over json.load", ours / plain, most=3)

    table("Format", "Arcs", "Seconds", "µs an arc", "Bytes an arc")
    empty, growth = quickest_read(edge_file(instances.scratch / "arcs.csv", 8)), []
    for suffix in ("csv", "max", "geojson"):
        costs = []
        for arcs in (100_000, 300_000) if instances.quick else (100_000, 300_000, 1_000_000):
            ran = quickest_read(edge_file(instances.scratch / f"arcs.{suffix}", arcs))
            costs.append((1e6 * (ran.seconds - empty.seconds) / arcs, (ran.peak_bytes - empty.peak_bytes) / arcs))
            row(suffix, arcs, ran.seconds, *costs[-1])
        growth += [last / first for first, last in zip(costs[0], costs[-1], strict=True)]
    target("the most that time or memory per arc grows, from the smallest file to the largest", max(growth), most=2)

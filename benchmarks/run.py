"""Runs the benchmarks and prints Markdown. It exits 1 if a target is missed, and fails on a wrong answer."""

import argparse
import importlib
import os
import signal
import sys
import tempfile
import warnings
from pathlib import Path

from instances import Instances
from timing import MISSES

PARTS = ["answers", "kernel", "reading", "plumbing", "heuristic", "exact", "static", "scale", "extensions", "batch"]
PARTS += [
    "field",
    "targets",
    "race",
    "threads",
    "layered",
    "proofs",
    "defence",
    "towns",
    "sumo_roads",
    "speed",
    "steady",
    "clearing",
    "homes",
    "fires",
    "projects",
    "pipeline",
    "commands",
    "evacuations",
    "traffic",
    "overtaken",
    "pieces",
    "streets",
    "resources",
    "page",
    "regressions",
]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"default: {' '.join(PARTS)}")
    parser.add_argument("--data", type=Path, help="the folder of outside data; see docs/benchmarks.md")
    parser.add_argument("--quick", action="store_true", help="a few minutes of it")
    parser.add_argument("--no-peers", action="store_true", help="leave HiGHS out of the parts that time it")
    parser.add_argument("--earlier", type=Path, metavar="BIN", help="the folder of an earlier release's commands")
    args = parser.parse_args()
    if set(args.parts) - set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if args.data and not (args.data / "instances/answers.csv").exists():
        parser.error(f"{args.data} has no instances/answers.csv")
    os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    warnings.simplefilter("ignore")
    # A background job inherits an ignored SIGINT, and would pass that on to the commands that get Ctrl-C here.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    with tempfile.TemporaryDirectory() as scratch:
        for name in args.parts or PARTS:
            part = importlib.import_module(name)
            print(f"\n## {name}\n\n{part.__doc__}", flush=True)
            part.run(Instances(args.data, Path(scratch), args.quick, not args.no_peers, args.earlier))
    print(f"\nTargets missed: {len(MISSES)}")
    return bool(MISSES)


if __name__ == "__main__":
    sys.exit(main())

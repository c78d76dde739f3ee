"""The networks to measure on: those of a data folder if one is given, and else generated ones."""

import csv
import json
import sys
from dataclasses import dataclass
from pathlib import Path

from timing import process

ROYSET_WOOD_SINKS = {
    "net10_20_22": 201,
    "net10_320_9": 3201,
    "net20_40_16": 801,
    "net30_60_10": 1801,
    "net40_80_1": 3201,
    "net40_80_20": 3201,
    "net80_40_13": 3201,
}


@dataclass(frozen=True)
class Instances:
    data: Path | None
    scratch: Path
    quick: bool
    peers: bool
    earlier: Path | None

    def seeds(self, *seeds):
        return seeds[:1] if self.quick else seeds

    def generate(self, name, *flags):
        path = self.scratch / name
        if not path.exists():
            process("ni-gen", *flags, "-o", path)
        return path

    def save(self, name, document):
        path = self.scratch / f"{name}.json"
        path.write_text(json.dumps(document))
        return path

    def grids(self, *prefixes, seed=None):
        """The 36 rows of the thesis's Tables 1 and 3. With a seed they are always generated."""
        with open(Path(__file__).parent / "thesis/rows.csv", newline="") as stream:
            rows = [row for row in csv.DictReader(stream) if row["row"].startswith(prefixes or ("snet", "dnet"))]
        if self.data and seed is None:
            return [self.data / f"instances/grids/{row['row']}.json" for row in rows]
        return [
            self.generate(f"{row['row']}.seed{seed or 1}.json", *row["flags"].split(), "--seed", seed or 1)
            for row in rows
        ]

    def outside(self, pattern):
        if not self.data:
            print(f"\nskipped {pattern}: no data folder was given")
        return sorted(self.data.glob(pattern)) if self.data else []

    def answers(self, name):
        return [row for path in self.outside(name) for row in csv.DictReader(path.read_text().splitlines())]

    def field(self, seed, pattern="*"):
        folder = self.scratch / f"field{seed}"
        for tool in self.outside("tools/field.py") if not folder.exists() else ():
            process(sys.executable, tool, seed, folder)
        return sorted(folder.glob(f"{pattern}.json"))

    def towns(self, seed):
        """The folder of the towns suite."""
        folder = self.scratch / f"towns{seed}"
        for tool in self.outside("tools/towns.py") if not folder.exists() else ():
            process(sys.executable, tool, seed, folder)
        return folder

    def royset_wood(self, pattern="*"):
        """Each file, with the terminals that it lacks."""
        for path in self.outside(f"data/royset-wood/{pattern}"):
            sink = ROYSET_WOOD_SINKS.get(path.stem)
            yield path, {"sources": ["0"], "sinks": [str(sink)]} if sink else {}


def flags_for(terminals):
    return [word for role, names in terminals.items() for word in (f"--{role[:-1]}", *names)]

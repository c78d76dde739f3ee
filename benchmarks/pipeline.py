"""The commands round a solve, on a wide, a large and a long grid, against Python's json.load of the expansion."""

import sys

from timing import process, row, table, target

GRIDS = ((200, 20, 100), (20, 20, 1000), (5, 5, 20_000))
"""Each has its rows, its columns and its horizon."""
FLAGS = ("--transit", "1:3", "--repair", "5:20", "--budget", 5)
LOAD = "import json, sys, time; started = time.time(); json.load(open(sys.argv[1])); print(time.time() - started)"
ROUND_TRIP = ("ni-expand", "reading it back")


def timed(instances, rows, columns, horizon):
    """Each command's process, the seconds of json.load, and the size of the expansion."""
    network = instances.generate(
        f"{rows}x{columns}.json", "--rows", rows, "--cols", columns, "--horizon", horizon, *FLAGS
    )
    expanded, solution, schedule, picture = (
        instances.scratch / name for name in ("expanded.json", "solution.json", "schedule.json", "picture.png")
    )
    process("ni-solve", network, "--time-limit", 5, "-o", solution)
    process("ni-expand", network, "-o", expanded)
    commands = {
        "ni-expand": ("ni-expand", network, "-o", "/dev/null"),
        "reading it back": ("ni-convert", expanded, "--horizon", horizon),
        "ni-schedule": ("ni-schedule", solution, "-o", schedule),
        "ni-verify": ("ni-verify", schedule),
        **{f"ni-report, {to}": ("ni-report", schedule, "--to", to) for to in ("table", "markdown", "csv", "html")},
        "ni-report, png": ("ni-report", schedule, "-o", picture),
    }
    ran = {name: process(*words) for name, words in commands.items()}
    return ran, float(process(sys.executable, "-c", LOAD, expanded).out), expanded.stat().st_size


def run(instances):
    table("Command", "Grid", "Seconds", "Over json.load", "Memory over the file's size")
    worst, memory = {}, []
    for rows, columns, horizon in GRIDS[: 1 if instances.quick else None]:
        ran, load, size = timed(instances, rows, columns, horizon)
        for name, own in ran.items():
            row(name, f"{rows} x {columns}, horizon {horizon}", own.seconds, own.seconds / load, own.peak_bytes / size)
            worst[name] = max(worst.get(name, 0), own.seconds / load)
        memory += [ran[name].peak_bytes / size for name in ROUND_TRIP]
    for name, ratio in worst.items():
        target(f"{name} over json.load, at worst", ratio, most=0.5 if name in ROUND_TRIP else 1.5)
    target("the memory of the round trip over the file's size", max(memory), most=2)

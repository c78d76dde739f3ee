"""Every command, in each form of output and through Python, on small, large and long grids and towns."""

import signal
import sys

from timing import after_signal, process, row, table, target
from towns import zones

GRIDS = {"small grid": (5, 5, 30), "large grid": (100, 20, 100), "long grid": (5, 5, 10_000)}
"""Each has its rows, its columns and its horizon."""
TOWNS = {
    "small town": ("monaco", "monaco.osm.pbf", ("--supply", 4000)),
    "large town": ("campo-grande", "campo-grande.osm.gz", ("--supply", 20_000)),
    "long town": ("krems", "krems.osm.gz", ("--supply", 3000, "--period", "1s")),
}
"""Each has its name in the towns suite, its map, and more flags."""
LIMIT = 4
"""The seconds that each search is given."""
PATIENCE = 20
"""A step that takes longer is ended, and counts as so many seconds."""
ONE_THREAD = ("--threads", 1)
REPORTS = ("txt", "md", "csv", "html", "png", "svg", "pdf")
THROUGH_PYTHON = """
import sys, time, warnings
import ni_tools as ni
warnings.simplefilter("ignore")
def timed(name, function, *arguments, **keywords):
    started = time.perf_counter()
    result = function(*arguments, **keywords)
    print(f"{name}|{time.perf_counter() - started}", flush=True)
    return result
network = timed("read", ni.read, sys.argv[1])
solution = timed("solve", ni.solve, network, time_limit=int(sys.argv[2]), threads=1)
schedule = timed("schedule", ni.schedule, solution)
timed("verify", ni.verify, schedule)
timed("report", ni.report, solution)
timed("plot", ni.plot, solution)
timed("to_frame", ni.to_frame, solution)
timed("write", ni.write, solution, sys.argv[3])
timed("from_networkx", ni.from_networkx, timed("to_networkx", ni.to_networkx, network))
"""


def inputs(instances):
    """Yield each input's name, and the command that makes its network."""
    for name, (rows, columns, horizon) in GRIDS.items():
        size = ["--rows", rows, "--cols", columns, "--horizon", horizon]
        yield name, ["ni-gen", *size, "--transit", "1:3", "--repair", "5:20", "--budget", 3, "--seed", 7]
    for name, (town, extract, more) in TOWNS.items() if instances.data else ():
        areas = zones(instances.towns(1), town)
        times = ["--duration", "1h", "--repair", "10min", "--budget", 1, *more]
        yield name, ["ni-convert", instances.data / "data/osm" / extract, *areas, *times]


def searches(network, is_town):
    """Return the command of each search, by the name of its result."""
    found = {
        "solution": ["ni-solve", network, *ONE_THREAD],
        "frontier": ["ni-solve", network, "--frontier", "--budget", 10, *ONE_THREAD],
        "ranking": ["ni-rank", network],
        "protection": ["ni-protect", network, "--protect-budget", 2, *ONE_THREAD],
        "improvement": ["ni-improve", network, "--widen", "all", "--project-budget", 2, *ONE_THREAD],
    }
    if is_town:
        found["clearance"] = ["ni-clear", network, *ONE_THREAD]
    return found


def steps(folder, making, is_town):
    """Yield each step's name and command. The later ones read what the earlier have written."""
    network, solution = folder / "network.json", folder / "solution.json"
    yield "making the network", [*making, "-o", network]
    layers = ("geojson", "gpkg") if is_town else ()
    for suffix in ("csv", "graphml", *layers):
        yield f"ni-convert, {suffix}", ["ni-convert", network, "-o", folder / f"network.{suffix}"]
    for suffix in ("json", "max"):
        yield f"ni-expand, {suffix}", ["ni-expand", network, "-o", folder / f"expanded.{suffix}"]
    yield "ni-sample", ["ni-sample", network, "--scenarios", 10, "--capacity-spread", 0.2]
    results = searches(network, is_town)
    for name, words in results.items():
        yield f"the {name}", [*words, "--time-limit", LIMIT, "-o", folder / f"{name}.json"]
    yield "ni-batch", ["ni-batch", network, "--time-limit", LIMIT, "--out-dir", folder / "batch"]
    yield "ni-exits", ["ni-exits", network, "-o", folder / "exits.json"]
    for suffix in ("json", "csv", "txt"):
        yield f"ni-schedule, {suffix}", ["ni-schedule", solution, "-o", folder / f"schedule.{suffix}"]
    for name in ("network", *results, "exits", "schedule"):
        saved = folder / f"{name}.json"
        yield f"ni-verify, {name}", ["ni-verify", saved]
        for suffix in REPORTS if name in ("solution", "clearance") else ("txt", "html"):
            yield f"ni-report, {name}, {suffix}", ["ni-report", saved, "-o", folder / f"{name}.report.{suffix}"]
        for suffix in layers[:1] if name not in ("network", "frontier") else ():
            yield f"ni-convert, {name}, {suffix}", ["ni-convert", saved, "-o", folder / f"{name}.{suffix}"]


def seconds_of(words):
    """Return the seconds that a command takes. One that runs out of patience, or refuses for its size, takes all."""
    patient = 'timeout -s KILL "$@"; status=$?; [ $status = 137 ] || exit $status'
    try:
        return process("sh", "-c", patient, "sh", PATIENCE, *words).seconds
    except RuntimeError as error:
        if "would not fit in memory" not in str(error):
            raise
        return float(PATIENCE)


def through_python(folder):
    ran = process(sys.executable, "-c", THROUGH_PYTHON, folder / "network.json", LIMIT, folder / "written.json")
    return {f"ni.{name}": float(took) for name, took in (line.split("|") for line in ran.out.decode().splitlines())}


def delays(network, is_town):
    """Yield by how many seconds each search outlasts a limit of a second, Ctrl-C and SIGTERM."""
    whole_frontier = {"whole frontier": ["ni-solve", network, "--frontier", *ONE_THREAD]}
    for name, words in (searches(network, is_town) | whole_frontier).items():
        yield f"the {name}, a limit", seconds_of([*words, "--time-limit", 1]) - 1
        for number in (signal.SIGINT, signal.SIGTERM):
            yield f"the {name}, {number.name}", after_signal(number, 1.5, *map(str, words))


def show(title, columns):
    """Print a table with a column of seconds for each input, and return the greatest of them with its place."""
    table(title, *columns)
    for step in dict.fromkeys(step for column in columns.values() for step in column):
        row(step, *(column.get(step, "") for column in columns.values()))
    return max((took, f"{step} of the {name}") for name, column in columns.items() for step, took in column.items())


def run(instances):
    times, stops = {}, {}
    for name, making in inputs(instances):
        if instances.quick and not name.startswith("small"):
            continue
        (folder := instances.scratch / name.replace(" ", "-")).mkdir(exist_ok=True)
        is_town = name in TOWNS
        times[name] = {step: seconds_of(words) for step, words in steps(folder, making, is_town)}
        times[name] |= through_python(folder)
        stops[name] = dict(delays(folder / "network.json", is_town))
    slowest, where = show("Seconds", times)
    target(f"the slowest step, {where}, in seconds", slowest, most=2 * LIMIT + 2)
    latest, where = show("Seconds to stop", stops)
    target(f"the latest stop, {where}, in seconds", latest, most=2)

"""The thesis, field, layered and blocker suites, each row against an earlier release."""

from functools import partial
from statistics import geometric_mean

from speed import counted, solve
from targets import OPTIMA, flags_of

from timing import in_turns, row, table, target

SLOWER = 1.2


def rows(instances):
    yield from ((path.stem, [path]) for path in instances.grids())
    yield from ((path.name, [path]) for path in instances.outside("instances/layered/*.json.gz"))
    for name, flows in OPTIMA.items():
        for path in instances.outside(f"data/blocker/{name}.csv.gz"):
            yield from ((f"{name} {flow}", [path, *flags_of(name), "--target", flow]) for flow in flows)
    yield from ((path.stem, [path]) for path in instances.field(1))


def seconds(flags, command):
    return counted(solve(*flags, command=command))


def run(instances):
    if not instances.earlier:
        print("\nskipped: no earlier release was given")
        return
    table("Network", "Ours, s", "Earlier release, s", "Ratio")
    ratios = []
    for name, flags in list(rows(instances))[:: 10 if instances.quick else 1]:
        timers = [partial(seconds, flags, command) for command in ("ni-solve", instances.earlier / "ni-solve")]
        ours, earlier = in_turns(*timers, rounds=1)
        if ours > SLOWER * earlier:  # one run varies by more than that
            ours, earlier = in_turns(*timers, rounds=9 if earlier < 3 else 3)
        ratios.append(ours / earlier)
        row(name, ours, earlier, ratios[-1])
    target(
        f"our time over the earlier release's, at worst (mean {geometric_mean(ratios):.2f})", max(ratios), most=SLOWER
    )

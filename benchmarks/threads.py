"""Two threads against one, on the searches that take one thread from 3 to 20 s."""

from functools import partial
from statistics import geometric_mean

from exact import proof_seconds
from timing import in_turns, process, row, table, target

LEAST, MOST = 3, 20


def run(instances):
    paths = instances.grids("dnet400-7")
    if not instances.quick:
        paths += [*instances.grids("E-", seed=1), *instances.field(1, "*-25"), *instances.field(1, "lanes-*")]
    table("Network", "One thread, s", "Two threads, s", "Gain")
    gains = []
    for path in paths:
        if LEAST < process("ni-solve", path, "--threads", 1, "--time-limit", MOST).seconds < MOST:
            one, two = in_turns(partial(proof_seconds, path, 1), partial(proof_seconds, path, 2))
            row(path.stem, one, two, one / two)
            gains.append(one / two)
    if gains:
        target(f"the gain from two threads, on {len(gains)} searches", geometric_mean(gains), least=1.6)

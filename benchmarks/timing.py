"""Timing, and the lines that a benchmark prints."""

import json
import subprocess
import sys
import time
from decimal import Decimal
from statistics import median
from typing import NamedTuple

MISSES = []
# A child inherits its parent's peak memory, so a small process starts it.
LAUNCHER = """
import os, resource, sys, time
if int(sys.argv[1]) > 0:
    resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[1]),) * 2)
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawnp(sys.argv[2], sys.argv[2:], os.environ), 0)
print(time.perf_counter() - started, usage.ru_maxrss, file=sys.stderr)
sys.exit(status != 0)
"""


class Process(NamedTuple):
    seconds: float
    peak_bytes: int
    out: bytes

    @property
    def json(self):
        return json.loads(self.out, parse_float=Decimal)


def process(*words, address_space=0):
    """One whole process, from start-up to exit."""
    command = [sys.executable, "-S", "-c", LAUNCHER, *map(str, [address_space, *words])]
    done = subprocess.run(command, capture_output=True)
    if done.returncode:
        raise RuntimeError(f"{words} failed: {done.stderr.decode()}")
    took, peak = done.stderr.split()[-2:]
    return Process(float(took), int(peak) * 1024, done.stdout)


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def after_signal(number, wait, *words):
    """The seconds that a command takes to end, if it gets this signal after so many."""
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as child:
        time.sleep(wait)
        child.send_signal(number)
        return seconds(child.wait)


def in_turns(*timers, rounds=3):
    """The median of each timer. They take turns, so that a slow spell of the machine hits all alike."""
    return [median(column) for column in zip(*([timer() for timer in timers] for _ in range(rounds)), strict=True)]


def _shown(value):
    return (
        f"{value:.3g}"
        if isinstance(value, float) and value < 100
        else f"{value:.0f}"
        if isinstance(value, float)
        else str(value)
    )


def row(*cells):
    print("| " + " | ".join(map(_shown, cells)) + " |", flush=True)


def table(*columns):
    print()
    row(*columns)
    row("---", *["--:"] * (len(columns) - 1))


def target(what, value, *, least=None, most=None):
    met = (least is None or value >= least) and (most is None or value <= most)
    goal = " and ".join(f"at {side} {limit}" for side, limit in (("least", least), ("most", most)) if limit is not None)
    print(f"\n{'met' if met else 'MISSED'}: {what}: {_shown(value)} (target: {goal})", flush=True)
    if not met:
        MISSES.append(what)

import gc
import importlib
import io
import os
import re
import shutil
import signal
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, settings

from ni_tools.solver import control

from engines import on_engine, with_policy
from networks import RIVER, parse, text_of

ROOT = Path(__file__).parent.parent
os.environ["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
# A background job inherits an ignored SIGINT, and would pass that on to the commands that get Ctrl-C here.
signal.signal(signal.SIGINT, signal.default_int_handler)
gc.set_threshold(100_000)  # as the commands do; thousands of collected tests make each pass slow
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


class Clock:
    """What the solver's limits go by. It stands still, so that a busy machine changes no answer."""

    def __init__(self):
        self.time = 0.0
        self.tick = 0.0
        """Each reading moves it on by so much."""

    def __call__(self):
        self.time += self.tick
        return self.time

    def run_out_at(self, pattern, line):
        """Given the lines of progress, it passes every limit at the first that matches."""
        if re.search(pattern, line):
            self.time += 10**6


control.now = Clock()


@pytest.fixture
def clock(monkeypatch):
    """A clock that the test moves."""
    monkeypatch.setattr(control, "now", Clock())
    return control.now


class Run(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return parse(self.out)

    def refused(self, *words):
        """Exit 2, no output, and one line that holds these words."""
        assert (self.status, self.out, self.err.count("\n")) == (2, "", 1), self
        assert all(word in self.err for word in words), self.err
        return True


def run(command, *args, given=b""):
    """Run a command in this process. `given` is its input: bytes, text, a document, or an earlier Run."""
    if isinstance(given, Run):
        assert given.status == 0, given.err
        given = given.out
    given = text_of(given) if isinstance(given, dict) else given
    streams = [io.TextIOWrapper(io.BytesIO(data), "utf-8") for data in (_bytes(given), b"", b"")]
    before = sys.stdin, sys.stdout, sys.stderr
    sys.stdin, sys.stdout, sys.stderr = streams
    try:
        status = importlib.import_module(f"ni_tools.cli.{command}").main([*map(str, args), "--debug"])
    except SystemExit as stop:
        status = stop.code
    finally:
        sys.stdin, sys.stdout, sys.stderr = before
    for stream in streams[1:]:
        stream.flush()
    result = Run(status, *(stream.buffer.getvalue().decode() for stream in streams[1:]))
    assert status != 70, result.err
    return result


def _bytes(given):
    return given.encode() if isinstance(given, str) else given


@pytest.fixture(scope="session")
def cli():
    return run


@pytest.fixture(scope="session")
def needs():
    """A program's path. Without it the test is skipped, except in CI."""

    def find(program):
        if not (path := shutil.which(program)):
            stop = pytest.fail if os.environ.get("NI_TOOLS_REQUIRE_PEERS") else pytest.skip
            stop(f"{program} is not installed; .ci/run names its Debian package")
        return path

    return find


@pytest.fixture(scope="session")
def samples():
    return ROOT / "sample_networks"


@pytest.fixture
def follow():
    """Return a function that changes the solver's thresholds for the rest of the test."""
    with ExitStack() as blocks:
        yield lambda **changes: blocks.enter_context(with_policy(**changes))


@pytest.fixture
def subnetworks():
    """Even the smallest network over time is solved on a growing subnetwork."""
    with on_engine("subnetwork"):
        yield


@pytest.fixture
def river(tmp_path):
    path = tmp_path / "river.json"
    path.write_text(text_of(RIVER))
    return path


@pytest.fixture(scope="session")
def hard(tmp_path_factory):
    """A network that no method proves in seconds."""
    path = tmp_path_factory.mktemp("hard") / "hard.json"
    flags = "--rows 22 --cols 22 --horizon 130 --budget 40 --instant 0.2 --capacity 40:60 -o"
    assert run("gen", *flags.split(), path).status == 0
    return path

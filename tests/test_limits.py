"""What the machine allows."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from ni_tools import limits

ROOT = Path(__file__).parent.parent
ONE = {"memory/memory.limit_in_bytes": 2**62, "memory/job/memory.limit_in_bytes": 2**30}
ONE |= {"cpu/cpu.cfs_quota_us": 250_000, "cpu/job/cpu.cfs_quota_us": -1}
ONE |= {"cpu/cpu.cfs_period_us": 100_000, "cpu/job/cpu.cfs_period_us": 100_000}
TWO = {
    "pod/memory.max": 2**30,
    "pod/job/memory.max": "max",
    "pod/cpu.max": "max 100000",
    "pod/job/cpu.max": "250000 100000",
}


@pytest.mark.parametrize(
    ("own", "files"),
    [
        ("4:memory:/job\n2:cpu,cpuacct:/job\n", ONE),
        ("0::/pod/job\n", TWO),
        ("0::/\n", {"memory.max": 2**30, "cpu.max": "3000 1000"}),
    ],
)
def test_a_containers_limits_hold(monkeypatch, tmp_path, own, files):
    for name, value in (files | {"own": own}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{value}\n")
    monkeypatch.setattr(limits, "CGROUPS", str(tmp_path))
    monkeypatch.setattr(limits, "OWN_CGROUPS", str(tmp_path / "own"))
    monkeypatch.setattr(limits, "_cgroup_memory", limits._cgroup_memory.__wrapped__)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    assert (limits.cores(), limits.memory()) == (3, 2**30)


@pytest.mark.parametrize(("change", "words"), [("platform = 'win32'", "WSL"), ("maxsize = 2**31 - 1", "__int128")])
def test_the_build_says_what_it_needs(change, words):
    code = f"import sys, setuptools, Cython.Build; sys.{change}; exec(open('setup.py').read())"
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 1 and words in done.stderr and "Traceback" not in done.stderr

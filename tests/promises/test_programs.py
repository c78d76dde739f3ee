"""Programs written against a release, one pair for each. They must keep working."""

import subprocess
import sys
from pathlib import Path

import pytest

from networks import HUNG

HERE = Path(__file__).parent


@pytest.mark.parametrize(
    "path", [*sorted(HERE.glob("program_*.py")), *sorted(HERE.glob("script_*.sh"))], ids=lambda p: p.name
)
def test_it_still_runs(path, tmp_path):
    interpreter = sys.executable if path.suffix == ".py" else "bash"
    done = subprocess.run([interpreter, path], cwd=tmp_path, capture_output=True, text=True, timeout=HUNG)
    assert done.returncode == 0, done.stderr

"""Two jobs against one, on a batch of dnet100 solves."""

import shutil
from functools import partial

from timing import in_turns, process, target


def run(instances):
    files, folder = instances.grids("dnet100"), instances.scratch / "batch"

    def batch(jobs):
        shutil.rmtree(folder, ignore_errors=True)
        return process("ni-batch", *files, "--budget", "1:12", "--jobs", jobs, "--out-dir", folder).seconds

    one, two = in_turns(partial(batch, 1), partial(batch, 2), rounds=1 if instances.quick else 3)
    target(f"one job ({one:.1f} s) over two, on {12 * len(files)} solves", one / two, least=1.7)

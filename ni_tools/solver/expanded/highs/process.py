"""Runs HiGHS as a script of its own, so that it can be ended at any moment.

It reads one pickled job, and writes a JSON line for each better plan or bound. It ends when its input does.
"""

from __future__ import annotations

import json
import os
import pickle
import sys
import threading
import time
from typing import Any


def main() -> None:
    import highspy
    import numpy as np

    job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_end_with_input, daemon=True).start()
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for name, value in {"output_flag": False, "mip_rel_gap": 0.0, **job["options"]}.items():
        highs.setOptionValue(name, value)
    columns = len(job["objective"])
    rows = len(job["at_least"])
    strikes = job["strikes"]
    highs.addVars(columns, np.zeros(columns), np.ones(columns))
    highs.changeColsCost(columns, np.arange(columns, dtype=np.int32), job["objective"])
    highs.changeColsIntegrality(job["whole"], np.arange(job["whole"], dtype=np.int32), np.ones(job["whole"], np.uint8))
    matrix = len(job["column"]), job["row_start"][:-1], job["column"], job["sign"].astype(float)
    highs.addRows(rows, job["at_least"].astype(float), np.full(rows, np.inf), *matrix)
    for chosen, cost, budget in job["budgets"]:
        highs.addRow(-np.inf, budget, len(chosen), chosen, cost)
    if job["start"] is not None:
        highs.setSolution(columns, np.arange(columns, dtype=np.int32), job["start"])
    highest = 0.0

    def send(**message: object) -> None:
        print(json.dumps(message), flush=True)

    def send_plan(values: Any) -> None:
        send(plan=np.flatnonzero(np.asarray(values)[:strikes] > 0.5).tolist())

    def send_bound(bound: float) -> None:
        nonlocal highest
        if highest < bound < np.inf:
            highest = bound
            send(bound=bound)

    highs.cbMipImprovingSolution.subscribe(lambda event: send_plan(event.data_out.mip_solution))
    highs.cbMipInterrupt.subscribe(lambda event: send_bound(event.data_out.mip_dual_bound))
    started = time.perf_counter()
    highs.run()
    send(seconds=time.perf_counter() - started)
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        send_plan(highs.getSolution().col_value)
        send_bound(highs.getInfo().mip_dual_bound)
    os._exit(0)


def _end_with_input() -> None:
    os.read(0, 1)
    os._exit(0)


if __name__ == "__main__":
    main()

"""ni-batch: many networks times many budgets."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ni_tools import limits
from ni_tools.cli import values
from ni_tools.cli.flags import add_amount, add_reading, add_solving, clearing_of, options_of, solving_of
from ni_tools.cli.parser import BAD_INPUT, Parser
from ni_tools.cli.runner import INTERRUPTED, Command, run
from ni_tools.errors import InputError
from ni_tools.questions.settings import Question

if TYPE_CHECKING:
    from ni_tools.batch.job import Job
    from ni_tools.batch.running import Done

BAR = 20


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-batch",
        "Solve each network for each budget, one file each. A rerun skips what is finished.",
        "ni-batch networks/*.json --budget 1:10 --out-dir solutions",
        ("table", "markdown", "csv"),
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="networks, in any format; default: standard input")
    add("--budget", dest="budgets", metavar="LO:HI", type=values.budgets, help="default: each network's own")
    add("--out-dir", metavar="FOLDER", default="solutions", help="default: solutions")
    add("--jobs", metavar="N", type=values.whole(1), help="solves at a time; default: the cores over --threads")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, such as tcp://127.0.0.1:8786")
    add("--proof", action="store_true", help="keep a proof beside each solution, as NAME.proof")
    add_solving(parser, "1")
    group = parser.add_argument_group("clearing")
    group.add_argument("--clear", action="store_true", help="ask what ni-clear does")
    add_amount(group)
    add_reading(parser, budget=False)
    return run(parser, _work, argv)


def _jobs(command: Command, errors: dict[str, None]) -> list[Job]:
    from ni_tools.batch.job import Job

    args, options = command.args, options_of(command.args)
    question, settings = solving_of(command, options, threads=1)
    if args.clear or args.amount:
        if question != Question() or args.static:
            raise InputError(
                "this is a question of its own. Leave out --frontier, --target, --plan and --static.", "--clear"
            )
        options, question = clearing_of(args, options)
    paths = {os.path.realpath(path): path for path in args.files or ["-"]}.values()
    budgets = args.budgets or [None]
    if len(paths) * len(budgets) > limits.BATCH_SOLVES:
        raise InputError(f"this is over {limits.BATCH_SOLVES:,} solves, the limit. Split the batch.")
    jobs = []
    for path in paths:
        try:
            data, name = command.read(path)
        except InputError as error:
            errors[str(error)] = None
            continue
        jobs += [
            Job(name, data, replace(options, budget=b), replace(question, budget=b), settings, args.proof)
            for b in budgets
        ]
    command.file = ""
    return jobs


def _work(command: Command) -> None:
    from ni_tools.batch.pools import LocalPool, Pool
    from ni_tools.batch.running import run_batch

    args, to, errors = command.args, command.format(), dict[str, None]()
    jobs, folder = _jobs(command, errors), Path(args.out_dir)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be made: {error.strerror}. Give another folder.", "--out-dir") from None

    def open_pool() -> Pool:
        if not args.scheduler:
            return LocalPool(args.jobs, args.threads or 1)
        from ni_tools.batch.cluster import DaskPool

        return DaskPool(args.scheduler, args.jobs, args.threads or 1)

    done: dict[int, Done] = {}
    try:
        command.progress.show(f"[{' ' * BAR}] 0/{len(jobs)}")
        for item in run_batch(jobs, folder, open_pool):
            done[id(item.job)] = item
            command.progress.show(f"[{'#' * (BAR * len(done) // len(jobs)):{BAR}}] {len(done)}/{len(jobs)}")
    except KeyboardInterrupt:
        command.status = INTERRUPTED
    except InputError as error:
        if not done:
            raise
        command.say("error", str(error))
        command.status = BAD_INPUT
    items = [done[id(job)] for job in jobs if id(job) in done]
    failed = len(errors) + sum(bool(item.error) for item in items)
    for message in errors | dict.fromkeys(item.error for item in items if item.error):
        command.say("error", message)
        command.status = command.status or BAD_INPUT
    command.write(_summary(command, items, failed, len(jobs) - len(items), to))


def _summary(command: Command, items: list[Done], failed: int, left: int, to: str) -> str:
    from ni_tools.batch.job import CLEARING, SUMMARY
    from ni_tools.reports.blocks import Lead, Table

    folder = Path(command.args.out_dir)
    rows = [[i.job.name, *(i.figures or [i.job.question.budget or "", "", "", "", "failed", ""])] for i in items]
    rows = [["" if cell is None else cell for cell in row] for row in rows]
    if to == "csv":
        from ni_tools.formats.text.delimited import write_rows

        files = [str(item.job.target(folder)) if item.figures else "" for item in items]
        return write_rows(
            [
                ["network", *(CLEARING if command.args.clear or command.args.amount else SUMMARY), "file"],
                *([*row, file] for row, file in zip(rows, files, strict=True)),
            ]
        )
    skipped, solved = sum(item.skipped for item in items), sum(bool(item.figures) for item in items)
    lead = f"{solved - skipped} solved, {skipped} skipped as finished, {failed} failed"
    lead += f", {left} left for a rerun" * bool(left) + f". The solutions are in {folder}."
    columns = ["Network", "Budget", "Before", "After", "Bound", "Status", "Seconds"]
    blocks: list[Lead | Table] = [Lead(lead), Table("Batch", columns, rows)]
    if to == "markdown":
        from ni_tools.reports.renderers.markdown import render_markdown

        return render_markdown(blocks)
    from ni_tools.reports.renderers.terminal import render_terminal

    return render_terminal(blocks, command.on_terminal)

"""ni-batch: many networks times many budgets."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ni_tools import limits
from ni_tools.cli.flags import add_plan_questions, add_reading, options_of, plan_question_of, settings_in, without_span
from ni_tools.cli.parser import BAD_INPUT, Parser
from ni_tools.cli.runner import INTERRUPTED, Command, run
from ni_tools.errors import InputError
from ni_tools.options.batch import Batch
from ni_tools.options.declaring import declared, filled
from ni_tools.options.questions import WorstClearance, clearance_question
from ni_tools.options.reading import Options
from ni_tools.options.solving import Settings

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
    parser.add_argument("files", nargs="*", metavar="FILE", help="networks, in any format; default: standard input")
    parser.add_options("the batch", declared(Batch) | declared(WorstClearance, "amount"))
    solving = declared(Settings)
    solving["threads"] = solving["threads"]._replace(help="default: 1")
    parser.add_options("solving", solving)
    add_plan_questions(parser)
    add_reading(parser, "budget")
    return run(parser, _work, argv)


def _asked(command: Command) -> tuple[Options, Any]:
    """What the networks are read with, and the question, which has a budget."""
    given = command.given
    if not given.keys() & {"clear", "amount"}:
        return options_of(command), plan_question_of(command)
    if given.keys() & {"frontier", "target", "plan", "static"}:
        cause = "this is a question of its own."
        raise InputError(f"{cause} Leave out --frontier, --target, --plan and --static.", "--clear")
    return without_span(options_of(command)), clearance_question(given)


def _jobs(command: Command, batch: Batch, question: Any, options: Options, errors: dict[str, None]) -> list[Job]:
    from ni_tools.batch.job import Job

    settings = settings_in({"threads": 1} | command.given)
    paths = {os.path.realpath(path): path for path in command.args.files or ["-"]}.values()
    if len(paths) * len(batch.budgets) > limits.BATCH_SOLVES:
        raise InputError(f"this is over {limits.BATCH_SOLVES:,} solves, the limit. Split the batch.")
    jobs = []
    for path in paths:
        try:
            data, name = command.read(path)
        except InputError as error:
            errors[str(error)] = None
            continue
        for budget in batch.budgets:
            asked = question._replace(budget=budget)
            jobs.append(Job(name, data, options._replace(budget=budget), asked, settings, batch.proof))
    command.file = ""
    return jobs


def _work(command: Command) -> None:
    from ni_tools.batch.pools import LocalPool, Pool
    from ni_tools.batch.running import run_batch

    batch = filled(Batch, command.given)
    threads = command.given.get("threads", 1)
    to = command.format()
    errors: dict[str, None] = {}
    options, question = _asked(command)
    jobs = _jobs(command, batch, question, options, errors)
    folder = Path(batch.out_dir)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{folder} cannot be made: {error.strerror}. Give another folder.", "--out-dir") from None

    def open_pool() -> Pool:
        if not batch.scheduler:
            return LocalPool(batch.jobs, threads)
        from ni_tools.batch.cluster import DaskPool

        return DaskPool(batch.scheduler, batch.jobs, threads)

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
    command.write(
        _csv(items, folder, question) if to == "csv" else _summary(command, items, failed, len(jobs) - len(items), to)
    )


def _row(item: Done) -> list[Any]:
    budget = item.job.budget
    figures = item.figures or [budget.amount if budget else "", "", "", "", "failed", ""]
    return [item.job.name, *("" if figure is None else figure for figure in figures)]


def _csv(items: list[Done], folder: Path, question: Any) -> str:
    from ni_tools.catalogue import entry_answering
    from ni_tools.formats.text.delimited import write_rows

    rows = [[*_row(item), str(item.job.target(folder)) if item.figures else ""] for item in items]
    return write_rows([["network", *entry_answering(question).headline, "file"], *rows])


def _summary(command: Command, items: list[Done], failed: int, left: int, to: str) -> str:
    from ni_tools.reports.blocks import Lead, Table

    folder = Path(filled(Batch, command.given).out_dir)
    rows = list(map(_row, items))
    skipped = sum(item.skipped for item in items)
    solved = sum(bool(item.figures) for item in items)
    lead = f"{solved - skipped} solved, {skipped} skipped as finished, {failed} failed"
    lead += f", {left} left for a rerun" * bool(left) + f". The solutions are in {folder}."
    columns = ["Network", "Budget", "Before", "After", "Bound", "Status", "Seconds"]
    blocks: list[Lead | Table] = [Lead(lead), Table("Batch", columns, rows)]
    if to == "markdown":
        from ni_tools.reports.renderers.markdown import render_markdown

        return render_markdown(blocks)
    from ni_tools.reports.renderers.terminal import render_terminal

    return render_terminal(blocks, command.on_terminal)

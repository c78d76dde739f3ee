"""ni-batch: many networks, times many budgets, times the methods."""

from __future__ import annotations

import os
from collections.abc import Sequence
from itertools import product
from math import prod
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ni_tools import limits
from ni_tools.cli.flags import add_plan_questions, add_reading, options_of, plan_question_of, settings_in, without_span
from ni_tools.cli.parser import BAD_INPUT, Parser
from ni_tools.cli.runner import Command, run
from ni_tools.errors import InputError
from ni_tools.model.budget import in_words
from ni_tools.options.batch import Batch
from ni_tools.options.declaring import declared, filled, without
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
        "Solve each network for each budget and method, one file each. A rerun skips what is finished.",
        "ni-batch *.json --budget 1:10 --method exact,lagrangian --out-dir solutions",
        ("table", "markdown", "csv"),
    )
    parser.add_argument("files", nargs="*", metavar="FILE", help="networks, in any format; default: standard input")
    parser.add_options("the batch", declared(Batch) | declared(WorstClearance, "amount"))
    solving = without(declared(Settings), "method")
    solving["threads"] = solving["threads"]._replace(help="for each solve; default: 1")
    parser.add_options("solving", solving)
    add_plan_questions(parser)
    add_reading(parser, "budget", "budgets")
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
    from ni_tools.batch.job import PROOF, TRACE, Job

    settings = settings_in({"threads": 1} | command.given)
    extras = (PROOF,) * batch.proof + (TRACE,) * batch.trace
    paths = {os.path.realpath(path): path for path in command.args.files or ["-"]}.values()
    lists: list[Sequence[Any]] = [batch.budget_list, *batch.named_lists.values(), batch.methods]
    if len(paths) * prod(map(len, lists)) > limits.BATCH_SOLVES:
        raise InputError(f"this is over {limits.BATCH_SOLVES:,} solves, the limit. Split the batch.")
    jobs = []
    for path in paths:
        try:
            data, name = command.read(path)
        except InputError as error:
            if error.place in command.parser.writes:  # the table would replace this input
                raise
            errors[str(error)] = None
            continue
        for budget, *named, method in product(*lists):
            budgets = {resource: each.amount for resource, each in zip(batch.named_lists, named, strict=True)}
            its_options = options._replace(budget=budget, budgets=budgets)
            its_settings = settings._replace(method=method)
            jobs.append(Job(name, data, its_options, question._replace(budget=budget), its_settings, extras))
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
    except KeyboardInterrupt as stop:
        command.stopped_by(stop)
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
    command.write(_csv(items, folder) if to == "csv" else _summary(command, items, failed, len(jobs) - len(items), to))


def _row(item: Done, folder: Path) -> dict[str, Any]:
    """As ni-report gives it for the file. A solve that failed has none, and is listed under its network."""
    job = item.job
    if item.row:
        return {"file": str(job.target(folder)), **item.row}
    budget = job.budget.amount if job.budget else None
    row = {"file": job.name, "method": job.settings.method, "budget": budget, "status": "failed"}
    return row | ({"budgets": in_words(job.options.budgets)} if job.options.budgets else {})


def _csv(items: list[Done], folder: Path) -> str:
    """Return ni-report's table of the results, in which each network goes by the name of its input file."""
    from ni_tools.reports.renderers.spreadsheet import render_csv

    rows = [_row(item, folder) | {"network": item.job.name} | ({} if item.row else {"file": ""}) for item in items]
    return render_csv(rows)


def _summary(command: Command, items: list[Done], failed: int, left: int, to: str) -> str:
    from ni_tools.reports.blocks import Block, Lead
    from ni_tools.reports.studies.table import study_table

    folder = Path(filled(Batch, command.given).out_dir)
    skipped = sum(item.skipped for item in items)
    solved = sum(bool(item.row) for item in items)
    lead = f"{solved - skipped} solved, {skipped} skipped as finished, {failed} failed"
    lead += f", {left} left for a rerun" * bool(left) + f". The solutions are in {folder}."
    blocks: list[Block] = [Lead(lead), study_table([_row(item, folder) for item in items])]
    if to == "markdown":
        from ni_tools.reports.renderers.markdown import render_markdown

        return render_markdown(blocks)
    from ni_tools.reports.renderers.terminal import render_terminal

    return render_terminal(blocks, command.on_terminal)

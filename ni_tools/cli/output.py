"""Writes a result as JSON, or as the tables that ni-report would show."""

from __future__ import annotations

from ni_tools.cli.runner import Command
from ni_tools.formats.documents.any_json import to_json
from ni_tools.model.results import Document


def write_result(command: Command, document: Document, to: str) -> None:
    if to == "json":
        command.write(to_json(document))
        return
    from ni_tools.report.content import Content
    from ni_tools.report.terminal import render_terminal

    command.write(render_terminal(Content().document(document), command.on_terminal))

"""Writes a result as JSON, or as the tables that ni-report would show."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ni_tools.cli.runner import Command
from ni_tools.conversion.documents import to_json

if TYPE_CHECKING:
    from ni_tools.model.document import Document


def write_result(command: Command, document: Document, to: str) -> None:
    if to == "json":
        command.write(to_json(document))
        return
    from ni_tools.reports.rendering import Report

    command.write(Report([("", document)]).text("table", command.on_terminal))

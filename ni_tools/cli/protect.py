"""ni-protect: the best protection."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.flags import (
    PROOF,
    add_file,
    add_reading,
    options_of,
    settings_in,
)
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import Command, run
from ni_tools.options.declaring import declared, without
from ni_tools.options.questions import (
    BestProtection,
    protection_question,
)
from ni_tools.options.solving import Settings


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-protect",
        "Choose what to make immune, so that the worst plan leaves most. Ctrl-C gives the best protection so far.",
        "ni-protect network.json --budget 3 --protect-budget 2 -o protection.json",
        ("json", "text"),
    )
    add_file(parser, "a network, in any format")
    parser.add_options("protecting", without(declared(BestProtection), "budget"))
    parser.add_options("solving", without(declared(Settings), "method") | PROOF)
    add_reading(parser, "by")
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.cli.asking import ask

    ask(command, options_of(command), protection_question(command.given), settings_in(command.given))

"""ni-verify: recheck a result, or validate any other document."""

from __future__ import annotations

from collections.abc import Sequence

from ni_tools.cli.flags import add_file, add_reading, options_of
from ni_tools.cli.parser import Parser
from ni_tools.cli.runner import FALSE_CLAIM, Command, run


def main(argv: Sequence[str] | None = None) -> int:
    parser = Parser(
        "ni-verify",
        "Recheck a result with none of the solver's code, or validate any other document.\n"
        "Exits 1 on a false claim. A lower bound can be rechecked only with --proof.\n"
        "With -q, true claims get one line.",
        "ni-solve network.json | ni-verify",
    )
    add_file(parser, "any document, or a network in any format")
    parser.add_argument(
        "--proof", metavar="FILE", help="check the bounds against this proof, as written with the result"
    )
    add_reading(parser)
    return run(parser, _work, argv)


def _work(command: Command) -> None:
    from ni_tools.verification.verdict import check

    options = options_of(command)
    if command.args.proof:
        command.outputs.spare(command.args.proof)
    data, _ = command.read(command.args.file, patient=True)
    verdict = check(options.decoding.main_source(data), options, command.args.proof, command.progress.show)
    if not verdict:
        command.status = FALSE_CLAIM
    command.write(f"ok: {verdict.conclusion}\n" if verdict and command.args.quiet else f"{verdict}\n")

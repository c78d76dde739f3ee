"""The parser that every command starts from: its help, its errors, and completion for shells."""

from __future__ import annotations

import argparse
import os
from collections.abc import Sequence
from functools import partial
from typing import Any, NoReturn

from ni_tools.errors import printable, quote
from ni_tools.options.declaring import Declared, Option
from ni_tools.version import __version__

BAD_INPUT = 2
SHELLS = ("bash", "zsh", "fish")
USUAL = [
    "--budget",
    "--horizon",
    "--source",
    "--sink",
    "--source-file",
    "--sink-file",
    "--supply",
    "--duration",
    "--repair",
    "--closed",
    "--strikable",
    "--from",
]
"""Of the flags for reading a network, -h names only these, as far as a command has them."""
EXIT_STATUSES = """exit statuses:
  0    done, also at a time limit
  1    ni-verify found a false claim
  2    bad usage or input
  70   a bug of ours
  130  interrupted (Ctrl-C), after writing the best plan so far
  143  terminated (SIGTERM), likewise"""
OF_EVERY_COMMAND = ("h", "help", "version", "quiet", "debug", "completion")
TAKE_A_FILE = {"FILE", "FOLDER", "WHICH"}


def _columns() -> int:
    """argparse would import shutil to find this, which every run would pay for."""
    if os.environ.get("COLUMNS", "").isdecimal():
        return int(os.environ["COLUMNS"]) or 80
    try:
        return os.get_terminal_size().columns or 80
    except (OSError, ValueError):
        return 80


class _Collect(argparse.Action):
    """Keeps each text of a flag, for Command.given. Of two options with one flag, a text with '=' is the second's."""

    def __call__(self, parser: Any, namespace: argparse.Namespace, text: Any, flag: str | None = None) -> None:
        field = self.const if self.const and "=" in text else self.dest
        earlier = getattr(namespace, field, None)
        if parser.options[field].value.repeats:
            text = [*(earlier or ()), text]
        elif earlier not in (None, text):
            parser.overruled.append(f"{flag} is given twice, so {quote(text)} counts, and {quote(earlier)} does not.")
        setattr(namespace, field, text)


class _Help(argparse.Action):
    def __call__(self, parser: Any, namespace: argparse.Namespace, text: Any, flag: str | None = None) -> None:
        print(parser.format_help(is_whole=flag == "--help"), end="")
        parser.exit()


def _help_of(option: Option) -> str:
    return option.help.replace("%", "%%") + "; repeatable" * option.value.repeats


def _how_to_collect(option: Option) -> dict[str, Any]:
    if option.is_switch and option.default is None:  # it may be given either way
        return {"action": argparse.BooleanOptionalAction}
    if option.is_switch:
        return {"action": "store_const", "const": not option.default}
    return {"action": _Collect, "metavar": option.metavar or None, "choices": option.value.choices or None}


class Parser(argparse.ArgumentParser):
    def __init__(self, prog: str, summary: str, example: str, formats: Sequence[str] = (), reads: bool = True) -> None:
        # Abbreviations would break when a later release adds a flag.
        super().__init__(
            prog,
            usage=f"{prog} [FILE] [options]" if reads else f"{prog} [options]",
            description=summary,
            formatter_class=partial(argparse.RawDescriptionHelpFormatter, width=_columns() - 2, max_help_position=25),
            allow_abbrev=False,
            add_help=False,
        )
        self.example = example
        self.formats = formats
        self.options: Declared = {}
        self.writes = ["--output"]
        """The flags that name a file to write."""
        self.overruled: list[str] = []
        """A warning for each value that a later one took the place of."""
        self._reading: list[argparse._ArgumentGroup] = []
        self.add_argument("-h", action=_Help, nargs=0, help="show the command's own flags")
        self.add_argument("--help", action=_Help, nargs=0, help="show every flag")
        self.add_argument("--version", action="version", version=f"{prog} {__version__}")
        self.add_argument("-o", "--output", metavar="FILE", help="replace this file, whole or not at all")
        if formats:
            self.add_argument(
                "--to", choices=formats, metavar="FORMAT", help=f"{', '.join(formats)}; default: by -o's suffix"
            )
        self.add_argument("-q", "--quiet", action="store_true", help="show no progress and no notes")
        self.add_argument("--debug", action="store_true", help="show the traceback of a bug")
        self.add_argument("--completion", choices=SHELLS, help="print this shell's completion script")

    def add_options(
        self, title: str, options: Declared, about: str | None = None, is_for_reading: bool = False
    ) -> argparse._ArgumentGroup:
        """Add a section of the help. The flags only collect their text, which Command.given has parsed.

        Those that are for reading a network are the same in every command, so only --help explains them.
        """
        group = self.add_argument_group(title, about, argument_default=argparse.SUPPRESS)
        if is_for_reading:
            self._reading.append(group)
        for field, option in options.items():
            if shared := self._option_string_actions.get(option.flag):
                shared.const = field
                shared.help = f"{shared.help}. {option.metavar}: {_help_of(option)}"
            else:
                group.add_argument(option.flag, dest=field, help=_help_of(option), **_how_to_collect(option))
        self.options |= options
        self.writes += [option.flag for option in options.values() if option.names_an_output]
        return group

    def format_help(self, is_whole: bool = False) -> str:
        """Return the help, with the command's own flags first. Unless it is whole, it fits one screen."""
        formatter = self._get_formatter()
        formatter.add_usage(self.usage, [], [])
        formatter.add_text(f"{self._wrapped(str(self.description))}\n\nexample:\n  {self.example}")

        def section(title: str | None, actions: Sequence[argparse.Action], about: str | None = None) -> None:
            formatter.start_section(title)
            formatter.add_text(about)
            formatter.add_arguments(actions)
            formatter.end_section()

        inputs, common, *groups = self._action_groups
        own = [action for group in groups if group not in self._reading for action in group._group_actions]
        of_every_command = [action for action in common._group_actions if action.dest in OF_EVERY_COMMAND]
        own += [action for action in common._group_actions if action not in of_every_command]
        section("its own flags", [*inputs._group_actions, *own])
        if not is_whole:
            usual = [flag for flag in USUAL if self._option_string_actions.get(flag) not in (None, *own)]
            reading = f"It reads a network with {', '.join(usual)} and more. " if self._reading else ""
            return f"{formatter.format_help()}\n{self._wrapped(f'{reading}{self.prog} --help has every flag.')}\n"
        for group in self._reading:
            section(group.title, group._group_actions, group.description)
        section("flags of every command", of_every_command)
        formatter.add_text(EXIT_STATUSES)
        return formatter.format_help()

    @staticmethod
    def _wrapped(text: str) -> str:
        import textwrap

        return textwrap.fill(text, _columns() - 2, break_on_hyphens=False)

    def parse_all(self, argv: Sequence[str] | None) -> argparse.Namespace:
        """A flag that is unknown is met with the nearest that is."""
        args, extra = self.parse_known_intermixed_args(argv)
        if args.completion:  # not sooner, as intermixed parsing changes the actions while it runs
            self._print_completion(args.completion)
        for flag in (word.partition("=")[0] for word in extra if word.startswith("-")):
            from difflib import get_close_matches

            known = [option for option in self._option_string_actions if option.startswith("--")]
            typed = "--" + flag.lstrip("-")
            near = get_close_matches(typed.replace("_", "-"), known, n=1, cutoff=0.7)
            near = [option for option in known if option.startswith(typed) and len(typed) > 4][:1] or near
            self.error(f"unrecognized flag {flag}" + (f": did you mean {near[0]}?" if near else ""))
        if extra:
            self.error(f"unrecognized arguments: {' '.join(extra)}. A flag takes one value, so repeat it for more")
        return args

    def _print_completion(self, shell: str) -> NoReturn:
        import shtab

        for action in self._actions:
            if action.metavar in TAKE_A_FILE:
                action.complete = shtab.FILE  # type: ignore[attr-defined]
        print(shtab.complete(self, shell))
        self.exit()

    def error(self, message: str) -> NoReturn:
        self.exit(
            BAD_INPUT,
            f"{self.prog}: error: {printable(message)}{'.' * (message[-1:] != '?')} See {self.prog} --help.\n",
        )

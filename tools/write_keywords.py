"""Writes ni_tools/api/keywords.py and docs/keywords.md from the options' declarations. Run it after changing one."""

from __future__ import annotations

from pathlib import Path

from ni_tools.api.arguments import meaning_of
from ni_tools.options.functions import FUNCTIONS, POSITIONAL

TARGET = Path(__file__).parents[1] / "ni_tools" / "api" / "keywords.py"
PAGE = Path(__file__).parents[1] / "docs" / "keywords.md"
PAGE_HEAD = """# Keywords of the Python functions

`ni.solve(network, budget=2, gap="2%")` is `ni-solve --budget 2 --gap 2%`. This page gives each function's keywords,
with the flag that each stands for. [The Python API](python.md) says which values they take. `from_networkx` takes
those of `read`.
"""
HEAD = '''"""The keywords of the public functions, for type checkers. tools/write_keywords.py writes this."""

from collections.abc import Callable, Iterable, Mapping
from datetime import datetime, timedelta
from decimal import Decimal
from os import PathLike
from typing import Any, TypedDict

from ni_tools.model.results import Solution

Amount = int | float | Decimal
RealTime = str | timedelta
FilePath = str | PathLike[str]
SideFile = Any
'''


def text() -> str:
    lines = [HEAD]
    for function, options in FUNCTIONS.items():
        lines += ["", f"class {function.title()}Keywords(TypedDict, total=False):"]
        for option in options.values():
            if option.keyword not in POSITIONAL.get(function, ()):
                lines.append(f"    {option.keyword}: {option.value.python_type} | None")
        lines.append("")
    return "\n".join(lines)


def page() -> str:
    lines = [PAGE_HEAD]
    for function, options in FUNCTIONS.items():
        lines += [f"## {function}", "", "| Keyword | Flag | Meaning |", "|---|---|---|"]
        for option in options.values():
            flag = "" if option.keyword == "progress" else f"`{option.flag}`"
            lines.append(f"| `{option.keyword}` | {flag} | {meaning_of(option)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page())
    TARGET.write_text(text())

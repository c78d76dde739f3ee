"""Writes ni_tools/api/keywords.py from the options' declarations. Run it after changing one."""

from __future__ import annotations

from pathlib import Path

from ni_tools.options.functions import FUNCTIONS, POSITIONAL

TARGET = Path(__file__).parents[1] / "ni_tools" / "api" / "keywords.py"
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


if __name__ == "__main__":
    TARGET.write_text(text())

"""How a document shows itself in a notebook."""

from __future__ import annotations

from typing import Any


class Displayed:
    def _repr_html_(self: Any) -> str:
        from ni_tools.reports.rendering import in_notebook

        return in_notebook(self)

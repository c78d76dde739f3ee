"""What every document is."""

from typing import ClassVar


class Document:
    """A network, or a frozen dataclass that has a `network`.

    One that is about a plan has it as `solution`. One that is a curve has `points`, which are documents too. The
    functions in holdings.py go by those names, so they serve a new kind unchanged.
    """

    FORMAT: ClassVar[str]
    """Its name in files, and in the catalogue."""

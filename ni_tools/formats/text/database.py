"""The SQLite database that a GeoPackage is: its log of edits, its views and its layers."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ni_tools.errors import InputError, quote, warn

VIEW_STEPS, VIEW_GROWTH = 30_000_000, 20
"""A view may take so many of SQLite's steps, and this many more steps and bytes for each byte of the file."""


@contextmanager
def _connected(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, isolation_level=None)) as database:
            database.text_factory = bytes
            yield database
    except sqlite3.Error as error:
        raise InputError(f"this GeoPackage is damaged or cut short ({error}). Export it again.") from None


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _names(database: sqlite3.Connection, query: str) -> list[str]:
    return [name.decode(errors="replace") for (name,) in database.execute(query) if isinstance(name, bytes)]


def save_copy(path: Path, data: bytes, log: bytes | None) -> None:
    """Write a copy that holds the edits in the log, and whose views are known to end."""
    path.write_bytes(data)
    if log:
        Path(f"{path}-wal").write_bytes(log)
    with _connected(path) as database:
        database.execute("PRAGMA journal_mode = DELETE")
        for view in _names(database, "SELECT name FROM sqlite_master WHERE type = 'view'"):
            _check_view(database, view, VIEW_STEPS + VIEW_GROWTH * path.stat().st_size)


def _check_view(database: sqlite3.Connection, view: str, most: int) -> None:
    """A view is a program, and a few bytes of it can stand for billions of rows."""
    too_large = InputError(
        f"the view {quote(view)} is above the limit of {most:,} steps or bytes for this file. Save it as a table."
    )
    database.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, min(most, 2**30))
    database.set_progress_handler(lambda: True, min(most, 2**31 - 1))
    spare = most
    try:
        for row in database.execute(f"SELECT * FROM {_quoted(view)}"):
            spare -= sum(len(cell) if isinstance(cell, bytes) else 8 for cell in row) + 50
            if spare < 0:
                raise too_large
    except sqlite3.Error as error:
        if error.sqlite_errorname in ("SQLITE_INTERRUPT", "SQLITE_TOOBIG"):
            raise too_large from None
        warn(f"the view {quote(view)} was left out, as it cannot be run here ({error}). Save it as a table.")
        database.execute(f"DROP VIEW {_quoted(view)}")


def layer_descriptions(path: Path) -> dict[str, str]:
    """Return every table and view but the format's own, each with its description, which may be empty."""
    described = {}
    with _connected(path) as database:
        names = _names(database, "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
        if "gpkg_contents" in names:
            query = "SELECT CAST(table_name AS TEXT), CAST(IFNULL(description, '') AS TEXT) FROM gpkg_contents"
            described = {name: about.decode(errors="replace") for name, about in database.execute(query)}
    own = ("gpkg_", "rtree_", "sqlite_")
    return {name: described.get(name.encode(), "") for name in names if not name.startswith(own)}

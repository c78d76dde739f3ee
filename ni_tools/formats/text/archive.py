"""Zip archives: workbooks, and the folders and sets of files that travel as one input."""

from __future__ import annotations

import io
import zipfile
import zlib
from collections.abc import Mapping

from ni_tools import limits
from ni_tools.errors import InputError, quote
from ni_tools.formats.text.decode import most_bytes

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError)


def pack(files: Mapping[str, bytes]) -> bytes:
    """The same files always give the same bytes."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in sorted(files.items()):
            archive.writestr(zipfile.ZipInfo(name), data)
    return out.getvalue()


class Archive:
    """No member unpacks to more than it declares, so the limits are checked before any is read."""

    def __init__(self, data: bytes) -> None:
        try:
            self._zip = zipfile.ZipFile(io.BytesIO(data))
        except DAMAGE as error:
            raise InputError(
                f"this zip archive or workbook is damaged or cut short ({error}). Save it again."
            ) from None
        members = self._zip.infolist()
        if len(members) > limits.ARCHIVE_MEMBERS or sum(member.file_size for member in members) > most_bytes():
            raise InputError(
                f"this unpacks to over {most_bytes() // 2**20:,} MiB or {limits.ARCHIVE_MEMBERS:,} files, the limits. "
                "Save the network alone."
            )
        self.names = [member.filename for member in members if not member.filename.startswith("__MACOSX/")]

    def read(self, name: str) -> bytes:
        try:
            with self._zip.open(name) as member:
                return b"".join(iter(lambda: member.read(2**24), b""))
        except DAMAGE as error:
            raise InputError(f"{quote(name)} in this archive cannot be unpacked ({error}). Save it again.") from None

    def find(self, name: str) -> bytes | None:
        """The member of this name, in any case."""
        return next((self.read(member) for member in self.names if member.lower() == name.lower()), None)

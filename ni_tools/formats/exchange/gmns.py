"""A GMNS folder: link.csv, with node.csv, config.csv and geometry.csv if they are there."""

from __future__ import annotations

from ni_tools.errors import InputError
from ni_tools.formats.contents import Gmns
from ni_tools.formats.files import GMNS
from ni_tools.formats.source import Source


def read_gmns(source: Source) -> Gmns:
    archive = source.archive
    paths = [name for name in archive.names if name.lower().rpartition("/")[2] == "link.csv"] if archive else []
    if len(paths) > 1:
        raise InputError(f"the archive holds {len(paths)} GMNS networks. Unpack it, and give one folder.")
    if not archive or not paths:
        return Gmns({"link.csv": source})
    folder = paths[0][: -len("link.csv")]
    found = {name: archive.find(folder + name) for name in GMNS}
    return Gmns(
        {name: Source(data, source.encoding, source.decimal) for name, data in found.items() if data is not None}
    )

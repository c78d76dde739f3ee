"""Reads files, and replaces them whole or not at all."""

from __future__ import annotations

import os
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from ni_tools import limits
from ni_tools.errors import InputError, in_file, listing
from ni_tools.formats.text.decode import read_bytes

FilePath = str | os.PathLike[str]
SYNCED_BYTES = 2**28
"""Waiting for the disk to take a larger file would overrun a time limit."""
SHAPEFILE = (".shp", ".shx", ".dbf", ".prj", ".cpg")
GMNS = ("link.csv", "node.csv", "config.csv", "geometry.csv", "use_group.csv")
SQLITE = b"SQLite format 3\0"
ARC_LAYER, NODE_MARKS, ZONE_LAYER, HOME_LAYER = OUR_LAYERS = "arcs", "marked_nodes", "result_zones", "cut_off_homes"
"""Those of a GeoPackage that we write. A user's own zones may well be called zones."""
OUR_MARK = "Written by ni-tools, which replaces it when it writes this file again."
"""The description of each of those. A user's own layer may have the same name."""
NEVER_WRITTEN = frozenset(
    """.shp .shx .dbf .prj .cpg .fgb .parquet .geoparquet .feather .arrow .osm .pbf .kml .kmz .gpx .topojson .geojsonl
    .geojsons .gml .gexf .paj .tntp .xlsx .xlsm .xlsb .xls .ods .odt .docx .sqlite .db .zip .bz2 .xz .qgz .qgs .dxf
    .jpg .jpeg .gif .tif .tiff .webp .yaml .yml .toml .pickle .pkl""".split()  # noqa: SIM905
)
"""The suffixes of formats that no command writes. Other programs would take such a file for a damaged one."""


def parts_of(path: FilePath) -> list[str]:
    """Return the files of a format that has several: a Shapefile, GMNS, or a GeoPackage and its log of edits.

    A lone link.csv takes its units along. This module does without pathlib, which every command would pay to import.
    """
    if os.path.isdir(path):
        names = [name for name in os.listdir(path) if name.lower() in GMNS or _ending(name) in SHAPEFILE]
        if not any(name.lower() == GMNS[0] or _ending(name) == SHAPEFILE[0] for name in names):
            raise InputError("this is a folder with no link.csv and no Shapefile. Give a file in it.")
        return [os.path.join(path, name) for name in names]
    folder, name = os.path.split(os.fspath(path))
    if _ending(name) == SHAPEFILE[0] and os.path.isfile(path):
        alike = (other for other in os.listdir(folder or ".") if other[:-4] == name[:-4])
        return [os.path.join(folder, other) for other in alike if _ending(other) in SHAPEFILE]
    if name.lower() == GMNS[0] and os.path.isfile(os.path.join(folder, GMNS[2])):
        return [os.fspath(path), *filter(os.path.isfile, (os.path.join(folder, other) for other in GMNS[2:]))]
    if os.path.isfile(log := _log_of(path)) and os.path.getsize(log):
        return [os.path.realpath(path), log]
    return []


def _ending(name: str) -> str:
    return os.path.splitext(name)[1].lower()


def _log_of(path: FilePath, kind: str = "wal") -> str:
    return f"{os.path.realpath(path)}-{kind}"


def read_file(path: FilePath) -> bytes:
    """Several files that belong together come as one zip archive, so that any input can travel as bytes."""
    try:
        if parts := parts_of(path) if str(path) else []:
            from ni_tools.formats.text.archive import pack

            return pack({os.path.basename(part): _read_one(part) for part in parts})
        return _read_one(path)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}. Check the path.", file=str(path)) from None
    except InputError as error:
        raise InputError(error.message, file=str(path)) from None


def _read_one(path: FilePath) -> bytes:
    with open(path, "rb") as stream:
        return read_bytes(stream)


def encode(text: str | bytes) -> bytes:
    """UTF-8. Half a surrogate pair, which JSON input can hold, goes back to its JSON escape."""
    return text if isinstance(text, bytes) else text.encode("utf-8", "backslashreplace")


def suffix_of(path: object) -> str:
    """Return the suffix that names the file's format, in lower case and before any .gz."""
    return _ending(str(path).lower().removesuffix(".gz"))


def check_writable(path: FilePath) -> None:
    """Refuse a file that cannot or must not be written. Commands ask before a long solve, and not only after it."""
    if (suffix := suffix_of(path)) in NEVER_WRITTEN:
        raise InputError(
            f"{suffix} is the suffix of a format that ni-tools does not write. Use one that it does, such as .json, "
            "ni-convert's .gpkg for a map, or ni-report's .png for a picture.",
            file=str(path),
        )
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        raise InputError("is a folder. Give a file's name.", file=str(path))
    if not os.path.exists(path) and not (os.path.isdir(folder) and os.access(folder, os.W_OK)):
        raise InputError("cannot be written: its folder is missing or read-only. Check the path.", file=str(path))
    _refuse_to_lose_layers(path)


def _refuse_to_swell(stream: IO[bytes]) -> None:
    """Measure a gzipped file before any work is spent on it. The limit holds for each stretch from its start."""
    import gzip

    unpacked = gzip.GzipFile(fileobj=stream)
    while unpacked.read(2**20):
        if unpacked.tell() > max(limits.UNPACKED_FREELY, limits.UNPACKED_TIMES * stream.tell()):
            raise InputError(
                f"it unpacks to over {limits.UNPACKED_TIMES} times its size, the limit. If you trust it, "
                "gunzip it first."
            )
    stream.seek(0)


@contextmanager
def opened(path: FilePath) -> Iterator[IO[bytes]]:
    """For a file that is too large to hold. It may be gzipped."""
    try:
        with open(path, "rb") as stream:
            if not stream.peek(2).startswith(b"\x1f\x8b"):
                yield stream
                return
            if stream.seekable():
                _refuse_to_swell(stream)
            import gzip

            yield gzip.GzipFile(fileobj=stream)  # type: ignore[misc]
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"cannot be read: {getattr(error, 'strerror', None) or error}. Check the path.", file=str(path)
        ) from None


@contextmanager
def replacing(path: FilePath) -> Iterator[IO[bytes]]:
    """A stream that can seek, and whose content replaces the file if all goes well."""
    check_writable(path)
    target = os.path.realpath(path)
    folder, name = os.path.split(target)
    special = os.path.exists(path) and not os.path.isfile(path)  # a device or a pipe cannot be replaced
    scratch = os.path.join(folder, f".{name[:50]}.{os.urandom(4).hex()}.tmp")
    try:
        with _scratch_file() if special else open(scratch, "x+b") as stream:
            yield stream
            stream.flush()
            if special:
                stream.seek(0)
                with open(path, "wb") as device:
                    device.writelines(iter(lambda: stream.read(2**20), b""))
                return
            if stream.tell() < SYNCED_BYTES:
                os.fsync(stream.fileno())
        if os.path.exists(target):
            os.chmod(scratch, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(scratch, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}. Check the path and the disk.", file=str(path)) from None
    finally:
        with suppress(OSError):
            os.unlink(scratch)


def _scratch_file() -> IO[bytes]:
    import tempfile

    return tempfile.TemporaryFile()


def write_file(path: FilePath, data: bytes) -> None:
    is_database = data.startswith(SQLITE)
    with replacing(path) as stream:
        import gzip

        stream.write(gzip.compress(data, 6, mtime=0) if str(path).lower().endswith(".gz") else data)
        for kind in ("wal", "shm", "journal") if is_database else ():  # SQLite would apply them to the new file
            with suppress(FileNotFoundError):
                os.unlink(_log_of(path, kind))


def _is_database(path: FilePath) -> bool:
    if not os.path.isfile(path):
        return False
    with suppress(OSError), open(path, "rb") as stream:
        return stream.read(len(SQLITE)) == SQLITE
    return False


def _refuse_to_lose_layers(path: FilePath) -> None:
    """A GeoPackage is replaced only if we wrote every layer in it."""
    if not _is_database(path):
        return
    import tempfile
    from pathlib import Path

    from ni_tools.formats.text.database import layer_descriptions, save_copy

    with in_file(str(path)), tempfile.TemporaryDirectory() as folder:
        log = _log_of(path)
        save_copy(copy := Path(folder, "old.gpkg"), _read_one(path), _read_one(log) if os.path.isfile(log) else None)
        if others := [name for name, about in layer_descriptions(copy).items() if about != OUR_MARK]:
            raise InputError(
                f"writing here would delete the layers {listing(others)}, which are not marked as ours. "
                "Give another file's name, or delete this one first."
            )

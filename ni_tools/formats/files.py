"""Reads files, and replaces them whole or not at all."""

from __future__ import annotations

import os
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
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


def parts_of(path: Path) -> list[Path]:
    """The files of a format that has several: a Shapefile, GMNS, or a GeoPackage and its log of edits.

    A lone link.csv takes its units along.
    """
    if path.is_dir():
        found = [part for part in path.iterdir() if part.name.lower() in GMNS or part.suffix.lower() in SHAPEFILE]
        if not any(part.name.lower() == GMNS[0] or part.suffix.lower() == SHAPEFILE[0] for part in found):
            raise InputError("this is a folder with no link.csv and no Shapefile. Give a file in it.")
        return found
    if path.suffix.lower() == SHAPEFILE[0] and path.is_file():
        return [part for part in path.parent.iterdir() if part.stem == path.stem and part.suffix.lower() in SHAPEFILE]
    if path.name.lower() == GMNS[0] and path.with_name(GMNS[2]).is_file():
        return [path, *filter(Path.is_file, map(path.with_name, GMNS[2:]))]
    if (log := _log_of(path)).is_file() and log.stat().st_size:
        return [Path(os.path.realpath(path)), log]
    return []


def _log_of(path: FilePath, kind: str = "wal") -> Path:
    return Path(f"{os.path.realpath(path)}-{kind}")


def read_file(path: FilePath) -> bytes:
    """Several files that belong together come as one zip archive, so that any input can travel as bytes."""
    try:
        if parts := parts_of(Path(path)) if str(path) else []:
            from ni_tools.formats.text.archive import pack

            return pack({part.name: _read_one(part) for part in parts})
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
    return os.path.splitext(str(path).lower().removesuffix(".gz"))[1]


def check_writable(path: FilePath) -> None:
    """Refuse a file that cannot or must not be written. Commands ask before a long solve, and not only after it."""
    if (suffix := suffix_of(path)) in NEVER_WRITTEN:
        raise InputError(
            f"{suffix} is the suffix of a format that ni-tools does not write. Use one that it does, such as .json, "
            "ni-convert's .gpkg for a map, or ni-report's .png for a picture.",
            file=str(path),
        )
    target = Path(os.path.realpath(path))
    if os.path.isdir(path):
        raise InputError("is a folder. Give a file's name.", file=str(path))
    if not os.path.exists(path) and not (os.path.isdir(target.parent) and os.access(target.parent, os.W_OK)):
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
    target = Path(os.path.realpath(path))
    special = os.path.exists(path) and not os.path.isfile(path)  # a device or a pipe cannot be replaced
    scratch = target.with_name(f".{target.name[:50]}.{os.urandom(4).hex()}.tmp")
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
        if target.exists():
            scratch.chmod(stat.S_IMODE(target.stat().st_mode))
        scratch.replace(target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}. Check the path and the disk.", file=str(path)) from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _scratch_file() -> IO[bytes]:
    import tempfile

    return tempfile.TemporaryFile()


def write_file(path: FilePath, data: bytes) -> None:
    is_database = data.startswith(SQLITE)
    with replacing(path) as stream:
        import gzip

        stream.write(gzip.compress(data, 6, mtime=0) if str(path).lower().endswith(".gz") else data)
        for kind in ("wal", "shm", "journal") if is_database else ():  # SQLite would apply them to the new file
            _log_of(path, kind).unlink(missing_ok=True)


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

    from ni_tools.formats.text.database import layer_descriptions, save_copy

    with in_file(str(path)), tempfile.TemporaryDirectory() as folder:
        log = _log_of(path)
        save_copy(copy := Path(folder, "old.gpkg"), _read_one(path), _read_one(log) if log.is_file() else None)
        if others := [name for name, about in layer_descriptions(copy).items() if about != OUR_MARK]:
            raise InputError(
                f"writing here would delete the layers {listing(others)}, which are not marked as ours. "
                "Give another file's name, or delete this one first."
            )

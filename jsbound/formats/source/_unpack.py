"""From a path or standard input to bytes, through gzip and zip, within stated limits."""

import contextlib
import gzip
import io
import os
import re
import stat
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO

from jsbound.core import InputError
from jsbound.formats.source._source import Source
from jsbound.runtime import PathLike

MAX_BYTES = 2**29
"""Of a file, and of what it unpacks to."""
MAX_NESTING = 3
"""Of archives within archives."""

_CHUNK = 2**20
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|Thumbs\.db$)|/$")
_UNSUPPORTED = {
    b"\x89JSBOUND": "it is a certificate; `jsbound check INSTANCE FILE` verifies one",
    b"\xd0\xcf\x11\xe0": "it is an old or encrypted Excel file; save it as .xlsx or .csv",
    b"%PDF-": "it is a PDF; copy the numbers into a text file",
    b"\xfd7zXZ": "it is packed with xz; unpack it, or use gzip or zip",
    b"BZh91AY": "it is packed with bzip2; unpack it, or use gzip or zip",
    b"7z\xbc\xaf": "it is packed with 7-Zip; unpack it, or use gzip or zip",
}
DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)
"""What gzip and zipfile raise on a cut, damaged or encrypted archive."""


def split_picks(argument: PathLike) -> tuple[str, list[str]]:
    """Split `FILE:NAME`. A file whose own name has a colon wins."""
    path = whole = os.fspath(argument)
    picks: list[str] = []
    while path != "-" and not os.path.exists(path):
        path, colon, pick = path.rpartition(":")
        if not colon:
            return whole, []
        picks.insert(0, pick)
    return path, picks


def source_at(argument: PathLike) -> tuple[Source, str]:
    """A source for `FILE`, `FILE:NAME` or `-`, and the path to open."""
    path, picks = split_picks(argument)
    if path == "-":
        return Source("standard input", "stdin", picks=picks), path
    return Source(path, stem_of(os.path.basename(path)), picks=picks), path


def stem_of(name: str) -> str:
    return re.sub(r"(?<=.)(\.[A-Za-z]{1,5}){1,2}$", "", name)


def load_bytes(source: Source, path: str) -> bytes:
    try:
        if path == "-":
            if sys.stdin is None:
                raise source.error(None, "it is closed")
            return spooled(source, sys.stdin.buffer)
        with open(path, "rb") as file:
            status = os.fstat(file.fileno())
            if not stat.S_ISREG(status.st_mode):
                return spooled(source, file)
            if status.st_size > MAX_BYTES:
                raise too_large(source, "is")
            return file.read()
    except OSError as error:
        raise InputError(f"cannot read {source.label}: {error.strerror or error}") from error


def unpack(source: Source, data: bytes) -> bytes:
    """The file inside any archives. A workbook, which is a zip too, is left as it is."""
    for _ in range(MAX_NESTING + 1):
        with _archive_errors(source):
            if data.startswith(b"\x1f\x8b"):
                data = _gunzip(source, data)
            elif data.startswith(_ZIP) and not is_workbook(data):
                data = _unzip(source, data)
            else:
                break
    else:
        raise source.error(None, f"archives are nested deeper than the limit of {MAX_NESTING}")
    for magic, cause in _UNSUPPORTED.items():
        if data.startswith(magic):
            raise source.error(None, cause)
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise source.error(None, "it is a tar archive; unpack it, or use gzip or zip")
    return data


def is_workbook(data: bytes) -> bool:
    return (
        data.startswith(_ZIP) and "xl/workbook.xml" in zipfile.ZipFile(io.BytesIO(data)).namelist()
    )


def read_member(source: Source, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    if member.file_size > MAX_BYTES:
        raise too_large(source, "unpacks to")
    if member.flag_bits & 1:
        raise source.error(None, "the zip has a password; unpack it first")
    # Only for these two methods does zipfile stop at the size that it is asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise source.error(None, "the zip uses an unusual compression method; unpack it first")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def too_large(source: Source, verb: str) -> InputError:
    return source.error(None, f"it {verb} more than the limit of {MAX_BYTES >> 20} MiB")


def spooled(source: Source, stream: IO[bytes]) -> bytes:
    """A pipe has no size, so it waits on disk until it is known to be within the limit."""
    with tempfile.SpooledTemporaryFile(16 * _CHUNK) as spool:
        while chunk := stream.read(_CHUNK):
            spool.write(chunk)
            if spool.tell() > MAX_BYTES:
                raise too_large(source, "is")
        spool.seek(0)
        return spool.read()


def _gunzip(source: Source, data: bytes) -> bytes:
    # The size in a gzip trailer wraps at 4 GiB and covers one member, so measure before keeping.
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
        while file.read(_CHUNK):
            if file.tell() > MAX_BYTES:
                raise too_large(source, "unpacks to")
        file.seek(0)
        return file.read()


def _unzip(source: Source, data: bytes) -> bytes:
    archive = zipfile.ZipFile(io.BytesIO(data))
    members = [member for member in archive.infolist() if not _LITTER.search(member.filename)]
    names = [member.filename for member in members]
    if "content.xml" in names and "mimetype" in names:
        raise source.error(None, "it is an OpenDocument file; save it as .xlsx or .csv")
    if not members:
        raise source.error(None, "the zip is empty")
    stems = [stem_of(PurePosixPath(name).name) for name in names]
    if len(members) == 1 and source.picks[:1] not in (names, stems):
        chosen = 0  # a number after the colon counts the instances inside that file
    else:
        by_stem = source.picks and source.picks[0] in stems and source.picks[0] not in names
        chosen = source.pick("file", stems if by_stem else names)
        source.stem = stems[chosen]
    return read_member(source, archive, members[chosen])


@contextlib.contextmanager
def _archive_errors(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*DAMAGED, OverflowError) as error:
        raise source.error(None, f"the archive is cut off or damaged ({error})") from error

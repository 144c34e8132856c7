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
from collections.abc import Iterator, Sequence
from pathlib import PurePosixPath
from typing import IO

from jsbound.core import MAX_OPERATIONS, InputError
from jsbound.formats.source._limits import CHUNK, MAX_BYTES, survey, too_large
from jsbound.formats.source._source import Source, stem_of

MAX_NESTING = 3
"""Of archives within archives."""

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_WORKBOOK = "xl/workbook.xml"
_LITTER = re.compile(r"(^|/)(__MACOSX/|\.[^/]*$|Thumbs\.db$)|/$")
_UNSUPPORTED = {
    b"\x89JSBOUND": "it is a certificate; `jsbound check INSTANCE FILE` verifies one",
    b"\xd0\xcf\x11\xe0": "it is an old or encrypted Excel file; save it as .xlsx or .csv",
    b"\x80\x04\x95": "it is a pickle, which could run code; save the data as JSON or .npy",
    b"\x80\x05\x95": "it is a pickle, which could run code; save the data as JSON or .npy",
    b"%PDF-": "it is a PDF; copy the numbers into a text file",
    b"\xfd7zXZ": "it is packed with xz; unpack it, or use gzip or zip",
    b"BZh91AY": "it is packed with bzip2; unpack it, or use gzip or zip",
    b"7z\xbc\xaf": "it is packed with 7-Zip; unpack it, or use gzip or zip",
}
DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, OSError, ValueError, RuntimeError)
"""What gzip and zipfile raise on a cut, damaged or encrypted archive."""


def load_bytes(source: Source, path: str) -> bytes:
    with opened(source, path) as file:
        return _within_limits(source, file, "is")


def spooled(source: Source, pipe: IO[bytes]) -> bytes:
    """What is left in a pipe, if that is within the limit."""
    with _spool(source, pipe) as spool:
        return spool.read()


@contextlib.contextmanager
def opened(source: Source, path: str) -> Iterator[IO[bytes]]:
    """A file that can be rewound. A pipe has no size, so it waits on disk up to the limit."""
    try:
        with contextlib.ExitStack() as stack:
            if path == "-" and sys.stdin is None:
                raise source.error(None, "it is closed")
            file = sys.stdin.buffer if path == "-" else stack.enter_context(open(path, "rb"))
            if path != "-" and stat.S_ISREG(os.fstat(file.fileno()).st_mode):
                yield file
                return
            yield stack.enter_context(_spool(source, file))
    except OSError as error:
        raise InputError(f"cannot read {source.label}: {error.strerror or error}") from error


def unpack(source: Source, file: IO[bytes]) -> bytes:
    """The file inside any archives. A workbook or an .npz, which are zips too, stay as they are."""
    if _size(file) > MAX_BYTES:
        raise too_large(source, "is")
    for _ in range(MAX_NESTING + 1):
        magic = file.read(4)
        file.seek(0)
        with archive_errors(source):
            if magic.startswith(b"\x1f\x8b"):
                # A gzip trailer's size wraps at 4 GiB and covers one member, so it is not believed.
                with gzip.GzipFile(fileobj=file, mode="rb") as packed:
                    survey(source, packed, "unpacks to")
                    file = io.BytesIO(packed.read())
            elif magic in _ZIP and _is_archive((archive := zipfile.ZipFile(file)).namelist()):
                file = io.BytesIO(_unzip(source, archive))
            else:
                break
    else:
        raise source.error(None, f"archives are nested deeper than the limit of {MAX_NESTING}")
    data = file.getvalue() if isinstance(file, io.BytesIO) else _within_limits(source, file, "is")
    for magic, cause in _UNSUPPORTED.items():
        if data.startswith(magic):
            raise source.error(None, cause)
    if data[257:263] in (b"ustar\0", b"ustar "):
        raise source.error(None, "it is a tar archive; unpack it, or use gzip or zip")
    return data


def is_workbook(data: bytes) -> bool:
    return data.startswith(_ZIP) and _WORKBOOK in zipfile.ZipFile(io.BytesIO(data)).namelist()


def is_arrays(data: bytes) -> bool:
    return data.startswith((b"\x93NUMPY", *_ZIP)) and not is_workbook(data)


def read_member(source: Source, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    with open_member(source, archive, member) as file:
        return file.read(member.file_size + 1)


def open_member(source: Source, archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> IO[bytes]:
    if member.file_size > MAX_BYTES:
        raise too_large(source, "unpacks to")
    if member.flag_bits & 1:
        raise source.error(None, "the zip has a password; unpack it first")
    # Only for these two methods does zipfile stop at the size that it is asked for.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise source.error(None, "the zip uses an unusual compression method; unpack it first")
    return archive.open(member)


def _within_limits(source: Source, file: IO[bytes], verb: str) -> bytes:
    if _size(file) > MAX_BYTES:
        raise too_large(source, verb)
    if _size(file) > MAX_OPERATIONS:  # a smaller file cannot hold too many
        survey(source, file, verb)
    return file.read()


def _size(file: IO[bytes]) -> int:
    size = file.seek(0, os.SEEK_END)
    file.seek(0)
    return size


def _is_archive(names: Sequence[str]) -> bool:
    return _WORKBOOK not in names and not (names and all(name.endswith(".npy") for name in names))


def _unzip(source: Source, archive: zipfile.ZipFile) -> bytes:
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
    if members[chosen].file_size > MAX_OPERATIONS:
        with open_member(source, archive, members[chosen]) as file:
            survey(source, file, "unpacks to")
    return read_member(source, archive, members[chosen])


@contextlib.contextmanager
def archive_errors(source: Source) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (*DAMAGED, OverflowError) as error:
        raise source.error(None, f"the archive is cut off or damaged ({error})") from error


@contextlib.contextmanager
def _spool(source: Source, pipe: IO[bytes]) -> Iterator[IO[bytes]]:
    with tempfile.SpooledTemporaryFile(16 * CHUNK) as spool:
        while chunk := pipe.read(CHUNK):
            spool.write(chunk)
            if spool.tell() > MAX_BYTES:
                raise too_large(source, "is")
        spool.seek(0)
        yield spool

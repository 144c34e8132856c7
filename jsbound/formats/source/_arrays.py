"""numpy's files, without pickles, and the data frames of pandas and polars."""

import io
import math
import tokenize
import zipfile
from collections.abc import Sequence
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from jsbound.core import InputError
from jsbound.formats.source._cells import cell_text
from jsbound.formats.source._grid import Table
from jsbound.formats.source._limits import MAX_BYTES, too_large
from jsbound.formats.source._literals import Document
from jsbound.formats.source._source import Source, check_size
from jsbound.formats.source._unpack import DAMAGED, archive_errors, read_member

NPY = b"\x93NUMPY"
_BROKEN = (ValueError, EOFError, SyntaxError, TypeError, tokenize.TokenError)
"""What numpy raises on a damaged header."""


def parse_arrays(source: Source, data: bytes) -> Document:
    """The array of an .npy file or the named arrays of an .npz, or one instance of a batch."""
    arrays = arrays_of(source, data)
    if size := batch_size([array.shape for array in arrays.values()]):
        index = source.pick("instance", [""] * size)
        source.stem += f":{index + 1}" * (size > 1)
        arrays = {
            name: np.asarray(array[index]) if array.shape[:1] == (size,) else array
            for name, array in arrays.items()
        }
    lists = {name: _as_lists(source, array) for name, array in arrays.items()}
    return Document(lists.get("", lists), "numpy")


def arrays_of(source: Source, data: bytes) -> dict[str, NDArray[Any]]:
    """By name. That of an .npy file has none."""

    def load() -> dict[str, NDArray[Any]]:
        if data.startswith(NPY):
            return {"": _array(source, data)}
        with archive_errors(source):
            archive = zipfile.ZipFile(io.BytesIO(data))
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise too_large(source, "unpacks to")
            return {
                member.filename[:-4]: _array(source, read_member(source, archive, member))
                for member in archive.infolist()
            }

    return source.once("arrays", load)


def array_shapes(file: IO[bytes]) -> list[tuple[int, ...]]:
    """From the headers alone. Any other file, and a damaged one, has none."""
    try:
        is_zip = file.read(2) == b"PK"
        file.seek(0)
        if not is_zip:
            return [_header(file)[0]]
        archive = zipfile.ZipFile(file)
        return [_header(archive.open(member))[0] for member in archive.infolist()]
    except (*DAMAGED, *_BROKEN):
        return []


def batch_size(shapes: Sequence[tuple[int, ...]]) -> int | None:
    """One array needs four dimensions to hold several instances; a pair of matrices needs three."""
    dimensions = 3 if sum(len(shape) == 3 for shape in shapes) > 1 else 4
    sizes = {shape[0] for shape in shapes if len(shape) == dimensions}
    return sizes.pop() if len(sizes) == 1 else None


def is_frame(value: object) -> bool:
    return hasattr(value, "columns") and (hasattr(value, "iloc") or hasattr(value, "get_column"))


def table_of_frame(frame: Any) -> Table:
    if hasattr(frame, "iloc"):
        named = any(name is not None for name in frame.index.names)
        if named or frame.index.dtype.kind not in "iu":  # else the index only counts the rows
            frame = frame.reset_index(names=None if named else "", allow_duplicates=True)
        series = [frame.iloc[:, column] for column in range(frame.shape[1])]
    else:
        series = frame.get_columns()
    titles = [" ".join(map(str, t)) if isinstance(t, tuple) else str(t) for t in frame.columns]
    columns = list(map(_cells_of, series))
    return Table("data frame", titles, columns, lambda row: f"row {row}")


def _array(source: Source, data: bytes) -> NDArray[Any]:
    stream = io.BytesIO(data)
    try:
        shape, _, kind = _header(stream)
        if kind.hasobject:
            raise source.error(None, "the array holds pickled objects, which could run code")
        if not 0 < math.prod(shape) * kind.itemsize <= len(data):
            raise ValueError("its size does not fit its shape")
        return np.load(io.BytesIO(data), allow_pickle=False)
    except InputError:
        raise
    except _BROKEN as error:
        raise source.error(None, f"the array is cut off or damaged ({error})") from error


def _as_lists(source: Source, array: NDArray[Any]) -> Any:
    check_size(source, None, array.size // 2)
    if array.dtype.names:
        rows = array.ravel().tolist()
        return [dict(zip(array.dtype.names, map(cell_text, row), strict=True)) for row in rows]
    if array.dtype.kind not in "iufUb":
        raise source.error(None, f"the array holds {array.dtype}, not numbers or text")
    return array.astype(str).tolist()


def _cells_of(series: Any) -> list[str]:
    # As a Python float, a 32-bit 0.1 would have seventeen digits.
    narrow = str(series.dtype).lower() == "float32"
    values = series.to_numpy().astype(str).tolist() if narrow else series.to_list()
    cells = (value.strip() if isinstance(value, str) else cell_text(value) for value in values)
    return ["" if cell in ("nan", "NaT", "<NA>") else cell for cell in cells]


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, Any]:
    is_old = npy.read_magic(file) == (1, 0)
    return (npy.read_array_header_1_0 if is_old else npy.read_array_header_2_0)(file)

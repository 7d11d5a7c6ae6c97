"""Moves arrays into and out of messages, and hides the pieces that large messages travel in."""

import dataclasses
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any, TypeAlias, TypeVar

import numpy as np
import scipy.sparse
from google.protobuf.message import Message
from numpy.typing import ArrayLike, NDArray

from saddle.v1.problem_pb2 import SparseMatrix
from saddle.v1.solver_pb2 import Chunk

Vector: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.int64]
# An array, nested lists, or any of scipy.sparse's arrays and matrices, which share no useful type.
Matrix: TypeAlias = Any

M = TypeVar("M", bound=Message)

CHUNK_BYTES = 1 << 20
_LENGTH_DELIMITED = 2


def vector(value: ArrayLike | None, name: str, size: int | None = None) -> Vector:
    """Returns a flat copy of value, which must hold size real numbers."""
    given = np.asarray(value)
    if value is None or given.dtype.kind == "c":
        raise TypeError(f"{name} must be real, but is {'None' if value is None else 'complex'}")
    try:
        flat = given.astype(np.float64).ravel()
    except (TypeError, ValueError) as fault:
        raise TypeError(f"{name} must be an array of numbers: {fault}") from None
    if size is not None and flat.size != size:
        raise ValueError(f"{name} has {flat.size} values, but should have {size}")
    return flat


def filled(value: ArrayLike | None, name: str, size: int, default: float) -> Vector:
    """As vector, but one number stands for all, and None, whole or as an item, for the default."""
    given = np.asarray(value)
    if given.dtype == object:
        given = np.array([default if item is None else item for item in given.flat])
    flat = vector(given, name)
    return np.full(size, flat[0]) if flat.size == 1 else vector(flat, name, size)


def is_sparse(matrix: Matrix) -> bool:
    return scipy.sparse.issparse(matrix)


def triplets(matrix: Matrix, name: str, shape: tuple[int, int]) -> tuple[Indices, Indices, Vector]:
    """Returns the rows, columns and values of a sparse matrix's entries, or of a dense one's non-zeros."""
    sparse = is_sparse(matrix)
    given = matrix.shape if sparse else np.shape(matrix)
    # As in SciPy, a single row or column may come as a flat array.
    if given != shape and not (len(given) < 2 and 1 in shape and np.prod(given) == np.prod(shape)):
        raise ValueError(f"{name} has shape {given}, but should have shape {shape}")
    if sparse and given == shape and matrix.format in ("csr", "csc"):  # tocoo would check every index again
        major = np.repeat(np.arange(matrix.indptr.size - 1), np.diff(matrix.indptr))
        minor, values = matrix.indices[: major.size].astype(np.int64), vector(matrix.data[: major.size], name)
        return (major, minor, values) if matrix.format == "csr" else (minor, major, values)
    if sparse:
        entries = matrix.reshape(shape).tocoo()
        return entries.row.astype(np.int64), entries.col.astype(np.int64), vector(entries.data, name)
    dense = vector(matrix, name).reshape(shape)
    rows, columns = dense.nonzero()
    return rows, columns, dense[rows, columns]


def sparse_matrix(matrix: Matrix, name: str, shape: tuple[int, int]) -> SparseMatrix | None:
    if matrix is None:
        return None
    rows, columns, values = triplets(matrix, name, shape)
    return put(pattern(rows, columns), values=values)


def pattern(rows: Indices, columns: Indices) -> SparseMatrix:
    message = SparseMatrix()
    _merge(message, {"row_indices": _varints(rows), "column_indices": _varints(columns)})
    return message


def put(message: M, **arrays: Vector) -> M:
    """Fills repeated doubles. Parsing their bytes is many times faster than assigning them one by one."""
    _merge(message, {field: array.astype("<f8", copy=False).tobytes() for field, array in arrays.items()})
    return message


def take(doubles: Any) -> Vector:
    """Copies repeated doubles into an array."""
    return np.array(doubles, dtype=np.float64) if doubles else np.empty(0)


def _merge(message: Message, fields: dict[str, bytes]) -> None:
    pieces: list[bytes] = []
    for field, packed in fields.items():
        if packed:
            pieces += _head(message.DESCRIPTOR, field, len(packed)), packed
    message.MergeFromString(b"".join(pieces))


@lru_cache
def _head(descriptor: Any, field: str, length: int) -> bytes:
    return _varint(descriptor.fields_by_name[field].number << 3 | _LENGTH_DELIMITED) + _varint(length)


def _varint(number: int) -> bytes:
    return bytes([number]) if number < 0x80 else bytes([number & 0x7F | 0x80]) + _varint(number >> 7)


def _varints(numbers: Indices) -> bytes:
    """Encodes indices, each padded to five bytes so that NumPy can do them all at once."""
    encoded = np.empty((numbers.size, 5), dtype=np.uint8)
    for place in range(5):
        encoded[:, place] = (numbers >> 7 * place) & 0x7F | (0x80 if place < 4 else 0)
    return encoded.tobytes()


def chunks(request: Message) -> Iterator[bytes]:
    """Serialises a request, whole if it is small and otherwise as Chunks."""
    data = request.SerializeToString()
    if len(data) <= CHUNK_BYTES:
        yield data
        return
    envelope: Any = type(request)
    for start in range(0, len(data), CHUNK_BYTES):
        end = start + CHUNK_BYTES
        yield envelope(chunk=Chunk(data=data[start:end], last=end >= len(data))).SerializeToString()


def joined(responses: Iterator[bytes], kind: type[M]) -> Iterator[M]:
    """Parses responses, and merges into each the parts that came ahead of it."""
    parts: M | None = None
    for data in responses:
        response: Any = kind.FromString(data)
        if response.HasField("part"):
            parts = kind() if parts is None else parts
            parts.MergeFrom(response.part)
        elif parts is None:
            yield response
        else:
            parts.MergeFrom(response)
            yield parts
            parts = None


def fields_of(message: Message, kind: Any, **converted: Any) -> dict[str, Any]:
    """Returns the fields that a dataclass shares with a message, with each enum as its word, and any converted ones."""
    shared = _shared_fields(message.DESCRIPTOR, kind)
    return {name: word(message, name) if is_enum else getattr(message, name) for name, is_enum in shared} | converted


@cache
def _shared_fields(descriptor: Any, kind: Any) -> list[tuple[str, bool]]:
    fields = descriptor.fields_by_name
    return [(f.name, fields[f.name].enum_type is not None) for f in dataclasses.fields(kind) if f.name in fields]


def word(message: Message, field: str) -> str:
    """Returns an enum field as the command line spells it: "filter" for RULE_FILTER."""
    number = getattr(message, field)
    return words(message.DESCRIPTOR.fields_by_name[field].enum_type).get(number, str(number))


@cache
def words(enum: Any) -> dict[int, str]:
    """Returns the word for each number of an enum, given its descriptor."""
    prefix = enum.values_by_number[0].name.removesuffix("UNSPECIFIED")
    return {value.number: value.name.removeprefix(prefix).lower() for value in enum.values if value.number}

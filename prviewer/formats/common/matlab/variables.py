"""The variables of a MATLAB file.

Versions 5 to 7 are parsed here, because `scipy.io.loadmat` trusts the sizes and indices in a file
and can crash on a damaged one. Version 7.3 is HDF5, which a child process turns into version 5.
"""

from __future__ import annotations

import math
import os
import re
import struct
import subprocess
import sys
import zlib
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from prviewer.formats.common import limits
from prviewer.formats.common.matlab.matrix import Matrix, text_of
from prviewer.formats.common.nonzeros import are_doubles
from prviewer.model.errors import InputError, require_memory
from prviewer.numerics.numbers import Ints

_HEADER_BYTES = 128
_NUMBER_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TEXT_TYPES = {16: "u1", 17: "u2", 18: "u4"}
_MATRIX, _COMPRESSED = 14, 15
_CELL, _STRUCT, _CHAR, _SPARSE, _NUMERIC, _OPAQUE = 1, 2, 4, 5, range(6, 16), 17
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_HEADING_BYTES, _PACKED_HEADING_BYTES = 1024, 1 << 16  # ample for a variable's class, shape and name
_BYTES_PER_NUMBER = 48  # a complex double, its row and column, and a copy while zeros are dropped
_HDF5_SECONDS, _HDF5_BYTES_PER_SECOND = 60, 1e6  # far slower than any sound file is read


def is_matlab(head: bytes) -> bool:
    return head[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM", b"\2\0MI") or head.startswith(
        (b"MATLAB 5.0 ", b"MATLAB 7.3 ")
    )


def is_matlab_4(data: bytes) -> bool:
    """Version 4 has no mark: it begins with a variable's type, rows, columns, complex flag, name's length and name."""
    if len(data) < 22:
        return False
    for machine, order in enumerate("<>"):
        kind, rows, columns, is_complex, length = struct.unpack_from(order + "5i", data)
        if re.fullmatch(rf"{machine}0[0-5][0-2]", f"{kind:04}") and min(rows, columns) >= 0 and is_complex in (0, 1):
            return 1 < length <= 64 and re.fullmatch(rb"[A-Za-z]\w*\0", data[20 : 20 + length]) is not None
    return False


class Variables(Mapping[str, Any]):
    """Each variable is parsed when first asked for.

    Numbers come as a `Matrix`, text as a str, a struct as a dict, a cell array as a two-dimensional
    array of objects, and anything else as None.
    """

    def __init__(self, data: bytes) -> None:
        if data[124:126] in (b"\0\2", b"\2\0"):
            data = _as_version_5(data)
        if data[126:128] not in (b"IM", b"MI"):
            raise _damaged("its header is incomplete")
        self._order = "<" if data[126:128] == b"IM" else ">"
        self._packed_bytes, self._unpacked_bytes = len(data), 0
        self._readers: dict[str, Callable[[], Any]] = {}
        for kind, content in _elements(memoryview(data)[_HEADER_BYTES:], self._order):
            if kind == _COMPRESSED:
                head = memoryview(_inflated(content[:_PACKED_HEADING_BYTES], _HEADING_BYTES)[0])[8:]
            elif kind == _MATRIX:
                head = content
            else:
                raise _damaged(f"it holds an element of type {kind} among its variables")
            self._readers[_Array(head, self._order).name] = cache(partial(self._parse, kind, content))

    def __getitem__(self, name: str) -> Any:
        return self._readers[name]()

    def __contains__(self, name: object) -> bool:
        return name in self._readers

    def __iter__(self) -> Iterator[str]:
        return iter(self._readers)

    def __len__(self) -> int:
        return len(self._readers)

    def _parse(self, kind: int, content: memoryview) -> Any:
        if kind == _COMPRESSED:
            (size,) = struct.unpack_from(self._order + "I", _inflated(content[:_PACKED_HEADING_BYTES], 8)[0], 4)
            self._unpacked_bytes += size
            limits.require_modest_expansion(self._packed_bytes, self._unpacked_bytes, limits.MAX_ARRAY_EXPANSION)
            require_memory(limits.MEMORY_PER_ARRAY_BYTE * size, f"a variable of {limits.size_text(size)}")
            unpacked, whole = _inflated(content, size + 16)
            if not whole:
                raise _damaged("a packed variable does not end where it should")
            content = memoryview(unpacked)[8 : 8 + size]
        return _Array(content, self._order).value(depth=0)


def _damaged(detail: str) -> InputError:
    return InputError(f"the MATLAB file is damaged or cut short: {detail}")


def _inflated(packed: memoryview, limit: int) -> tuple[bytes, bool]:
    """At most `limit` bytes, and whether they are all and have the right checksum."""
    inflater = zlib.decompressobj()
    try:
        return inflater.decompress(packed, limit), inflater.eof
    except zlib.error as error:
        raise _damaged(f"a variable cannot be unpacked ({error})") from None


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and content of each tagged element."""
    position = 0
    while position < len(data):
        if position + 8 > len(data):
            raise _damaged("it ends inside a tag")
        kind, size = struct.unpack_from(order + "II", data, position)
        if kind >> 16:  # up to four bytes share the tag's eight
            yield kind & 0xFFFF, data[position + 4 : position + 4 + min(kind >> 16, 4)]
            position += 8
        elif position + 8 + size > len(data):
            raise _damaged("an element is longer than what holds it")
        else:
            yield kind, data[position + 8 : position + 8 + size]
            position += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


class _Array:
    """One array element, whose heading is read at once."""

    def __init__(self, content: memoryview, order: str) -> None:
        self._order, self._elements = order, _elements(content, order)
        flags = self._integers()
        if not len(flags):
            raise _damaged("an array has no class")
        self._class = int(flags[0]) & 0xFF
        self._complex, self._logical = (bool(int(flags[0]) & flag) for flag in (_COMPLEX_FLAG, _LOGICAL_FLAG))
        lengths = [1] if self._class == _OPAQUE else self._integers().tolist()
        if not 0 < len(lengths) <= 32 or min(lengths) < 0 or math.prod(filter(None, lengths)) >= 2**62:
            raise _damaged("an array has an impossible size")
        self._shape = (lengths[0], math.prod(lengths[1:]))
        self.name = self._next()[1].tobytes().decode("latin-1")

    def value(self, depth: int) -> Any:
        if depth > limits.MAX_NESTING:
            raise InputError(f"its cells or structs are nested more than {limits.MAX_NESTING} deep")
        count = math.prod(self._shape)
        if self._class in _NUMERIC:
            values, rounded = self._values(count)
            indices = np.flatnonzero(values)
            columns, rows = np.divmod(indices, max(self._shape[0], 1))
            return Matrix(self._shape, rows, columns, values[indices], rounded)
        if self._class == _SPARSE:
            return self._sparse()
        if self._class == _CHAR:
            return text_of(self._integers()) if count else ""
        if self._class == _CELL:
            children = [self._child(depth) for _ in range(count)]
            cells = np.fromiter(children, dtype=object, count=count)
            return cells.reshape(self._shape if count else (0, 0), order="F")
        if self._class == _STRUCT and count == 1:
            width, names = self._integers(), self._next()[1].tobytes()
            if len(width) != 1 or (names and width[0] < 1):
                raise _damaged("a struct has no names for its fields")
            fields = [names[k : k + width[0]].partition(b"\0")[0] for k in range(0, len(names), max(width[0], 1))]
            return {field.decode("latin-1"): self._child(depth) for field in fields}
        return None

    def _next(self) -> tuple[int, memoryview]:
        if (element := next(self._elements, None)) is None:
            raise _damaged("an array is incomplete")
        return element

    def _numbers(self, count: int = 0) -> NDArray[Any]:
        kind, content = self._next()
        if len(content) < 8 * count and _NUMBER_TYPES.get(kind) == "f8" and self._logical:
            return np.frombuffer(content, np.uint8)  # MATLAB tags the bytes of a sparse logical matrix as doubles
        code = _NUMBER_TYPES.get(kind) or _TEXT_TYPES.get(kind)
        if code is None or len(content) % int(code[1]):
            raise _damaged("an array does not hold whole numbers of a known type")
        return np.frombuffer(content, self._order + code)

    def _integers(self) -> Ints:
        numbers = self._numbers()
        if numbers.dtype.kind == "f":
            raise _damaged("a size or index is not an integer")
        return numbers.astype(np.int64)

    def _values(self, count: int) -> tuple[NDArray[Any], bool]:
        """`count` doubles, and whether any was rounded. MATLAB stores them in the narrowest type that holds them."""
        found = [self._numbers(count)[:count] for _ in range(1 + self._complex)]
        if any(len(part) < count for part in found):
            raise _damaged("an array has fewer numbers than its size calls for")
        require_memory(_BYTES_PER_NUMBER * count, f"an array of {count:,} numbers")
        with np.errstate(invalid="ignore"):
            values = found[0].astype(np.complex128 if self._complex else np.float64)
            if self._complex:
                values.imag = found[1]
        return values, not all(map(are_doubles, found))

    def _sparse(self) -> Matrix:
        rows, bounds = self._integers(), self._integers()
        if len(bounds) != self._shape[1] + 1 or bounds[0] or (bounds[1:] < bounds[:-1]).any() or bounds[-1] > len(rows):
            raise _damaged("the columns of a sparse matrix are out of order")
        rows, columns = rows[: bounds[-1]], np.repeat(np.arange(self._shape[1]), np.diff(bounds))
        indices = np.sort(columns * self._shape[0] + rows)
        if ((rows < 0) | (rows >= self._shape[0])).any() or (indices[1:] == indices[:-1]).any():
            raise _damaged("a sparse matrix has a row index that is out of range or repeated")
        values, rounded = self._values(len(rows)) if len(rows) else (np.zeros(0), False)
        kept = np.flatnonzero(values)
        return Matrix(self._shape, rows[kept], columns[kept], values[kept], rounded)

    def _child(self, depth: int) -> Any:
        kind, content = self._next()
        if kind != _MATRIX:
            raise _damaged("a cell or field is not an array")
        if not len(content):
            return Matrix.empty()
        return _Array(content, self._order).value(depth + 1)


def _as_version_5(data: bytes) -> bytes:
    """The HDF5 library can crash or hang on a damaged file, so it runs where that harms nothing."""
    if data[512:516] != b"\x89HDF":
        raise _damaged("it has the header of version 7.3, but no HDF5 after that")
    command = [sys.executable, "-P", "-m", "prviewer.formats.common.matlab.hdf5"]
    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path)),
        "HDF5_PLUGIN_PRELOAD": "::",
    }
    seconds = _HDF5_SECONDS + len(data) / _HDF5_BYTES_PER_SECOND
    try:
        child = subprocess.run(command, input=data, capture_output=True, env=environment, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise _damaged("HDF5 did not finish reading it") from None
    except OSError as error:
        raise InputError(f"the process that reads MATLAB 7.3 files could not start: {error}") from error
    if child.returncode == 2:
        raise InputError(child.stdout.decode(errors="replace"))
    if child.returncode:
        raise _damaged("HDF5 failed on it")
    return child.stdout

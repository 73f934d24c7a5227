"""A program that turns a MATLAB 7.3 file on standard input into a version 5 file on standard output.

It refuses a file with exit status 2, and then its output is the reason.
"""

import io
import sys
from typing import Any

import h5py
import numpy as np
from scipy.io import savemat
from scipy.sparse import csc_array

from prviewer.formats.common import limits
from prviewer.formats.common.matlab.matrix import text_of
from prviewer.formats.common.nonzeros import are_doubles
from prviewer.model.errors import InputError, require_memory

_BYTES_PER_OBJECT = 1000  # charged so that cells which refer to each other cannot multiply without end
_NOT_NUMBERS = "(an object of another class)"


class _Converter:
    def __init__(self, file: h5py.File, packed_bytes: int) -> None:
        self._file, self._packed_bytes, self._spent = file, packed_bytes, 0

    def fields(self, group: h5py.Group, depth: int) -> dict[str, Any]:
        return {name: self._value(self._member(group, name), depth + 1) for name in group if name.isidentifier()}

    def _member(self, group: h5py.Group, name: str) -> Any:
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise InputError(f"{name} is missing or is a link, which could lead outside the file")
        return group[name]

    def _spend(self, count: int) -> None:
        self._spent += count + _BYTES_PER_OBJECT
        require_memory(limits.MEMORY_PER_ARRAY_BYTE * self._spent, f"variables of {limits.size_text(self._spent)}")
        limits.require_modest_expansion(self._packed_bytes, self._spent, limits.MAX_ARRAY_EXPANSION)

    def _array(self, dataset: h5py.Dataset) -> Any:
        if dataset.is_virtual or dataset.external:
            raise InputError(f"{dataset.name} is stored outside the file")
        self._spend(dataset.nbytes)
        array = np.asarray(dataset[()])
        parts = (array["real"], array["imag"]) if array.dtype.names else (array.real, array.imag)
        if array.dtype.kind in "fcV" and not all(map(are_doubles, parts)):  # real integers pass through as they are
            raise InputError(f"{dataset.name} holds numbers that doubles cannot; save it as double")
        return array["real"] + 1j * array["imag"] if array.dtype.names else array

    def _value(self, node: Any, depth: int) -> Any:
        if depth > limits.MAX_NESTING:
            raise InputError(f"its cells or structs are nested more than {limits.MAX_NESTING} deep")
        self._spend(0)
        if isinstance(node, h5py.Group):
            return self._sparse(node) if "MATLAB_sparse" in node.attrs else self.fields(node, depth)
        kind = node.attrs.get("MATLAB_class", b"double")
        array = self._array(node).T
        if node.attrs.get("MATLAB_empty", 0):
            return np.zeros((0, 0))
        if h5py.check_ref_dtype(node.dtype):
            cells = [self._value(self._file[reference], depth + 1) for reference in array.ravel()]
            return np.fromiter(cells, dtype=object, count=len(cells)).reshape(array.shape)
        if kind in (b"char", "char"):
            return text_of(array.ravel())
        return array if array.dtype.kind in "biufc" and "MATLAB_object_decode" not in node.attrs else _NOT_NUMBERS

    def _sparse(self, group: h5py.Group) -> csc_array:
        values, rows, bounds = (
            self._array(self._member(group, name)).ravel() if name in list(group) else np.zeros(0)
            for name in ("data", "ir", "jc")
        )
        shape = (int(np.ravel(group.attrs["MATLAB_sparse"])[0]), len(bounds) - 1)
        matrix = csc_array((values, rows.astype(np.int64), bounds.astype(np.int64)), shape=shape)
        matrix.check_format(full_check=True)
        return matrix


def convert(data: bytes) -> bytes:
    converted = io.BytesIO()
    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            savemat(converted, _Converter(file, len(data)).fields(file, 0), long_field_names=True)
    except InputError:
        raise
    except Exception as error:  # HDF5 reports damage with exceptions of every class
        raise InputError(f"the MATLAB 7.3 file is damaged or cut short ({error})") from error
    return converted.getvalue()


if __name__ == "__main__":
    try:
        sys.stdout.buffer.write(convert(sys.stdin.buffer.read()))
    except InputError as refusal:
        sys.stdout.buffer.write(refusal.cause.encode(errors="replace"))
        sys.exit(2)

"""Write a tree of plain values as an HDF5 file in which every byte that is read back has a checksum."""

import io
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational
from prviewer.session import ENCODING
from prviewer.session.hdf5.fraction_bytes import FractionBytes

Tree = Mapping[str, Any]
"""Trees and double-doubles become groups, arrays datasets, and scalars attributes. None is left out."""

_CHUNK_ENTRIES = 1 << 16  # half a megabyte, which fits HDF5's cache of chunks
_BATCH_ENTRIES = 1 << 20  # few calls of h5py, for a copy of only 8 MB
# For fractions, whose denominators repeat or are mostly zeros.
_COMPRESSED = {"compression": "gzip", "compression_opts": 1, "shuffle": True}
_LONGEST_ATTRIBUTE = 2000  # HDF5 keeps attributes of over 4 kB where no checksum covers them


@dataclass(frozen=True)
class Joined:
    """A dataset of doubles given as consecutive pieces along its first axis, which are never all copied at once."""

    pieces: Sequence[NDArray[Any]]
    row_shape: tuple[int, ...] = ()

    def batches(self) -> Iterator[NDArray[np.float64]]:
        first = entries = 0
        for end, piece in enumerate(self.pieces, 1):
            entries += piece.size
            if entries >= _BATCH_ENTRIES or end == len(self.pieces):
                yield np.concatenate(self.pieces[first:end], dtype=np.float64)
                first, entries = end, 0


def text_column(texts: Sequence[str]) -> NDArray[np.bytes_]:
    """Fixed-length UTF-8, because HDF5 keeps variable-length strings where no checksum covers them."""
    return np.array([text.encode(*ENCODING) for text in texts], dtype=np.bytes_)


def write_tree(path: Path, tree: Tree) -> None:
    # The format of HDF5 1.10 is the first with checksums on all of the file's own structure.
    with _PatientFile(path, "w+") as stream, h5py.File(stream, "w", libver=("v110", "v110")) as file:
        _write_group(file, tree)


class _PatientFile(io.FileIO):
    """Keeps a full disk from HDF5, which cannot close a file after a failed write and crashes at exit.

    The failure is raised on leaving the `with` block instead.
    """

    failure: OSError | None = None

    def write(self, data: Any) -> int:
        rest = memoryview(data).cast("B")
        size = len(rest)
        try:
            while rest and self.failure is None:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return size

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return 0

    def __exit__(self, *raised: Any) -> None:
        self.close()
        if self.failure is not None:
            raise self.failure


def _write_group(group: h5py.Group, tree: Tree) -> None:
    for name, value in tree.items():
        match value:
            case None:
                pass
            case Numbers():
                exact = FractionBytes.of(value) if isinstance(value, Rational) else None
                _write_group(group.create_group(name), {"hi": value.hi, "lo": value.lo, "exact": exact})
            case FractionBytes():
                parts = group.create_group(name)
                for part, array in value._asdict().items():
                    _new_dataset(parts, part, array.shape, array.dtype, **_COMPRESSED)[...] = array
            case Mapping():
                _write_group(group.create_group(name), value)
            case np.ndarray():
                _new_dataset(group, name, value.shape, value.dtype)[...] = value
            case Joined():
                _write_joined(group, name, value)
            case str() if len(value.encode(*ENCODING)) > _LONGEST_ATTRIBUTE:
                _write_group(group, {name: text_column([value])})
            case str():
                group.attrs[name] = text_column([value]).reshape(())
            case _:
                group.attrs[name] = value


def _write_joined(group: h5py.Group, name: str, joined: Joined) -> None:
    dataset = _new_dataset(group, name, (sum(map(len, joined.pieces)), *joined.row_shape), np.dtype(np.float64))
    row = 0
    for batch in joined.batches():
        dataset[row : row + len(batch)] = batch
        row += len(batch)


def _new_dataset(
    group: h5py.Group, name: str, shape: tuple[int, ...], dtype: np.dtype[Any], **filters: Any
) -> h5py.Dataset:
    """Uncompressed by default: most of a session is the low digits of doubles, on which time would buy no space."""
    if not math.prod(shape):
        return group.create_dataset(name, shape, dtype)
    chunk_count = min(math.ceil(math.prod(shape) / _CHUNK_ENTRIES), shape[0])
    chunks = (math.ceil(shape[0] / chunk_count), *shape[1:])
    return group.create_dataset(name, shape, dtype, chunks=chunks, fletcher32=True, **filters)

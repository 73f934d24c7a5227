"""Open a stranger's HDF5 file without letting it reach other files or ask for more memory than it fills."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import h5py

from prviewer.model.errors import InputError, require_memory
from prviewer.session import FILE_FORMAT, FILE_VERSION
from prviewer.session.hdf5.node import Node

_SAFE_FILTERS = {h5py.h5z.FILTER_FLETCHER32, h5py.h5z.FILTER_SHUFFLE, h5py.h5z.FILTER_DEFLATE}
_MOST_COMPRESSION = 1100  # deflate cannot do better, so a larger claim has no data behind it
_DEEPEST_GROUP = 32  # far below where Python stops recursing; ours nest about ten deep
_SIGNS_OF_DAMAGE = (OSError, RuntimeError, ValueError, LookupError, TypeError, ArithmeticError)


@contextmanager
def open_session(path: str | PathLike[str]) -> Iterator[Node]:
    """The root of a session that is safe to read. Any fault met inside the block becomes an `InputError`."""
    try:
        stream = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    try:
        with stream, h5py.File(stream, "r") as file:
            root = Node(file)
            _check_version(root)
            _check_size(list(_datasets(file, set())), Path(path).stat().st_size)
            yield root
    except InputError as error:
        raise InputError(error.cause, path) from None
    except _SIGNS_OF_DAMAGE as error:
        raise InputError(f"the session is damaged, or is no session: {error}", path) from None


def _check_version(root: Node) -> None:
    if not root.has_attribute("format") or root.text("format") != FILE_FORMAT:
        raise InputError("this HDF5 file is not a prviewer session")
    version = root.integer("version")
    root.require(version >= 1, f"has the version {version}")
    if version > FILE_VERSION:
        raise InputError(
            f"the session has file version {version}, from a newer prviewer; this one reads up to version "
            f"{FILE_VERSION}. Upgrade prviewer to open it"
        )


def _datasets(group: h5py.Group, seen: set[Any], depth: int = 0) -> Iterator[h5py.Dataset]:
    """Every dataset, each looked at only after the way to it is known to stay inside the file."""
    if group.id in seen or depth > _DEEPEST_GROUP:
        raise InputError(f"the session is damaged: its groups loop, or nest too deep, at {group.name}")
    seen.add(group.id)
    names: list[bytes] = []
    group.id.links.iterate(names.append, order=h5py.h5.ITER_NATIVE)  # sorting damaged links crashes HDF5 1.14.2
    for name in map(bytes.decode, names):
        if not isinstance(group.get(name, getlink=True), h5py.HardLink):
            raise InputError(f"the session is refused: {name!r} is a soft or external link, which may leave the file")
        member = group[name]
        if isinstance(member, h5py.Group):
            yield from _datasets(member, seen, depth + 1)
        elif isinstance(member, h5py.Dataset):
            _check_storage(member)
            yield member


def _check_storage(dataset: h5py.Dataset) -> None:
    if dataset.is_virtual or dataset.external:
        how = "is a virtual dataset" if dataset.is_virtual else "has external storage"
        raise InputError(f"the session is refused: {dataset.name} {how}, which may read other files")
    properties = dataset.id.get_create_plist()
    if not {properties.get_filter(index)[0] for index in range(properties.get_nfilters())} <= _SAFE_FILTERS:
        raise InputError(f"the session is refused: {dataset.name} is compressed by something other than gzip")


def _check_size(datasets: Sequence[h5py.Dataset], file_size: int) -> None:
    declared = sum(max(_bytes_in(item, item.shape), _bytes_in(item, item.chunks)) for item in datasets)
    if declared > _MOST_COMPRESSION * file_size:
        raise InputError(f"the session is refused: it declares {declared:,} bytes of data in a file of {file_size:,}")
    require_memory(declared, "the session")
    for dataset in datasets:
        if dataset.size and dataset.id.get_storage_size() * _MOST_COMPRESSION < dataset.nbytes:
            raise InputError(f"the session is damaged: {dataset.name} was never written")


def _bytes_in(dataset: h5py.Dataset, shape: tuple[int, ...] | None) -> int:
    """Empty rows count too, since each becomes a record."""
    return math.prod(max(extent, 1) for extent in shape or ()) * dataset.dtype.itemsize

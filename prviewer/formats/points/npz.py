"""Points in NumPy archives: y, and X0, X1, ... and Z0, Z1, ..., as `solution_to_arrays` gives them."""

import io
import lzma
import math
import re
import tokenize
import warnings
import zipfile
import zlib
from typing import Any, BinaryIO

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from prviewer.formats.arrays import solution_from_arrays, solution_to_arrays
from prviewer.formats.common import limits
from prviewer.formats.common.messages import ANOTHER_PROBLEM
from prviewer.formats.common.nonzeros import MisfitError
from prviewer.formats.factors import factor_arrays, in_order, is_written_whole
from prviewer.formats.points.fitting import with_consistent_y
from prviewer.model.errors import InputError, require_memory
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution

_MEMBER = re.compile(r"([vxyz])_?([0-9]{0,9})\.npy", re.IGNORECASE)
_MOST_BYTES_PER_NUMBER = 256  # a long decimal, as text
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, tokenize.TokenError),
    *(EOFError, OSError, RuntimeError, ValueError, SyntaxError, TypeError, OverflowError, IndexError),
)


def read_npz(data: bytes, problem: Problem) -> Solution:
    found = _arrays(data, max(limits.SMALL_BYTES, _MOST_BYTES_PER_NUMBER * (2 * problem.length + problem.m)))
    if not found:
        raise InputError("the archive holds none of the arrays V, y, X0, X1, ... and Z0, Z1, ...")
    parts: dict[str, Any] = {}
    if "v" in found:
        scalars = [None if block.is_matrix else found.get("x", {}).get(k) for k, block in enumerate(problem.blocks)]
        parts = {"factors": in_order(found["v"]), "x": scalars}
        found = {"y": found["y"]} if "y" in found else {}
    for letter, numbered in found.items():
        if letter == "y" or -1 in numbered:
            parts[letter] = numbered[min(numbered)]
        elif len(numbered) == len(problem.blocks):
            parts[letter] = in_order(numbered)
        else:
            counts = f"{len(numbered)} blocks of {letter.upper()}, but the problem has {len(problem.blocks)}"
            raise InputError(f"it holds {counts}: {ANOTHER_PROBLEM}")
    try:
        return with_consistent_y(problem, solution_from_arrays(problem, **parts))
    except MisfitError as error:
        raise InputError(f"{error.cause}: {ANOTHER_PROBLEM}") from None


def _arrays(data: bytes, most_bytes: int) -> dict[str, dict[int, NDArray[Any]]]:
    """By letter and then by number, which is -1 for an array that has none."""
    found: dict[str, dict[int, NDArray[Any]]] = {}
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = [(member, name) for member in archive.infolist() if (name := _MEMBER.fullmatch(member.filename))]
            total = sum(member.file_size for member, _ in members)
            if total > most_bytes:
                raise InputError(f"it unpacks to {limits.size_text(total)}, far more than a point of this problem")
            require_memory(4 * total, f"arrays of {limits.size_text(total)}")
            for member, name in members:
                if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(f"{member.filename} is not packed as NumPy packs arrays")
                with archive.open(member) as file:
                    array = _array(file.read(member.file_size), member.filename)
                found.setdefault(name[1].lower(), {})[int(name[2] or -1)] = array
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError(f"the NumPy archive is damaged or cut short ({error})") from error
    return found


def _array(content: bytes, name: str) -> NDArray[Any]:
    """The header is checked against the bytes that follow, so nothing is allocated or unpickled on its word."""
    file = io.BytesIO(content)
    read_header = npy.read_array_header_1_0 if npy.read_magic(file)[0] == 1 else npy.read_array_header_2_0
    with warnings.catch_warnings(action="ignore"):
        shape, by_columns, dtype = read_header(file)
    if dtype.kind not in "biufcU":
        raise InputError(f"{name} does not hold plain numbers, and pickled objects are never loaded")
    if math.prod(shape) * dtype.itemsize != len(content) - file.tell():
        raise ValueError(f"{name} does not have the size that it declares")
    return np.frombuffer(content, dtype, offset=file.tell()).reshape(shape, order="F" if by_columns else "C")


def write_npz(file: BinaryIO, problem: Problem, solution: Solution) -> None:
    arrays = factor_arrays(problem, solution)
    if is_written_whole(problem, solution):
        x, arrays["y"], z = solution_to_arrays(problem, solution)
        arrays |= {f"{letter}{k}": part for letter, parts in (("X", x), ("Z", z)) for k, part in enumerate(parts)}
    content = io.BytesIO()
    np.savez(content, **arrays)
    file.write(content.getbuffer())

"""What is refused for its size, before anything is allocated."""

from collections.abc import Sequence

from prviewer.model.blocks import Block
from prviewer.model.errors import SMALL_BYTES, InputError, require_memory
from prviewer.numerics.memory import size_text

MAX_FILE_BYTES = 2 << 30
"""The most that a file may hold, once unpacked."""
MAX_COUNT = 10_000_000
"""The most constraints, blocks, or rows in one block."""
MAX_EXPANSION = 200
"""The most that a packed file may grow by. Real problems reach about 30."""
MAX_ARRAY_EXPANSION = 1100
"""The same inside a MATLAB file, where a dense array may be nearly all zeros."""
MEMORY_PER_ARRAY_BYTE = 12
"""What a MATLAB array takes once parsed, with its indices, for each byte that it has in the file."""
MAX_NESTING = 32
"""Of MATLAB's cells and structs. No solver nests more than a few, and each level takes Python's stack."""
MOST_INDICES = 2**62
_BYTES_PER_PLACE = 96  # of a vector: the data and a point in double-double, and a working copy of each
_BYTES_PER_ENTRY = 128  # two indices and a double-double, in both triangles, twice over while sorting


def require_count(count: int, what: str, line: int | None = None) -> int:
    """`count` itself, if it is a possible number of `what` (a plural)."""
    if count < 0:
        raise InputError(f"the number of {what} is {count}, which is negative", line=line)
    if count > MAX_COUNT:
        least = f", which would need at least {size_text(count * _BYTES_PER_PLACE)} of memory"
        raise InputError(f"it declares {count:,} {what}{least}; the limit is {MAX_COUNT:,}", line=line)
    return count


def require_problem_fits(blocks: Sequence[Block], m: int, entries: int = 0, line: int | None = None) -> None:
    """Refuse a problem whose data could not be held. A point takes more, and so does refining it."""
    if not blocks:
        raise InputError("the problem has no variables", line=line)
    for count, what in ((m, "constraints"), (max(block.size for block in blocks), "rows in one block")):
        require_count(count, what, line)
    largest = max(blocks, key=lambda block: block.length)
    what = f"a problem with {m:,} constraints and a block of size {largest.size:,}"
    require_memory(_BYTES_PER_PLACE * m + _BYTES_PER_ENTRY * entries, what, line=line)
    if (m + 1) * sum(block.length for block in blocks) >= MOST_INDICES:
        raise InputError(f"{what} has more entries than can be numbered", line=line)


def require_file_size(size: int, path: str | None = None) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(f"it is larger than the limit of {size_text(MAX_FILE_BYTES)}", path)


def require_modest_expansion(packed_bytes: int, unpacked_bytes: int, factor: int = MAX_EXPANSION) -> None:
    """Refuse a compression bomb."""
    limit = min(MAX_FILE_BYTES, max(SMALL_BYTES, factor * packed_bytes))
    if unpacked_bytes > limit:
        sizes = f"more than {size_text(limit)}, the limit for a packed file of {size_text(packed_bytes)}"
        raise InputError(f"it unpacks to {sizes}")

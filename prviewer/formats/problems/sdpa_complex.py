"""Sparse SDPA entries with complex values such as `-2-1j`, as in the `.dat-c` files of QICS."""

import re
from dataclasses import replace

import numpy as np

from prviewer.formats.common.layout import Layout
from prviewer.formats.common.repeats import distinct
from prviewer.formats.common.sdpa_entries import Entries
from prviewer.formats.common.words import NUMBER, Words, parse_numbers, refuse_first, shown
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.sparse import Sparse

_COMPLEX = re.compile(rf"(?:({NUMBER.pattern})(?=[+-]))?({NUMBER.pattern})[ijJ]")
_NOTE = (
    "The entries are complex, so every matrix block is Hermitian, as in QICS. "
    "The objective has SDPA's sign, which QICS reverses when it reads such a file."
)


def _ending_in_unit(words: Words) -> Ints:
    return np.flatnonzero(np.isin(words.codes[words.ends - 1], list(b"ijJ")))


def is_among(words: Words) -> bool:
    return any(_COMPLEX.fullmatch(words.word(k)) for k in _ending_in_unit(words)[:1])


def split(words: Words) -> tuple[Words, Numbers]:
    """The words with each complex one cut down to its real part, and the imaginary part of every word."""
    at = _ending_in_unit(words)
    texts, lines = words[at].texts(), words.lines[at]
    matches = [_COMPLEX.fullmatch(text) for text in texts]
    bad = np.array([found is None for found in matches])
    refuse_first(bad, lines, lambda k: f"expected a number such as 1.5-2j, but found {shown(texts[k])}")
    real_lengths = np.array([len(found[1] or "") for found in matches if found])
    imaginary = parse_numbers([found[2] for found in matches if found], lines)
    starts, ends, zero = words.starts.copy(), words.ends.copy(), len(words.text)  # a 0 is appended for `2j` to use
    starts[at] = np.where(real_lengths > 0, starts[at], zero)
    ends[at] = starts[at] + np.maximum(real_lengths, 1)
    codes = np.append(words.codes, np.uint8(ord("0")))
    if (misplaced := at % 5 != 4).any() and not len(words) % 5:
        refuse_first(misplaced, lines, lambda k: f"expected an index, but found {shown(texts[k])}")
    real_words = replace(words, text=words.text + "0", codes=codes, starts=starts, ends=ends)
    return real_words, imaginary.scattered(at, len(words))


def stored(entries: Entries, imaginary: Numbers, layout: Layout, count: int) -> tuple[Sparse, list[str]]:
    """`count` flat rows, exactly, and notes on them. An entry stands for its conjugate in the other triangle too."""
    indices = layout.place(entries.block, entries.row, entries.column)
    mirrors = layout.mirror(indices)
    above, below, on = np.minimum(indices, mirrors), np.maximum(indices, mirrors), indices == mirrors
    notes = [_NOTE] + [
        f"Imaginary parts on a diagonal, as on line {line}, have no effect."
        for line in entries.lines[on & imaginary.nonzero][:1]
    ]
    each = np.arange(len(indices))
    choices = lossless.concatenated([imaginary, -imaginary, DD.zeros(len(each))])
    imaginary = choices[each + len(each) * np.where(on, 2, indices > mirrors)]  # of the entry above the diagonal
    keys = entries.matrix * layout.length + above
    (kept, repeats), (_, others) = (
        distinct(keys, indices, part, entries.lines) for part in (entries.values, imaginary)
    )
    notes += repeats or others
    off = kept[~on[kept]]
    values = [
        lossless.added(entries.values[kept], imaginary[kept]),
        lossless.added(entries.values[off], -imaginary[off]),
    ]
    rows, columns = entries.matrix[np.append(kept, off)], np.append(above[kept], below[off])
    return Sparse.from_entries((count, layout.length), rows, columns, lossless.concatenated(values)), notes

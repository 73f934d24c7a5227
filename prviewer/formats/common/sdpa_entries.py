"""What the files of the SDPA family share: their punctuation, and lines of `matrix block row column value`."""

import re
from dataclasses import dataclass

import numpy as np

from prviewer.formats.common.layout import Layout
from prviewer.formats.common.repeats import distinct
from prviewer.formats.common.words import Words, parse_point, refuse_first
from prviewer.model.errors import InputError
from prviewer.numerics.numbers import Ints, Numbers

_COMMENT_MARKS = '*"#%!'
_COMMENT = re.compile(r'(?:[*"%!]|#(?<!1\.#)).*')  # 1.#INF is how Windows printed infinity
_BLANKS = str.maketrans("{}()[],;", " " * 8)


def without_punctuation(text: str) -> str:
    """The text with comments removed and with blanks for braces and commas. Lines keep their numbers."""
    last = max(map(text.rfind, _COMMENT_MARKS))
    if last >= 0:
        end = text.find("\n", last) + 1 or len(text)
        text = _COMMENT.sub("", text[:end]) + text[end:]
    return text.translate(_BLANKS) if any(mark in text for mark in "{}()[],;") else text


def comma_hint(text: str, line: int) -> str:
    """A hint for a line with too many numbers, if it may have a decimal comma."""
    has_one = re.search(r"[0-9],[0-9]", text.split("\n", line)[line - 1])
    return "; if it has a decimal comma, write a point instead" if has_one else ""


def has_entry_lines(words: Words) -> bool:
    """Whether most lines begin as a sparse entry does."""
    bounds = words.line_starts()
    first = bounds[:-1][np.diff(bounds) >= 4]
    entry_like = (words[first].plain_integers() >= 0) & (words[first + 1].plain_integers() >= 0)
    entry_like &= words[first + 2].plain_integers() + words[first + 3].plain_integers() > 0
    return bool(2 * entry_like.sum() >= len(bounds) - 1)


def require_whole_entries(words: Words, text: str) -> None:
    """Each line must hold whole entries, or a piece of one entry that is wrapped."""
    bounds = words.line_starts()
    first, end = bounds[:-1], bounds[1:]
    aligned = (first % 5 == 0) & (end % 5 == 0)
    broken = ~aligned & (first // 5 != (end - 1) // 5)
    if len(words) % 5:
        broken[-1] = True
    if broken.any():
        at = int(np.searchsorted(first, first[broken.argmax()] // 5 * 5))
        line, count = int(words.lines[first[at]]), int(end[at] - first[at])
        parse_point(words[first[at] : end[at]])
        cause = f"an entry is five numbers (matrix, block, row, column, value), but this line has {count}"
        cut_short = "; the file may be cut short" if at == len(first) - 1 else ""
        raise InputError(cause + (comma_hint(text, line) if count > 5 else cut_short), line=line)


@dataclass(frozen=True, eq=False)
class Entries:
    """Blocks, rows and columns count from 0; matrices keep the file's numbers."""

    matrix: Ints
    block: Ints
    row: Ints
    column: Ints
    values: Numbers
    lines: Ints

    @staticmethod
    def of(words: Words, values: Numbers) -> "Entries":
        matrix, block, row, column = (words[k::5].integers() for k in range(4))
        return Entries(matrix, block - 1, row - 1, column - 1, values, words.lines[::5])

    def require_inside(self, layout: Layout, hint: str = "") -> None:
        count = len(layout.blocks)
        refuse_first(
            (self.block < 0) | (self.block >= count),
            self.lines,
            lambda k: f"there is no block {self.block[k] + 1}: the problem's are numbered 1 to {count}{hint}",
        )
        sizes = layout.sizes[self.block]
        refuse_first(
            (np.minimum(self.row, self.column) < 0) | (np.maximum(self.row, self.column) >= sizes),
            self.lines,
            lambda k: f"{self._name(k)} is out of range: its rows are numbered 1 to {sizes[k]}{hint}",
        )
        refuse_first(
            (self.row != self.column) & ~layout.is_matrix[self.block],
            self.lines,
            lambda k: f"{self._name(k)} is off the diagonal of a {layout.blocks[self.block[k]].kind} block{hint}",
        )

    def _name(self, k: int) -> str:
        return f"entry ({self.row[k] + 1}, {self.column[k] + 1}) of block {self.block[k] + 1}"

    def placed(self, layout: Layout) -> tuple[Ints, Ints, Numbers, list[str]]:
        """The matrix, place and value of each entry and of its mirror image, and notes on repeated entries.

        Entries of Hermitian blocks are not mirrored.
        """
        indices = layout.place(self.block, self.row, self.column)
        mirrors = np.where(layout.is_hermitian[self.block], indices, layout.place(self.block, self.column, self.row))
        kept, notes = distinct(
            self.matrix * layout.length + np.minimum(indices, mirrors), indices, self.values, self.lines
        )
        mirrored = kept[indices[kept] != mirrors[kept]]
        both = np.concatenate([kept, mirrored])
        return self.matrix[both], np.concatenate([indices[kept], mirrors[mirrored]]), self.values[both], notes

"""SDPA problems, sparse and dense: min c'x such that sum x_i F_i - F_0 is positive semidefinite.

That is our (D), with C = -F_0, A_i = F_i, b = c and y = -x.
"""

import re
from contextlib import suppress

import numpy as np

from prviewer.formats.common import limits
from prviewer.formats.common.layout import Layout
from prviewer.formats.common.messages import RELAXED
from prviewer.formats.common.sdpa_entries import (
    Entries,
    comma_hint,
    has_entry_lines,
    require_whole_entries,
    without_punctuation,
)
from prviewer.formats.common.words import NUMBER, Words, parse_integer, parse_numbers, refuse_first, shown
from prviewer.formats.problems import sdpa_complex
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem, Side, settled
from prviewer.numerics.sparse import Sparse

_LISTED = r"\s*+\*(?:[0-9]++|[ \t]++[0-9]++(?=[ \t]*+(?:\*|$)))"
_MARKED_LIST = re.compile(rf"\*[ \t]*+([A-Za-z]\w*+)(?:[ \t]*+[:*]++(?![ \t]*+[0-9]))?((?:{_LISTED})++)", re.MULTILINE)
_MARKS = {"INTEGER": "variables as integer", "RANK1": "blocks as rank one"}

_Matrices = tuple[Sparse, list[str]]
"""F_0 to F_m, a row each, and notes on them."""


def read_sdpa(text: str) -> Problem:
    _refuse_products(text)
    header = _Header(without_punctuation(text), text)
    m = limits.require_count(header.integer("the number of constraints"), "constraints", header.line)
    count = limits.require_count(header.integer("the number of blocks"), "blocks", header.line)
    blocks = tuple(_block(word, line) for word, line in zip(*header.row(count, "block sizes"), strict=True))
    limits.require_problem_fits(blocks, m, line=header.line)
    cost = parse_numbers(*header.row(m, "objective coefficients"))
    if sdpa_complex.is_among(words := header.rest()):
        blocks = tuple(Block(BlockKind.HERMITIAN, block.size) if block.is_matrix else block for block in blocks)
        matrices, notes = _read_complex(words, text, Layout(blocks), m)
    else:
        matrices, notes = _read_matrices(words, text, Layout(blocks), m)
    constant, a = matrices.split_first_row()
    notes += [*_notes_on_marks(text), *_notes_on_empty_end(a)]
    return settled(Problem.of_rows(blocks, -constant, a, cost, side=Side.Y, sign=-1, notes=tuple(notes)))


def _refuse_products(text: str) -> None:
    """A star begins a comment, which would cut Mathematica's 1.5*^-7 or 2*sqrt(3) down to its first factor."""
    for found in re.finditer(r"\*(?<=[0-9.]\*)[^\s*].*", text):
        before = text[text.rfind("\n", 0, found.start()) + 1 : found.start()]
        if not re.search(r'[*"#%!=]', before):
            word = shown(before.split()[-1] + found[0].split()[0])
            cause = f"{word} is not a number; write it as in 1.5e-7, or put a blank before the star of a comment"
            raise InputError(cause, line=text.count("\n", 0, found.start()) + 1)


class _Header:
    """The numbers at the top of the file. Text may follow the numbers of a line, as in `3 = mDIM`."""

    def __init__(self, plain: str, original: str) -> None:
        self._plain, self._original, self._position = plain, original, 0
        self._unread: list[str] = []
        self.line = 0

    def integer(self, what: str) -> int:
        self._fill(what)
        return parse_integer(self._unread.pop(0), self.line)

    def row(self, count: int, what: str) -> tuple[list[str], list[int]]:
        """`count` numbers that end a line, and the line of each."""
        words: list[str] = []
        lines: list[int] = []
        while len(words) < count:
            self._fill(f"{count} {what}" + (f", of which there are {len(words)}" if words else ""))
            found = len(words) + len(self._unread)
            if found > count:
                line = lines[0] if lines else self.line
                cause = f"expected {count} {what}, but found {lines.count(line) or found} on this line"
                cause += f" and {found} by the end of line {self.line}" if lines else ""
                raise InputError(cause + comma_hint(self._original, self.line), line=line)
            words += self._unread
            lines += [self.line] * len(self._unread)
            self._unread = []
        return words, lines

    def rest(self) -> Words:
        return Words.of(self._plain[self._position :], self.line + 1)

    def _fill(self, what: str) -> None:
        while not self._unread:
            found = re.compile(r"\S.*\n?").search(self._plain, self._position)
            if not found:
                raise InputError(f"the file ends too soon: expected {what}", line=max(self.line, 1))
            self.line += 1 + self._plain.count("\n", self._position, found.start())
            self._position = found.end()
            words = found[0].replace("=", " = ").split()
            count = next((k for k, word in enumerate(words) if not NUMBER.fullmatch(word)), len(words))
            if count < len(words) and re.match(r"[-+.0-9]+[\w/]|[+-]?(nan|inf)\b", words[count], re.IGNORECASE):
                parse_numbers([words[count]], [self.line])
            if not count and words[0] != "=":
                raise InputError(f"expected {what}, but found {shown(words[0])}", line=self.line)
            self._unread = words[:count]


def _block(word: str, line: int) -> Block:
    size = parse_integer(word, line)
    if size == 0:
        raise InputError("a block has size 0", line=line)
    limits.require_count(abs(size), "rows in one block", line)
    return Block(BlockKind.PSD if size > 0 else BlockKind.DIAGONAL, abs(size))


def _read_matrices(words: Words, text: str, layout: Layout, m: int) -> _Matrices:
    """Tell sparse from dense by what the numbers can be."""
    dense_count = (m + 1) * layout.length
    if len(words) != dense_count:
        try:
            return _read_sparse(words, text, layout, m)
        except InputError:
            if has_entry_lines(words):
                raise
        words.numbers()
        cause = f"a dense problem of this size has {dense_count:,} numbers after its objective, not {len(words):,}"
        line = int(words.lines[-1])
        hint = comma_hint(text, line) if len(words) > dense_count else "; the file may be cut short"
        raise InputError(cause + hint, line=line)
    try:
        rows, notes = _read_sparse(words, text, layout, m)
    except InputError:
        if _is_cut_sparse(words, layout):
            raise
        try:
            return _read_dense(words, layout, m)
        except InputError:
            if not has_entry_lines(words):
                raise
        raise
    with suppress(InputError):
        _read_dense(words, layout, m)
        notes.append("The numbers fit both the sparse and the dense SDPA format. They were read as sparse.")
    return rows, notes


def _is_cut_sparse(words: Words, layout: Layout) -> bool:
    """Whether the lines are whole entries and a part of one, which only by chance make a dense problem's count."""
    counts = np.diff(words.line_starts())
    in_entries = len(counts) > 1 and (counts[:-1] == 5).all() and counts[-1] < 5
    return bool(in_entries and 5 not in layout.sizes and has_entry_lines(words))


def _read_sparse(words: Words, text: str, layout: Layout, m: int) -> _Matrices:
    matrix, indices, values, notes = _entries(words, text, layout, m).placed(layout)
    return Sparse.from_entries((m + 1, layout.length), matrix, indices, values), notes


def _read_complex(words: Words, text: str, layout: Layout, m: int) -> _Matrices:
    real_words, imaginary = sdpa_complex.split(words)
    return sdpa_complex.stored(_entries(real_words, text, layout, m), imaginary[4::5], layout, m + 1)


def _entries(words: Words, text: str, layout: Layout, m: int) -> Entries:
    require_whole_entries(words, text)
    limits.require_problem_fits(layout.blocks, m, len(words) // 5)
    entries = Entries.of(words, words[4::5].numbers())
    refuse_first(
        (entries.matrix < 0) | (entries.matrix > m),
        entries.lines,
        lambda k: (
            f"there is no matrix {entries.matrix[k]}: they are numbered 0 to {m}"
            + ("; indicator constraints are not supported" if entries.matrix[k] < 0 else "")
        ),
    )
    entries.require_inside(layout)
    return entries


def _read_dense(words: Words, layout: Layout, m: int) -> _Matrices:
    texts = words.texts()
    values = parse_numbers(texts, words.lines)
    index = np.arange(len(words)).reshape(m + 1, layout.length)
    mirror = index[:, layout.mirror(np.arange(layout.length))]
    source, notes = index.copy(), []
    for triangle, name in ((mirror < index, "upper"), (mirror > index, "lower")):
        if not values.hi[index[triangle]].any() and values.hi[mirror[triangle]].any():
            source[triangle] = mirror[triangle]
            notes.append(f"Only the {name} triangles of the matrices are filled in. They were mirrored.")
    whole, across = values[source.ravel()], mirror.ravel()
    refuse_first(
        ~whole.equals(whole[across]),
        words.lines,
        lambda k: (
            f"F{k // layout.length} is not symmetric: {shown(texts[k])} faces "
            f"{shown(texts[across[k]])} on line {words.lines[across[k]]}"
        ),
    )
    return Sparse.from_dense(whole.reshape(m + 1, layout.length)), notes


def _notes_on_marks(text: str) -> list[str]:
    """Programs extend the format with a word and a list of numbers, each behind a star so that others skip them."""
    notes: dict[str, str] = {}
    for found in _MARKED_LIST.finditer(text):
        mark = found[1].upper().removesuffix("S")
        if mark in notes or (mark not in _MARKS and (not found[1].isupper() or len(notes) > len(_MARKS))):
            continue
        count, place = found[2].count("*"), f"*{found[1][:40]}, line {text.count(chr(10), 0, found.start()) + 1}"
        if mark in _MARKS:
            notes[mark] = f"The file marks {count} of its {_MARKS[mark]} ({place}). {RELAXED}"
        else:
            notes[mark] = f"The file lists numbers under a mark that is not known ({place}). It was read as a comment."
    return list(notes.values())


def _notes_on_empty_end(a: Sparse) -> list[str]:
    """A sparse file has no closing mark, so this is the only sign that it was cut at the end of a line."""
    m, last = a.shape[0], int(a.rows.max(initial=-1)) + 1
    if last == m:
        return []
    empty = f"F{m} has" if last + 1 == m else f"F{last + 1} to F{m} have"
    return [f"{empty} no entries. If that is not meant, the file was cut short."]

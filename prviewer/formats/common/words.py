"""The blank-separated words of a text, read as numbers in bulk, each knowing its line."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import chain, pairwise

import numpy as np
from numpy.typing import NDArray

from prviewer.model.errors import InputError
from prviewer.numerics import decimals, lossless
from prviewer.numerics.numbers import Bools, Ints, Numbers
from prviewer.numerics.rational import Rational, as_fraction

NUMBER = re.compile(r"[+-]?(?:(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?|[0-9]+/[0-9]+)")

Number = Decimal | Fraction

_LONGEST_NUMBER = 100_000  # characters; exact parsing slows down faster than the length grows
_LONGEST_INDEX = 9  # digits, which is more than any count within the limits has
_LONGEST_SHOWN = 40
_NUMBER_CHARACTERS = b"0123456789+-.eEdD/"


def shown(word: str) -> str:
    """A word of the user's, fit for a message."""
    return repr(word if len(word) <= _LONGEST_SHOWN else word[: _LONGEST_SHOWN - 3] + "...")


def refuse_first(bad: Bools, lines: Ints, cause: Callable[[int], str]) -> None:
    """Raise for the first item that is bad, naming its line."""
    if bad.any():
        first = int(bad.argmax())
        raise InputError(cause(first), line=int(lines[first]))


def parse_numbers(words: Sequence[str], lines: Sequence[int] | Ints) -> Numbers:
    """A problem's data, in one of the forms of `lossless`."""
    return _parsed(words, lines, lossless.of_words, lossless.SMALLEST)


def parse_point(*parts: Words) -> tuple[list[Numbers], int]:
    """The numbers of each part of a point, and its digits."""
    texts = list(chain.from_iterable(part.texts() for part in parts))
    values, digits = parse_point_words(texts, np.concatenate([part.lines for part in parts]))
    return [values[first:end] for first, end in pairwise(np.cumsum([0, *map(len, parts)]))], digits


def parse_point_words(words: Sequence[str], lines: Sequence[int] | Ints) -> tuple[Numbers, int]:
    """Numbers of a point, and their digits. They are exact if any is too long for a double-double."""

    def parse(words: Sequence[str]) -> Numbers:
        return decimals.parse(words) if decimals.are_short(words, decimals.DIGITS) else decimals.parse_exactly(words)

    values = _parsed(words, lines, parse, 0.0)
    return values, decimals.digits_needed(values) if isinstance(values, Rational) else decimals.DIGITS


def _parsed(
    words: Sequence[str], lines: Sequence[int] | Ints, parse: Callable[[Sequence[str]], Numbers], smallest: float
) -> Numbers:
    joined = "".join(words)
    try:
        if joined.encode().translate(None, _NUMBER_CHARACTERS) or max(map(len, words), default=0) > _LONGEST_NUMBER:
            raise ValueError
        values = parse([_plain(word) for word in words] if "d" in joined or "D" in joined else words)
        if isinstance(values, Rational) and not all(map(NUMBER.fullmatch, words)):
            raise ValueError
    except (ValueError, ArithmeticError):
        suspects = list(range(len(words)))
    else:
        sizes = np.abs(values.hi)
        suspects = np.flatnonzero((sizes > lossless.LARGEST) | (sizes < smallest)).tolist()
    for word in dict.fromkeys([words[k] for k in suspects]):
        if fault := _fault(word, smallest):
            raise InputError(fault, line=int(lines[words.index(word)]))
    return values


def _plain(word: str) -> str:
    return word.lower().replace("d", "e")


def nearest_double(word: str) -> float:
    """Of a word that matches `NUMBER`. It is NaN for a division by zero."""
    if "/" not in word:
        return float(_plain(word))
    return float(decimals.parse_exactly([word]).hi[0]) if word.partition("/")[2].strip("0") else math.nan


def _fault(word: str, smallest: float) -> str:
    """Why a word is not a number that we take. Empty if it is one."""
    if len(word) > _LONGEST_NUMBER:
        return f"{shown(word)} is longer than the limit of {_LONGEST_NUMBER:,} characters"
    if NUMBER.fullmatch(word):
        if math.isnan(size := abs(nearest_double(word))):
            return f"{shown(word)} divides by zero"
        if size > lossless.LARGEST or (size < smallest and decimals.significant_digits(_plain(word))):
            return f"{shown(word)} is outside the range of sizes, {lossless.SMALLEST:g} to {lossless.LARGEST:g}"
        return ""
    if re.match(r"[+-]?(nan|inf|1\.#)", word, re.IGNORECASE):
        return f"{shown(word)} is not a finite number"
    if re.fullmatch(r"[+-]?[0-9.]*,[0-9,.]+([eEdD][+-]?[0-9]+)?", word):
        return f"{shown(word)} has a comma; write numbers with a decimal point and no separators"
    if re.fullmatch(r"[-+0-9.eE]*/[-+0-9.eE/]*", word):
        return f"{shown(word)} is not a fraction; write two whole numbers with no blanks, as in -1/6"
    return f"expected a number, but found {shown(word)}"


def exact_number(word: str, line: int) -> Number:
    """One number of a problem, with all its digits."""
    if fault := _fault(word, lossless.SMALLEST):
        raise InputError(fault, line=line)
    if "/" in word:
        return as_fraction(decimals.exact_value(word))
    return Decimal(plain) if float(plain := _plain(word)) else Decimal(0)


def parse_integer(word: str, line: int) -> int:
    """A whole number, which may be written as 3.0 or 3e0."""
    value = exact_number(word, line)
    if value != int(value):
        raise InputError(f"expected a whole number, but found {shown(word)}", line=line)
    return int(value)


@dataclass(frozen=True, eq=False)
class Words:
    """Some of the words of one text. Indexing gives fewer of them."""

    text: str
    codes: NDArray[np.uint8]
    """A byte for each character of the text."""
    starts: Ints
    ends: Ints
    lines: Ints

    @staticmethod
    def of(text: str, first_line: int = 1) -> Words:
        codes = np.frombuffer(text.encode("ascii", errors="replace"), np.uint8)
        inked = np.zeros(len(codes) + 2, dtype=bool)
        np.greater(codes, ord(" "), out=inked[1:-1])
        if "\0" in text:  # the trace of a damaged disk or download, which must not pass for blanks
            raise InputError(
                "it holds zero bytes, so it is damaged", line=first_line + text.count("\n", 0, text.index("\0"))
            )
        edges = np.flatnonzero(inked[1:] != inked[:-1])
        starts, ends = edges[::2], edges[1::2]
        words_before = np.searchsorted(starts, np.flatnonzero(codes == ord("\n")))
        per_line = np.diff(words_before, prepend=0, append=len(starts))
        return Words(text, codes, starts, ends, np.repeat(first_line + np.arange(len(per_line)), per_line))

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: slice | Ints) -> Words:
        return Words(self.text, self.codes, self.starts[index], self.ends[index], self.lines[index])

    def word(self, index: int) -> str:
        return self.text[self.starts[index] : self.ends[index]]

    def texts(self) -> list[str]:
        text = self.text
        return [text[start:end] for start, end in zip(self.starts.tolist(), self.ends.tolist(), strict=True)]

    def line_starts(self) -> Ints:
        """The index of each word that begins a line, and then the number of words."""
        begins = np.ones(len(self) + 1, dtype=bool)
        np.not_equal(self.lines[1:], self.lines[:-1], out=begins[1:-1])
        return np.flatnonzero(begins)

    def numbers(self) -> Numbers:
        return parse_numbers(self.texts(), self.lines)

    def plain_integers(self) -> Ints:
        """The value of each word that is a short run of digits, and -1 for the others."""
        lengths = self.ends - self.starts
        values, other = np.zeros(len(self), dtype=np.intp), lengths > _LONGEST_INDEX
        for place in range(min(int(lengths.max(initial=0)), _LONGEST_INDEX)):
            digits = (self.codes.take(self.ends - (place + 1), mode="clip") - np.uint8(ord("0"))) * (lengths > place)
            other |= digits > 9
            values += digits.astype(np.intp) * 10**place
        return np.where(other, -1, values)

    def integers(self) -> Ints:
        values = self.plain_integers()
        unusual = np.flatnonzero(values < 0)
        rest = self[unusual]
        numbers = rest.numbers()
        bad = (numbers.hi % 1 != 0) | ~numbers.equals(numbers.rounded()) | (np.abs(numbers.hi) > 2**53)
        refuse_first(bad, rest.lines, lambda k: f"expected an index, but found {shown(rest.word(k))}")
        values[unusual] = numbers.hi
        return values

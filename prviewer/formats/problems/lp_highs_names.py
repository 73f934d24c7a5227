"""Names such as `1001` or `.ETHSD`, which the LP format forbids but HiGHS writes.

HiGHS puts a signed coefficient before every name and blanks between all words, so their places tell them from numbers.
"""

import re

from prviewer.formats.common.placeholders import INFINITY_WORD
from prviewer.formats.common.words import NUMBER, shown
from prviewer.model.errors import InputError

NAME_MARK = "\ue000"
"""Put before a word, it makes that a name. It is a character for private use."""

_BY_HIGHS = re.compile(r"\s*\\\s*File\s+written\s+by\s+HiGHS")
_NAME = r"[0-9.][^\s:<>=+*^\\-]*+(?!\S)"
_IN_A_TERM = re.compile(rf"([<>=]\s+\S+)|(?<!\S)((?:[+-][0-9.]\S*+|\*)\s++)({_NAME})")
_HEADING = re.compile(r"\s*(bounds|bin|gen|semi|end)\s*", re.IGNORECASE)


def with_marked_names(text: str, notes: dict[str, str]) -> str:
    """Any other program's text stays as it is."""
    if not _BY_HIGHS.match(text):
        return text
    text = _IN_A_TERM.sub(lambda found: found[1] or found[2] + NAME_MARK + found[3], text)
    known, lines, heading = set(re.findall(rf"{NAME_MARK}(\S+)", text)), text.split("\n"), ""
    for number, line in enumerate(lines, 1):
        words = line.partition("\\")[0].split()
        if found := _HEADING.fullmatch(" ".join(words)):
            heading = found[1].lower()
        elif heading not in ("", "end") and words:
            indices = _column_in_bound(words, known, number, notes) if heading == "bounds" else range(len(words))
            for place in (place for place in indices if re.fullmatch(_NAME, words[place])):
                words[place] = NAME_MARK + words[place]
                lines[number - 1] = " " + " ".join(words)
    return "\n".join(lines)


def _column_in_bound(words: list[str], known: set[str], line: int, notes: dict[str, str]) -> list[int]:
    """Its place, if the line is as HiGHS writes them. `2 <= 7` may bound either a column 2 or a column 7."""
    match words:
        case [_, "<=", _, "<=", _]:
            return [2]
        case [_, "free"]:
            return [0]
        case [first, "=" | "<=", last]:
            indices = [place for place, word in ((0, first), (2, last)) if not _is_number(word)]
            if indices or words[1] == "=":
                return indices or [0]
        case _:
            return []
    indices, bound = [place for place in (0, 2) if words[place] in known], shown(" ".join(words))
    if len(indices) != 1:
        raise InputError(f"it is not clear which side of {bound} is the column; export MPS instead", line=line)
    if re.fullmatch(_NAME, words[2 - indices[0]]):
        notes.setdefault(
            "numerals",
            f"In bounds such as {bound} on line {line}, the column was taken to be {words[indices[0]]}, "
            "the side that the objective or a row has as a name.",
        )
    return indices


def _is_number(word: str) -> bool:
    """HiGHS writes no exponent with a D."""
    return bool(INFINITY_WORD.fullmatch(word) or (NUMBER.fullmatch(word) and "d" not in word.lower()))

"""The text of an LP file as sections of tokens.

By CPLEX's rules an operator ends a name, and a digit begins none. But Gurobi, SCIP and HiGHS write names such as
`NY-LA` and `1001`. They put blanks between all words, so under their opening comments a word's place tells what it is.
"""

import re
from collections.abc import Iterator
from itertools import pairwise

from prviewer.formats.common.placeholders import INFINITY_WORD
from prviewer.formats.common.words import NUMBER, shown
from prviewer.formats.problems.lp_tokens import START, Token, Tokens, tokens_of
from prviewer.model.errors import InputError

_HEADINGS = {
    "general constraints": r"general\s+cons\w*|gen\.?cons\w*|pwlobj",
    "constraints": r"subject\s+to:?|such\s+that:?|s\.?t\.?|lazy\s+constraints(?:\s+[0-3](?=\s*$))?|user\s+cuts",
    "scenario": r"(?<![ \t])scenario(?=\s+\w+\s*$)",
    "bounds": r"bounds?",
    "general": r"gen(?:erals?)?",
    "integer": r"int(?:egers?)?",
    "binary": r"bin(?:ary|aries)?",
    "semi-continuous": r"semi(?:s|-continuous)?",
    "sos": r"sos",
    "end": r"end",
}
_HEADING = re.compile(
    rf"\s*(?:{'|'.join(f'({each})' for each in _HEADINGS.values())})(?=\s|$)(?!\s*(?:[:<>=*^]|free\b))", re.IGNORECASE
)
_SUM_OF_A_KEYWORD = re.compile(r"\s*(gen|int|bin|semi(?!-cont)|sos|end)\w*\s*[+-]", re.IGNORECASE)
_WRITER = re.compile(
    r"\\\s*(?:(?P<Gurobi>LP\s+format\W+for\s+model)|(?P<SCIP>SCIP\s+STATISTICS)"
    r"|(?P<HiGHS>File\s+written\s+by\s+HiGHS)|(?P<CPLEX>ENCODING=))"
)
_RELATION = re.compile(r"=?[<>]=?|==?")
_OPERATOR = re.compile(r"[-+*^/]|[-+]?\[|\](/2?)?|\^2|/2|<?->|[<>=].*|.*[<>]=.*")
_NUMERAL_COLUMN = re.compile(r"(?<!\S)[0-9.]\S*+(?=\s+(?:[-+]\s|[<>=]|free))(?! <= \S+ <=)")


class Lexer:
    def __init__(self, text: str, notes: dict[str, str]) -> None:
        if (start := START.match(text)) is None:
            raise InputError("expected Minimize or Maximize", line=1)
        self.writer = (found.lastgroup or "") if (found := _WRITER.search(start[0])) else ""
        self._start, self._notes, self._names = start, notes, set[str]()
        self._is_spaced = self.writer not in ("", "CPLEX")
        self._numerals = set(_NUMERAL_COLUMN.findall(text.partition("\nSubject To")[2]) if self._is_spaced else ())

    def sections(self) -> Iterator[tuple[str, Tokens]]:
        """The first is `min` or `max`."""
        start = self._start
        heading, tokens = start[1].lower(), list[Token]()
        lines = enumerate(start.string[start.end() :].rstrip().split("\n"), 1 + start[0].count("\n"))
        for number, whole in lines:
            line = self._without_comment(whole, number)
            if (found := _HEADING.match(line)) and not self._is_term(found, tokens, heading):
                yield heading, Tokens(tokens, number)
                heading, tokens, line = list(_HEADINGS)[(found.lastindex or 1) - 1], [], line[found.end() :]
                if heading == "end":
                    if line.strip() or any(rest.partition("\\")[0].strip() for _, rest in lines):
                        self._notes["end"] = f"What follows End, on line {number}, was not read."
                    return
            self._extend(tokens, line, number, heading)
        raise InputError("the file ends without End, so it may be cut short", line=number)

    def _is_term(self, keyword: re.Match[str], tokens: list[Token], heading: str) -> bool:
        """An indented one is so if it has been a column's name, or if it begins Gurobi's objective."""
        if (tokens and tokens[-1].kind == "sign") or _SUM_OF_A_KEYWORD.match(keyword.string):
            return True
        is_first = self.writer == "Gurobi" and heading in ("min", "max") and not tokens and not keyword[0].split()[1:]
        return keyword[0][0].isspace() and (is_first or keyword[0].strip() in self._names)

    def _without_comment(self, line: str, number: int) -> str:
        if self._is_spaced:
            kept = re.split(r"(?<!\S)\\", line, maxsplit=1)[0]
            if kept and line[len(kept) + 1 :][:1].strip():
                self._notes.setdefault("comment", f"The backslash on line {number} begins a comment, and not a name.")
            return kept
        kept, backslash, _ = line.partition("\\")
        if backslash and not kept[-1:].isascii():
            cause = "this backslash may be half of a character, as in Shift JIS; save the file as UTF-8"
            raise InputError(f"{cause}, and put a blank before a comment", line=number)
        return kept

    def _extend(self, tokens: list[Token], line: str, number: int, heading: str) -> None:
        """Add a line's tokens to those of its section."""
        if not self._is_spaced:
            tokens += (fresh := tokens_of(line, number, self._notes))
            self._names.update(token.text for token in fresh if token.kind == "name")
            return
        words = line.replace(" :", ":").split()
        bounded = self._column_in_bound(words, number) if heading == "bounds" else None
        for place, (word, following) in enumerate(pairwise([*words, "+"])):
            if not place and word.endswith(":") and heading in ("min", "max", "constraints"):
                tokens.append(Token("label", word[:-1], number))
            elif place == bounded or (heading != "bounds" and self._is_name(word, following, tokens, heading)):
                tokens.append(self._name(word, number))
            else:
                tokens += tokens_of(word, number, self._notes)

    def _name(self, word: str, line: int) -> Token:
        token = Token("name", word, line)
        if word not in self._names and self.writer != "HiGHS" and tokens_of(word, line, {}) != [token]:
            note = f"{shown(word)} on line {line} is one name, as {self.writer} writes them. CPLEX reads it otherwise."
            self._notes.setdefault("whole", note)
        self._names.add(word)
        return token

    def _is_name(self, word: str, following: str, tokens: list[Token], heading: str) -> bool:
        """SCIP and HiGHS put a signed weight before every name. Gurobi omits a weight of 1, and has no constants."""
        if _OPERATOR.fullmatch(word):
            return False
        if heading not in ("min", "max", "constraints") or (tokens and tokens[-1].text == "*"):
            return True
        third, second, last = ["", "", "", *(token.kind for token in tokens[-3:])][-3:]
        is_weighted = last == "number" and "relation" not in (second, third) and second != "mark"
        if self.writer != "Gurobi":
            is_other = re.search(r"[-+*^:]" if self.writer == "HiGHS" else r"^[-+][0-9.]", word)
            return is_weighted and second == "sign" and not is_other
        if ":" in word or last in ("name", "relation") or (second, last) == ("relation", "sign"):
            return False
        if last == "mark" and tokens[-1].text != "[":
            return False
        if is_weighted or not _is_number(word) or INFINITY_WORD.fullmatch(word):
            return True
        if _OPERATOR.fullmatch(following) and heading != "constraints" and word not in self._numerals:
            self._notes.setdefault("constant", f"The term {word} of the objective is a constant, and not a column.")
            return False
        return _OPERATOR.fullmatch(following) is not None

    def _column_in_bound(self, words: list[str], line: int) -> int | None:
        """Its place, if the line is as these programs write them. HiGHS's `2 <= 7` may bound a column 2 or 7."""
        if len(words) == 2 and words[1].lower() == "free":
            return 0
        if len(words) not in (3, 5) or not all(map(_RELATION.fullmatch, words[1::2])):
            return None
        if len(words) == 5 or not _is_number(words[2]):
            return 2
        if not _is_number(words[0]) or words[1] != "<=" or self.writer == "Gurobi":
            return 0
        places, bound = [place for place in (0, 2) if words[place] in self._names], shown(" ".join(words))
        if len(places) != 1:
            raise InputError(f"it is not clear which side of {bound} is the column; export MPS instead", line=line)
        if words[2 - places[0]][0] not in "+-":
            self._notes.setdefault(
                "numerals",
                f"In bounds such as {bound} on line {line}, the column was taken to be {words[places[0]]}, "
                "the side that the objective or a row has as a name.",
            )
        return places[0]


def _is_number(word: str) -> bool:
    """These programs write no exponent with a D."""
    return bool(INFINITY_WORD.fullmatch(word) or (NUMBER.fullmatch(word) and "d" not in word.lower()))

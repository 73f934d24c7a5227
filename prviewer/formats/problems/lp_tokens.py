"""The text of a CPLEX LP file as tokens."""

import re
from itertools import pairwise
from typing import NamedTuple

from prviewer.formats.common.placeholders import INFINITY_WORD
from prviewer.formats.common.words import NUMBER, shown
from prviewer.model.errors import InputError

START = re.compile(r"(?:\s|\\.*)*+(min|max)(imi[sz]e|imum)?(?![ \t]*:)(?=[\s\\]|$)", re.IGNORECASE)

_IN_NAME = r"[^\s+\-*^<>=:\[\]]"
_D_EXPONENT = r"[dD][+-](?:0[0-9]+|0(?!\S))"  # any other may be a column d, and the next term
_TOKEN = re.compile(
    r"(?P<label>[^\s:<>=]{1,600}+)[ \t]*:|(?P<arrow><?->)|(?P<sign>[+-])|(?P<relation>=?[<>]=?|==?)"
    rf"|(?P<number>[0-9]+/[0-9]+|(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+|{_D_EXPONENT})?)"
    rf"|(?P<name>(?!/){_IN_NAME}+(?:\[[^\s\]]*\]{_IN_NAME}*)*)|(?P<mark>\S)"
)
_JOINED = {("name", "sign"), ("number", "name")}


class Token(NamedTuple):
    kind: str
    text: str
    line: int


class Tokens:
    """Those of one section, to be taken in turn. The last is of the kind `end`, and stays."""

    def __init__(self, tokens: list[Token], last_line: int) -> None:
        self._tokens, self._at = [*tokens, Token("end", "", tokens[-1].line if tokens else last_line)], 0

    def __bool__(self) -> bool:
        return self.next.kind != "end"

    @property
    def next(self) -> Token:
        return self._tokens[self._at]

    @property
    def previous(self) -> Token:
        return self._tokens[self._at - 1]

    def begins_with_limit(self) -> bool:
        """Whether a signed number, or infinity, comes next and then a relation."""
        at = next(at for at in range(self._at, len(self._tokens)) if self._tokens[at].kind != "sign")
        is_number = self._tokens[at].kind == "number" or INFINITY_WORD.fullmatch(self._tokens[at].text)
        return bool(is_number) and self._tokens[at + 1].kind == "relation"

    def take(self, kind: str, text: str | None = None) -> Token | None:
        if (token := self.next).kind != kind or (text is not None and token.text.lower() != text):
            return None
        self._at += 1
        return token

    def require(self, kind: str, wanted: str, text: str | None = None) -> Token:
        if (token := self.take(kind, text)) is None:
            raise self.unexpected(wanted)
        return token

    def unexpected(self, wanted: str) -> InputError:
        found = shown(self.next.text) if self else "the end of the section"
        return InputError(f"expected {wanted}, but found {found}", line=self.next.line)


def tokens_of(text: str, line: int, notes: dict[str, str]) -> list[Token]:
    """By CPLEX's rules, with a note where Gurobi would take two of them for one name."""
    found = list(_TOKEN.finditer(text))
    for first, second in pairwise(found):
        if (
            (at := first.end()) == second.start()
            and (first.lastgroup, second.lastgroup) in _JOINED
            and second[0][0] != "("
        ):
            word = text[max(at - 40, 0) : at].split()[-1] + text[at : at + 40].split()[0]
            if second.lastgroup == "sign" and NUMBER.fullmatch(word):
                raise InputError(f"{shown(word)} may be one number or two terms; write an E, or add blanks", line=line)
            note = f"As in CPLEX, {shown(word)} on line {line} is taken apart. To Gurobi it is one name."
            notes.setdefault("apart", note)
    return [Token(kind := each.lastgroup or "", each[kind], line) for each in found]

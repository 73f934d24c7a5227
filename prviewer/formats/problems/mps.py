"""The lines of an MPS file, fixed or free, read section by section."""

import re
from collections.abc import Callable
from functools import partial

from prviewer.formats.common.messages import BOUNDED_TWICE, RELAXED
from prviewer.formats.common.placeholders import limit
from prviewer.formats.common.words import NUMBER, Number, shown
from prviewer.formats.problems.linear_program import (
    BINARY,
    FREE,
    INFINITY,
    NONNEGATIVE,
    ZERO,
)
from prviewer.formats.problems.mps_contents import Contents, brief
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem

_TITLED = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME"}
_UNSUPPORTED = {
    **dict.fromkeys(("QSECTION", "QUADS"), "quadratic terms, which for the objective can be given in QUADOBJ instead"),
    "QCMATRIX": "a quadratic constraint",
    "CSECTION": "a cone, which can be given in CBF instead",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "a piecewise linear objective",
}
_QUADRATIC = {"QUADOBJ", "QMATRIX"}
_SENSES = {"MIN": False, "MINIMIZE": False, "MINIMISE": False, "MAX": True, "MAXIMIZE": True, "MAXIMISE": True}
_MAXIMUM_IN_A_COMMENT = re.compile(r"^\*.{0,20}(SENSE|OBJ).{0,20}MAX", re.IGNORECASE | re.MULTILINE)
_BOUNDS_WITH_VALUE, _BARE_BOUNDS = {"UP", "LO", "FX", "LI", "UI", "SC", "SI"}, {"FR", "MI", "PL", "BV"}
_ENDS = ({"LO", "LI", "MI", "FX", "FR", "BV"}, {"UP", "UI", "PL", "SC", "SI", "FX", "FR", "BV"})
"""The types that give a lower bound, and an upper one."""
_OPEN_SIGNS = {**dict.fromkeys(("L", "UP", "UI", "SC", "SI"), "+"), **dict.fromkeys(("G", "LO", "LI"), "-")}
"""For types of row and of bound, the sign of the infinity that would be no limit at all."""
_CARD, _CARD_DATA = 80, 72  # a punched card's columns, and those before its sequence number
_FIXED_FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_FIXED_GAPS = ((0, 1), (3, 4), (12, 14), (22, 24), (36, 39), (47, 49), (61, 62))


def read_mps(text: str) -> Problem:
    """Fields are split at blanks. If that fails they are taken from the fixed columns, where names may hold blanks."""
    failures = []
    for is_fixed in (False, True):
        reader = _Reader(is_fixed)
        try:
            reader.read(text)
        except InputError as error:
            failures.append((reader.line, error))
        else:
            if not reader.found.entries:
                raise InputError("the problem has no columns", line=reader.line)
            return reader.found.problem()
    raise max(failures, key=lambda failure: failure[0])[1]


def _without_sequence_number(card: str) -> str:
    is_card = len(card.rstrip()) <= _CARD and not card[_FIXED_FIELDS[-1][1] : _CARD_DATA].strip()
    return card[:_CARD_DATA] if is_card else card


def _fixed_fields(line: str) -> list[str]:
    if any(line[start:end].strip() for start, end in _FIXED_GAPS):
        return line.split()
    return [field for start, end in _FIXED_FIELDS if (field := line[start:end].strip())] or line.split()


class _Reader:
    """Takes the file line by line, with a method for each section."""

    def __init__(self, is_fixed: bool) -> None:
        self.is_fixed, self.line, self.lacks_name = is_fixed, 0, False
        self.omits_unused = False
        """OR-Tools leaves a column that nothing uses out of COLUMNS. In any other file that is a misspelling."""
        self.in_marker = False
        self.set_names: dict[str, str] = {}
        self.latest_sets: dict[str, str] = {}
        self.found = Contents()

    def read(self, text: str) -> None:
        sections: dict[str, Callable[[list[str]], None]] = {
            "NAME": self._outside,
            **dict.fromkeys(("OBJSENSE", "OBJSENS"), self._sense),
            "OBJNAME": self._objective_name,
            **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), self._row),
            "COLUMNS": self._column,
            "RHS": lambda fields: self._row_values(fields, "RHS", self.found.right_sides),
            "RANGES": lambda fields: self._row_values(fields, "RANGES", self.found.ranges),
            "BOUNDS": self._bound,
            **{name: partial(self._products, name) for name in _QUADRATIC},
            "SOS": lambda _: self.found.note("SOS", f"Line {self.line} declares special ordered sets. {RELAXED}"),
        }
        take, ended, self.omits_unused = sections["NAME"], False, "MPModelProtoExporter" in text[:1000]
        for self.line, card in enumerate(text.rstrip().split("\n"), 1):
            line = _without_sequence_number(card) if self.is_fixed else card
            words, self.lacks_name = line.split(), self.is_fixed and not line[:14].strip()
            if not words or line[0] == "*" or line[:2] in ("#", "# ") or self._is_indented_comment(words):
                continue
            keyword = words[0].upper()
            if keyword in _UNSUPPORTED and (len(words) == 1 or not line[0].isspace()):
                raise self._error(f"{keyword} gives {_UNSUPPORTED[keyword]}; that section is not read")
            if keyword in _QUADRATIC and (len(words) == 1 or not (line[0].isspace() or words[0] in self.found.columns)):
                take, ended = sections[keyword], False  # it may be appended after an ENDATA
            elif len(words) == 1 and keyword == "ENDATA":
                ended = True
            elif ended:
                if keyword in sections and keyword != "NAME":
                    self.found.note("end", f"{keyword} on line {self.line} comes after ENDATA, and was not read.")
            elif keyword in sections and (len(words) == 1 or (keyword in _TITLED and self._may_be_title(line))):
                take = sections[keyword]
                if len(words) > 1 and keyword != "NAME":
                    take(words[1:])
                    if keyword != "OBJNAME" and self.found.maximise and words[1] != "MAX":
                        self.found.note(
                            "sense", f"This maximises. HiGHS and CPLEX pass over {words[1]} beside OBJSENSE."
                        )
            elif len(words) == 1 and self.found.row_types and not line[0].isspace() and keyword not in _SENSES:
                raise self._error(f"{shown(words[0])} is not a known section")
            else:
                take(_fixed_fields(line) if self.is_fixed else words)
        if not ended:
            raise self._error("the file ends without ENDATA, so it may be cut short")
        if self.found.maximise is None and _MAXIMUM_IN_A_COMMENT.search(text):
            self.found.note(
                "sense", "A comment speaks of maximising, but there is no OBJSENSE section, so this minimises."
            )

    def _is_indented_comment(self, words: list[str]) -> bool:
        """A name may begin with a star too, but then its line ends in a number, after a row if it is only the mark."""
        if words[0] in ("*", "#"):
            return not (len(words) in (3, 5) and words[-2] in self.found.row_types and NUMBER.fullmatch(words[-1]))
        return words[0][0] == "*" and not NUMBER.fullmatch(words[-1]) and "MARKER" not in "".join(words)

    def _may_be_title(self, line: str) -> bool:
        """Whether a line that begins with NAME, say, is a heading and not a column of that name."""
        return not self.found.row_types or (not line[0].isspace() and len(line.split()) == 2)

    def _error(self, cause: str) -> InputError:
        return InputError(cause, line=self.line)

    def _outside(self, fields: list[str]) -> None:
        raise self._error(f"expected a section such as ROWS, but found {shown(' '.join(fields))}")

    def _sense(self, fields: list[str]) -> None:
        if len(fields) != 1 or fields[0].upper() not in _SENSES:
            raise self._error(f"OBJSENSE is MIN or MAX, not {shown(' '.join(fields))}")
        if self.found.maximise not in (None, maximise := _SENSES[fields[0].upper()]):
            raise self._error("OBJSENSE has already given the other sense")
        self.found.maximise = maximise

    def _objective_name(self, fields: list[str]) -> None:
        self.found.objective = " ".join(fields)

    def _row(self, fields: list[str]) -> None:
        kind, commented = fields[0].upper(), len(fields) > 2 and fields[2].startswith("$")
        if (len(fields) != 2 and not commented) or kind not in ("N", "E", "L", "G"):
            raise self._error("a line of ROWS is a type (N, E, L or G) and a name")
        if fields[1] in self.found.row_types:
            raise self._error(f"the row {shown(fields[1])} is declared twice")
        self.found.row_types[fields[1]] = kind
        if kind == "N" and not self.found.objective:
            self.found.objective = fields[1]
        elif kind == "N" and fields[1] != self.found.objective:
            self.found.note(
                "N", f"The objective is the row {self.found.objective}. Other N rows are reported, but bind nothing."
            )

    def _without_comment(self, fields: list[str]) -> list[str]:
        starts = (k for k in range(2, len(fields)) if fields[k][0] == "$" and fields[k] not in self.found.row_types)
        return fields[: next(starts, None)]

    def _pairs(self, fields: list[str]) -> list[tuple[str, str]]:
        """Names of rows, each with its number."""
        pairs = list(zip(fields[::2], fields[1::2], strict=False))
        if not pairs or len(fields) % 2:
            raise self._error("expected rows, each followed by a number; the line may be cut short")
        for row, _ in pairs:
            if row not in self.found.row_types:
                raise self._error(f"the row {shown(row)} is not declared in ROWS")
        return pairs

    def _column(self, fields: list[str]) -> None:
        if self.lacks_name and self.found.entries:  # the line continues the latest column
            fields = [self.found.entries[-1][1], *fields]
        name, *rest = self._without_comment(fields)
        if len(rest) == 2 and rest[0].upper().strip("'\"") == "MARKER" and not NUMBER.fullmatch(rest[1]):
            if (mark := rest[1].upper().strip("'\"")) not in ("INTORG", "INTEND"):
                raise self._error(f"a marker is 'INTORG' or 'INTEND', not {shown(mark)}")
            self.in_marker = mark == "INTORG"
            return
        if name in self.found.columns and name != self.found.entries[-1][1]:
            note = f"Line {self.line} takes up the column {name} again. Most programs make that a second column."
            self.found.note("apart", f"{note} Here it is the same one.")
        self.found.entries += [(row, name, word, self.line) for row, word in self._pairs(rest)]
        self.found.columns.setdefault(name, NONNEGATIVE)
        if self.in_marker:
            self._mark_integer(name)

    def _mark_integer(self, name: str) -> None:
        self.found.marked.add(name)
        self.found.note("integer", f"The file marks columns as integer, the first on line {self.line}. {RELAXED}")

    def _in_first_set(self, section: str, name: str) -> bool:
        """A line that names no set continues the latest one."""
        name = self.latest_sets[section] = name or self.latest_sets.get(section, "")
        if not name or self.set_names.setdefault(section, name) == name:
            return True
        self.found.note(
            section, f"Of the {section} sets only {self.set_names[section]} is used, not {name} (line {self.line})."
        )
        return False

    def _row_values(self, fields: list[str], section: str, values: dict[str, Number]) -> None:
        fields = self._without_comment(["", *fields] if self.lacks_name else fields)
        pairs = self._pairs(fields[len(fields) % 2 :])
        if self._in_first_set(section, fields[0] if len(fields) % 2 else ""):
            for row, word in pairs:
                value = self._limit(
                    word, "+-" if section == "RANGES" else _OPEN_SIGNS.get(self.found.row_types[row], "")
                )
                if values.setdefault(row, value) != value:
                    raise self._error(f"the row {shown(row)} already has the value {brief(values[row])} in {section}")

    def _limit(self, word: str, open_signs: str) -> Number:
        return limit(word, self.line, open_signs, self.found.notes)

    def _bound(self, fields: list[str]) -> None:
        kind, rest = fields[0].upper(), fields[1:]
        if kind not in _BOUNDS_WITH_VALUE | _BARE_BOUNDS:
            raise self._error(f"{shown(fields[0])} is not a type of bound")
        rest = rest[: next((k for k in range(2, len(rest)) if rest[k][0] == "$"), None)]
        has_spare_word = len(rest) == 3 or (len(rest) == 2 and rest[1] not in self.found.columns)
        has_value = kind in _BOUNDS_WITH_VALUE or (has_spare_word and NUMBER.fullmatch(rest[-1]))
        names = rest[:-1] if has_value else rest
        if len(names) not in (1, 2):
            raise self._error("a line of BOUNDS is a type, the name of a set, a column and a number")
        name = names[-1]
        value = self._limit(rest[-1], _OPEN_SIGNS.get(kind, "")) if kind in _BOUNDS_WITH_VALUE else ZERO
        if name not in self.found.columns and not self.omits_unused:
            raise self._error(f"the column {shown(name)} is not declared in COLUMNS")
        self.found.columns.setdefault(name, NONNEGATIVE)
        if self._in_first_set("BOUNDS", names[0] if len(names) == 2 else ""):
            self._apply_bound(kind, name, value)

    def _apply_bound(self, kind: str, name: str, value: Number) -> None:
        earlier, line = self.found.bounded.setdefault((name, kind), (value, self.line))
        if earlier != value:
            raise self._error(f"the column {shown(name)} already has the {kind} bound {brief(earlier)}, on line {line}")
        low, high = before = self.found.columns[name]
        low, high = {
            **dict.fromkeys(("LO", "LI"), (value, high)),
            **dict.fromkeys(("UP", "UI"), (low, value)),
            **dict.fromkeys(("SC", "SI"), (low, value or INFINITY)),
            "FX": (value, value),
            "FR": FREE,
            "MI": (-INFINITY, high),
            "PL": (low, INFINITY),
            "BV": BINARY,
        }[kind]
        if low == INFINITY or high == -INFINITY:
            raise self._error(f"no number meets this bound on {shown(name)}")
        for kinds, old, new in zip(_ENDS, before, (low, high), strict=True):
            if old != new and any((name, other) in self.found.bounded for other in kinds - {kind}):
                self.found.note("twice", BOUNDED_TWICE.format(self.line, name))
        self.found.columns[name] = (low, high)
        if kind in ("BV", "LI", "UI", "SI"):
            self._mark_integer(name)
        if kind in ("SC", "SI"):
            self.found.semicontinuous.add(name)
            if not value:
                note = f"The {kind} bound of 0 on line {self.line} is taken as no bound."
                self.found.note("SC 0", f"{note} Gurobi, CPLEX, SCIP and HiGHS take it as 0.")
            self.found.note(
                "SC", f"The file marks columns as semi-continuous, the first on line {self.line}. {RELAXED}"
            )

    def _products(self, section: str, fields: list[str]) -> None:
        if self.found.quadratic_section not in ("", section):
            raise self._error(f"{self.found.quadratic_section} has already given the quadratic objective")
        if len(fields) not in (3, 5):
            raise self._error(f"a line of {section} is two columns and a number")
        for name in (fields[0], *fields[1::2]):
            if name not in self.found.columns:
                raise self._error(f"the column {shown(name)} is not declared in COLUMNS")
        self.found.quadratic_section = section
        self.found.products += [(fields[0], fields[k], fields[k + 1], self.line) for k in range(1, len(fields), 2)]

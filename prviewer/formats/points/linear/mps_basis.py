"""MPS basis files, as CPLEX, Gurobi, CBC and others write them, with or without values."""

import re

from prviewer.formats.common.messages import ANOTHER_PROBLEM
from prviewer.formats.common.words import NUMBER
from prviewer.formats.points.linear.answer import Answer, Line, unexpected
from prviewer.formats.points.linear.basis import BASIC, LOWER, UPPER, Basis
from prviewer.model.errors import InputError
from prviewer.model.solution import Origin, Solution

MARK = re.compile(r"(?:\s|[*#].*)*+NAME\b.*+(?:\s|[*#].*)*+(?:(?:XU|XL|UL|LL|BS)[ \t]|ENDATA)")

_COLUMN_STATUSES = {"XU": BASIC, "XL": BASIC, "UL": UPPER, "LL": LOWER, "BS": BASIC}
_ROW_STATUSES = {"XU": UPPER, "XL": LOWER}


def read(text: str, answer: Answer) -> Solution:
    basis, has_values, lacks_slacks = Basis(answer), True, False
    for number, line in enumerate(text.split("\n"), 1):
        if not (words := line.split()) or words[0][0] in "*#":
            continue
        if words[0] == "NAME":
            _refuse_ranges_as_columns(answer, line, number)
            lacks_slacks = words[-2:] == ["Cols", str(len(answer.columns) - len(answer.additions.slacks))]
            has_values = words[-1] != "FREEIEEE"  # CBC's own code for doubles; the basis gives them anyway
        elif words[0] == "ENDATA":
            for column, row in answer.additions.slacks.items() if lacks_slacks else ():
                basis.columns.words[column], basis.rows.words[row] = basis.rows.words.get(row, BASIC), LOWER
            return basis.solution(Origin("a basis file"))
        else:
            _add(answer, basis, (number, words), _fields(answer, line, words), has_values)
    raise InputError("there is no ENDATA; the file may be cut short", line=text.rstrip().count("\n") + 1)


def _refuse_ranges_as_columns(answer: Answer, heading: str, number: int) -> None:
    """Gurobi makes a column of each range, measured from the end that the file gave, which a problem does not keep."""
    counts = re.search(r"\b([0-9]{1,9})\s+Variables\s+[0-9]+\s+Constraints", heading)
    if counts and int(counts[1]) not in (len(answer.columns), len(answer.columns.kept)):
        cause = f"it has {int(counts[1]):,} columns, but the problem has {len(answer.columns):,}: {ANOTHER_PROBLEM}"
        raise InputError(f"{cause}, or Gurobi added some for RANGES. If so, give its .attr, .json or .sol", line=number)


def _fields(answer: Answer, line: str, words: list[str]) -> list[str]:
    """After the key. Names with blanks are in fixed columns."""
    column, row = line[4:12].strip(), line[14:22].strip()
    is_fixed = (" " in column and column in answer.columns) or (" " in row and row in answer.rows)
    return list(filter(None, [column, row, *line[22:].split()])) if is_fixed else words[1:]


def _add(answer: Answer, basis: Basis, line: Line, fields: list[str], has_values: bool) -> None:
    number, key = line[0], line[1][0]
    names = 2 if key in _ROW_STATUSES else 1
    if key not in _COLUMN_STATUSES or not names <= len(fields) <= 3:
        raise unexpected(line, "XU or XL with a column and a row, or UL, LL or BS with a column")
    column = answer.by_order(fields[0], in_turn=False)
    has_value = has_values and len(fields) > names and (names == 2 or len(fields) == 3 or NUMBER.fullmatch(fields[-1]))
    if has_value and key not in ("UL", "LL"):
        answer.values.add(column, fields[-1], number)
    is_between_limits = key == "BS" and has_value  # which is how CBC writes a column that is neither basic nor tight
    basis.columns.add(column, LOWER if is_between_limits else _COLUMN_STATUSES[key], number)
    if key in _ROW_STATUSES:
        basis.rows.add(fields[1], _ROW_STATUSES[key], number)

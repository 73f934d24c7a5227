"""The solution files of CBC and CLP: a status, then the rows if they were asked for, then the columns."""

import re

import numpy as np

from prviewer.formats.common.words import parse_point_words, shown
from prviewer.formats.points.linear.answer import PRINTING_ERROR, Answer, Line, lines_of, unexpected
from prviewer.model.errors import InputError
from prviewer.model.solution import Origin, Solution
from prviewer.numerics.numbers import Floats, Ints

MARK = re.compile(
    r"\s*(Optimal|Infeasible|Integer infeasible|Unbounded|Stopped on [\w ()-]{1,80}?|Status unknown)"
    r"[ \t]+-[ \t]+objective[ \t]+value[ \t]*(\S*)"
)

_DISLIKED = re.compile(r"""^[0-9]|[^\w"!#$%&(),.;?@'`{}~]|.{101}|^(free|inf)$""", re.ASCII | re.IGNORECASE)


def read(text: str, answer: Answer) -> Solution:
    """Zeros may be left out. So may a row with no activity, whatever its dual, and then no dual is of use."""
    entries = _with_own_names(answer, [_entry(line) for line in list(lines_of(text))[1:]])
    count = _row_count(answer, entries)
    for number, (_, name, _, dual) in entries[:count]:
        answer.duals.add(name, dual, number)
    for number, (_, name, value, _) in entries[count:]:
        answer.values.add(name, value, number)
    if answer.duals.missing:
        answer.duals.clear()
    status, answer.objective = found.groups() if (found := MARK.match(text)) else ("", "")
    return answer.solution(Origin("CBC", status), omits_zeros=True, has_either_sign=True)


def _entry(line: Line) -> Line:
    """Index, name, value and rate, without the ** that marks a value beyond its limits."""
    words = " ".join(line[1]).removeprefix("**").split()
    if len(words) < 4 or not re.fullmatch(r"[0-9]{1,9}", words[0]):
        raise unexpected(line, "an index, a name and two numbers, as `printingOptions all` gives")
    return line[0], [words[0], " ".join(words[1:-2]), *words[-2:]]


def _with_own_names(answer: Answer, entries: list[Line]) -> list[Line]:
    """One name in an LP file that CBC dislikes, such as x[0], makes it call all the columns x0, x1, ...

    Likewise the rows become cons0, cons1, ...
    """
    own: dict[tuple[str, str], str] = {}
    for prefix, names, others in (("x", answer.columns, answer.rows), ("cons", answer.rows, answer.columns)):
        if any(map(_DISLIKED.search, names.names)):
            own |= {
                (str(k), prefix + str(k)): name for k, name in enumerate(names.names) if prefix + str(k) not in others
            }
    return [(line, [index, own.get((index, name), name), *rest]) for line, (index, name, *rest) in entries]


def _row_count(answer: Answer, entries: list[Line]) -> int:
    """The rows end where the indices begin again. If they never do, the names must tell, or else the activities."""
    indices = [int(words[0]) for _, words in entries]
    if restart := next((k for k in range(1, len(indices)) if indices[k] <= indices[k - 1]), 0):
        return restart
    rows, columns = ([names.find(words[1]) for _, words in entries] for names in (answer.rows, answer.columns))
    most = [*rows, None].index(None)
    only_rows = [k for k in range(most) if columns[k] is None or columns[k] != indices[k] == rows[k]]
    least = max(only_rows, default=-1) + 1
    if least == most or None in columns[least:]:
        return least
    printed = parse_point_words([words[2] for _, words in entries], [line for line, _ in entries])[0].hi
    fits = _fitting_counts(answer, np.array(rows[:most]), np.array(columns[least:]), printed)
    if not fits or printed[fits[0] : fits[-1]].any():
        line, (_, name, *_) = entries[fits[0] if fits else least]
        cause = f"{shown(name)} may be the row or the column of that name; write the file after `printingOptions all`"
        raise InputError(cause, line=line)
    return fits[0]


def _fitting_counts(answer: Answer, rows: Ints, columns: Ints, printed: Floats) -> list[int]:
    """Each count of rows for which the other entries, as values, give those rows' activities and 0 for the rest.

    The first entries may be these `rows`, and the last ones these `columns`.
    """
    matrix, least = answer.model.a.rounded(), len(printed) - len(columns)
    sizes = 1 + abs(matrix[:, columns]) @ np.abs(printed[least:])
    terms = matrix[rows[:1]].toarray()[0, columns] * printed[least:]
    first_activities = np.append(np.cumsum(terms[::-1])[::-1], 0)  # which rule out most counts at little cost

    def fits(count: int) -> bool:
        if abs(first_activities[count - least] - printed[0]) > PRINTING_ERROR * sizes[rows[0]]:
            return False
        misses = matrix[:, columns[count - least :]] @ printed[count:]
        misses[rows[:count]] -= printed[:count]
        return bool((np.abs(misses) <= PRINTING_ERROR * sizes)[answer.binding].all())

    return [count for count in range(least, len(rows) + 1) if not count or fits(count)]

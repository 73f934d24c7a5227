"""HiGHS's solution files in its own styles, and its basis files. Its glpsol styles are read as GLPK's."""

import re
from collections.abc import Iterator
from itertools import islice, takewhile

from prviewer.formats.common.words import NUMBER
from prviewer.formats.points.linear.answer import Answer, Line, Listing, lines_of, no_point, unexpected
from prviewer.formats.points.linear.basis import BASIC, LOWER, UPPER, Basis
from prviewer.formats.points.linear.positions import add_in_order, places_for
from prviewer.model.errors import InputError
from prviewer.model.solution import Origin, Solution

RAW = re.compile(r"^[ \t]*#[ \t]+Primal[ \t]+solution[ \t]+values", re.MULTILINE)
PRETTY = re.compile(r"^[ \t]*Columns\s+Index[ \t]+Status[ \t]+Lower", re.MULTILINE)
OLD_RAW = re.compile(r"\s*[0-9]+[ \t]+[0-9]+[ \t]+:[ \t]+Number[ \t]+of[ \t]+columns")
BASIS = re.compile(r"\s*HiGHS(_basis_file)?[ \t]+v[0-9]")

_INDEX = re.compile(r"[0-9]{1,9}")
_STATUSES = {"0": LOWER, "1": BASIC, "2": UPPER, "3": LOWER, "4": LOWER}
_PRETTY_STATUSES = {"BS", "LB", "UB", "FX", "FR", "NB"}


def read_raw(text: str, answer: Answer) -> Solution:
    """The sparse style too."""
    origin, part, is_sparse, has_values = _origin(text), "", False, False
    answer.values.unused = "0"
    for heading, entries in _tables(lines_of(text)):
        if heading[0] not in ("Columns", "Rows"):
            part = heading[0]
        elif (part, heading[0]) == ("Primal", "Columns"):
            is_sparse, has_values = heading[1].startswith("-") or not entries, True
            _add(answer.values, entries, is_sparse)
        elif (part, heading[0]) == ("Dual", "Rows"):
            _add(answer.duals, entries)
    if not has_values:
        raise no_point(origin)
    return answer.solution(origin, omits_zeros=is_sparse)


def _tables(lines: Iterator[Line]) -> Iterator[tuple[list[str], list[Line]]]:
    """The words of each heading, and the lines that it counts. They end before a basis."""
    for number, words in lines:
        if words[:2] == ["#", "Basis"]:
            return
        if words[:2] in (["#", "Columns"], ["#", "Rows"]):
            entries = list(islice(lines, count := _count((number, words))))
            if len(entries) < count:
                raise InputError(f"only {len(entries):,} of these {count:,} follow; the file is cut short", line=number)
            yield words[1:], entries
        elif words[:3] in (["#", "Primal", "solution"], ["#", "Dual", "solution"]):
            yield words[1:], []


def _count(heading: Line) -> int:
    if not re.fullmatch(r"-?[0-9]{1,9}", count := "".join(heading[1][2:3])):
        raise unexpected(heading, "a count")
    return abs(int(count))


def _add(listing: Listing, entries: list[Line], is_sparse: bool = False) -> None:
    for index, line in enumerate(entries):
        number, words = line
        if len(words) < 2 + is_sparse or (is_sparse and not _INDEX.fullmatch(words[-1])):
            raise unexpected(line, "a name and a number")
        *name, word = words[:-1] if is_sparse else words
        listing.add(" ".join(name), word, number, int(words[-1]) if is_sparse else index)


def read_pretty(text: str, answer: Answer) -> Solution:
    table, has_types, origin = "", False, _origin(text)
    answer.values.unused = "0"
    for line in lines_of(text):
        number, words = line
        if words in (["Columns"], ["Rows"]):
            table = words[0]
        elif words[:2] == ["Model", "status:"]:
            table = ""
        elif words[0] == "Index":
            has_types = "Type" in words
        elif table:
            fields = words[2:] if _PRETTY_STATUSES.intersection(words[1:2]) else words[1:]
            numbers = list(takewhile(NUMBER.fullmatch, fields[2:-1][:2]))
            if not _INDEX.fullmatch(words[0]) or len(fields) < 3 + has_types:
                raise unexpected(line, "an index, two limits, the numbers and a name")
            name = " ".join(fields[2 + len(numbers) + has_types :])
            if table == "Columns" and numbers:
                answer.values.add(name, numbers[0], number, int(words[0]))
            elif table == "Rows" and numbers[1:]:
                answer.duals.add(name, numbers[1], number, int(words[0]))
    if not answer.values.words:
        raise no_point(origin)
    return answer.solution(origin)


def read_old_raw(text: str, answer: Answer) -> Solution:
    lines = list(lines_of(text))
    flags = {words[1]: words[0] == "T" for _, words in lines[1:4] if words[1:]}
    starts = [k for k, (_, words) in enumerate(lines) if words in (["Columns"], ["Rows"])]
    if not flags.get("Primal") or len(starts) != 2:
        raise no_point(Origin("HiGHS"))
    rows = [(number, words[: 1 + flags.get("Dual", False)]) for number, words in lines[starts[1] + 1 :]]
    add_in_order(answer, lines[starts[0] + 1 : starts[1]], rows)
    return answer.solution(Origin("HiGHS"))


def read_basis(text: str, answer: Answer) -> Solution:
    """Version 1 has a line of statuses for each table, and version 2 a line for each name."""
    basis, lines = Basis(answer), list(lines_of(text))
    basis.columns.unused = LOWER
    starts = [k for k, (_, words) in enumerate(lines) if words[:2] in (["#", "Columns"], ["#", "Rows"])]
    if len(starts) != 2:
        raise no_point(Origin("HiGHS"))
    for listing, start, end in zip((basis.columns, basis.rows), starts, (starts[1], len(lines)), strict=True):
        entries: list[tuple[str | int, str, int]]
        if lines[0][1][1] == "v1":
            codes = [(word, number) for number, words in lines[start + 1 : end] for word in words]
            entries = [(k, *code) for k, code in zip(places_for(listing.names, len(codes)), codes, strict=True)]
        else:
            entries = [(" ".join(words[:-1]), words[-1], number) for number, words in lines[start + 1 : end]]
        for index, (which, code, number) in enumerate(entries):
            if code not in _STATUSES:
                raise unexpected((number, [code]), "a status from 0 to 4")
            listing.add(which, _STATUSES[code], number, index)
        listing.require_all()
    for low, high in answer.additions.halves.items():
        if high not in (statuses := basis.rows.words) and statuses[low] == UPPER:
            statuses[low], statuses[high] = BASIC, UPPER
    return basis.solution(Origin("HiGHS"))


def _origin(text: str) -> Origin:
    status = re.search(r"^[ \t]*Model[ \t]+status\s*:?\s*(\w[\w ]{0,60})", text, re.MULTILINE)
    return Origin("HiGHS", status[1].strip() if status else "")

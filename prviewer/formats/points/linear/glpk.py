"""GLPK's printable report (`-o`) and raw solution (`-w`), whether basic, interior or integer."""

import re
from collections.abc import Iterator

from prviewer.formats.points.linear.answer import Answer, Line, lines_of, no_point, unexpected
from prviewer.formats.points.linear.positions import add_in_order
from prviewer.model.errors import InputError
from prviewer.model.solution import Origin, Solution

REPORT = re.compile(r"^[ \t]*Problem:.*\s+Rows:[ \t]+[0-9]+\s+Columns:", re.MULTILINE)
RAW = re.compile(r"^[ \t]*s[ \t]+(bas|ipt|mip)[ \t]+[0-9]+[ \t]+[0-9]+[ \t]", re.MULTILINE)

_STATUSES = {"B", "NL", "NU", "NF", "NS", "*"}


def read_raw(text: str, answer: Answer) -> Solution:
    tables: dict[str, list[Line]] = {"i": [], "j": []}
    kind, origin = "", _origin(text)
    for line in lines_of(text):
        number, (key, *words) = line
        if key == "s" and words:
            kind = words[0]
        elif key in tables:
            numbers = words[2:] if kind == "bas" and words[1:] and words[1].isalpha() else words[1:]
            if words[:1] != [str(len(tables[key]) + 1)] or len(numbers) != (1 if kind == "mip" else 2):
                raise unexpected(line, f"'{key} {len(tables[key]) + 1}' and its numbers")
            tables[key].append((number, numbers))
        elif key == "e":
            break
        elif key != "c" and kind:
            raise unexpected(line, "a line that begins with i or j")
    else:
        if tables["i"] or tables["j"]:
            raise InputError("there is no 'e o f'; the file may be cut short", line=text.rstrip().count("\n") + 1)
    if not tables["j"] or origin.status == "UNDEFINED":
        raise no_point(origin)
    add_in_order(answer, tables["j"], tables["i"])
    return answer.solution(origin)


def read_report(text: str, answer: Answer) -> Solution:
    origin, objective = _origin(text), re.search(r"Objective:[ \t]+(\S+)[ \t]+=", text)
    entries = list(_entries(text))
    has_duals = any(marginal for _, _, marginal in entries)
    for is_row, (number, words), marginal in entries:
        place, name, *fields = words
        status = fields.pop(0) if fields and fields[0] in _STATUSES else ""
        if not fields:
            raise unexpected((number, words), "a name and its activity")
        if not is_row:
            answer.values.add(name, fields[0], number, int(place) - 1)
        elif objective and name == objective[1] and name not in answer.rows:
            continue
        elif marginal or (has_duals and status == "B"):
            is_unnamed = name not in answer.rows and name.startswith("r.") and answer.rows.is_unnamed(int(place) - 1)
            answer.duals.add(int(place) - 1 if is_unnamed else name, marginal or "0", number, int(place) - 1)
    if not answer.values.words or origin.status == "UNDEFINED":
        raise no_point(origin)
    return answer.solution(origin)


def _entries(text: str) -> Iterator[tuple[bool, Line, str]]:
    """Whether each is a row, its words, and its marginal, which only its place under the ruler tells from a limit."""
    heading: list[str] = []
    held: list[str] = []
    width = 0
    for number, line in enumerate(text.split("\n"), 1):
        if not (words := held + line.split()) or words == held:
            continue
        if words[0] == "No." and words[1:]:
            heading = words
        elif words[0].startswith("---"):
            width = len(line.rstrip())
        elif not re.fullmatch(r"[0-9]{1,9}", words[0]):
            heading = []
        elif heading and len(words) == 2:  # a long name has a line to itself
            held = words
        elif heading and words[1:]:
            lengths = len(line.rstrip()), len(line.rstrip().encode())  # C pads a name by its bytes
            has_marginal, held = heading[-1] == "Marginal" and width in lengths, []
            yield heading[1] == "Row", (number, words), words[-1].replace("eps", "0") if has_marginal else ""


def _origin(text: str) -> Origin:
    status = re.search(r"Status:[ \t]+(.{0,60})", text)
    return Origin("GLPK", status[1].strip() if status else "")

"""SCIP's solution files, which have no duals and leave out zeros."""

import re

from prviewer.formats.points.linear.answer import Answer, lines_of, no_point, unexpected
from prviewer.model.solution import Origin, Solution

MARK = re.compile(r"\s*(solution[ \t]+status:|objective[ \t]+value:|no solution available)")

_OWN_COLUMNS = ("quadobjvar", "qmatrixvar")  # which stand for a quadratic objective


def read(text: str, answer: Answer) -> Solution:
    origin = Origin("SCIP")
    for line in lines_of(text):
        number, words = line
        if words[:2] == ["solution", "status:"]:
            origin = Origin("SCIP", " ".join(words[2:])[:80])
        elif words[:2] == ["objective", "value:"]:
            answer.objective = words[-1]
        elif words == ["no", "solution", "available"]:
            break
        elif len(words) < 2 or (words[2:] and not words[2].startswith("(obj:")):
            raise unexpected(line, "a name and a number")
        elif words[0] in answer.columns or words[0] not in _OWN_COLUMNS:
            answer.values.add(words[0], words[1], number)
    if not (answer.objective or answer.values.words):
        raise no_point(origin)
    return answer.solution(origin, omits_zeros=True)

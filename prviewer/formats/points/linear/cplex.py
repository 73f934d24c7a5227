"""CPLEX's XML solution files. Of a pool of solutions, the first is read."""

import re
from xml.parsers import expat

from prviewer.formats.points.linear.answer import Answer
from prviewer.model.errors import InputError
from prviewer.model.solution import Origin, Solution

MARK = re.compile(r"\s*<(?s:.{0,2000}?)CPLEXSolutions?\b")

_PARTIAL, _ONLY_INTEGERS = ("2", "3", "4"), ("2", "4")  # levels of `writeLevel`


def read(text: str, answer: Answer) -> Solution:
    parser, header, solutions = expat.ParserCreate(), dict[str, str](), 0
    skipped = text.count("\n", 0, text.index("<"))

    def on_element(tag: str, fields: dict[str, str]) -> None:
        nonlocal solutions
        solutions += tag == "CPLEXSolution"
        line = skipped + parser.CurrentLineNumber
        index = int(fields["index"]) if re.fullmatch(r"[0-9]{1,9}", fields.get("index", "")) else None
        name = fields.get("name", "" if index is None else f"{'x' if tag == 'variable' else 'c'}{index + 1}")
        if solutions == 1 and tag == "header":
            header.update(fields)
        elif solutions == 1 and tag == "variable":
            answer.values.add(name, fields.get("value", "").strip(), line, index)
        elif solutions == 1 and tag == "constraint" and "dual" in fields:
            answer.duals.add(name, fields["dual"].strip(), line, index)

    def on_doctype(*_: object) -> None:
        raise InputError("it has a DOCTYPE, which CPLEX does not write", line=skipped + parser.CurrentLineNumber)

    parser.StartElementHandler, parser.StartDoctypeDeclHandler = on_element, on_doctype
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        cause = f"the XML is damaged or cut short ({expat.ErrorString(error.code)})"
        raise InputError(cause, line=skipped + error.lineno) from None
    origin = Origin("CPLEX", header.get("solutionStatusString", "")[:80])
    level, answer.objective = header.get("writeLevel"), header.get("objectiveValue", "")
    if level in _ONLY_INTEGERS and answer.values.missing:
        answer.doubt = f"at writeLevel {level}, CPLEX leaves out the continuous columns; write it at level 1"
    # CPLEX writes a maximum to MPS as a minimum, but its duals as they are.
    return answer.solution(origin, omits_zeros=level in _PARTIAL, has_either_sign=True)

"""Telling whose answer a text is, and reading it."""

from collections.abc import Callable

from prviewer.formats.points.linear import cbc, cplex, glpk, gurobi, highs, mps_basis, scip, spreadsheet
from prviewer.formats.points.linear.answer import Answer
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution

Reader = Callable[[str, Answer], Solution]

_HEAD = 1 << 13  # characters, within which every format shows itself
_READERS: tuple[tuple[Callable[[str], object], Reader], ...] = (
    (highs.RAW.search, highs.read_raw),
    (highs.PRETTY.search, highs.read_pretty),
    (highs.OLD_RAW.match, highs.read_old_raw),
    (highs.BASIS.match, highs.read_basis),
    (glpk.RAW.search, glpk.read_raw),
    (glpk.REPORT.search, glpk.read_report),
    (cbc.MARK.match, cbc.read),
    (cplex.MARK.match, cplex.read),
    (scip.MARK.match, scip.read),
    (mps_basis.MARK.match, mps_basis.read),
    (spreadsheet.header_of, spreadsheet.read),
    (gurobi.JSON.match, gurobi.read_json),
    (gurobi.ATTRIBUTES.search, gurobi.read_list),
    (gurobi.is_list, gurobi.read_list),
)


def reader_for(text: str) -> Reader | None:
    head = text[:_HEAD]
    return next((read for recognises, read in _READERS if recognises(head)), None)


def read_linear_answer(text: str, problem: Problem) -> Solution:
    """Of a text that has a reader."""
    read = reader_for(text)
    assert read is not None
    return read(text, Answer(problem))

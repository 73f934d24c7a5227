"""The rows that the plain report and the HTML one share."""

from collections.abc import Mapping

from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.summaries.optimum import value_lines
from prviewer.analysis.wording.terms import size_text
from prviewer.analysis.wording.words import counted
from prviewer.model.problem import Problem
from prviewer.model.quality import Quality, error_names
from prviewer.model.result import Result


def problem_line(problem: Problem) -> str:
    sense = "a maximum" if problem.is_maximum else "a minimum"
    outline = f"{sense}; {size_text(problem)}"
    return f"{problem.name}: {outline}" if problem.name else outline


def summary_rows(result: Result) -> list[tuple[str, str]]:
    work = f"{counted(result.probes, 'probe')}, {counted(result.rescalings, 'rescaling')}, {result.seconds:.2f} s"
    values = value_lines(result) if may_have_optimum(result) else []
    return [("Problem", problem_line(result.problem)), *values, ("Work", work)]


def error_rows(result: Result) -> list[list[str]]:
    start = {} if result.start is None else {"Start": result.steps[0].quality}
    return dimacs_rows(result.problem, {**start, "Result": result.quality})


def dimacs_rows(problem: Problem, points: Mapping[str, Quality]) -> list[list[str]]:
    rows = [
        [f"err{index + 1}  {name}", *(error_cell(quality.dimacs[index]) for quality in points.values())]
        for index, name in enumerate(error_names(problem))
    ]
    worst = ["worst", *(error_cell(quality.worst_error) for quality in points.values())]
    return [["DIMACS errors", *points], *rows, worst]


def error_cell(error: float) -> str:
    return f"{error:.1e}" if error else "0"

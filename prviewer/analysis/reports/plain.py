"""Reports of a run, a check or a diagnosis, as plain text."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence

from prviewer.analysis.findings.gathering import findings
from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.summaries.blame import (
    HEADINGS,
    conflict_sentence,
    degeneracy_sentences,
    member_row,
    repair_sentence,
)
from prviewer.analysis.summaries.feasibility import diagnosis_accounts
from prviewer.analysis.summaries.optimum import exact_lines, ray_lines, value_lines
from prviewer.analysis.wording.digits import bound_lines, decimal_text, shown_digits
from prviewer.analysis.wording.terms import program_of, size_text
from prviewer.analysis.wording.words import block_summary, counted
from prviewer.model.problem import Problem
from prviewer.model.quality import Quality, error_names
from prviewer.model.result import Diagnosis, Exact, Proof, Result

_LINE_WIDTH, _MOST_MEMBERS = 100, 40


def text_report(result: Result) -> str:
    sections = [
        _wrapped(result.message),
        _aligned(summary_rows(result)),
        *_conflict(result.problem, result.diagnosis),
        _columns(error_rows(result)) if may_have_optimum(result) else "",
        _bullets("Findings", [("!" if each.warning else "-", each.text) for each in findings(result)]),
        _bullets("Notes on the input", [("-", note) for note in result.problem.notes]),
    ]
    return _joined(sections)


def check_report(problem: Problem, quality: Quality, proof: Proof, exact: Exact | None = None) -> str:
    """Anyone's solution: its errors, and the bounds that it proves."""
    digits = shown_digits(proof.lower_bound, proof.upper_bound)
    size = f"{counted(problem.m, 'constraint')}; {block_summary(problem.blocks)}"  # as scripts know it
    lines = [
        ("Problem", problem_line(problem, "" if program_of(problem) else size)),
        ("Value of X", decimal_text(quality.objective_x, digits)),
        ("Value of y", decimal_text(quality.objective_y, digits)),
        *bound_lines(proof.lower_bound, proof.upper_bound, proof),
        *exact_lines(problem, proof, exact, of_check=True),
    ]
    return _joined([_aligned(lines), _columns(dimacs_rows(problem, {"Solution": quality}))])


def scorecard_report(problem: Problem, rows: Sequence[Sequence[str]], notes: Sequence[str]) -> str:
    rooms = [max(map(len, column)) for column in zip(*rows, strict=True)]
    table = "\n".join("  ".join(map(str.ljust, row, rooms)).rstrip() for row in rows)
    return _joined([_wrapped(problem_line(problem)), table, _bullets("Notes", [("-", note) for note in notes])])


def diagnosis_report(problem: Problem, diagnosis: Diagnosis) -> str:
    accounts = diagnosis_accounts(problem, diagnosis)
    sides = (f"{each.title}: {each.status_text}\n{_aligned(each.lines, '  ')}" for each in accounts)
    blame = [*_conflict(problem, diagnosis), *map(_wrapped, degeneracy_sentences(diagnosis))]
    return _joined([_wrapped(problem_line(problem)), *blame, *sides])


def _conflict(problem: Problem, diagnosis: Diagnosis | None) -> list[str]:
    if diagnosis is None or (conflict := diagnosis.conflict) is None:
        return []
    rows = [list(HEADINGS), *(member_row(problem.model, member) for member in conflict.members[:_MOST_MEMBERS])]
    rooms = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  " + "  ".join(map(str.ljust, row, rooms)).rstrip() for row in rows]
    lines += ["  --json gives the others."] * (len(conflict.members) > _MOST_MEMBERS)
    return [_wrapped(conflict_sentence(conflict)), "\n".join(lines), _wrapped(repair_sentence(problem.model, conflict))]


def _joined(sections: Iterable[str]) -> str:
    """Control characters in the user's names must not reach a terminal."""
    text = "\n\n".join(filter(None, sections))
    return "".join(letter if letter.isprintable() or letter == "\n" else "?" for letter in text)


def _wrapped(text: str, lead: str = "") -> str:
    hanging = " " * len(lead)
    return textwrap.fill(
        text,
        _LINE_WIDTH,
        initial_indent=lead,
        subsequent_indent=hanging,
        break_long_words=False,
        break_on_hyphens=False,
    )


def _aligned(lines: Sequence[tuple[str, str]], indent: str = "") -> str:
    room = max(len(label) for label, _ in lines) + 2
    return "\n".join(_wrapped(text, indent + label.ljust(room)) for label, text in lines)


def _columns(rows: Sequence[Sequence[str]]) -> str:
    room = max(len(row[0]) for row in rows)
    return "\n".join(row[0].ljust(room) + "".join(cell.rjust(11) for cell in row[1:]) for row in rows)


def _bullets(title: str, items: Sequence[tuple[str, str]]) -> str:
    return "\n".join([title, *(_wrapped(text, f"  {mark} ") for mark, text in items)]) if items else ""


def problem_line(problem: Problem, size: str = "") -> str:
    sense = "a maximum" if problem.is_maximum else "a minimum"
    outline = f"{sense}; {size or size_text(problem)}"
    return f"{problem.name}: {outline}" if problem.name else outline


def summary_rows(result: Result) -> list[tuple[str, str]]:
    work = f"{counted(result.probes, 'probe')}, {counted(result.rescalings, 'rescaling')}, {result.seconds:.2f} s"
    values = value_lines(result) if may_have_optimum(result) else ray_lines(result)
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

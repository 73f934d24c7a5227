"""The views on programs, long points, probes and problems with no optimum; their legends, tables and tooltips."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from analysis.by_hand import planted, point, problem_of, run_of
from gui.views.pointing import dots, texts, tip_at
from PySide6.QtCore import QPoint, Qt
from small_programs import BLEND, program

import prviewer
from prviewer.analysis.findings.gathering import findings
from prviewer.analysis.reports.plain import text_report
from prviewer.analysis.reports.web_page import html_report
from prviewer.gui.kit.background import finish_background_work
from prviewer.gui.views.feasibility import FeasibilityView
from prviewer.gui.views.probe import ProbeView
from prviewer.gui.views.problem import ProblemView
from prviewer.gui.views.residuals import ResidualsView
from prviewer.gui.views.spectra import SpectraView
from prviewer.model.solution import Solution
from prviewer.model.steps import Attempt, Outcome, Probe
from prviewer.numerics.rational import Rational


@cache
def solved(text):
    return prviewer.refine(program(text))


def said(result):
    return " ".join(finding.text for finding in findings(result))


def rows_of(table):
    return [texts(table, row) for row in range(table.model().rowCount())]


def test_a_vertex_is_shown_and_judged_exactly(opened):
    result = solved(BLEND)
    view = opened(SpectraView, result)
    assert (view.plot.header.title, view.plot.header.note) == ("Exact optimum", "3 of 6 inequalities are tight")
    slacks = sorted((name, slack) for name, slack, _ in rows_of(view.table))
    assert slacks == [
        *[("column gas", "1"), ("column oil", "0"), ("column oil", "3")],
        *[("row cap", "0"), ("row mix", "0"), ("row spare", "4")],
    ]
    assert "3 of the 6 inequalities, bounds included, are tight. The multiplier is zero in 1" in said(result)
    for report in (text_report(result), html_report(result)):
        assert "3 rows and 2 columns" in report and "constraints" not in report


def test_a_quadratic_program_shows_only_its_own_inequalities(opened):
    result = solved("Minimize\n - 4 a + [ 2 a ^2 + 2 b ^2 ] / 2\nSubject To\n cap: a - b <= 1\nEnd\n")  # at (3/2, 1/2)
    spectra, of_problem = opened(SpectraView, result), opened(ProblemView, result)
    assert rows_of(spectra.table) == [
        ["row cap", "0", "1"],
        ["column b", "0.5", "0"],
        ["column a", "1.5", "0"],
    ]
    assert "quadratic program" in of_problem.data_page.toPlainText() and "rank" not in said(result)


def test_residuals_name_the_rows_that_a_start_breaks(opened):
    problem = solved(BLEND).problem
    result = run_of(problem, [replace(solved(BLEND).solution, y=point(y=[3, 1.5]).y, z=None)] * 2)
    view = opened(ResidualsView, result)
    assert [row[:2] for row in rows_of(view.table)[:2]] == [["row mix", "-1.5"], ["row cap", "-0.5"]]
    finding = next(each for each in findings(result) if "that is left" in each.text)
    assert "a broken inequality (largest in row mix)" in finding.text
    view.subject.setCurrentIndex(1)
    finish_background_work()
    assert sorted(row[0] for row in rows_of(view.table)) == ["column gas", "column oil"]
    view.reveal(finding)
    finish_background_work()
    assert texts(view.table, view.table.currentIndex().row())[0] == "row mix"


def test_a_table_sorts_by_size_and_keeps_its_choice(opened, qtbot):
    values = np.array([5, -300, 20, *[1] * 8])
    view = opened(ResidualsView, run_of(problem_of([("diagonal", 1)], [1], [[1]] * 11, values), [point([0])]))
    view.choose_constraint(2)
    header = view.table.horizontalHeader()

    def firsts_after_a_click(column):
        qtbot.mouseClick(
            header.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(header.sectionPosition(column) + 9, 5)
        )
        assert texts(view.table, view.table.currentIndex().row())[0] == "3"
        return [row[0] for row in rows_of(view.table)]

    assert firsts_after_a_click(0) == list(map(str, range(1, 12)))
    assert firsts_after_a_click(1)[-3:] == ["1", "3", "2"]
    assert firsts_after_a_click(1)[:3] == ["2", "3", "1"]
    view.table.selectRow(2)
    assert view.constraint == 0


def test_a_legend_entry_hides_its_marks_through_later_steps(opened, qtbot):
    result = planted([[3, 0]], [[0, 1]], m=1)
    plot = (view := opened(SpectraView, result)).plot

    def shown():
        return {trace.style.symbol for trace in plot.figure.traces}

    on_x = QPoint(12, round(plot.area.box.top()) - 8)
    assert shown() == {"o", "s"}
    qtbot.mouseClick(plot, Qt.MouseButton.LeftButton, pos=on_x)
    view.display(result, 0)
    finish_background_work()
    assert shown() == {"s"} and "Click to show" in tip_at(plot, on_x)
    qtbot.mouseClick(plot, Qt.MouseButton.LeftButton, pos=on_x)
    assert shown() == {"o", "s"}


def test_a_long_point_has_its_spectrum_and_its_residuals_to_all_its_digits(opened):
    tiny, w = [Fraction(1, 10**power) for power in (0, 12, 45, 100)], np.array([1, 2, 3, 4], object)
    mirror = np.eye(4, dtype=int) - np.outer(w, w) * Fraction(1, 15)
    lorentz = [5 + Fraction(1, 10**90), Fraction(3), Fraction(4)]
    x = Rational.from_fractions([*(mirror @ np.diag(tiny) @ mirror).ravel(), *lorentz])
    trace = np.append(np.eye(4), [0, 0, 0])
    problem = problem_of([("psd", 4), ("lorentz", 3)], np.append(np.eye(4), [1, 0, 0]), [trace, np.eye(19)[16]], [1, 5])
    result = run_of(problem, [Solution(x, Rational.zeros(2), digits=120)])
    found = sorted(row[2] for row in opened(SpectraView, result).numbers().rows)
    assert found == pytest.approx([1e-100, 1e-90, 1e-45, 1e-12, 1, 10], rel=1e-5, abs=0)
    assert [row[1] for row in opened(ResidualsView, result).numbers().rows][1] == pytest.approx(-1e-90, rel=1e-9, abs=0)


def test_a_huge_eigenvalue_of_a_long_point_does_not_hide_the_others(opened):
    """Z is diag(1e-20, 1, 1e34)."""
    x = Rational.from_fractions(np.diag([Fraction(10) ** power for power in (0, -20, -54)]).ravel())
    problem = problem_of([("psd", 3)], np.diag([1e-20, 1, 0]), [np.diag([1, 0, 0]), np.diag([0, 0, -1])], [1, 0])
    result = run_of(problem, [Solution(x, Rational.from_fractions([0, 10**34]), digits=70)])
    assert [row[-1] for row in opened(SpectraView, result).numbers().rows] == ["X", "Z", "Z"]


@pytest.mark.parametrize(("uncut", "relaxed_from"), [(20, 21), (19, 20), (100, 101)])
def test_a_probe_shows_the_threshold_that_applied(opened, uncut, relaxed_from):
    """The second was aimed by a forecast, and the third made under the paper's preset."""
    attempts = Attempt((0.5,) * (uncut + 1), "cut"), Attempt((0.9, 0.3), "inside")
    details = {1: {"probe": Probe(Decimal(1), "primal", Outcome.FOUND_X, attempts)}}
    view = opened(ProbeView, run_of(solved(BLEND).problem, [point()] * 2, details=details))
    rows = list(view.numbers().rows)
    assert [row[4] for row in rows if row[6] == 1] == [relaxed_from] == [x for x, _ in dots(view.inside, "t")]
    assert all((xi <= threshold) == cut for *_, xi, threshold, cut in rows)
    assert "seeking a point X of its dual" in view.page.toPlainText()
    theta = view.page.cursorRect(view.page.document().find("θ")).center()
    assert "which side of θ" in tip_at(view.page, theta) and "small ξ is a cut" in tip_at(view.inside, QPoint(90, 12))


@pytest.mark.parametrize(
    ("change", "verdict", "involved"),
    [
        ((" spare: gas <= 5", " spare: oil + gas >= 5"), "infeasible", {"row cap", "row spare"}),
        (("2 gas\n", "2 gas + air\n"), "unbounded", {"column air"}),
    ],
)
def test_a_problem_with_no_optimum_has_its_certificate_first_and_no_value(opened, change, verdict, involved):
    problem = program(BLEND.replace(" mix: oil + 3 gas <= 6\n", "").replace("<= 3", "<= 30").replace(*change))
    result = prviewer.refine(problem, point(y=np.zeros(problem.m)))
    view = opened(FeasibilityView, result)
    lines = view.page.toPlainText().split("\n")
    assert lines[0].startswith(f"The problem is {verdict}") and "Certificate" in lines[1:4]
    assert {row[2] for row in view.numbers().rows if row[1] == "ray 1"} == involved
    of_problem = opened(ProblemView, result)
    told = [view.page.toPlainText(), of_problem.start_page.toPlainText(), said(result)]
    assert not any(words in text for text in told for words in ("Value of", "er bound", "No bound", "bjective"))

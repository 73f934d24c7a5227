from dataclasses import replace
from decimal import Decimal

from analysis.by_hand import NASTY, every_kind, named_program, planted, point, problem_of, run_of
from gui.views.pointing import follow, texts
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from prviewer.analysis.findings.gathering import findings
from prviewer.gui.kit.background import finish_background_work
from prviewer.gui.kit.theme import DARK
from prviewer.gui.views.feasibility import FeasibilityView
from prviewer.gui.views.findings import FindingsView
from prviewer.gui.views.problem import ProblemView
from prviewer.gui.views.values import ValuesView
from prviewer.model.problem import Side
from prviewer.model.result import Certificate, CertificateKind, Diagnosis, Proof, SideDiagnosis, SideStatus
from prviewer.model.solution import Origin
from prviewer.numerics.dd import DD


def test_a_finding_links_to_its_view(opened, qtbot):
    result = planted([[3, 0], [1, 0, 0]], [[0, 1], [0, 0, 2]], m=3)
    view = opened(FindingsView, result)
    assert all(finding.text in view.page.toPlainText() for finding in findings(result))
    with qtbot.waitSignal(view.finding_activated) as activation:
        follow(view.page, "Spectra")
    assert (activation.args[0].view, activation.args[0].block) == ("spectra", 1)


def test_the_users_text_stays_text(opened):
    result = named_program()
    result = replace(result, start=replace(result.start, origin=Origin(NASTY)))
    view = opened(ProblemView, result)
    assert view.data_page.toPlainText().count(NASTY) == 2 and NASTY in view.start_page.toPlainText()
    assert f"The start from {NASTY} had" in opened(FindingsView, result).page.toPlainText()


def test_the_start_is_judged_before_any_run(opened):
    result = named_program()
    view = opened(ProblemView, replace(result, steps=result.steps[:1]), 0)
    assert "well centred: λmin(XZ) is 0.57 of the mean" in view.start_page.toPlainText()  # XZ = (2, 5) / 32


def test_named_values_follow_the_step_and_can_be_searched_and_copied(opened, qtbot):
    result = named_program()
    view = opened(ValuesView, result, 0)
    assert [texts(view.table, row) for row in (0, 1)] == [[NASTY, "0.25", "0.25"], ["=steel", "0.125", "1.25"]]
    qtbot.keyClicks(view.search, "STE")
    finish_background_work()
    assert view.table.model().rowCount() == 1 and view.count.text() == "The start: 1 of 2 shown"
    view.table.selectAll()
    qtbot.keyClick(view.table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    assert QGuiApplication.clipboard().text() == "'=steel\t0.125\t1.25"
    view.search.clear()
    view.subject.setCurrentText("Rows")
    view.display(result, None)
    finish_background_work()
    assert texts(view.table, 0) == ["demand", "1", "0." + "3" * 15]
    view.all_digits.click()
    assert texts(view.table, 0)[2].startswith("0." + "3" * 31)


def test_bounds_are_evidence_of_feasibility(opened, qtbot):
    result = replace(named_program(), upper_bound=None, proof=Proof(lower_bound=Decimal("0.33")))
    view = opened(FeasibilityView, result)
    of_x, of_y = view.page.toPlainText().split("Its dual")
    assert "not known" in of_x and "✓ feasible" in of_y and "lower bound, proved" in of_y
    with qtbot.waitSignal(view.diagnose_requested):
        follow(view.page, "Diagnose")


def test_a_diagnosis_gives_each_side_its_evidence_and_its_run(opened, qtbot):
    result, auxiliary = planted([[1, 1, 0]], [[0, 0, 1]], m=3), every_kind()
    direction = Certificate(CertificateKind.REDUCING_DIRECTION, Side.X, DD.zeros(3), proved=False, face=(2,))
    ray = Certificate(CertificateKind.RAY, Side.Y, DD.zeros(9), proved=True)
    diagnosis = Diagnosis(
        SideDiagnosis(SideStatus.NO_INTERIOR, 3e-15, NASTY, (direction,), auxiliary),
        SideDiagnosis(SideStatus.INFEASIBLE, -0.5, "It has no point.", (ray,)),
    )
    view = opened(FeasibilityView, replace(result, diagnosis=diagnosis))
    view.set_theme(DARK)
    of_y, of_x = view.page.toPlainText().split("Your problem")
    assert all(words in of_x for words in ("no interior", NASTY, "3e-15", "but not proved", "rank at most 2 of 3"))
    assert all(words in of_y for words in ("infeasible", "a ray X", "proved in rigorous arithmetic"))
    with qtbot.waitSignal(view.run_requested) as request:
        follow(view.page, "Plot this test")
    assert request.args == [auxiliary]


def test_a_tiny_value_does_not_hide_its_exponent_behind_its_digits(opened):
    result = run_of(
        problem_of([], [], [[], []], [0, 0], side=Side.Y), [point([], [79.99999999999999, 7.4524545595e-16])]
    )
    view = opened(ValuesView, result)
    assert [texts(view.table, row) for row in (0, 1)] == [["y1", "80"], ["y2", "7.5e-16"]]

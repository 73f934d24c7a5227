"""Colour and wording follow the verdict, and the result has a place of its own."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
from gui.views.pointing import tip_at
from ill_posed_problems import halpern
from PySide6.QtCore import QPoint, Qt, QUrl
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

import prviewer
from prviewer.analysis.wording.words import rough
from prviewer.gui.kit.theme import LIGHT, blend
from prviewer.gui.state.document import Document
from prviewer.session.examples import EXAMPLES

LEFT = Qt.MouseButton.LeftButton
GREEN = blend(LIGHT.good, LIGHT.background, 0.2).name()


def show(user, result):
    user.window.workspace.open(Document.of_run(result))
    user.settle()
    return user.page.inspector.page


def column(user, heading):
    model = user.page.step_table.model()
    number = [model.headerData(each, Qt.Orientation.Horizontal) for each in range(model.columnCount())].index(heading)
    return [model.index(row, number).data() for row in range(model.rowCount())]


def test_the_banner_is_short_and_the_rest_is_a_click_away(user, finished):
    assert GREEN in show(user, finished).toHtml()
    assert user.told.startswith("The minimum is 10.0125234864351") and user.told.count(". ") == 1
    user.click(user.window.banner.details_button)
    assert user.told.endswith(finished.message)


def test_an_unproved_bound_is_not_green(user, finished):
    page = show(user, replace(finished, proof=replace(finished.proof, lower_bound=None)))
    assert user.window.banner.notice.level == "warning" and "proved only to be at most 10.01252349" in user.told
    assert GREEN not in page.toHtml() and "unproved" in page.toPlainText()


def test_a_value_for_rounded_data_is_not_called_proved(user):
    show(user, prviewer.refine(halpern(), None, prviewer.Settings(data="rounded")))
    assert user.window.banner.notice.level == "info" and "the maximum was 0.2500000000000000, to" in user.told


def test_the_result_has_its_own_row_and_the_best_step_is_marked(user, finished):
    result = prviewer.refine(finished.problem, finished.solution, prviewer.Settings(tolerance=1e-20, max_probes=0))
    page, errors = show(user, result), [step.quality.worst_error for step in result.steps]
    steps, shown = column(user, "Step"), rough(result.quality.worst_error)
    assert steps[-1] == "Result" and [text for text in steps if "best" in text] == [f"{np.argmin(errors)}  best"]
    assert column(user, "Error")[-2:] == [rough(errors[-1]), shown] and f"{shown}\n{shown}" in page.toPlainText()
    assert column(user, "What happened")[-1].endswith(f", at step {np.argmin(errors)}")
    user.key(Qt.Key.Key_Left)
    assert errors[-1] > errors[0] and f"Worst error\n{shown}\n{rough(errors[-1])}" in page.toPlainText()


def test_an_infeasible_problem_shows_its_certificate_and_no_value(user):
    problem = prviewer.problem_from_arrays([2], [np.eye(2)], [[np.eye(2)]], [-1])
    text = show(user, prviewer.refine(problem)).toPlainText()
    assert user.told == "The problem is infeasible. A Farkas certificate proves it."
    assert "infeasible" in text.splitlines()[0] and "Objective" not in text and "bound" not in text
    assert not user.figures()[0] and not any(column(user, "Improved"))


def test_continuing_a_finished_run_changes_nothing(replaying, finished):
    replaying.press(replaying.actions.go_on)
    replaying.settle()
    assert len(replaying.result.steps) == len(finished.steps) and replaying.result.proved
    assert replaying.result.lower_bound >= finished.lower_bound and replaying.result.upper_bound <= finished.upper_bound


def test_a_hundred_digits_are_grouped_and_the_funnel_closes(user, finished):
    result = prviewer.refine(finished.problem, finished, prviewer.Settings(tolerance=1e-100))
    text = show(user, result).toPlainText()
    assert "10.0125234864 3517740139 " in text and "200√399/399" in text and "about 10.01252348643517740" in user.told
    bracket = user.figures()[0]
    assert -1e-98 < bracket["LB proved"].y[-1] <= 0 <= bracket["UB proved"].y[-1] < 1e-98


def test_the_exact_fraction_is_shown_and_copied(user):
    problem = prviewer.problem_from_arrays([-2], [[1, 1]], [[[3, 7]]], [2])
    assert "2/7" in show(user, prviewer.refine(problem)).toPlainText() and "exactly 2/7, proved" in user.told
    user.page.inspector.copy("Exact fraction")
    assert Fraction(QGuiApplication.clipboard().text()) == Fraction(2, 7)
    user.page.inspector.page.anchorClicked.emit(QUrl("exact"))
    assert "exact certificate" in user.dialog(QFileDialog).windowTitle()


def test_the_step_table_sorts_copies_and_gives_theta_as_a_distance(replaying, finished):
    table, header = replaying.page.step_table, replaying.page.step_table.horizontalHeader()
    probe = next(step for step in finished.steps if step.probe)
    distance = Decimal(column(replaying, "Trial offset")[probe.index])
    assert abs(distance / (probe.probe.theta - EXAMPLES["control"].optimum) - 1) < Decimal("0.1")
    replaying.qtbot.mouseClick(header.viewport(), LEFT, pos=QPoint(header.sectionViewportPosition(6) + 9, 5))
    errors = list(map(float, column(replaying, "Error")))
    assert errors == sorted(errors) and column(replaying, "Step")[table.currentIndex().row()] == "Result"
    table.selectRow(len(errors) - 1)
    assert finished.steps[replaying.page.step_cursor.selected].quality.worst_error == max(
        step.quality.worst_error for step in finished.steps
    )
    table.copy_action.trigger()
    copied = [line.split("\t") for line in QGuiApplication.clipboard().text().splitlines()]
    assert float(copied[1][6]) == finished.quality.worst_error and len(copied) == len(errors) + 1
    table.sortByColumn(0, Qt.SortOrder.AscendingOrder)


def test_a_legend_entry_hides_its_curve(replaying):
    plots = replaying.page.plots
    header = plots.plots[1].header
    for is_shown in (False, True):
        plots.settle()
        entry = QPoint(12, 27)
        replaying.qtbot.mouseClick(plots.plots[1], LEFT, pos=entry)
        assert ("X" in replaying.figures()[1]) == is_shown and "X" in header.entries
    on_title = QPoint(20, 10)
    assert "Cut" not in tip_at(plots.plots[1], on_title) and "<b>G</b>" in tip_at(plots.plots[3], on_title)

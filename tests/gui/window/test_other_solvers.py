"""Diagnoses, starts from other solvers, their logs, and batches."""

import csv
import shutil

import pytest
from PySide6.QtCore import Qt

import prviewer
from prviewer.gui.kit.table import Table
from prviewer.gui.solver_widgets.solve_log_view import SolveLogView
from prviewer.model.result import SideStatus, Termination
from prviewer.session.examples import EXAMPLES

INFEASIBLE = "1\n1\n-2\n0\n0 1 1 1 1\n1 1 1 1 1\n1 1 2 2 -1\n"  # y >= 1 and y <= 0
PROGRAM = """NAME odd
ROWS
 N cost
 G demand
COLUMNS
 <b>=1+1 cost 2 demand 1
 dear cost 3 demand 1
RHS
 rhs demand 4
ENDATA
"""


def test_a_diagnosis_is_plotted_explained_saved_and_exported(user, tmp_path):
    (tmp_path / "none.dat-s").write_text(INFEASIBLE)
    user.open(tmp_path / "none.dat-s")
    user.press(user.actions.diagnose)
    user.settle()
    diagnosis, view = user.result.diagnosis, user.page.tabs.views["feasibility"]
    assert diagnosis.y_side.status is SideStatus.INFEASIBLE and "Your problem: infeasible" in user.told
    assert user.page.tabs.current_key == "constraints"
    user.page.tabs.raise_view("feasibility")
    user.until(lambda: view.shown)
    assert view.isVisible() and "infeasible" in view.page.toPlainText()

    view.run_requested.emit(diagnosis.y_side.run)
    assert user.page.plots.isVisible() and len(user.figures()[2]["gap"].y) == len(diagnosis.y_side.run.steps)
    assert user.page.problem_panel.runs.currentText() == "Feasibility test of your problem"
    user.click(user.window.banner.offer_buttons[0])
    assert user.workspace.shown.result is user.result

    user.window.menus.exports.certificates.actions()[-1].trigger()
    user.choose(tmp_path / "ray.sol")
    first, second = prviewer.read_solution(tmp_path / "ray.sol", user.result.problem).x.hi
    assert first == pytest.approx(second) and first > 0

    user.press(user.window.menus.save)
    user.choose(tmp_path / "none.h5")
    user.open(tmp_path / "none.h5")
    assert (
        "Your problem: infeasible" in user.told and user.workspace.runs[-1].title == "Feasibility test of your problem"
    )


def test_a_stopped_diagnosis_leaves_the_run_as_it_was(replaying, finished):
    replaying.press(replaying.actions.diagnose)
    replaying.press(replaying.actions.stop)
    replaying.settle()
    assert replaying.result.upper_bound == finished.upper_bound and replaying.actions.run.isEnabled()


def test_a_solver_makes_the_start_and_can_be_stopped(user):
    pytest.importorskip("scs")
    user.open(EXAMPLES["sos"].problem_path)
    chooser = user.page.start_chooser
    assert not chooser.choices.model().item(chooser.choices.findData("glop")).isEnabled()
    chooser.choose("scs")
    user.press(user.actions.run)
    user.press(user.actions.stop)
    user.settle()
    assert "SCS was stopped" in user.told and not user.workspace.document.has_run

    user.click(chooser.parameters_button)
    chooser.forms["scs"].set_text("max_iters: 20")
    chooser.forms["scs"].window().close()
    user.run()
    assert user.result.start.origin.iterations == 20 and user.result.termination is Termination.OPTIMAL


def test_a_linear_program_from_pdlp(user, tmp_path):
    pytest.importorskip("ortools")
    (tmp_path / "odd.mps").write_text(PROGRAM)
    user.open(tmp_path / "odd.mps")
    user.page.start_chooser.choose("pdlp")
    user.run()
    ahead = user.figures()[2]["PDLP, before 0"]
    assert user.page.plots.plots[0].area.x.low < ahead.x[0] < ahead.x[-1] == 0
    tabs = user.page.tabs
    assert tabs.isTabVisible(tabs.indexOf(tabs.views[SolveLogView.key]))

    user.window.menus.exports.values.trigger()
    user.choose(tmp_path / "values.csv")
    with (tmp_path / "values.csv").open(encoding="utf-8-sig") as file:
        row = next(row for row in csv.DictReader(file) if row["name"] == "<b>=1+1")
    assert float(row["value"]) == pytest.approx(4)

    (tmp_path / "log.pb").write_bytes(user.result.start.origin.log)
    user.open(tmp_path / "log.pb")
    assert isinstance(user.window.pages.currentWidget(), SolveLogView) and user.workspace.document.unsaved
    assert user.window.windowTitle().startswith("log.pb") and user.told.startswith("log.pb is a log of PDLP")
    user.key(Qt.Key.Key_W, Qt.KeyboardModifier.ControlModifier)
    assert user.page.isVisible() and user.dialog() is None


def test_a_batch_summary_opens_each_run(user, session, tmp_path):
    (tmp_path / "out").mkdir()
    shutil.copy(session, tmp_path / "out")
    (tmp_path / "out" / "summary.csv").write_text("problem,termination,session\ncontrol,optimal,control.h5\n")
    user.open(tmp_path / "out")
    rows = user.window.pages.currentWidget().findChild(Table)
    rows.selectRow(0)
    user.qtbot.keyClick(rows, Qt.Key.Key_Return)
    user.settle()
    assert user.page.isVisible() and user.result.problem.name == "control" and user.window.pages.count() == 2

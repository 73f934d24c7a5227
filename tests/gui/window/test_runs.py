"""The list of runs: adding, showing, overlaying, naming, removing, and losing none."""

import csv
import io
from dataclasses import replace
from decimal import Decimal

import pytest
from gui.views.pointing import texts
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication, QLineEdit

import prviewer
from prviewer.analysis.measures.scaling_history import scaling_history
from prviewer.gui.panels.start_chooser import GIVEN, NOTHING
from prviewer.gui.panels.step_table import StepTable
from prviewer.gui.plots.progress import ProgressPlots
from prviewer.gui.state.run_names import run_colour
from prviewer.model.result import Termination
from prviewer.model.solution import Origin
from prviewer.session import checkpoints
from prviewer.session.examples import EXAMPLES

LEFT = Qt.MouseButton.LeftButton


def show(user, row):
    runs = user.page.run_list
    user.qtbot.mouseClick(runs.viewport(), LEFT, pos=runs.visualItemRect(runs.item(row)).center())


def tick(user, row):
    user.qtbot.mouseClick(user.page.run_list.viewport(), LEFT, pos=user.page.run_list.box(row).center())


def listed(user):
    return [(entry.recipe, entry.ending) for entry in user.page.run_list.entries]


def compared(user):
    table = user.page.tabs.comparison
    name = table.model().headerData
    return {name(row, Qt.Orientation.Vertical): texts(table, row)[1:] for row in range(table.model().rowCount())}


def test_run_adds_a_run_a_click_shows_one_and_a_tick_overlays_it(user):
    user.open_example()
    user.run()
    first = user.result
    user.page.start_chooser.choose(NOTHING)
    user.fill("tolerance", "1e-10")
    user.run()
    second = user.result
    assert user.dialog() is None and second.start is None
    assert listed(user) == [("from sos.sol, tol 1e-16", "✓ optimal"), ("cold start, tol 1e-10", "✓ optimal")]

    tick(user, 0)
    curve, runs = user.figures()[2]["A: from sos.sol, tol 1e-16"], user.page.run_list
    assert user.result is second and curve.y.tolist() == [step.quality.worst_error for step in first.steps]
    picture, box = runs.viewport().grab().toImage(), runs.box(0)
    assert picture.pixelColor(box.left() + 3, box.top() + 3).name().upper() == curve.style.colour == run_colour(0)

    show(user, 0)
    assert user.result is first and user.page.settings_form.settings().tolerance == 1e-16
    assert user.figures()[2]["B: cold start, tol 1e-10"].style.colour == run_colour(1)
    tick(user, 1)
    assert not user.workspace.overlays
    user.key(Qt.Key.Key_L, Qt.KeyboardModifier.ControlModifier)
    assert user.workspace.overlays[0].result is second and not user.page.stranger_warning.isVisible()


def test_the_banner_names_a_working_run_that_is_not_on_show(replaying, gate):
    user = replaying
    user.press(user.actions.run)
    user.until(lambda: user.page.run_list.count() == 2)
    assert user.told.startswith("Refining")
    show(user, 0)
    assert user.told.startswith("Run B, which is not on show. Refining")
    user.click(user.window.banner.offer_buttons[0])
    assert user.workspace.document.number == 1 and user.told.startswith("Refining")


def test_a_session_brings_back_its_files_and_its_solver(user, finished, tmp_path):
    pytest.importorskip("scs")
    chooser = user.page.start_chooser
    for name, start in (
        ("file", finished.start),
        ("solver", replace(finished.start, source="", origin=Origin("SCS", parameters="max_iters: 20"))),
        ("unknown", replace(finished.start, origin=Origin("SCS", parameters="no_such_parameter: 1"))),
    ):
        prviewer.save_session(tmp_path / f"{name}.h5", replace(finished, start=start))
    user.open(tmp_path / "file.h5")
    assert user.page.problem_panel.inputs.text() == "File: control.dat-s\nWarm start: control.sol"
    user.open(tmp_path / "solver.h5")
    assert (chooser.choice, chooser.parameters()) == ("scs", "max_iters: 20")
    user.click(chooser.parameters_button)
    assert chooser.forms["scs"].text() == "max_iters: 20"
    user.open(tmp_path / "unknown.h5")
    assert chooser.choice == GIVEN


def test_a_run_is_renamed_and_removed(replaying, finished):
    user, runs = replaying, replaying.page.run_list
    user.run()
    user.key(Qt.Key.Key_F2)
    editor = runs.findChild(QLineEdit)
    user.qtbot.keyClicks(editor, "<b>mine")
    user.qtbot.keyClick(editor, Qt.Key.Key_Return)
    user.until(lambda: [entry.name for entry in runs.entries] == ["control", "<b>mine"])
    runs.remove.trigger()
    assert "Run B (<b>mine)" in user.dialog().text()
    user.answer("Discard")
    assert runs.count() == 1 and user.result.upper_bound == finished.upper_bound
    runs.remove.trigger()
    assert user.window.welcome.isVisible() and user.dialog() is None


def test_comparing_the_presets_is_one_command_and_reaches_the_report(user, tmp_path):
    user.open_example("control")
    user.actions.again.trigger()
    user.until(lambda: listed(user) == [("fast", "✓ optimal"), ("published", "✓ optimal")])
    user.settle()
    rows, results = compared(user), [user.result, user.workspace.overlays[0].result]
    assert rows["Method"] == ["Kanoh–Yoshise, as published", "Fast"]
    drawn = [len(scaling_history(result).steps) for result in results]
    assert list(map(int, rows["Rescalings"])) == drawn == [result.rescalings for result in results]

    table = user.page.tabs.comparison
    user.page.tabs.raise_view(table.key)
    user.qtbot.keyClick(table, Qt.Key.Key_C, Qt.KeyboardModifier.ControlModifier)
    copied = {
        name: cells for name, *cells in csv.reader(io.StringIO(QGuiApplication.clipboard().text()), delimiter="\t")
    }
    assert copied["Run"] == ["B: published", "A: fast"]
    assert all(Decimal(cell) <= EXAMPLES["control"].optimum for cell in copied["Lower bound"])

    user.window.tab_commands.export.trigger()
    user.choose(tmp_path / "table.csv")
    assert {
        name: cells for name, *cells in csv.reader((tmp_path / "table.csv").read_text("utf-8").splitlines())
    } == copied

    def report(name):
        user.window.menus.exports.report.trigger()
        user.choose(tmp_path / name)
        return (tmp_path / name).read_text("utf-8")

    both = report("both.html")
    tick(user, 0)
    alone = report("alone.html")
    assert "<th>B: published</th><th>A: fast</th>" in both and "Comparison" not in alone
    assert both[both.index("<img") :][:50_000] != alone[alone.index("<img") :][:50_000]
    assert "<th>Method</th><td>Kanoh–Yoshise, as published</td>" in alone


def test_a_run_of_other_data_is_overlaid_only_under_a_warning(replaying, finished, session, tmp_path):
    user, warning = replaying, replaying.page.stranger_warning
    namesake = replace(finished, problem=replace(finished.problem, b=finished.problem.b * 2.0))
    prviewer.save_session(tmp_path / "namesake.h5", namesake)
    user.window.menus.compare.trigger()
    user.choose(tmp_path / "namesake.h5")
    user.window.banner.dismiss()
    assert warning.isVisible() and "Run B is of another problem" in warning.label.text()
    user.open_example()
    assert not user.workspace.overlays and not warning.isVisible()
    user.open(session)
    assert [entry.name for entry in user.page.run_list.entries] == ["namesake", "control"]


def test_a_run_goes_on_behind_the_one_on_show(replaying, gate):
    user, saved = replaying, replaying.result
    user.press(user.actions.run)
    user.until(lambda: user.page.run_list.count() == 2)
    show(user, 0)
    assert listed(user)[1][1] == "running"
    gate.open()
    user.settle()
    assert user.result is saved and listed(user)[1][1] == "✓ optimal" and user.page.run_list.entries[1].unsaved


def test_quitting_asks_about_each_run_and_keeps_their_checkpoints_until_then(user, gate, monkeypatch, tmp_path):
    monkeypatch.setattr(checkpoints, "INTERVAL_SECONDS", 0.0)

    def kept():
        return len(list(checkpoints.checkpoint_folder().glob("*/[!.]*.h5")))

    user.open_example()
    for after in (99, 99, 2):
        user.until(user.actions.run.isEnabled)
        gate.after = after
        user.press(user.actions.run)
    user.until(lambda: kept() == 3 and user.page.run_list.count() == 3)
    user.window.close()
    user.answer("Discard")
    user.answer("Cancel")
    assert user.page.run_list.count() == kept() == 3 and user.workspace.runner.running

    user.window.close()
    assert "Run C (sos) is still going" in user.dialog().text()
    user.answer("Save")
    user.choose(tmp_path / "c.h5")
    assert "Run A" in user.dialog().text() and kept() == 2
    user.answer("Discard")
    user.answer("Save")
    user.choose(tmp_path / "b.h5")
    endings = [prviewer.load_session(tmp_path / name).termination for name in ("b.h5", "c.h5")]
    assert endings == [Termination.OPTIMAL, Termination.INTERRUPTED]
    assert not user.window.isVisible() and kept() == 0


def test_all_unsaved_runs_can_be_discarded_at_once(user):
    user.open_example()
    user.run()
    user.run()
    user.window.menus.close.trigger()
    user.answer("NoToAll")
    QApplication.processEvents()
    assert user.window.welcome.isVisible() and user.dialog() is None


def test_keys_tick_a_run_hide_a_curve_and_sort_a_table(user):
    user.open_example()
    user.run()
    user.run()
    runs, table, plot = user.page.run_list, user.page.findChild(StepTable), user.page.findChild(ProgressPlots).plots[2]
    runs.setFocus()
    user.qtbot.keyClick(runs, "A", Qt.KeyboardModifier.ShiftModifier)
    assert runs.entries[0].ticked and runs.entries[1].shown
    user.settle()

    for label in [*plot.header.entries, None]:
        user.qtbot.keyClick(plot, "h")
        assert plot.header.hidden == {label} - {None}
    assert len(plot.header.entries) > 1

    steps = table.rows.order.tolist()
    user.qtbot.keyClick(table, "S", Qt.KeyboardModifier.ShiftModifier)
    assert table.rows.order.tolist() == steps[::-1]
    user.qtbot.keyClick(table, "s")
    assert table.horizontalHeader().sortIndicatorSection() == 1

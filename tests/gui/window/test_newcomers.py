"""The method as a choice, the keyboard, the scorecard, figures for a paper, and Stop."""

import re
import threading
from xml.etree import ElementTree

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QApplication

import prviewer
from prviewer.gui.panels.batch_form import BatchForm
from prviewer.gui.state import computations, runner
from prviewer.session.examples import EXAMPLES

CONTROL = EXAMPLES["control"]


def tab_round(user, presses):
    reached = []
    for _ in range(presses):
        user.key(Qt.Key.Key_Tab)
        reached.append(QApplication.focusWidget())
    return reached


def test_the_keyboard_alone_runs_the_published_algorithm_and_reaches_every_view(user):
    welcome, page = user.window.welcome, user.page
    assert {welcome.open_button, welcome.published_card, *welcome.example_cards.values()} <= set(tab_round(user, 12))
    welcome.published_card.setFocus()
    user.key(Qt.Key.Key_Return)
    user.until(lambda: user.workspace.shown and user.workspace.shown.finished)
    user.settle()
    assert user.result.settings.preset == "paper" and user.result.probes >= 10
    wanted = {page.settings_form.method, page.run_list, page.step_table, page.plots, page.timeline.slider}
    assert wanted <= set(tab_round(user, 60))
    page.plots.setFocus()
    user.key(Qt.Key.Key_Plus)
    assert "x" in page.plots.plots[0].zoom
    for view, action in reversed(page.tabs.raisers.items()):
        if action.isVisible():
            keys = action.shortcut()[0]
            user.key(keys.key(), keys.keyboardModifiers())
            assert page.tabs.currentWidget() is view


def test_a_thin_scaling_view_offers_the_published_method(replaying):
    invitation = replaying.page.invitation
    assert not invitation.isVisible()
    replaying.page.tabs.raise_view("scaling")
    replaying.click(invitation.button)
    replaying.settle()
    (fast,) = replaying.workspace.overlays
    assert replaying.result.settings.preset == "paper" and replaying.result.rescalings > fast.result.rescalings
    assert not invitation.isVisible()


def test_a_run_keeps_its_name_and_its_settings_to_itself(user, tmp_path):
    user.open_example("control")
    user.fill("tolerance", "1e-12")
    user.run()
    user.workspace.rename(user.workspace.shelf.current, "loose")
    user.window.files.save_to(tmp_path / "saved.h5")
    user.settle()
    user.workspace.clear()
    user.open(tmp_path / "saved.h5")
    assert user.workspace.document.given_name == "loose" and user.page.settings_form.settings().tolerance == 1e-12
    user.window.batches.start.trigger()
    assert user.dialog(BatchForm).settings_form.settings() == prviewer.Settings()
    user.dialog(BatchForm).reject()
    user.open_example("sos")
    assert user.page.settings_form.settings() == prviewer.Settings()


def test_several_answers_get_a_column_each_and_are_all_refined(user, tmp_path):
    short = tmp_path / "short.sol"
    short.write_text(re.sub(r"\S+e[-+]\d+", lambda at: f"{float(at[0]):.3e}", CONTROL.start_path.read_text()))
    user.open(CONTROL.problem_path, CONTROL.start_path, short)
    card = user.page.tabs.scorecard
    user.until(lambda: "proved to lie" in card.notes.toPlainText())
    shown = card.table.as_shown()
    rows = {label: cells for label, *cells in shown.rows}
    assert shown.headings == ["File", "control.sol", "short.sol"] and rows["Digits printed"][1] == "4"
    assert rows["Its correct digits"] == ["7", "3"]  # 10.01252328 and 10.01, for 10.01252349
    assert re.findall(r"\S+ prints only", card.notes.toPlainText()) == ["short.sol prints only"]
    user.window.tab_commands.latex.trigger()
    user.settle()
    latex = QGuiApplication.clipboard().text()
    assert latex.startswith(r"\begin{tabular}") and r"Worst error & $7.3 \times 10^{-9}$ & " in latex
    user.click(card.button)
    user.until(lambda: user.workspace.overlays and not user.workspace.runner.running)
    runs = [(each.start.source, each.result.start.source, each.result.proved) for each in user.workspace.shelf]
    assert runs == [("control.sol", "control.sol", True), ("short.sol", "short.sol", True)]


@pytest.mark.parametrize("suffix", [".pdf", ".svg"])
def test_a_figure_has_the_width_and_the_font_size_that_were_chosen(replaying, tmp_path, suffix):
    exports = replaying.window.menus.exports
    exports.plots.trigger()
    exports.page_form.width_cm.setValue(8.5)
    exports.page_form.font_points.setValue(9)
    exports.page_form.accept()
    replaying.choose(path := tmp_path / f"figure{suffix}")
    if suffix == ".pdf":
        assert float(re.search(rb"/MediaBox \[0 0 ([\d.]+)", path.read_bytes())[1]) == pytest.approx(241, abs=0.6)
        return
    root = ElementTree.parse(path).getroot()
    units = {node.text.strip(): float(node.get("font-size")) for node in root.iterfind(".//{*}text") if node.text}
    assert root.get("width") == "85mm" and {"step", "relative error", "10⁻¹⁶"} <= set(units)
    assert units["step"] * 241 / float(root.get("viewBox").split()[2]) == pytest.approx(9, rel=0.06)


def test_a_paused_run_is_resumed_by_continue(in_mid_run):
    in_mid_run.press(in_mid_run.actions.pause)
    assert in_mid_run.actions.pause.iconText() == "Resume"
    in_mid_run.press(in_mid_run.actions.go_on)
    assert in_mid_run.workspace.runner.working and in_mid_run.actions.pause.iconText() == "Pause"


def test_a_stop_that_is_not_heard_ends_the_run_all_the_same(replaying, finished, monkeypatch):
    deaf = threading.Event()
    monkeypatch.setattr(computations, "refine", lambda *_, **__: deaf.wait(30))
    monkeypatch.setattr(runner, "_PATIENCE_MILLISECONDS", 20)
    try:
        replaying.press(replaying.actions.go_on)
        control = replaying.workspace.runner.control
        assert control.seconds >= finished.seconds and "preparing" in replaying.told
        replaying.until(lambda: control.run)
        replaying.press(replaying.actions.stop)
        replaying.until(replaying.actions.run.isEnabled)
        assert replaying.told.startswith("Stopped") and replaying.result.proof.lower_bound == finished.lower_bound
    finally:
        deaf.set()


def test_each_side_is_named_as_its_user_knows_it(user):
    user.open_example("bisection")  # an SDPA file poses y, and it is X that has no interior
    user.press(user.actions.diagnose)
    user.settle()
    assert user.page.problem_panel.sizes.text() == "25 variables\n1 matrix inequality (24×24)"
    assert "Your problem: strictly feasible. Its dual: no interior (Slater's condition fails)" in user.told
    diagnosis = user.result.diagnosis
    assert diagnosis.x_side.message.startswith("Its dual has") and diagnosis.y_side.message.startswith(
        "Your problem is"
    )


def test_an_exact_vertex_has_exact_zeros_and_its_points_in_a_line(user, tmp_path):
    (path := tmp_path / "thirds.lp").write_text(
        "Minimize\n obj: x + y + z\nSubject To\n a: 3 x >= 1000\n b: 7 y - 3 x + 0.1 z >= -999\nEnd\n"
    )
    user.open(path)
    user.run()
    assert user.page.tabs.current_key == "constraints" and "exactly 7003/21" in user.told
    user.page.tabs.raise_view("values")
    user.settle()
    table = user.page.tabs.views["values"].table
    assert [table.rows.text(*cell) for cell in ((0, 2), (1, 2), (2, 1))] == ["0"] * 3
    wholes = [table.points.padded(table.rows.text(row, 1), 1).partition(".")[0] for row in range(3)]
    widths = [table.fontMetrics().horizontalAdvance(whole) for whole in wholes]
    assert wholes[0] == "333" and max(widths) - min(widths) <= 1


def test_the_batch_form_passes_on_its_scheduler(user, tmp_path):
    orders = []
    form = BatchForm(user.window.files.dialogs, orders.append, user.page.plots.theme, user.window)
    form.folder.setText(str(tmp_path))
    user.qtbot.keyClicks(form.scheduler, " my-scheduler ")
    form.run_button.click()  # nothing listens to this form, so no batch begins
    assert [order.scheduler for order in orders] == ["my-scheduler"]

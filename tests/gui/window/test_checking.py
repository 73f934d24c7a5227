"""Check, the exact certificate, and that no file that is open is ever written over."""

import os
import runpy
import shutil
import sys
import time
from dataclasses import replace
from decimal import Decimal

import pytest
from PySide6.QtGui import QGuiApplication
from PySide6.QtWidgets import QFileDialog

import prviewer
from prviewer.cli.main import main
from prviewer.gui.panels.check_sheet import CheckSheet
from prviewer.gui.state import studies
from prviewer.numerics import clock
from prviewer.session.examples import EXAMPLES, RESOURCES

SOS, MANTEL = EXAMPLES["sos"], RESOURCES / "examples" / "mantel.dat-s"


def checked(user):
    user.press(user.actions.check)
    user.settle()
    return user.dialog(CheckSheet)


def test_the_check_of_a_start_is_that_of_the_command_line(user, capsys):
    user.open_example()
    sheet = checked(user)
    main(["check", str(SOS.problem_path), str(SOS.start_path)])
    user.click(sheet.copy_button)
    assert QGuiApplication.clipboard().text() == f"{sheet.verdict.text()}\n\n{capsys.readouterr().out.rstrip()}"
    assert "sos.sol" in sheet.windowTitle() and not user.workspace.at_risk


def test_a_true_session_is_confirmed_and_a_false_one_is_not(replaying, finished, tmp_path):
    user = replaying
    sheet = checked(user)
    assert sheet.verdict.text().startswith("Confirmed") and sheet.checked.level == "good"
    sheet.reject()
    high = Decimal(11)
    lie = replace(
        finished, lower_bound=high, upper_bound=high, proof=replace(finished.proof, lower_bound=high, upper_bound=high)
    )
    prviewer.save_session(tmp_path / "lie.h5", lie)
    user.open(tmp_path / "lie.h5")
    sheet = checked(user)
    assert sheet.checked.level == "error" and "do not prove the lower bound 11" in sheet.report.toPlainText()


def test_stop_ends_a_check_and_a_search_for_exact_points(replaying, monkeypatch, tmp_path):
    def endless_audit(*_):
        while True:
            clock.poll()
            time.sleep(0.002)

    def endless_search(result, should_stop):
        while not should_stop():
            time.sleep(0.002)
        return result

    monkeypatch.setattr(studies, "audit", endless_audit)
    monkeypatch.setattr(studies, "certify", endless_search)
    user = replaying
    user.press(user.actions.check)
    user.actions.stop.trigger()
    assert user.told.startswith("Stopping") and "best point" not in user.told
    user.settle()
    assert user.told == "Checking was stopped." and user.dialog(CheckSheet) is None
    user.window.menus.exports.exact.trigger()
    user.dialog(QFileDialog).selectFile(str(tmp_path / "exact.json"))
    user.dialog(QFileDialog).accept()
    user.press(user.actions.stop)
    user.settle()
    assert "was stopped" in user.told and not (tmp_path / "exact.json").exists()


def test_the_exact_certificate_leaves_with_a_verifier_that_accepts_it(user, tmp_path, monkeypatch, capsys):
    (tmp_path / "verify.py").write_text("mine")
    user.open(MANTEL, MANTEL.with_suffix(".sol"))
    assert not user.window.menus.exports.exact.isEnabled()
    user.run()
    user.window.menus.exports.exact.trigger()
    user.choose(tmp_path / "mantel.json")
    assert "exactly the same value" in user.told and "python verify-2.py" in user.told and user.result.exact.sharp
    monkeypatch.setattr(sys, "argv", ["verify-2.py", str(MANTEL), str(tmp_path / "mantel.json")])
    monkeypatch.setattr(sys, "set_int_max_str_digits", lambda _: None)  # or later tests would have no limit
    runpy.run_path(str(tmp_path / "verify-2.py"), run_name="__main__")
    assert "the minimum is exactly 1/2" in capsys.readouterr().out
    assert (tmp_path / "verify.py").read_text() == "mine"
    user.workspace.select(0)
    assert user.window.banner.message is None


@pytest.mark.skipif(sys.platform == "win32", reason="links need a privilege there")
def test_nothing_is_written_over_an_open_file(user, session, tmp_path):
    problem, start = (tmp_path / path.name for path in (SOS.problem_path, SOS.start_path))
    shutil.copy(SOS.problem_path, problem)
    shutil.copy(SOS.start_path, start)
    (tmp_path / "link.csv").symlink_to(problem)
    (tmp_path / "folder").symlink_to(tmp_path)
    os.link(start, tmp_path / "hard.html")
    before = {path: path.read_bytes() for path in (problem, start, session)}
    user.open(session)
    user.open(problem, start)
    user.run()
    menus = user.window.menus
    for action, target in (
        (menus.exports.solution, problem),
        (menus.exports.history, tmp_path / "link.csv"),
        (menus.exports.report, tmp_path / "hard.html"),
        (menus.exports.exact, tmp_path / "folder" / start.name),
        (menus.save, session),
    ):
        user.window.banner.dismiss()
        action.trigger()
        user.dialog(QFileDialog).setOption(QFileDialog.Option.DontConfirmOverwrite)
        user.choose(target)
        assert "open as an input" in user.told and user.window.banner.notice.level == "error"
    assert {path: path.read_bytes() for path in before} == before and user.window.isWindowModified()


def test_exact_matrices_are_shown_copied_and_exported(user, tmp_path):
    user.open(MANTEL, MANTEL.with_suffix(".sol"))
    user.run()
    user.actions.find_exact.trigger()
    user.settle()
    view = user.window.run_page.tabs.currentWidget()
    assert view.title == "Exact" and [view.table.rows.text(0, k) for k in (1, 2)] == ["1/2", "-1/2"]
    view.copy_latex.click()
    assert r"\frac{1}{2} & -\frac{1}{2} \\" in QGuiApplication.clipboard().text()
    (folder := tmp_path / "paper").mkdir()
    user.window.menus.exports.folder.trigger()
    user.choose(folder)
    assert "python verify.py problem.dat-s certificate.json" in user.told and len(list(folder.iterdir())) == 4

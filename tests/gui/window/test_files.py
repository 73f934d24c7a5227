"""Opening, saving and recovering, and that nothing is lost on the way."""

import shutil
import threading

import pytest
from PySide6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QFileDialog
from session_records import plain

import prviewer
from prviewer.gui.files import commands as files
from prviewer.gui.files import opening
from prviewer.model.result import Termination
from prviewer.session import checkpoints
from prviewer.session.examples import EXAMPLES

SOS = EXAMPLES["sos"]


def test_open_run_save_and_reopen(new_user, tmp_path):
    user = new_user()
    user.click(user.window.welcome.open_button)
    user.choose(SOS.start_path, SOS.problem_path)
    user.run()
    assert user.window.isWindowModified()
    user.key(Qt.Key.Key_S, Qt.KeyboardModifier.ControlModifier)
    user.choose(tmp_path / "kept")
    result, figures = user.result, user.figures()
    assert not user.window.isWindowModified() and user.window.close()

    user = new_user()
    names = [card.accessibleName() for card in user.window.welcome.recent_cards]
    assert names == ["kept.h5", "sos.dat-s + sos.sol"]
    user.click(user.window.welcome.recent_cards[0])
    user.settle()
    assert plain(user.result.steps) == plain(result.steps) and user.window.banner.notice.details == result.message
    assert plain(user.figures()) == plain(figures)


@pytest.mark.filterwarnings("ignore:.*QDragEnterEvent:DeprecationWarning")
def test_a_drop_anywhere_says_what_it_will_do_and_does_it(replaying):
    user, data = replaying, QMimeData()
    data.setUrls([QUrl.fromLocalFile(str(path)) for path in (SOS.start_path, SOS.problem_path)])
    how = Qt.DropAction.CopyAction, data, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QApplication.sendEvent(user.page.plots.plots[0], QDragEnterEvent(QPoint(9, 9), *how))
    overlay = user.window.drop_overlay
    assert overlay.isVisible() and overlay.text() == "Drop to open the problem sos.dat-s and the start sos.sol"
    QApplication.sendEvent(user.page.plots.plots[0], QDropEvent(QPointF(9, 9), *how))
    user.settle()
    assert user.workspace.document.start_source == SOS.start_path and not overlay.isVisible()


def test_a_start_alone_goes_with_the_open_problem(user):
    user.open(SOS.start_path)
    assert "open its problem first" in user.told
    user.open(SOS.problem_path)
    assert "cold start" in user.told
    user.open(SOS.start_path)
    assert user.result.quality.worst_error < 1e-6 and user.page.start_chooser.choice == "given"


def test_bad_files_are_reported_in_place_and_disturb_nothing(user, session, tmp_path):
    user.open_example()
    user.run()
    result = user.result
    (tmp_path / "bad.dat-s").write_text("1\n1\n2\n1.0\n1 1 1 1 1.0\n1 7 1 1 1.0\n")
    (tmp_path / "cut.h5").write_bytes(session.read_bytes()[:3000])
    for paths, words in (
        ([tmp_path / "bad.dat-s"], "bad.dat-s, line 6"),
        ([tmp_path / "cut.h5"], "cut.h5"),
        ([tmp_path / "absent"], "absent"),
        ([tmp_path], tmp_path.name),
        ([EXAMPLES["maxcut"].start_path], "maxcut.sol"),
        ([each.problem_path for each in EXAMPLES.values()], "one problem at a time"),
    ):
        user.open(*paths)
        assert words in user.told and user.window.banner.notice.level == "error"
        assert user.result is result and user.dialog() is None
    user.click(user.window.banner.dismiss_button)
    assert user.window.banner.notice.details == result.message


def test_unsaved_work_goes_only_when_the_user_says_so(user, session, tmp_path):
    user.open_example()
    user.run()
    result = user.result
    for leave in (user.window.close, user.page.run_list.remove.trigger, user.window.menus.close.trigger):
        leave()
        user.answer("Cancel")
        assert user.result is result and user.window.isVisible()
    user.open(session)
    assert user.result.problem.name == "control" and user.dialog() is None
    user.window.menus.close.trigger()
    user.answer("Save")
    user.choose(tmp_path / "sos.h5")
    assert user.workspace.document is None
    assert prviewer.load_session(tmp_path / "sos.h5").objective == result.objective


def test_closing_in_mid_run_can_stop_and_save(in_mid_run, tmp_path):
    in_mid_run.window.close()
    in_mid_run.answer("Save")
    in_mid_run.choose(tmp_path / "cut.h5")
    assert not in_mid_run.window.isVisible()
    assert prviewer.load_session(tmp_path / "cut.h5").termination is Termination.INTERRUPTED


def test_a_save_that_fails_keeps_the_work_and_the_window(user, tmp_path):
    user.open_example()
    user.run()
    user.window.files.save_to(tmp_path / "no such folder" / "run.h5", then=user.window.close_unasked)
    user.settle()
    assert "run.h5" in user.told and user.window.isWindowModified() and user.window.isVisible()


def test_a_fresh_run_is_never_saved_over_the_session_unasked(replaying):
    replaying.run()
    replaying.press(replaying.window.menus.save)
    assert replaying.dialog(QFileDialog)


def test_reading_and_writing_happen_off_the_gui_thread(user, session, tmp_path, monkeypatch):
    threads = []
    for module, name in ((opening, "load_session"), (files, "save_session")):
        real = getattr(module, name)
        monkeypatch.setattr(
            module, name, lambda *a, real=real: (threads.append(threading.current_thread()), real(*a))[1]
        )
    user.open(session)
    user.press(user.window.menus.save)
    user.settle()
    assert len(threads) == 2 and threading.main_thread() not in threads


def test_two_windows_share_one_session(new_user, session, finished):
    first, second = new_user(), new_user()
    first.open(session)
    second.open(session)
    first.fill("tolerance", "1e-20")
    for action in (first.actions.go_on, first.window.menus.save):
        first.press(action)
        first.settle()
    assert len(prviewer.load_session(session).steps) > len(finished.steps)
    second.page.step_cursor.select(2)
    second.press(second.window.menus.save)
    second.settle()
    assert plain(prviewer.load_session(session).steps) == plain(finished.steps)


def test_recent_files_are_ten_with_the_missing_ones_grey(user, session, tmp_path):
    recent, menu = user.window.files.recent, user.window.menus.recent
    for number in range(12):
        recent.add([tmp_path / f"gone & {number}.h5"])
    recent.add([session])
    menu.aboutToShow.emit()
    *entries, _, clear = menu.actions()
    assert [entry.isEnabled() for entry in entries] == [True] + [False] * 9 and entries[1].text() == "gone && 11.h5"
    entries[0].trigger()
    user.settle()
    assert user.result.problem.name == "control"
    clear.trigger()
    assert recent.entries() == []


@pytest.fixture
def left_by_a_kill(user, gate, monkeypatch, tmp_path):
    """The checkpoint of a run under way, copied to where no living process holds its lock."""
    monkeypatch.setattr(checkpoints, "INTERVAL_SECONDS", 0.0)
    monkeypatch.setattr(checkpoints, "REST_PER_SECOND_SAVING", 0)
    user.open_example()
    user.press(user.actions.run)
    folder = checkpoints.checkpoint_folder()
    user.until(lambda: any(len(prviewer.load_session(path).steps) == 3 for path in folder.glob("*/[!.]*.h5")))
    assert checkpoints.recoverable() == []
    (live,) = folder.iterdir()
    copy = shutil.copytree(live, live.with_name(live.name + "-killed"))
    user.window.close_unasked()
    user.until(lambda: not live.exists())
    gate.open()
    return next(copy.glob("*.h5"))


def test_a_killed_run_is_offered_recovered_and_continued(left_by_a_kill, new_user, session, tmp_path):
    user = new_user()
    user.window.launch([session], None)
    user.settle()
    assert left_by_a_kill.stem in user.told
    user.click(user.window.banner.offer_buttons[0])
    user.settle()
    assert len(user.result.steps) == 3 and user.window.isWindowModified()
    user.press(user.actions.go_on)
    user.settle()
    assert user.result.termination is Termination.OPTIMAL and left_by_a_kill.exists()
    user.press(user.window.menus.save)
    user.choose(tmp_path / "safe.h5")
    assert checkpoints.recoverable() == []


def test_each_of_several_killed_runs_is_offered_in_turn(left_by_a_kill, new_user):
    user = new_user()
    shutil.copytree(left_by_a_kill.parent, f"{left_by_a_kill.parent}-too")
    user.window.launch([], None)
    for _ in range(2):
        user.settle()
        user.click(user.window.banner.offer_buttons[0])
    user.settle()
    assert len(user.workspace.at_risk) == len(checkpoints.recoverable()) == 2 and user.window.banner.message is None


def test_a_killed_run_can_be_deleted(left_by_a_kill, new_user):
    user = new_user()
    user.window.launch([], None)
    user.settle()
    user.click(user.window.banner.offer_buttons[1])
    user.settle()
    assert not left_by_a_kill.exists() and not user.window.banner.isVisible()


def test_a_checkpoint_that_cannot_be_written_is_reported_and_the_run_goes_on(user, gate, monkeypatch, tmp_path):
    monkeypatch.setattr(checkpoints, "INTERVAL_SECONDS", 0.0)
    (tmp_path / "checkpoints").write_text("a file, where the folder should be")
    user.open_example()
    user.press(user.actions.run)
    user.until(lambda: "A checkpoint could not be written" in user.told)
    assert user.window.banner.notice.level == "warning"
    gate.open()
    user.settle()
    assert user.result.termination is Termination.OPTIMAL

"""A real window, with preferences and checkpoints of its own, and the moves of a user."""

import threading
import time

import pytest
from PySide6.QtCore import QDir, QEvent, QSettings, Qt
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QLineEdit, QListView, QMessageBox, QToolBar

import prviewer
from prviewer.gui.kit import background
from prviewer.gui.shell.main_window import MainWindow
from prviewer.gui.state import computations, runner
from prviewer.session.examples import EXAMPLES

PATIENCE_MILLISECONDS = 60_000


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window
        self.page, self.workspace, self.actions = window.run_page, window.workspace, window.run_actions
        window.show()
        window.resize(1280, 720)
        window.activateWindow()
        self.until(window.isActiveWindow)
        window.setFocus()

    @property
    def result(self):
        return self.workspace.document.result

    @property
    def told(self):
        return self.window.banner.label.text()

    def until(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=PATIENCE_MILLISECONDS)

    def settle(self):
        self.until(lambda: not background._courier().jobs and not any(run.is_behind for run in self.workspace.runs))
        QApplication.processEvents()

    def open(self, *paths):
        self.window.files.open(paths)
        self.settle()

    def open_example(self, name="sos"):
        self.open(EXAMPLES[name].problem_path, EXAMPLES[name].start_path)

    def click(self, widget):
        assert widget.isVisible() and widget.isEnabled()
        self.qtbot.mouseClick(widget, Qt.MouseButton.LeftButton)

    def press(self, action):
        """Its button on the tool bar."""
        self.click(self.window.findChild(QToolBar).widgetForAction(action))

    def key(self, key, modifier=Qt.KeyboardModifier.NoModifier):
        self.window.activateWindow()
        self.until(self.window.isActiveWindow)
        self.qtbot.keyClick(QApplication.focusWidget() or self.window, key, modifier)

    def run(self):
        self.press(self.actions.run)
        self.settle()

    def fill(self, setting, text):
        field = self.page.settings_form.fields[setting]
        field.clear()
        self.qtbot.keyClicks(field, text)

    def dialog(self, kind=QMessageBox):
        return next((each for each in self.window.findChildren(kind) if each.isVisible()), None)

    def answer(self, button):
        self.until(self.dialog)
        self.click(self.dialog().button(QMessageBox.StandardButton[button]))

    def choose(self, *paths):
        self.until(lambda: self.dialog(QFileDialog))
        dialog = self.dialog(QFileDialog)
        dialog.setDirectory(QDir.rootPath())  # Qt would also select the files here that have the typed names
        dialog.findChild(QListView, "listView").clearSelection()  # as typing would; a selected file outranks the name
        dialog.findChild(QLineEdit, "fileNameEdit").setText(" ".join(f'"{path}"' for path in paths))
        dialog.accept()
        self.settle()

    def figures(self):
        self.page.plots.settle()
        return [{trace.label: trace for trace in plot.figure.traces} for plot in self.page.plots.plots]


def window_in(folder):
    return MainWindow(QSettings(str(folder / "preferences.ini"), QSettings.Format.IniFormat))


def destroy(window):
    window.close_unasked()
    background.finish_background_work()
    window.deleteLater()
    QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


@pytest.fixture
def isolated(qapp, tmp_path, monkeypatch):
    """No thread may outlive the test, but for those that it adds to this set."""
    monkeypatch.setenv("PRVIEWER_CHECKPOINTS", str(tmp_path / "checkpoints"))
    monkeypatch.setattr(runner, "_LONGEST_REST_MILLISECONDS", 50)
    threads, palette = set(threading.enumerate()), QApplication.palette()
    yield threads
    background.finish_background_work()
    QApplication.setPalette(palette)
    assert set(threading.enumerate()) <= threads


@pytest.fixture
def new_user(isolated, qtbot, tmp_path):
    """Each call opens another window on the same preferences."""
    windows = []

    def make():
        windows.append(window_in(tmp_path))
        return User(qtbot, windows[-1])

    yield make
    for window in windows:
        destroy(window)


@pytest.fixture(scope="session")
def shared_window(qapp, tmp_path_factory):
    """Building a window costs more than most tests do, so they take turns with one."""
    window = window_in(tmp_path_factory.mktemp("window"))
    yield window
    destroy(window)


@pytest.fixture
def user(isolated, qtbot, shared_window):
    yield User(qtbot, shared_window)
    window, page = shared_window, shared_window.run_page
    for dialog in window.findChildren(QDialog):
        dialog.reject()
    window.close_unasked()
    background.finish_background_work()
    while window.pages.close_page(window.pages.count() - 1):
        pass
    window.banner.dismiss()
    window.banner.details_button.setChecked(False)
    window.files.recent.clear()
    page.settings_form.set_settings(prviewer.Settings())
    page.start_chooser._recalled.clear()
    for form in page.start_chooser.forms.values():
        form.set_text("")
    page.timeline.axis.setCurrentIndex(0)
    page.plots.enlarge(None)


@pytest.fixture(scope="session")
def finished():
    example = EXAMPLES["control"]
    problem = prviewer.read_problem(example.problem_path)
    return prviewer.refine(problem, prviewer.read_solution(example.start_path, problem))


@pytest.fixture(scope="session")
def session_bytes(finished, tmp_path_factory):
    prviewer.save_session(path := tmp_path_factory.mktemp("session") / "control.h5", finished)
    return path.read_bytes()


@pytest.fixture
def session(session_bytes, tmp_path):
    (tmp_path / "control.h5").write_bytes(session_bytes)
    return tmp_path / "control.h5"


@pytest.fixture
def replaying(user, session):
    user.open(session)
    return user


class Gate:
    """The real engine, held after a chosen step until it is let go or stopped."""

    after = 2

    def refine(self, *arguments, on_step, should_stop):
        def hold(step):
            on_step(step)
            while step.index >= self.after and not should_stop():
                time.sleep(0.005)

        self.thread = threading.current_thread()
        return prviewer.refine(*arguments, on_step=hold, should_stop=should_stop)

    def open(self):
        self.after = float("inf")


@pytest.fixture
def gate(monkeypatch):
    gate = Gate()
    monkeypatch.setattr(computations, "refine", gate.refine)
    return gate


@pytest.fixture
def in_mid_run(user, gate):
    user.open_example("control")
    user.press(user.actions.run)
    user.until(lambda: user.page.step_cursor.last == gate.after)
    return user

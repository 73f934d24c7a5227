"""Run, Pause, Stop and Continue, with the real engine in its real thread."""

import gc
import threading
import weakref

import pytest
from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtWidgets import QApplication

import prviewer
from prviewer.gui.kit.background import finish_background_work
from prviewer.gui.kit.plot.scale import Scale
from prviewer.gui.panels.start_chooser import NOTHING
from prviewer.gui.state import computations
from prviewer.model.result import Termination
from prviewer.session.examples import EXAMPLES


def test_the_replay_keys_work_after_the_start_page_and_after_typing_a_setting(user):
    cursor = user.page.step_cursor
    user.window.welcome.example_cards["sos"].setFocus()
    user.open_example()
    assert QApplication.focusWidget() is user.window
    user.page.settings_form.fields["tolerance"].setFocus()
    user.run()
    assert cursor.selected > 0
    user.key(Qt.Key.Key_Home)
    assert cursor.selected == 0


def test_one_click_on_an_example_refines_it(user):
    user.click(user.window.welcome.example_cards["lovasz"])
    user.until(lambda: user.workspace.shown and user.workspace.shown.finished)
    assert user.result.proved
    assert user.result.lower_bound <= EXAMPLES["lovasz"].optimum <= user.result.upper_bound
    assert user.told.startswith("The minimum is 5.3863029119674") and user.window.banner.notice.level == "good"
    assert user.page.plots.isVisible()
    table = user.page.step_table
    assert table.currentIndex().row() == table.model().rowCount() - 1 == len(user.result.steps)
    assert table.viewport().rect().contains(table.visualRect(table.currentIndex()).center())


def test_the_start_is_reported_before_any_run(user):
    user.open_example()
    assert "The warm start's worst error is" in user.told
    assert user.page.tabs.current_key == "problem"
    page = user.page.tabs.currentWidget()
    user.until(lambda: page.shown)
    assert len(user.result.steps) == 1
    assert not (user.actions.go_on.isEnabled() or user.window.menus.save.isEnabled() or user.workspace.at_risk)


def test_the_form_decides_the_settings_and_the_start(user):
    user.open_example()
    user.fill("tolerance", "1e-10")
    user.page.settings_form.fields["model"].setCurrentText("y only")
    user.page.start_chooser.choose(NOTHING)
    user.key(Qt.Key.Key_R, Qt.KeyboardModifier.ControlModifier)
    user.settle()
    assert user.result.settings == prviewer.Settings(tolerance=1e-10, model="dual")
    assert user.result.start is None
    assert user.result.quality.worst_error <= 1e-10


def test_a_bad_setting_is_refused_by_name(user):
    user.open_example()
    user.fill("tolerance", "tiny")
    user.run()
    assert "The tolerance must be a number" in user.told
    assert user.page.settings_form.complaint.isVisible()
    assert not user.workspace.document.has_run


def test_steps_appear_while_the_run_goes_on_in_another_thread(in_mid_run, gate):
    user = in_mid_run
    assert gate.thread is not threading.main_thread()
    assert len(user.figures()[2]["gap"].y) == 3
    assert "UB unproved" in user.figures()[0] and "UB proved" not in user.figures()[0]
    assert "Step 2" in user.told
    assert not user.actions.run.isEnabled()


def test_pause_holds_the_run_until_it_is_resumed(in_mid_run, gate):
    user = in_mid_run
    user.press(user.actions.pause)
    user.qtbot.wait(30)
    gate.open()
    user.qtbot.wait(150)
    assert user.told.startswith("Paused") and len(user.workspace.runner.control.run.steps) == 3
    user.press(user.actions.pause)
    user.settle()
    assert user.result.termination is Termination.OPTIMAL


def test_a_stopped_run_keeps_its_best_point_and_can_be_continued(in_mid_run, gate):
    user = in_mid_run
    user.press(user.actions.stop)
    user.settle()
    stopped = user.result
    assert stopped.termination is Termination.INTERRUPTED
    assert stopped.quality.worst_error <= stopped.steps[0].quality.worst_error
    gate.open()
    user.click(user.window.banner.offer_buttons[0])
    user.settle()
    assert user.result.termination is Termination.OPTIMAL
    assert list(user.result.steps[: len(stopped.steps)]) == list(stopped.steps)
    assert len(user.workspace.shown) == len(user.result.steps)


def test_a_saved_run_is_continued_to_a_tighter_tolerance(replaying, finished):
    replaying.fill("tolerance", "1e-21")
    replaying.press(replaying.actions.go_on)
    replaying.settle()
    assert replaying.result.quality.worst_error <= 1e-21 < finished.quality.worst_error
    assert replaying.window.isWindowModified()


def test_a_continued_run_keeps_its_bounds_while_it_runs_and_when_it_is_stopped(replaying, finished, gate, monkeypatch):
    monkeypatch.setattr("prviewer.method.iteration_log._grace", lambda seconds: -1.0)
    replaying.fill("tolerance", "1e-26")
    replaying.press(replaying.actions.go_on)
    replaying.until(lambda: len(replaying.result.steps) > len(finished.steps))
    live = replaying.result
    replaying.press(replaying.actions.stop)
    replaying.settle()
    for run in (live, replaying.result):
        assert finished.lower_bound <= run.lower_bound <= run.upper_bound <= finished.upper_bound


def test_continue_goes_past_the_limit_that_ended_a_run(user):
    user.open_example("control")
    user.page.settings_form.set_settings(prviewer.Settings(max_probes=2))
    user.run()
    assert (user.result.termination, user.window.banner.notice.level) == (Termination.ITERATION_LIMIT, "warning")
    user.click(user.window.banner.offer_buttons[0])
    user.settle()
    assert user.result.probes > 2


def test_scrubbing_back_and_zooming_survive_new_steps(in_mid_run, gate):
    user, views = in_mid_run, in_mid_run.page.plots.plots
    user.page.plots.settle()
    user.key(Qt.Key.Key_Left)
    views[1].zoom_to("x", Scale(0.5, 1.5))
    views[1].zoom_to("y", Scale(2, 5, -16))
    gate.open()
    user.settle()
    user.page.plots.settle()
    assert user.page.step_cursor.selected == 1 and not user.page.timeline.live.isChecked()
    assert [[view.area.x.low, view.area.x.high] for view in views] == [[0.5, 1.5]] * 4
    assert [views[1].area.y.low, views[1].area.y.high] == [2, 5]
    user.key(Qt.Key.Key_End)
    user.key(Qt.Key.Key_F)
    user.page.plots.settle()
    assert user.page.step_cursor.selected == len(user.result.steps) < 1 + views[0].area.x.high


@pytest.mark.parametrize("stage", ["reading", "starting", "running", "paused", "stopping", "saving"])
def test_closing_at_any_stage_is_clean(user, gate, stage, tmp_path):
    example = EXAMPLES["control"]
    user.window.files.open([example.problem_path, example.start_path])
    if stage != "reading":
        user.settle()
        user.press(user.actions.run)
    if stage not in ("reading", "starting"):
        user.until(lambda: user.page.step_cursor.last == gate.after)
    if stage in ("paused", "stopping"):
        user.press(user.actions.pause if stage == "paused" else user.actions.stop)
    if stage == "saving":
        user.window.files.save_to(tmp_path / "half.h5")
    user.window.close()
    if stage != "reading":
        user.answer("Discard")
    finish_background_work()
    assert not user.window.isVisible() and user.workspace.document is None
    if stage == "saving":
        assert len(prviewer.load_session(tmp_path / "half.h5").steps) == 3


@pytest.mark.parametrize("paused", [False, True])
def test_stop_straight_after_run_still_gives_a_result(user, gate, paused):
    gate.after = 0
    user.open_example()
    for action in (user.actions.run, *[user.actions.pause] * paused, user.actions.stop):
        user.press(action)
    user.settle()
    assert user.result.termination is Termination.INTERRUPTED and user.actions.run.isEnabled()


def test_a_fault_in_the_engine_is_reported_and_the_steps_are_kept(user, monkeypatch):
    def failing(*arguments, on_step, should_stop):
        def fail(step):
            on_step(step)
            if step.index == 2:
                raise RuntimeError  # a stage would outlive a MemoryError

        try:
            return prviewer.refine(*arguments, on_step=fail, should_stop=should_stop)
        except RuntimeError:
            raise MemoryError from None

    monkeypatch.setattr(computations, "refine", failing)
    user.open_example()
    user.run()
    assert "memory" in user.told
    assert len(user.result.steps) == 3 and user.workspace.document.unsaved and user.actions.go_on.isEnabled()


def test_run_after_run_leaves_no_threads_objects_or_results_behind(user):
    def census():
        user.run()
        if len(user.workspace.shelf) > 1:
            user.workspace.remove(next(iter(user.workspace.shelf)).number)
        user.settle()
        finish_background_work()
        QApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
        first_steps.append(weakref.ref(user.result.steps[0]))
        return (
            threading.active_count(),
            len(user.window.findChildren(QObject)),
            len(user.page.plots.plots[0].figure.traces),
        )

    first_steps = []
    user.open_example()
    counts = [census() for _ in range(6)]
    gc.collect()
    assert counts[-1] == counts[1]
    assert [step() for step in first_steps[:-2]] == [None] * 4

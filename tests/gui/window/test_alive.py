"""Inside a long step: the clock, the stage, the moving plots, and where the time went."""

import re
import time
from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, Qt

import prviewer
from prviewer.gui.state.document import Document
from prviewer.model import activity
from prviewer.model.activity import Activity, Gauge
from prviewer.session.examples import EXAMPLES, RECORDED_SESSION


def clock_of(user):
    return float(re.search(r"at ([\d.]+) s", user.told)[1])


@pytest.fixture
def held_in(user, monkeypatch):
    """Starts a real run, which dwells on the third reading of a gauge until it is stopped."""

    def run(gauge, count=3, **settings):
        report, seen = activity.report, []

        def dwell(read=None, value=0.0):
            report(read, value)
            seen.extend([value] * (read is gauge))
            while len(seen) == count and (control := user.workspace.runner.control) and not control.should_stop():
                time.sleep(0.005)

        monkeypatch.setattr(activity, "report", dwell)
        user.open_example("control")
        user.page.settings_form.set_settings(prviewer.Settings(**settings))
        user.press(user.actions.run)
        user.until(lambda: len(seen) == count and user.workspace.document.has_run)
        return seen

    return run


def test_the_clock_and_the_track_move_while_no_step_ends(user, held_in):
    held_in(Gauge.GAP)
    user.until(
        lambda: "Refining: estimating the optimum" in user.told and user.page.plots.now and len(user.result.steps) > 1
    )
    track, plots = user.page.timeline.track, user.page.plots
    told, seconds, place, steps = clock_of(user), track.seconds, plots.x_of_now, len(user.result.steps)
    user.until(lambda: clock_of(user) > told + 0.3)
    assert len(user.result.steps) == steps and track.seconds > seconds and place < plots.x_of_now < steps
    assert next(iter(track.totals())) is Activity.FORECASTING
    user.press(user.actions.pause)
    user.qtbot.wait(300)
    paused_at = clock_of(user)
    user.qtbot.wait(300)
    assert user.told.startswith("Paused") and clock_of(user) == paused_at


@pytest.mark.parametrize(
    ("gauge", "count", "plot", "label", "settings"),
    [
        (Gauge.EIGENVALUE_Z, 1, 1, "centring", {}),
        (Gauge.GAP, 3, 2, "estimate's gap", {}),
        (Gauge.XI, 3, 3, "perceptron ξ", {"forecast": False}),
    ],
)
def test_the_plots_show_what_happens_inside_the_step(user, held_in, gauge, count, plot, label, settings):
    seen = held_in(gauge, count, **settings)

    scale = 1 + 2 * float(EXAMPLES["control"].optimum) if gauge is Gauge.GAP else 1
    latest = pytest.approx(min(seen[-1], 1e3) / scale, rel=1e-3)

    def is_drawn_beyond_the_last_step():
        trace = user.figures()[plot].get(label)
        return trace and trace.x[-1] > len(user.result.steps) - 1 and trace.y[-1] == latest

    user.until(is_drawn_beyond_the_last_step)


def test_a_replay_shows_where_the_time_went(replaying, finished):
    track = replaying.page.timeline.track
    assert {Activity.CENTRING, Activity.FORECASTING, Activity.PROBING, Activity.PROVING} <= set(track.totals())
    assert sum(track.totals().values()) == pytest.approx(finished.seconds - finished.activity[0].seconds)
    middle = (finished.steps[0].seconds + finished.steps[1].seconds) / 2 / finished.seconds * track.width()
    replaying.qtbot.mouseClick(track, Qt.MouseButton.LeftButton, pos=QPoint(round(middle), 4))
    assert replaying.page.step_cursor.selected == 1 and "Proving: " in track.text_at(middle)
    assert "estimate's gap" not in replaying.figures()[2]
    replaying.page.timeline.axis.setCurrentText("Seconds")
    assert "estimate's gap" in replaying.figures()[2]


def test_a_run_saved_without_its_activity_has_the_times_of_its_steps(user, finished):
    user.window.workspace.open(Document.of_run(replace(finished, activity=())))
    probing = sum(b.seconds - a.seconds for a, b in zip(finished.steps, finished.steps[1:], strict=False) if b.probe)
    assert user.page.timeline.track.totals()[Activity.PROBING] == pytest.approx(probing)


def test_faces_and_changes_of_precision_are_on_the_timeline(user):
    user.open(RECORDED_SESSION.with_name("version-2.h5"))
    marks = [text for _, text in user.page.timeline.track.marks()]
    assert marks[0] == "face" and f"{max(step.digits for step in user.result.steps)} digits" in marks

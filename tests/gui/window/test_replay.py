"""One selected step, shared by the timeline, the plots, the table, the inspector and the views."""

from decimal import Decimal

import pytest
from gui.views.pointing import texts
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QGuiApplication, QWheelEvent
from PySide6.QtWidgets import QApplication

import prviewer
from prviewer.analysis.wording.words import rough
from prviewer.session.examples import EXAMPLES

LEFT = Qt.MouseButton.LeftButton


def selections(user):
    page = user.page
    return {
        page.timeline.slider.value(),
        page.step_table.currentIndex().row(),
        page.plots.playhead,
        int(page.inspector.title.text().split()[1].rstrip(":")),
        page.tabs.views["spectra"].selection.step_index,
    }


def pixel_of(user, plot, x):
    plots = user.page.plots
    plots.settle()
    area = plots.plots[plot].area
    return QPointF(float(area.x.pixels(x)), area.box.center().y()).toPoint()


def test_keys_table_slider_and_plots_move_one_selection(replaying):
    user, table, slider = replaying, replaying.page.step_table, replaying.page.timeline.slider
    for key in (Qt.Key.Key_Home, Qt.Key.Key_Right, Qt.Key.Key_Right, Qt.Key.Key_Left):
        user.key(key)
    assert selections(user) == {1}
    user.qtbot.mouseClick(table.viewport(), LEFT, pos=table.visualRect(table.model().index(2, 0)).center())
    assert selections(user) == {2}
    user.qtbot.mouseClick(user.page.plots.plots[3], LEFT, pos=pixel_of(user, 3, 4.2))
    assert selections(user) == {4}
    user.qtbot.mouseClick(slider, LEFT, pos=QPoint(1, slider.height() // 2))
    assert selections(user) == {0}


def test_hovering_previews_a_step_without_selecting_it(replaying):
    user, plots = replaying, replaying.page.plots
    user.key(Qt.Key.Key_Home)
    before = plots.grab().toImage()
    user.qtbot.mouseMove(plots.plots[1], pixel_of(user, 1, 2.8))
    user.until(lambda: plots.crosshair == 3)
    assert user.page.inspector.title.text().startswith("Step 3") and plots.playhead == 0
    after = plots.grab().toImage()
    for plot in range(4):
        centre = plots.plots[plot].pos() + pixel_of(user, plot, 3)
        near = [centre + QPoint(across, down) for across in (-1, 0, 1) for down in range(6)]
        assert any(before.pixel(point) != after.pixel(point) for point in near)


def test_play_runs_through_to_the_end(replaying):
    timeline, cursor, seen = replaying.page.timeline, replaying.page.step_cursor, []
    timeline.speed.setCurrentText("4×")
    cursor.moved.connect(lambda: seen.append(cursor.selected))
    replaying.key(Qt.Key.Key_Space)
    assert timeline.play.isChecked()
    replaying.until(lambda: not timeline.play.isChecked())
    assert seen == sorted(seen) and (seen[0], seen[-1]) == (0, cursor.last)


def test_plain_keys_yield_to_a_text_field_and_to_a_focused_button(replaying):
    field = replaying.page.settings_form.fields["tolerance"]
    field.setFocus()
    for key in (Qt.Key.Key_1, Qt.Key.Key_Home):
        replaying.key(key)
    assert field.text() == "1" and replaying.page.plots.enlarged is None and replaying.page.step_cursor.live
    replaying.window.banner.copy_button.setFocus()
    replaying.key(Qt.Key.Key_Space)
    assert QGuiApplication.clipboard().text() == f"{replaying.told}\n{replaying.result.message}"


def test_the_x_axis_can_count_seconds(replaying, finished):
    replaying.page.timeline.axis.setCurrentText("Seconds")
    replaying.page.step_cursor.select(3)
    assert replaying.figures()[1]["X"].x.tolist() == [step.seconds for step in finished.steps]
    assert replaying.page.plots.playhead == finished.steps[3].seconds


def test_a_plot_is_enlarged_and_the_wheel_zooms_all_four(replaying):
    user, plots = replaying, replaying.page.plots
    user.qtbot.mouseDClick(plots.plots[2], LEFT, pos=pixel_of(user, 2, 3))
    plots.settle()
    assert [plot.isVisible() for plot in plots.plots] == [False, False, True, False]
    assert plots.plots[2].size().width() > 0.95 * plots.width()
    user.key(Qt.Key.Key_3)
    place, across = QPointF(pixel_of(user, 0, 3)), plots.plots[3].area.x
    assert plots.plots[2].size().width() == pytest.approx(plots.width() / 2, rel=0.05)
    none = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier, Qt.ScrollPhase.NoScrollPhase, False
    on_screen = plots.plots[0].mapToGlobal(place)
    heights = plots.plots[0].area.y
    QApplication.sendEvent(plots.plots[0], QWheelEvent(place, on_screen, QPoint(), QPoint(0, 120), *none))
    assert plots.plots[3].area.x.per_pixel < across.per_pixel
    assert plots.plots[0].area.y == heights


def test_the_inspector_shows_and_copies_every_digit(replaying, finished):
    inspector, optimum = replaying.page.inspector, EXAMPLES["control"].optimum
    text = inspector.page.toPlainText()
    assert str(finished.lower_bound) in text and str(finished.upper_bound) in text and text.count("✓ proved") == 2
    lower, page = str(finished.lower_bound), inspector.page.document()
    assert [page.find(lower[:end]).charFormat().font().bold() for end in (14, 30)] == [True, False]
    copied = {}
    for action in inspector.copy_menu.actions():
        action.trigger()
        copied[action.text()] = QGuiApplication.clipboard().text()
    assert Decimal(copied["Lower bound"]) <= optimum <= Decimal(copied["Upper bound"])
    agreed = Decimal(copied["Agreeing digits"])
    assert len(agreed.as_tuple().digits) >= 14 and optimum.quantize(agreed) == agreed
    assert copied["Upper bound"] in copied["Everything"]


def test_the_inspector_says_what_doubles_would_keep(replaying, finished):
    point = (finished.solution_for_doubles or finished.solution).rounded(finished.problem)
    expected = rough(prviewer.check(finished.problem, point).quality.worst_error)
    words = lambda: replaying.page.inspector.page.toPlainText().split()  # noqa: E731
    replaying.until(lambda: words()[words().index("doubles") + 1] == expected)


def test_a_finding_leads_to_its_view(replaying):
    findings = replaying.page.findings
    replaying.until(lambda: findings.shown and any(each.view == "spectra" for each in findings.shown[0]))
    number = [each.view for each in findings.shown[0]].index("spectra")
    findings.page.followed.emit(str(number))
    assert replaying.page.tabs.current_key == "spectra"


def test_other_sessions_are_laid_over_with_their_differences(replaying, finished, tmp_path):
    user, table = replaying, replaying.page.tabs.comparison
    other = prviewer.refine(finished.problem, None, prviewer.Settings(model="dual"))
    prviewer.save_session(tmp_path / "cold.h5", other)
    user.window.menus.compare.trigger()
    user.choose(tmp_path / "cold.h5")
    assert user.figures()[2]["B: cold"].y.tolist() == [step.quality.worst_error for step in other.steps]
    user.click(user.window.banner.offer_buttons[0])
    rows = [texts(table, row) for row in range(table.model().rowCount())]
    assert table.isVisible() and ["Probe model", "auto", "dual"] in rows
    user.window.menus.end_comparison.trigger()
    assert "B: cold" not in user.figures()[2] and user.page.plots.isVisible()

"""Themes, layout, the settings form, accessibility, and text that must stay text."""

from dataclasses import replace

import pytest
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QTextDocumentFragment
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QAbstractSlider, QComboBox, QLabel, QLineEdit, QWidget
from session_records import made_up_result

import prviewer
from prviewer.gui.kit.theme import DARK, LIGHT
from prviewer.gui.panels.settings_form import SettingsForm
from prviewer.model.settings import DECLARATIONS

ODD = "<b>=1+1"


def luminance(colour):
    parts = [v / 12.92 if v <= 0.04045 else ((v + 0.055) / 1.055) ** 2.4 for v in QColor(colour).getRgbF()[:3]]
    return 0.2126 * parts[0] + 0.7152 * parts[1] + 0.0722 * parts[2]


@pytest.mark.parametrize("theme", [LIGHT, DARK], ids=["light", "dark"])
def test_every_colour_stands_out_from_its_background(theme):
    for name in ("text", "guide", "primal", "dual", "good", "warning", "bad"):
        darker, lighter = sorted(map(luminance, (getattr(theme, name), theme.background)))
        assert (lighter + 0.05) / (darker + 0.05) > 3.8, name


def test_the_theme_and_the_docks_are_remembered_and_can_be_reset(new_user, session):
    user = new_user()
    user.open(session)
    user.window.menus.themes.actions()[2].trigger()
    user.page.docks["Steps"].close()
    user.page.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, user.page.docks["Inspector"])
    user.window.close()
    new_user().window.close()  # a window that showed only the start page forgets nothing

    user = new_user()
    user.open(session)
    assert user.page.plots.grab().toImage().pixelColor(2, 2).name().upper() == DARK.background
    assert not user.page.docks["Steps"].isVisible()
    assert user.page.dockWidgetArea(user.page.docks["Inspector"]) == Qt.DockWidgetArea.LeftDockWidgetArea
    user.page.reset_layout()
    assert user.page.docks["Steps"].isVisible()
    assert user.page.dockWidgetArea(user.page.docks["Inspector"]) == Qt.DockWidgetArea.RightDockWidgetArea


def test_docks_that_were_arranged_before_there_was_a_list_of_runs(new_user, session, tmp_path):
    """As version 0.1.0 saved them, with Findings closed and Settings laid over Problem."""
    (tmp_path / "preferences.ini").write_text(
        "[General]\n"
        r"docks=@ByteArray(\0\0\0\xff\0\0\0\0\xfd\0\0\0\x3\0\0\0\0\0\0\0\xc8\0\0\x2|\xfc\x2\0\0\0\x1\xfc\0\0\0\0\0\0"
        r"\x2|\0\0\0s\x1\0\0\x19\xfa\0\0\0\x1\x2\0\0\0\x2\xfb\0\0\0\xe\0P\0r\0o\0\x62\0l\0\x65\0m\x1\0\0\0\0\xff\xff"
        r"\xff\xff\0\0\0Y\0\xff\xff\xff\xfb\0\0\0\x10\0S\0\x65\0t\0t\0i\0n\0g\0s\x1\0\0\0\0\xff\xff\xff\xff\0\0\0Y\0"
        r"\xff\xff\xff\0\0\0\x1\0\0\x1\x30\0\0\x2|\xfc\x2\0\0\0\x2\xfb\0\0\0\x12\0I\0n\0s\0p\0\x65\0\x63\0t\0o\0r\x1\0"
        r"\0\0\0\0\0\x2|\0\0\0n\0\xff\xff\xff\xfb\0\0\0\x10\0\x46\0i\0n\0\x64\0i\0n\0g\0s\b\0\0\x1y\0\0\x1\x3\0\0\0Y\0"
        r"\xff\xff\xff\0\0\0\x3\0\0\x2\xfc\0\0\0p\xfc\x1\0\0\0\x1\xfb\0\0\0\n\0S\0t\0\x65\0p\0s\x1\0\0\0\xce\0\0\x2"
        r"\xfc\0\0\0\x46\0\xff\xff\xff\0\0\x2\xfc\0\0\x2\x6\0\0\0\x4\0\0\0\x4\0\0\0\x1\0\0\0\x2\xfc\0\0\0\0)"
    )
    user = new_user()
    user.open(session)
    docks = user.page.docks
    assert not docks["Findings"].isVisible() and user.page.tabifiedDockWidgets(docks["Problem"]) == [docks["Settings"]]
    assert user.page.dockWidgetArea(docks["Runs"]) == Qt.DockWidgetArea.LeftDockWidgetArea
    assert docks["Runs"].isVisible() and user.page.rect().contains(docks["Runs"].geometry())
    assert docks["Runs"].height() > 100


def test_damaged_preferences_are_passed_over(new_user, session, tmp_path):
    (tmp_path / "preferences.ini").write_text("[General]\ntheme=7\nrecent=[[3]]\ndocks=@ByteArray(xx)\ngeometry=wide\n")
    user = new_user()
    user.open(session)
    assert user.page.plots.width() > 600


def test_everything_fits_a_small_screen(replaying):
    page = replaying.page
    assert replaying.window.size().toTuple() == (1280, 720)
    page.plots.settle()
    assert all(plot.area.box.width() > 250 and plot.area.box.height() > 120 for plot in page.plots.plots)
    assert page.inspector.page.verticalScrollBar().maximum() == 0
    assert page.step_table.viewport().height() >= 6 * page.step_table.rowHeight(0)
    assert all(area.horizontalScrollBar().maximum() == 0 for area in (page.step_table, page.docks["Settings"].widget()))


def test_the_form_offers_every_setting_and_follows_the_preset(qtbot):
    form = SettingsForm()
    qtbot.addWidget(form)
    assert {*form.fields, "preset", "forecast"} == set(DECLARATIONS) and form.settings() == prviewer.Settings()
    form.method.setCurrentText("Bisection")
    assert form.settings() == prviewer.Settings(forecast=False)
    form.method.setCurrentIndex(2)
    assert form.settings().tolerance == 1e-12 and form.fields["tolerance"].placeholderText() == "1e-12"
    unusual = prviewer.Settings(tolerance=1e-16, preset="paper", time_limit_seconds=0, max_probes=30)
    form.set_settings(unusual)
    assert form.settings() == unusual and form.advanced.isChecked()


def test_every_control_has_a_name_and_every_key_one_use(replaying):
    for kind in (QAbstractButton, QAbstractItemView, QAbstractSlider, QComboBox, QLineEdit):
        for control in replaying.window.findChildren(kind):
            if control.isVisible() and control.focusPolicy() != Qt.FocusPolicy.NoFocus:
                assert control.accessibleName() or (kind is QAbstractButton and control.text()), control
    keys = [keys for keys, _ in replaying.window.menus.shortcuts()]
    assert len(keys) == len(set(keys))
    replaying.key(Qt.Key.Key_F1, Qt.KeyboardModifier.ShiftModifier)
    assert all(key in replaying.dialog().text() for key in keys)


def test_a_session_with_odd_values_in_every_field_opens(user, tmp_path):
    prviewer.save_session(tmp_path / "made-up.h5", made_up_result(5))
    user.open(tmp_path / "made-up.h5")
    for run in range(len(user.workspace.runs)):
        user.workspace.show_run(run)
        user.window.grab()
        assert ODD in user.window.windowTitle() and user.page.step_table.model().rowCount() == (6, 3)[run]


def test_markup_in_a_name_stays_text(user, finished, tmp_path):
    problem = replace(finished.problem, name=ODD, notes=(ODD,))
    odd = replace(
        finished, problem=problem, message=ODD, proof=replace(finished.proof, lower_bound=None, why_no_lower=ODD)
    )
    prviewer.save_session(tmp_path / "odd.h5", odd)
    user.open(tmp_path / "odd.h5")
    user.click(user.window.banner.details_button)
    labels = [label for label in user.window.findChildren(QLabel) if ODD in label.text()]
    assert len(labels) >= 3 and all(label.textFormat() == Qt.TextFormat.PlainText for label in labels)
    assert ODD in user.page.inspector.page.toPlainText() and user.window.windowTitle().startswith(ODD)
    user.window.files.recent.add([tmp_path / ODD])
    tips = [widget.toolTip() for widget in user.window.findChildren(QWidget) if "=1+1" in widget.toolTip()]
    assert tips and all(ODD in QTextDocumentFragment.fromHtml(tip).toPlainText() for tip in tips)
    user.run()
    user.window.close()
    assert ODD in user.dialog().text() and user.dialog().textFormat() == Qt.TextFormat.PlainText

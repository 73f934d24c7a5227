"""The views in the window: their numbers on the way out, the plateau's tab, and the manual."""

import csv
import re
from dataclasses import replace
from decimal import Decimal

import pytest
from gui.views.pointing import follow
from PySide6.QtCore import QPoint, Qt, QTimer
from PySide6.QtGui import QContextMenuEvent, QGuiApplication, QTextTable
from PySide6.QtWidgets import QApplication

import prviewer
from prviewer.analysis.findings.finding import ViewKey
from prviewer.gui.manual.contents import anchor_of, pages, place_for
from prviewer.model.result import Nearby


def clipboard():
    return list(csv.reader(QGuiApplication.clipboard().text().splitlines(), delimiter="\t"))


def test_the_export_menu_gives_the_numbers_of_the_tab_in_front(replaying, tmp_path):
    user, commands, found = replaying, replaying.window.tab_commands, {}
    assert {commands.copy, commands.export} <= set(user.window.menus.exports.actions())
    for key in ("progress", *set(ViewKey) - {ViewKey.FINDINGS, ViewKey.PLATEAU, ViewKey.EXACT}):
        user.page.tabs.raise_view(key)
        user.settle()
        commands.copy.trigger()
        user.settle()
        headings, *rows = clipboard()
        found[key] = [dict(zip(headings, row, strict=True)) for row in rows]
    result, problem = user.result, user.result.problem
    assert len({tuple(rows[0]) for rows in found.values()}) == len(found)
    assert [float(row["worst_error"]) for row in found["progress"]] == [s.quality.worst_error for s in result.steps]
    assert min(float(row["X"]) for row in found["spectra"]) == pytest.approx(result.quality.min_eigenvalue_x, 1e-9, 0)
    assert len(found["matrices"]) == problem.blocks[0].size * (problem.blocks[0].size + 1) // 2
    assert len(found["residuals"]) == len(found["values"]) == problem.m
    assert {row["theta"] for row in found["probe"]} == {str(step.probe.theta) for step in result.steps if step.probe}

    user.page.tabs.raise_view("values")
    user.settle()
    commands.export.trigger()
    user.choose(tmp_path / "y.csv")
    assert list(csv.DictReader((tmp_path / "y.csv").read_text().splitlines())) == found["values"]


@pytest.mark.parametrize(("key", "part"), [("spectra", "plot"), ("residuals", "table"), ("findings", "page")])
def test_a_right_click_offers_a_views_own_numbers(replaying, key, part):
    replaying.page.tabs.raise_view(key)
    replaying.settle()
    view = replaying.page.tabs.views[key]
    replaying.until(lambda: view.shown)
    port, at = view.plot if part == "plot" else getattr(view, part).viewport(), QPoint(80, 80)

    def choose():
        menu = QApplication.activePopupWidget()
        menu.actions()[0].trigger()
        menu.close()

    QTimer.singleShot(0, choose)
    QApplication.sendEvent(port, QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, port.mapToGlobal(at)))
    replaying.settle()
    assert clipboard()[0] == list(view.numbers().headings)


def test_the_plateau_has_a_tab_only_for_a_run_that_met_one(replaying, finished, tmp_path):
    tabs = replaying.page.tabs
    view = tabs.views["plateau"]
    assert not tabs.isTabVisible(tabs.indexOf(view))
    nearby = Nearby(*map(Decimal, ("-40", "-40.1", "-39.9", "100")), finished.solution)
    by_size = (10.0, -40.0), (1e8, -39.9999), (1e16, 7.0)
    prviewer.save_session(tmp_path / "rounded.h5", replace(finished, nearby=nearby, values_by_size=by_size))
    replaying.open(tmp_path / "rounded.h5")
    findings = tabs.views["findings"]
    replaying.until(
        lambda: "rests near -40 for points of size 10 to 1e8, and then rises" in findings.page.toPlainText()
    )
    findings.page.find("Plateau")
    follow(findings.page, "Plateau")
    replaying.settle()
    assert tabs.currentWidget() is view and view.shown[0].resting.tolist() == [True, True, False]
    assert {"nearby value", "lower bound as written", "upper bound as written"} <= set(view.values.header.entries)


def heading_at_top(reader):
    return reader.cursorForPosition(QPoint(30, 12)).block().text()


def test_help_opens_the_manual_at_the_view_in_front(replaying):
    user = replaying
    user.page.tabs.raise_view("spectra")
    user.key(Qt.Key.Key_F1)
    manual = user.window.tab_commands.manual
    reader = manual.reader
    assert manual.isVisible() and heading_at_top(reader) == manual.contents.currentItem().text(0) == "Spectra"
    assert any(isinstance(frame, QTextTable) for frame in reader.document().rootFrame().childFrames())
    assert "min <C,X>" in reader.toPlainText()

    reader.find("its exact optimum is known")
    follow(reader, "exact optimum")
    assert reader.place.page.name == "linear.md"
    manual.back.trigger()
    assert reader.place == place_for("spectra")
    user.qtbot.keyClicks(manual.search, "slope 1")
    assert reader.textCursor().selectedText() == "slope 1"

    user.page.tabs.raise_view("progress")
    user.key(Qt.Key.Key_F1)
    assert heading_at_top(reader) == "Reading the plots"
    picture = reader.document().find("\ufffc")
    room = reader.document().documentLayout().blockBoundingRect(picture.block())
    assert room.height() > 300 and reader.horizontalScrollBar().maximum() == 0
    manual.close()


@pytest.mark.parametrize("key", [*ViewKey, "progress", "comparison", "solve_log", "batch", "welcome"])
def test_every_tab_has_its_place_in_the_manual(key):
    place = place_for(key)
    headings = re.findall(r"^#+ (.*)", place.page.read_text(encoding="utf-8"), re.MULTILINE)
    assert place.page in pages() and place.anchor in ("", *map(anchor_of, headings))

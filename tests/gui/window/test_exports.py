"""Everything that leaves the window, read back."""

import csv
import os
import subprocess
import sys
from decimal import Decimal
from xml.etree import ElementTree

import pytest
from PySide6.QtGui import QColor, QGuiApplication, QImage

import prviewer
from prviewer.gui.kit.theme import DARK, LIGHT
from prviewer.gui.plots import pictures


def export(user, entry, path):
    getattr(user.window.menus.exports, entry).trigger()
    if entry == "plots":
        user.window.menus.exports.page_form.accept()
    user.choose(path)
    return path


def colours(image):
    pixels = image.convertToFormat(QImage.Format.Format_RGB32)
    return {QColor(each).name().upper() for each in set(pixels.constBits().cast("I"))}


def svg_texts(path):
    return {"".join(node.itertext()).strip() for node in ElementTree.parse(path).iterfind(".//{*}text")}


def test_the_solution_the_history_and_the_report(replaying, finished, tmp_path):
    solution = prviewer.read_solution(export(replaying, "solution", tmp_path / "out.sol"), finished.problem)
    assert prviewer.check(finished.problem, solution).quality.worst_error <= 1e-16
    with export(replaying, "history", tmp_path / "steps.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == len(finished.steps) and Decimal(rows[-1]["upper_bound"]) == finished.steps[-1].upper_bound
    assert export(replaying, "report", tmp_path / "page.html").read_text("utf-8").count("data:image/png") == 4


def test_plots_leave_in_the_light_theme_as_they_are_arranged(new_user, session, tmp_path):
    replaying = new_user()
    replaying.open(session)
    replaying.window.choose_theme("dark")
    found = colours(QImage(str(export(replaying, "plots", tmp_path / "all.png"))))
    assert {LIGHT.background, LIGHT.primal, LIGHT.dual} <= found and DARK.background not in found
    replaying.page.plots.enlarge(2)
    texts = svg_texts(export(replaying, "plots", tmp_path / "one.svg"))
    assert {"DIMACS errors", "10⁻¹⁶", "gap"} <= texts and "Bracket" not in texts
    replaying.window.menus.exports.copy_plots.trigger()
    assert LIGHT.primal in colours(QGuiApplication.clipboard().image())
    assert not export(replaying, "plots", tmp_path / "plots.gif").exists() and ".png or .svg" in replaying.told


@pytest.mark.parametrize("key", ["spectra", "matrices"])
def test_a_diagnosis_view_exports_its_own_plots(replaying, tmp_path, key):
    replaying.page.tabs.raise_view(key)
    replaying.settle()
    texts = svg_texts(export(replaying, "plots", tmp_path / "view.svg"))
    assert texts and "Bracket" not in texts
    assert len(colours(QImage(str(export(replaying, "plots", tmp_path / "view.png"))))) > 3


def test_pictures_need_no_display(session, tmp_path):
    environment = {name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QT_" not in name}
    script = (
        "import sys, prviewer; from prviewer.gui import launch as app; from prviewer.gui.plots import pictures;"
        "assert sys.platform != 'linux' or not app.display_available();"
        "[pictures.save_plots(prviewer.load_session(sys.argv[1]), path) for path in sys.argv[2:]]"
    )
    paths = [tmp_path / "plots.png", tmp_path / "plots.svg"]
    done = subprocess.run([sys.executable, "-c", script, session, *paths], env=environment, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert set(pictures.PLOT_NAMES) <= svg_texts(paths[1]) and QImage(str(paths[0])).width() > 2000

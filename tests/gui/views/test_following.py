"""What all views have in common."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from analysis.by_hand import every_kind, named_program, planted, point, problem_of, run_of
from gui.views.pointing import zoom_in
from PySide6.QtCore import Qt

from prviewer.analysis.findings.finding import ViewKey
from prviewer.formats.reading import read_problem, read_solution
from prviewer.gui.kit.background import finish_background_work
from prviewer.gui.kit.theme import DARK, LIGHT
from prviewer.gui.plots.pictures import Page, picture
from prviewer.gui.views import VIEWS, spectra
from prviewer.gui.views.spectra import SpectraView
from prviewer.method.solve import refine
from prviewer.model.settings import Settings
from prviewer.session.examples import EXAMPLES


@pytest.fixture(scope="module")
def real_run():
    example = EXAMPLES["control"]
    problem = read_problem(example.problem_path)
    return refine(problem, read_solution(example.start_path, problem), Settings(preset="paper", max_probes=6))


@pytest.fixture
def gate(monkeypatch):
    """Holds back the spectra until it opens, and notes each step and thread that computes them."""
    gate, compute = threading.Event(), spectra.pair_at
    gate.calls = []

    def held(selection):
        gate.calls.append((selection.index, threading.current_thread()))
        assert gate.wait(10)
        return compute(selection)

    monkeypatch.setattr(spectra, "pair_at", held)
    yield gate
    gate.set()


def test_every_finding_has_a_view():
    assert {view.key for view in VIEWS} == set(ViewKey)


@pytest.mark.parametrize("view_class", VIEWS)
def test_each_view_takes_any_run_in_either_theme(opened, view_class, real_run):
    view = opened(view_class, real_run)
    assert (view.shown is None) == (
        view.key in (ViewKey.PLATEAU, ViewKey.EXACT)
    ) and view.minimumSizeHint().width() <= 500
    for plot in view.plots():
        assert picture([plot], ".svg", Page())().startswith(b"<?xml")
    unconstrained = problem_of([("psd", 2)], np.eye(2), [], [])
    odd_runs = [
        every_kind(),
        named_program(),
        run_of(unconstrained, [point()], has_start=False),
        run_of(unconstrained, [point(np.zeros(4), [])], termination="optimal"),
        run_of(problem_of([("free", 1)], [1], [[1]], [1]), [point([1], [1])]),
        run_of(problem_of([], [], [[]], [1]), [point([], [1])], termination="infeasible"),
    ]
    for number, result in enumerate([*odd_runs, real_run]):
        view.set_theme((DARK, LIGHT)[number % 2])
        for step in (0, None):
            view.display(result, step)
            finish_background_work()
            view.grab()
            if view.notice.isVisible():
                assert view.notice.text().startswith(("There ", "This ", "Nothing "))
            else:
                assert view.shown[1].result is result and view.shown[1].step_index == step
    view.clear()
    assert view.notice.isVisible()


def test_a_hidden_view_waits_until_it_is_shown(opened, gate):
    gate.set()
    result = planted([[1, 0]], [[0, 1]], m=1, gaps=(1e-4, 1e-8, 1e-12))
    view = opened(SpectraView, result, 0)
    view.hide()
    view.display(result, 1)
    view.display(result, 2)
    finish_background_work()
    assert len(gate.calls) == 1
    view.show()
    view.display(replace(result), 2)
    finish_background_work()
    assert [step for step, _ in gate.calls] == [0, 2]
    assert threading.main_thread() not in [thread for _, thread in gate.calls]


def test_overtaken_work_is_dropped(opened, gate):
    gate.set()
    first, second = planted([[1, 0]], [[0, 1]], m=1, gaps=(1e-4, 1e-8, 1e-12)), every_kind()
    view, drawn = opened(SpectraView, first, 0), []
    view.draw = lambda data, selection: drawn.append(selection.result)
    gate.clear()
    for result, step in ((first, 1), (first, 2), (second, 0), (second, 1)):
        view.display(result, step)
    gate.set()
    finish_background_work()
    assert drawn == [second] and len(gate.calls) == 3 and view.shown[1].index == 1


def test_a_failure_is_told_in_place(opened, monkeypatch):
    def exhausted(selection):
        raise MemoryError

    monkeypatch.setattr(spectra, "pair_at", exhausted)
    view = opened(SpectraView, every_kind())
    assert view.notice.isVisible() and "not enough memory" in view.notice.text()


def test_a_zoom_survives_new_steps_until_a_double_click(opened, qtbot):
    result = planted([[1, 1, 0, 0]], [[0, 0, 1, 1]], m=3)
    view = opened(SpectraView, result, 0)
    whole = view.plot.area
    zoom_in(view.plot)
    zoomed = view.plot.area
    view.display(result, 1)
    finish_background_work()
    assert view.plot.area == zoomed != whole
    qtbot.mouseDClick(view.plot, Qt.MouseButton.LeftButton)
    assert view.plot.area.y.value_at(view.plot.area.box.bottom()) < 1e-20
    zoom_in(view.plot)
    view.fit()
    assert view.plot.area.y.value_at(view.plot.area.box.bottom()) < 1e-20

from decimal import Decimal

import numpy as np
from analysis.by_hand import every_kind, flat, named_program, planted, point, problem_of, run_of
from gui.views.pointing import click, colour_at, dots, hover, pixel, texts, zoom_in
from PySide6.QtCore import QPoint, Qt

from prviewer.analysis.findings.gathering import findings
from prviewer.gui.kit.background import finish_background_work
from prviewer.gui.kit.theme import DARK, LIGHT
from prviewer.gui.views.matrices import MatricesView
from prviewer.gui.views.probe import ProbeView
from prviewer.gui.views.residuals import ResidualsView
from prviewer.gui.views.scaling import ScalingView
from prviewer.gui.views.spectra import SpectraView
from prviewer.model.steps import Attempt, Factors, Outcome, Probe, Rescaling


def test_spectra_pair_the_large_with_the_small(opened):
    result = planted([[100, 0], [10, 0, 0]], [[0, 1], [0, 0, 10]], m=2)
    view = opened(SpectraView, result)
    assert dots(view.plot, "o") == [(1, 2), (2, 1), (3, -10), (4, -20), (5, -21)]
    assert dots(view.plot, "s") == [(1, -22), (2, -21), (3, -10), (4, 0), (5, 1)]
    assert [texts(view.table, row) for row in (1, 2)] == [["1", "PSD 2×2", "1", "1"], ["2 ⚠", "PSD 3×3", "1", "1"]]
    hover(view.plot, 3, -10)
    assert view.readout.text() == "Block 2, pair 2:  X 1e-10,  Z 1e-10,  product 1e-20"
    click(view.plot, 1, 2)
    assert dots(view.plot, "o") == [(1, 2), (2, -20)] and view.table.currentIndex().row() == 1
    view.reveal(findings(result)[0])
    assert view.plot.header.title == "Best point · Block 2" and "both small" in view.plot.header.entries
    view.display(result, 0)
    finish_background_work()
    assert dots(view.plot, "o") == [(1, 1), (2, -4), (3, -9)]


def test_zeros_and_negative_eigenvalues_are_marked(opened, qtbot):
    problem = problem_of([("diagonal", 3), ("free", 1)], [1, 1, 1, 0], [], [])
    view = opened(SpectraView, run_of(problem, [point([0, 10, -1e-3, 5], [])]))
    assert dots(view.plot, "x") == [(2, -3)]
    ((place, floor),) = dots(view.plot, "t")
    area = view.plot.area
    assert (place, floor) == (3, -np.inf) and area.y.low < area.y.place(0) < area.y.place(1e-3) - 1
    hover(view.plot, 2, -3)
    assert view.readout.text().startswith("Block 1, entry 3:  X -1e-3")
    qtbot.keyClick(view.table, Qt.Key.Key_Down)
    qtbot.keyClick(view.table, Qt.Key.Key_Down)
    assert view.plot.header.note == "free variables have no eigenvalues"


def test_a_drag_moves_the_plot_and_is_no_click(opened, qtbot):
    view = opened(SpectraView, planted([[100, 0], [10, 0, 0]], [[0, 1], [0, 0, 10]], m=2))
    start, before = pixel(view.plot, 1, 2), view.plot.area
    end = start + QPoint(40, 25)
    qtbot.mousePress(view.plot, Qt.MouseButton.LeftButton, pos=start)
    qtbot.mouseMove(view.plot, end)
    qtbot.mouseRelease(view.plot, Qt.MouseButton.LeftButton, pos=end)
    assert pixel(view.plot, 1, 2) == end and view.block is None
    view.fit()
    assert view.plot.area == before


def test_each_of_many_dots_is_drawn(opened):
    values = 10.0 ** -(np.arange(300) % 7)
    view = opened(ResidualsView, run_of(problem_of([("diagonal", 1)], [1], [[1]] * 300, values), [point([0])]))
    assert {colour_at(view.plot, x + 1, -(x % 7)).name().upper() for x in range(0, 300, 13)} == {LIGHT.primal}


def test_residuals_list_the_worst_first(opened):
    problem = problem_of([("diagonal", 4)], np.ones(4), np.diag([1, 1, 1e9, 1]), [1, 1, 1e9, 1])
    result = run_of(problem, [point([0.999, 11, 1, 0.9], np.zeros(4))])
    view = opened(ResidualsView, result, 0)
    assert [texts(view.table, row)[:2] for row in range(4)] == [["2", "-10"], ["4", "0.1"], ["1", "1e-3"], ["3", "0"]]
    assert dots(view.plot, "o") == [(1, -3), (2, 1), (4, -1)]
    click(view.plot, 4, -1)
    assert view.table.currentIndex().row() == 1
    view.reveal(findings(result)[0])
    assert texts(view.table, view.table.currentIndex().row())[:2] == ["3", "1e9"]


def test_residuals_use_the_users_names(opened):
    view = opened(ResidualsView, named_program(), 0)
    assert texts(view.table, 0) == ["row demand", "-0.12", "0.059"]  # 1/8, against 1 + 9/8


def test_matrices_give_values_under_the_pointer(opened):
    view = opened(MatricesView, every_kind())
    click(view.maps[0], 4, 1)
    assert view.chooser.currentText() == "Block 2: Hermitian 2×2"
    hover(view.maps[1], 2, 1)
    assert view.readout.text() == "Block 2, entry (1, 2):  X = 0+1i,  Z = 0-1i"
    view.chooser.choose(2)
    view.subject.setCurrentIndex(1)
    finish_background_work()
    hover(view.maps[0], 2, 1)
    assert view.readout.text().endswith("in 1 constraint: 2")
    hover(view.maps[0], 2, 1.8)
    assert view.readout.text().startswith("Point at")


def test_matrices_show_signs_in_the_themes_colours_and_zoom_together(opened):
    view = opened(MatricesView, run_of(problem_of([("psd", 2)], np.eye(2), [], []), [point([[3, -3], [-3, 3]], [])]))
    for theme in (LIGHT, DARK):
        view.set_theme(theme)
        assert [colour_at(view.maps[0], x, 0.7).name().upper() for x in (1, 2)] == [theme.primal, theme.dual]
    zoom_in(view.maps[0])
    assert view.maps[1].area.x.high - view.maps[1].area.x.low < 2


def test_a_lone_nonzero_of_a_large_block_keeps_its_pixel(opened):
    c = np.zeros((800, 800))
    c[[100, 401], [401, 100]] = 1
    view = opened(MatricesView, run_of(problem_of([("diagonal", 800**2)], c, [], []), [point()], has_start=False))
    image = view.maps[0].grab().toImage()
    pixels = np.frombuffer(image.constBits(), np.uint32).reshape(image.height(), -1)[:, : image.width() - 90]
    assert 2 <= np.count_nonzero(pixels & 0xFFFFFF == int(LIGHT.primal[1:], 16)) <= 8


def scaled_run(count=3):
    """Each rescaling cuts the second direction of block 1 by ξ = 0.01, and so shrinks its σ tenfold."""
    problem = problem_of([("psd", 2), ("diagonal", 1)], flat(np.eye(2), [1]), [], [])

    def rescaling(k):
        cut = (np.array([[1, 0.01]]), np.eye(2)[None]) if k else ()
        matrix = Factors(np.array([0]), np.diag([2.0, 10.0 ** -min(k, 30)])[None], *cut)
        return Rescaling("primal_cut" if k else "start", (Factors(np.array([1]), np.full((1, 1, 1), 100.0)), matrix))

    attempts = Attempt((10.0, 1.0, 0.01), "cut"), Attempt((100.0,), "inside")
    details = {
        1: {
            "rescalings": (rescaling(0),),
            "probe": Probe(Decimal(2), "dual", Outcome.FOUND_Y, (Attempt((), "inside"),)),
        },
        3: {
            "rescalings": tuple(map(rescaling, range(1, count))),
            "probe": Probe(Decimal("1.5"), "primal", Outcome.FOUND_X, attempts),
        },
    }
    return run_of(problem, [point(flat(np.eye(2), [1]), [])] * 5, details=details)


def test_the_scaling_history_marks_cuts_and_leads_to_their_step(opened, qtbot):
    view = opened(ScalingView, scaled_run(), 2)
    assert dots(view.plot, "o") == [(2, 2), (3, 2)] and view.plot.cursors[-1].at == 1.5
    hover(view.plot, 3, 2)
    assert view.readout.text() == "Rescaling 3 (step 3, primal cut):  block 1, σ2 = 0.01, cut with ξ = 0.01"
    assert colour_at(view.plot, 1, 3).name().upper() == LIGHT.primal
    with qtbot.waitSignal(view.step_requested) as request:
        click(view.plot, 2, 1)
    assert request.args == [3]
    view.chooser.choose(1)
    finish_background_work()
    hover(view.plot, 1, 1)
    assert view.readout.text().endswith("block 2, σ1 = 100")


def test_a_long_scaling_history_is_sampled_and_says_so(opened):
    view = opened(ScalingView, scaled_run(3000))
    assert view.plot.header.note == "3,000 rescalings, one in 4 drawn"


def test_the_inside_of_a_probe(opened, qtbot):
    view = opened(ProbeView, scaled_run(), 3)
    told = view.page.toPlainText()
    assert all(words in told for words in ("θ = 1.5", "feasible X", "5 iterations on 2 scalings", "0.01"))
    assert dots(view.inside, "o") == [(1, 1), (2, 0), (3, -2), (4, 2)] and dots(view.inside, "t") == [(3, -2)]
    assert [x for x, _ in dots(view.inside, "star")] == [5]
    hover(view.inside, 3, 0)
    assert view.readout.text() == "Iteration 3, on scaling 1:  best ξ = 0.01; cut, and rescaled"
    assert (dots(view.costs, "s"), dots(view.costs, "o")) == ([(1, 1)], [(3, 5)])
    with qtbot.waitSignal(view.step_requested) as request:
        click(view.costs, 1, 1)
    assert request.args == [1]
    view.display(view.selection.result, 0)
    assert "The probe of step 1, the nearest to step 0" in view.page.toPlainText()

"""What the four plots show, for runs that are hard to draw."""

from dataclasses import astuple, replace
from decimal import Context, Decimal
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from session_records import made_up_result

from prviewer.gui.kit.plot.axes import Axis, ticks
from prviewer.gui.kit.plot.curves import thinned
from prviewer.gui.kit.plot.scale import Scale
from prviewer.gui.plots import pictures
from prviewer.gui.state.history import History
from prviewer.model.quality import Quality
from prviewer.model.result import Proof, Result
from prviewer.model.settings import Settings
from prviewer.model.steps import Factors, Outcome, Probe, Rescaling

OPTIMUM, WIDE = Decimal("-44.9"), Context(prec=34)


def drawn(result):
    history = History.of(result)
    history.catch_up()
    with pictures.staged_plots(history) as plots:
        plots.resize(1100, 680)
        plots.settle()
        pictures.image(plots.plots)
        return [SimpleNamespace(figure=plot.figure, area=plot.area) for plot in plots.plots]


def by_label(figure):
    return {trace.label: trace for trace in figure.traces}


def with_steps(finished, changes):
    steps = [replace(finished.steps[0], index=index, **change) for index, change in enumerate(changes)]
    return Result.unfinished(finished.problem, None, finished.settings, steps)


@pytest.fixture
def funnel(finished, qapp):
    """A bracket whose half-width falls from 1 to 1e-28, a factor of 100 at a time."""
    halves = [Decimal(10) ** (-2 * index) for index in range(15)]
    ends = [(WIDE.subtract(OPTIMUM, half), WIDE.add(OPTIMUM, half)) for half in halves]
    probes = [Probe(high, "dual", list(Outcome)[index % 7], ()) for index, (_, high) in enumerate(ends)]
    changes = [
        {"lower_bound": low, "upper_bound": p.theta, "probe": p} for (low, _), p in zip(ends, probes, strict=True)
    ]
    return with_steps(finished, changes)


def test_the_bracket_stays_readable_far_beyond_doubles(funnel):
    plot = drawn(funnel)[0]
    true = by_label(plot.figure)
    np.testing.assert_allclose(true["UB unproved"].y, 100.0 ** -np.arange(15), rtol=0.01)
    np.testing.assert_allclose(true["LB unproved"].y, -(100.0 ** -np.arange(15)), rtol=0.01)
    pixels = -plot.area.y.pixels(true["UB unproved"].y)
    assert (np.diff(pixels) < -5).all()
    marked = sum(np.isfinite(trace.y).astype(int) for label, trace in true.items() if label.startswith("θ"))
    assert marked.tolist() == [1] * 15


def test_a_loose_bound_on_one_side_does_not_hide_the_other(funnel):
    best = replace(funnel.quality, objective_x=OPTIMUM, objective_y=OPTIMUM)
    traces = by_label(drawn(replace(funnel, quality=best, lower_bound=Decimal(-100)))[0].figure)
    assert traces["UB unproved"].y[10] == pytest.approx(1e-20, abs=1e-25)


def test_only_what_the_proof_covers_is_drawn_solid(funnel):
    proved = funnel.steps[9].upper_bound
    traces = by_label(drawn(replace(funnel, proof=Proof(upper_bound=proved)))[0].figure)
    assert "LB proved" not in traces and traces["LB unproved"].style.line == "dashed"
    assert traces["UB proved"].style.line == "solid" and traces["UB proved"].y.min() == pytest.approx(1e-18, abs=1e-25)
    assert np.flatnonzero(np.isfinite(traces["UB unproved"].y)).tolist() == [10, 11, 12, 13, 14]


def test_zeros_and_negative_eigenvalues_do_not_vanish(finished, qapp):
    least = (-1e-7, 0.0, 1e-22)
    qualities = [Quality((0.0, 0, 1e-28, 0, -1e-9, 1e-9), value, 1.0, OPTIMUM, OPTIMUM) for value in least]
    _, eigenvalues, errors, _ = drawn(with_steps(finished, [{"quality": quality} for quality in qualities]))
    assert np.sign(eigenvalues.area.y.place(by_label(eigenvalues.figure)["X"].y)).tolist() == [-1, 0, 1]
    assert np.isfinite(by_label(eigenvalues.figure)["not inside"].y).tolist() == [True, True, False]
    for plot in (eigenvalues, errors):
        scale, places = plot.area.y, [plot.area.y.place(each.y) for each in plot.figure.traces]
        assert all(scale.low < np.nanmin(each) <= np.nanmax(each) < scale.high for each in places)
    labels = {text: value for value, text in ticks(errors.figure.y, replace(scale, start=0, end=300), 20).items()}
    assert scale.place(labels["0"]) == 0
    assert scale.place(labels["1e-28"]) == pytest.approx(scale.place(by_label(errors.figure)["primal"].y[0]))


def test_the_scaling_plot_holds_the_singular_values_until_the_next_rescaling(finished, qapp):
    cut = Rescaling("dual_cut", (Factors(np.array([0]), np.array([[[0, 1e-5], [300, 0]]])),))
    traces = by_label(drawn(with_steps(finished, [{}, {"rescalings": (cut,)}, {}]))[3].figure)
    np.testing.assert_allclose([traces["least"].y, traces["greatest"].y], [[np.nan, 1e-5, 1e-5], [np.nan, 300, 300]])
    assert np.isfinite(traces["primal cuts"].y).tolist() == [False, True, False]


def test_numbers_that_are_not_finite_are_left_out(finished, qapp):
    huge = Decimal("1e400")
    wild = Quality((np.nan, np.inf, 1e308, 5e-324, 0, 0), -np.inf, np.nan, huge, -huge)
    for result in (with_steps(finished, [{"quality": wild, "upper_bound": huge}] * 2), made_up_result(5)):
        assert all(np.isfinite([astuple(plot.area.x)[:2], astuple(plot.area.y)[:2]]).all() for plot in drawn(result))


@given(st.lists(st.floats(-1e30, 1e30), min_size=2, max_size=20))
def test_the_signed_scale_keeps_order(values):
    values = np.sort(values)
    assert (np.diff(Scale.logarithmic(values, 1e-80).place(values)) >= 0).all()


@pytest.mark.parametrize("exponent", [-16, -40, -66, -70, -110, -300])
def test_a_low_axis_has_labels_on_both_sides_of_zero(qapp, exponent):
    places = ticks(Axis(log=True, signed=True), Scale(exponent + 4, -exponent - 4, exponent, 0, 130), 20)
    assert min(places) < 0 < max(places)


@given(st.integers(0, 9_999), st.integers(0, 9_999))
def test_thinning_keeps_spikes_ends_and_gaps(spike, gap):
    x, y = np.arange(10_000.0), np.sin(np.arange(10_000))
    y[gap], y[spike] = np.nan, 7
    kept = thinned(x, y, -1, 10_001, 100)
    assert {0, 9_999, spike, gap} <= set(kept.tolist()) and len(kept) < 220


def test_the_bracket_stays_readable_to_three_hundred_digits(finished, qapp):
    exact, exponents = Context(prec=400), np.arange(0, -301, -20)
    centre = exact.divide(1, 3)
    halves = [Decimal(f"1e{exponent}") for exponent in exponents]
    changes = [{"lower_bound": exact.subtract(centre, half), "upper_bound": exact.add(centre, half)} for half in halves]
    plot = drawn(with_steps(replace(finished, settings=Settings(tolerance=1e-300)), changes))[0]
    np.testing.assert_allclose(by_label(plot.figure)["UB unproved"].y, 10.0**exponents, rtol=0.01)
    np.testing.assert_allclose(np.diff(plot.area.y.place(by_label(plot.figure)["UB unproved"].y)), -20, rtol=0.01)

"""Whole runs, against optima known in closed form or by construction."""

from decimal import Decimal
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from planted import exact_problem, planted

import prviewer
from prviewer import Settings, Solution, Termination, refine
from prviewer.method.interior_point.bracket import Bracket
from prviewer.method.rescaling.bisection import SearchInterval
from prviewer.model.quality import measure
from prviewer.model.steps import Outcome
from prviewer.numerics.dd import DD
from prviewer.proof.unproved import Unproved
from prviewer.session.examples import EXAMPLES

WELL_POSED = ["lovasz", "control", "sos"]


def example(name):
    problem = prviewer.read_problem(EXAMPLES[name].problem_path)
    return problem, prviewer.read_solution(EXAMPLES[name].start_path, problem), EXAMPLES[name].optimum


def four_digits(start):
    return Solution(*(DD.of([float(f"{v:.3e}") for v in part.hi]) for part in (start.x, start.y, start.z)))


def assert_refined(result, optimum, tolerance=1e-16):
    assert result.termination is Termination.OPTIMAL and result.proved
    assert result.lower_bound <= optimum <= result.upper_bound
    assert result.upper_bound - result.lower_bound <= Decimal(tolerance) * (1 + 2 * abs(optimum))
    assert measure(result.problem, result.solution).worst_error <= tolerance
    for step in result.steps:
        assert step.lower_bound is None or step.lower_bound <= optimum
        assert step.upper_bound is None or step.upper_bound >= optimum


@pytest.mark.parametrize("name", WELL_POSED)
@pytest.mark.parametrize("forecast", [True, False])
@pytest.mark.parametrize("model", ["auto", "primal", "dual"])
def test_every_model_reaches_the_closed_form(name, model, forecast):
    problem, start, optimum = example(name)
    result = refine(problem, start, Settings(model=model, forecast=forecast))
    assert_refined(result, optimum)
    assert result.quality.min_eigenvalue_x > 0 and result.quality.min_eigenvalue_z > 0
    assert model == "auto" or {step.probe.model for step in result.steps if step.probe} == {model}


@pytest.mark.parametrize("name", WELL_POSED)
@pytest.mark.parametrize(
    "spoil",
    [
        four_digits,
        lambda start: None,
        lambda start: Solution(x=start.x),
        lambda start: Solution(y=start.y),
        lambda start: Solution(z=start.z),
        lambda start: Solution(-start.x * 1e6, -start.y, -start.z),
    ],
    ids=["four digits", "none", "only X", "only y", "only Z", "garbage"],
)
def test_any_start_will_do(name, spoil):
    problem, start, optimum = example(name)
    assert_refined(refine(problem, spoil(start)), optimum)


@pytest.mark.parametrize("name", WELL_POSED)
def test_twenty_five_digits(name):
    problem, start, optimum = example(name)
    assert_refined(refine(problem, start, Settings(tolerance=1e-25)), optimum, 1e-25)


@pytest.mark.parametrize("seed", range(4))
def test_twenty_five_digits_with_so_many_constraints_that_y_is_not_unique(seed):
    case = planted(seed, kinds=["diagonal", "diagonal"], m=7, degenerate=True)
    result = refine(case.problem, case.start("good"), Settings(tolerance=1e-25))
    assert result.termination is Termination.OPTIMAL
    assert Fraction(result.lower_bound) <= case.optimum <= Fraction(result.upper_bound)


def test_a_run_that_can_get_no_more_digits_stalls_with_a_true_bracket(monkeypatch):
    monkeypatch.setattr("prviewer.method.multiprecision.central_path.MOST_OPERATIONS", 0)
    monkeypatch.setattr("prviewer.method.stages.multiprecision.chord_steps", lambda *_: None)
    problem, start, optimum = example("lovasz")
    result = refine(problem, start, Settings(tolerance=1e-60))
    assert result.termination is Termination.STALLED and "Stalled" in result.message
    assert result.lower_bound <= optimum <= result.upper_bound and result.quality.worst_error < 1e-26


@pytest.mark.parametrize("name", WELL_POSED)
@pytest.mark.parametrize("model", ["auto", "primal", "dual"])
def test_the_papers_preset_uses_no_newton_step_and_no_forecast(name, model):
    problem, start, optimum = example(name)
    result = refine(problem, start, Settings(preset="paper", model=model))
    assert result.quality.worst_error < 1e-11 and result.lower_bound <= optimum <= result.upper_bound
    assert {step.kind for step in result.steps[1:]} == {"probe"}
    assert not any(step.probe.forecast_iterations for step in result.steps[1:])


@pytest.mark.parametrize(("model", "next_theta"), [("primal", 7), ("dual", 1)])
def test_an_epsilon_certificate_moves_the_search_but_not_the_bracket(model, next_theta):
    bracket = Bracket()
    search = SearchInterval(bracket, Fraction(0))
    search.update(Fraction(0), model, Outcome.FOUND_Y)
    search.update(Fraction(8), model, Outcome.FOUND_X)
    search.update(search.next_theta(), model, Outcome.EPSILON_CERTIFICATE)
    assert search.width == 4 and search.next_theta() == next_theta and bracket.gap == float("inf")


@pytest.mark.parametrize(
    ("x1", "row", "outcome"), [(0, [1, 1, 1], Outcome.EPSILON_CERTIFICATE), (-1, [1, 0, 0], Outcome.RAY)]
)
def test_what_probes_say_when_an_entry_of_x_is_fixed_on_or_beyond_the_boundary(x1, row, outcome):
    """On the boundary it is fixed by the difference of two rows, which no glance at the data shows."""
    problem = exact_problem([("diagonal", 3)], [1, 1, 2], [row, [0, 1, 1]], [x1 + row[1], 1])
    settings = Settings(preset="paper", model="primal", max_probes=40 if x1 else 2)
    assert outcome in [step.probe.outcome for step in refine(problem, None, settings).steps if step.probe]


def test_a_bound_that_is_not_proved_is_not_reported(monkeypatch):
    def refuse(*_, **__):
        raise Unproved("the prover is away")

    monkeypatch.setattr("prviewer.proof.prover.Prover.feasible", refuse)
    result = refine(*example("control")[:2])
    assert result.quality.worst_error <= 1e-16 and not result.termination.answered
    assert {bound for each in (result, *result.steps) for bound in (each.lower_bound, each.upper_bound)} == {None}


@pytest.mark.parametrize("forecast", [True, False])
def test_steps_report_what_an_evaluation_of_their_points_finds(forecast):
    problem, start, _ = example("control")
    for step in refine(problem, four_digits(start), Settings(forecast=forecast)).steps:
        told, found = step.quality, measure(problem, step.point)
        assert told.dimacs == pytest.approx(found.dimacs, rel=1e-4, abs=1e-28)
        assert told.min_eigenvalue_x == pytest.approx(found.min_eigenvalue_x, rel=1e-3, abs=0)
        assert told.min_eigenvalue_z == pytest.approx(found.min_eigenvalue_z, rel=1e-3, abs=0)


@pytest.mark.parametrize("forecast", [True, False])
@pytest.mark.parametrize(("model", "power"), [("primal", 1), ("dual", -1)])
def test_each_scaling_follows_from_the_one_before_and_its_cuts(model, power, forecast):
    problem, start, _ = example("control")
    result = refine(problem, four_digits(start), Settings(model=model, forecast=forecast, tolerance=1e-10))
    history = [rescaling for step in result.steps for rescaling in step.rescalings]
    cuts = [(before, after) for before, after in pairwise(history) if after.cause == f"{model}_cut"]
    assert cuts and len(history) == result.rescalings
    for before, after in cuts:
        old, new = before.factors[-1], after.factors[-1]
        change = np.linalg.solve(old.g, new.g)
        expected = (new.directions * new.xi[:, None, :] ** power) @ new.directions.mT
        found = change @ change.mT
        np.testing.assert_allclose(found / found.max(), expected / expected.max(), atol=1e-7)


def test_a_start_better_than_the_tolerance_is_returned_as_it_is():
    case = planted(3, kinds=["psd"])
    start = case.point(Fraction(1, 10**27))
    result = refine(case.problem, start)
    assert result.termination is Termination.OPTIMAL
    assert result.quality.worst_error <= measure(case.problem, start).worst_error < 1e-24


def test_a_start_of_another_problem_is_refused():
    with pytest.raises(prviewer.InputError, match="another problem"):
        refine(example("lovasz")[0], example("sos")[1])

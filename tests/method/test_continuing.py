"""A continued run never loses a bound, a point or a certificate, and never vouches for a false one."""

from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

import numpy as np
import pytest
from ill_posed_problems import bisection, halpern, spoiled
from planted import varied

import prviewer
from prviewer.method import iteration_log
from prviewer.method.solve import keeping_proofs
from prviewer.model.problem import Side
from prviewer.session.audit import audit
from prviewer.session.examples import EXAMPLES

SETTINGS = [
    {},
    {"tolerance": 1e-8},
    {"tolerance": 1e-22},
    {"tolerance": 1e-50},
    {"tolerance": 1e-60, "max_probes": 0},
    {"preset": "paper", "max_probes": 3},
]


def problem_named(name):
    if name == "linear":
        return prviewer.problem_from_arrays([-3], [[1, 2, 3]], [[[3, 7, 1]], [[1, -1, 0]]], [2, 0])
    return prviewer.read_problem(EXAMPLES[name].problem_path)


@pytest.mark.parametrize("name", ["control", "bisection", "sos", "linear"])
def test_bounds_only_narrow_whatever_the_settings(name):
    problem = problem_named(name)
    run = prviewer.refine(problem)
    for settings in [*SETTINGS, {}]:
        before, run = run, prviewer.refine(problem, run, prviewer.Settings(**settings))
        assert run.proved and before.lower_bound <= run.lower_bound <= run.upper_bound <= before.upper_bound
    for one, other in pairwise(run.steps):
        assert one.lower_bound is None or one.lower_bound <= other.lower_bound
        assert one.upper_bound is None or one.upper_bound >= other.upper_bound
    times = [moment.seconds for moment in run.activity]
    assert times == sorted(times)


@pytest.mark.parametrize("name", ["control", "bisection", "linear"])
def test_a_finished_run_gains_no_step(name):
    first = prviewer.refine(problem := problem_named(name))
    again = prviewer.refine(problem, first)
    assert again.termination == "optimal" and len(again.steps) == len(first.steps)
    assert again.objective == first.objective and (again.exact is None) == (first.exact is None)


def test_an_infeasible_run_keeps_its_certificate():
    first = prviewer.refine(problem := prviewer.problem_from_arrays([2], [np.eye(2)], [[np.eye(2)]], [-1]))
    again = prviewer.refine(problem, first)
    assert again.termination == "infeasible" and len(again.steps) == len(first.steps)


@pytest.fixture
def no_grace(monkeypatch, asked_at_every_poll):
    """As with a problem whose proof takes longer than the grace."""
    monkeypatch.setattr(iteration_log, "_grace", lambda seconds: -1.0)


def stopped_after(polls, problem, run, **settings):
    answers = iter([False] * polls)
    return prviewer.refine(problem, run, prviewer.Settings(**settings), should_stop=lambda: next(answers, True))


def assert_keeps(before, after):
    assert before.lower_bound is None or before.lower_bound <= after.lower_bound
    assert before.upper_bound is None or before.upper_bound >= after.upper_bound
    assert len(after.certificates) >= len(before.certificates) and after.proved >= before.proved
    assert before.exact is None or after.exact.lower_bound >= before.exact.lower_bound
    assert before.nearby is None or after.nearby is not None


def edited(run):
    """Its bounds exclude the optimum."""
    bounds = {"lower_bound": run.upper_bound + 1, "upper_bound": run.upper_bound + Decimal("1.0000000000000000001")}
    return replace(run, proof=replace(run.proof, **bounds), **bounds)


@pytest.mark.parametrize("name", ["control", "bisection", "linear", "infeasible", "rounded"])
def test_a_stop_at_any_moment_loses_nothing(name, no_grace):
    made = {"infeasible": lambda: spoiled(0, Side.X, infeasible=True).problem, "rounded": halpern}
    problem = made[name]() if name in made else problem_named(name)
    data = "rounded" if name == "rounded" else "exact"
    first = prviewer.refine(problem, None, prviewer.Settings(data=data))
    first = prviewer.certify(replace(first, termination="stalled")) if name in ("control", "bisection") else first
    for polls in (0, 2, 8, 32, 128):
        again = stopped_after(polls, problem, first, tolerance=1e-26, data=data)
        assert_keeps(first, again)
        assert not audit(problem, again).failed_claims


@pytest.mark.parametrize("problem", [bisection(8), varied(6), varied(7)], ids=["face", "plain", "another"])
def test_no_bound_widens_by_a_hair(problem):
    problem = getattr(problem, "problem", problem)
    run = prviewer.refine(problem, None, prviewer.Settings(tolerance=1e-8))
    for settings in [{"max_probes": 0}, {}, {"tolerance": 1e-40, "time_limit_seconds": 0}, {"tolerance": 1e-6}]:
        before, run = run, prviewer.refine(problem, run, prviewer.Settings(**settings))
        assert_keeps(before, run)
    assert run.termination == "optimal" and not audit(problem, run).failed_claims


def test_a_false_bound_is_repeated_only_until_it_is_checked(no_grace):
    true = prviewer.refine(problem := problem_named("control"))
    unchecked = stopped_after(0, problem, edited(true))
    assert "earlier run's claim" in unchecked.message and audit(problem, unchecked).failed_claims
    kept = []
    with keeping_proofs(kept.append):
        checked = prviewer.refine(problem, unchecked, prviewer.Settings(tolerance=1e-20))
    assert kept and all(run.lower_bound <= true.upper_bound for run in (*kept, checked))


def test_the_claims_of_another_problem_are_never_repeated(no_grace):
    first = prviewer.refine(problem := problem_named("control"))
    assert stopped_after(0, problem_named("control"), first).proved
    assert stopped_after(0, replace(problem, b=problem.b * 2.0), first).lower_bound is None


def test_an_unfinished_run_holds_what_its_stages_have_proved():
    kept = []
    with keeping_proofs(kept.append):
        run = prviewer.refine(problem := problem_named("bisection"), None, prviewer.Settings(tolerance=1e-40))
    for known in kept:
        unfinished = prviewer.Result.unfinished(problem, None, run.settings, run.steps, known)
        assert_keeps(known, unfinished)
        assert unfinished.termination == "interrupted" and not audit(problem, unfinished).failed_claims
    assert kept[-2].proved and kept[-2].certificates


def test_exact_points_survive_a_search_that_is_stopped(no_grace):
    run = prviewer.refine(problem_named("control"))
    found = prviewer.certify(replace(run, termination="stalled"))
    assert not found.exact.sharp
    assert prviewer.certify(found, should_stop=lambda: True).exact.lower_bound == found.exact.lower_bound

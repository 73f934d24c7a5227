"""Verdicts that rest on less than a proof, the rule for rounded data, and numbers in sentences."""

import re
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from ill_posed_problems import unit

import prviewer
from prviewer import Settings, problem_from_arrays, refine
from prviewer.analysis.reports.plain import text_report
from prviewer.analysis.summaries.headline import headline
from prviewer.session.audit import audit
from prviewer.session.examples import EXAMPLES

ROUNDED = Settings(data="rounded")
PAIRS = [(0, 0), (0, 1), (1, 1)]


def fidelity(seed):
    """max trace X with [[uu', X], [X', WW']] semidefinite, which is |W'u|. The corner has rank 1 only as meant."""
    u, *w = np.random.default_rng(seed).normal(size=(3, 2))
    c = np.block([[np.outer(u, u), np.zeros((2, 2))], [np.zeros((2, 2)), sum(np.outer(each, each) for each in w)]])
    a = [[-unit(4, i, 2 + j)] for i in range(2) for j in range(2)]
    return problem_from_arrays([4], [c], a, [1, 0, 0, 1], side="y", maximize=True), np.linalg.norm(np.array(w) @ u)


def lyapunov(a):
    """P >= I with A'P + PA <= 0, in doubles."""
    rows = [[-unit(2, *pair), a.T @ unit(2, *pair) + unit(2, *pair) @ a] for pair in PAIRS]
    return problem_from_arrays([2, 2], [-np.eye(2), None], rows, [0, 0, 0], side="y")


def test_feasible_points_beyond_double_double_refute_a_checked_ray():
    """min y1 with [[y1 - 1, y1], [y1, y1 + y2 - 1]] semidefinite and y2 <= y1 / 1e24. That needs y1 near 2e24."""
    rows = [[-np.ones((2, 2)), [Fraction(-1, 10**24)]], [-unit(2, 1, 1), [1]]]
    result = refine(problem_from_arrays([2, -1], [-np.eye(2), [0]], rows, [1, 0], side="y"))
    assert result.termination == "optimal" and result.verdict_proved
    assert float(result.objective) == pytest.approx(2e24)


@pytest.mark.parametrize("miss", [1e-4, 1e-9, 1e-15])
def test_a_miss_that_rounding_cannot_explain_is_infeasible(miss):
    """min t + x with t >= x², x <= 0 and x >= miss."""
    rows = [[[-1, 0, 0], [0, 0]], [[0, 0, -1], [1, -1]]]
    problem = problem_from_arrays([("rotated_lorentz", 3), -2], [[0, 0.5, 0], [0, -miss]], rows, [1, 1], side="y")
    result = refine(problem, settings=ROUNDED)
    assert result.termination == "infeasible" and result.verdict_proved and result.nearby is None


@pytest.mark.parametrize("seed", range(3))
def test_the_face_that_was_meant_gives_the_value_that_was_meant(seed):
    problem, meant = fidelity(seed)
    result = refine(problem, settings=ROUNDED)
    assert result.termination == "optimal" and not result.verdict_proved
    assert float(result.objective) == pytest.approx(meant, abs=1e-11)


def test_a_claim_of_a_face_is_checked_by_a_second_run():
    problem, _ = fidelity(0)
    result = refine(problem, settings=ROUNDED)
    assert result.nearby.is_on_a_face and audit(problem, result).failed_claims == ()
    inside = next(
        step for step in reversed(result.steps) if 1e-10 < abs(step.quality.objective_y - result.objective) < 1e-7
    )
    nearby = replace(result.nearby, objective=inside.quality.objective_y)
    assert audit(problem, replace(result, solution=inside.point, quality=inside.quality, nearby=nearby)).failed_claims


def test_where_rounding_alone_decides_the_first_sentence_says_so():
    problem, meant = fidelity(0)
    result = refine(problem)
    first = result.message.split(". ")[0]
    assert result.termination == "infeasible" and first.startswith("Only the rounding of the data")
    value, doubt = map(float, re.findall(r"seems to be (\S+), to within (\S+),", first)[0])
    assert abs(value - meant) <= min(doubt, 1e-9) and headline(result).text.startswith(first)


@pytest.mark.parametrize("seed", [0, 2, 5, 6])
def test_an_unstable_matrix_has_no_lyapunov_function(seed):
    a = np.random.default_rng(seed).normal(size=(2, 2))
    assert np.linalg.eigvals(a).real.max() > 0
    result = refine(lyapunov(a), settings=ROUNDED)
    assert result.termination != "optimal" and "infeasible" in result.message.split(". ")[0]


def test_the_report_says_how_many_digits_survive():
    """The least eigenvalue is about 1e-9, and the entries are known to 1e-16."""
    problem = problem_from_arrays([2], [np.array([[1 / 3 + 2e-9, 1 / 3], [1 / 3, 1 / 3]])], [[np.eye(2)]], [1])
    assert re.search(r"about [67] digits of the objective survive", " ".join(text_report(refine(problem)).split()))
    exact = problem_from_arrays([2], [np.array([[2, 1], [1, 1]])], [[np.eye(2)]], [1])
    assert "survive" not in text_report(refine(exact))


def test_the_exact_optimum_is_told_and_not_the_value_of_a_rough_point():
    example = EXAMPLES["mantel"]
    problem = prviewer.read_problem(example.problem_path)
    rough = refine(problem, prviewer.read_solution(example.start_path, problem), Settings(tolerance=1e-6))
    assert rough.objective != Decimal("0.5")
    assert headline(prviewer.certify(rough)).text.startswith("The minimum is exactly 1/2, proved")


@pytest.mark.parametrize("flag", ["gp", "qcp"])
def test_a_transformed_model_gets_no_bounds(flag):
    cp = pytest.importorskip("cvxpy")
    x, y, solver = cp.Variable(pos=True), cp.Variable(pos=True), prviewer.cvxpy_solver(tolerance=1e-8)
    model = cp.Problem(cp.Maximize(x * y if flag == "gp" else cp.floor(x + y + 11.5)), [x <= 5, y <= 4])
    assert model.solve(solver=solver, **{flag: True}) == pytest.approx(20, abs=1e-5)
    result = solver.result
    assert (result.lower_bound, result.upper_bound, result.proved) == (None, None, False) and flag in result.message


def test_two_pure_states_are_told_apart_with_the_chance_that_theory_gives():
    cp = pytest.importorskip("cvxpy")
    rng = np.random.default_rng(21)
    a, b = (v / np.linalg.norm(v) for v in rng.normal(size=(2, 3)) + 1j * rng.normal(size=(2, 3)))
    first, second = (cp.Variable((3, 3), hermitian=True) for _ in range(2))

    def chance(state, outcome):
        return cp.real(cp.trace(np.outer(state, state.conj()) @ outcome))

    is_measurement = [first >> 0, second >> 0, first + second << np.eye(3)]
    never_errs = [chance(a, second) == 0, chance(b, first) == 0]
    model = cp.Problem(cp.Maximize((chance(a, first) + chance(b, second)) / 2), is_measurement + never_errs)
    assert model.solve(solver=prviewer.cvxpy_solver()) == pytest.approx(1 - abs(a.conj() @ b), rel=0, abs=1e-13)
    assert model.status == "optimal"

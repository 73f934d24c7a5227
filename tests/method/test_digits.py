"""Any number of digits, and exact answers, against closed forms."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from ill_posed_problems import bisection, golden, spoiled, unattained, weakly_infeasible
from planted import exact_problem, planted

from prviewer import Settings, certify, check, load_session, refine, save_session
from prviewer.model.problem import Side
from prviewer.session.audit import audit
from prviewer.session.examples import RECORDED_SESSION

CONES = ["psd", "hermitian", "diagonal", "lorentz", "rotated_lorentz"]


def bracket(result, tolerance):
    assert result.termination == "optimal" and result.proved and result.quality.worst_error <= tolerance
    lower, value, upper = map(Fraction, (result.lower_bound, result.objective, result.upper_bound))
    assert lower <= value <= upper <= lower + 4 * Fraction(tolerance) * (1 + abs(value))
    return lower, upper


def holds_golden_optimum(lower, upper):
    return (3 - 2 * upper) ** 2 < 5 < (3 - 2 * lower) ** 2


@pytest.mark.parametrize("tolerance", [1e-33, 1e-100, 1e-300])
def test_an_irrational_optimum(tolerance):
    result = refine(golden(), settings=Settings(tolerance=tolerance))
    assert holds_golden_optimum(*bracket(result, tolerance))
    assert max(step.digits for step in result.steps) > -np.log10(tolerance)
    assert check(result.problem, result.solution).quality.worst_error <= tolerance


@pytest.mark.parametrize("tolerance", [1e-100, 1e-300])
def test_an_irrational_optimum_on_a_face(tolerance):
    """The bisection of a cycle of 8 has the value 4 - 2√2."""
    lower, upper = bracket(refine(bisection(8), settings=Settings(tolerance=tolerance)), tolerance)
    assert (4 - upper) ** 2 < 8 < (4 - lower) ** 2


@pytest.mark.parametrize("kind", CONES)
@pytest.mark.parametrize("degenerate", [False, True])
def test_every_cone_gives_a_hundred_digits(kind, degenerate):
    case = planted(7, [kind, kind, "free"], size=3, m=4, dependent=1, degenerate=degenerate)
    lower, upper = bracket(refine(case.problem, case.start("good"), Settings(tolerance=1e-100)), 1e-100)
    assert lower <= case.optimum <= upper


def test_a_session_of_version_1_is_continued_to_a_hundred_digits(tmp_path):
    """Its optimum is 200 / √399."""
    earlier = load_session(RECORDED_SESSION.with_name("version-1.h5"))
    save_session(tmp_path / "run.h5", refine(earlier.problem, earlier, Settings(tolerance=1e-100)))
    result = load_session(tmp_path / "run.h5")
    lower, upper = bracket(result, 1e-100)
    assert 399 * lower**2 < 200**2 < 399 * upper**2
    assert [step.seconds for step in result.steps[: len(earlier.steps)]] == [step.seconds for step in earlier.steps]
    assert audit(result.problem, result).failed_claims == ()


@pytest.mark.parametrize("kind", CONES)
def test_a_rational_optimum_is_certified_sharply(kind):
    case = planted(3, [kind], size=3, m=2)
    exact = certify(refine(case.problem, case.start("good"))).exact
    assert exact.sharp and exact.lower_bound == case.optimum


@pytest.mark.parametrize("side", Side)
def test_a_rational_optimum_on_a_hidden_face_is_certified_on_the_side_that_attains_it(side):
    case = spoiled(2, side, kinds=["diagonal"])
    exact = certify(refine(case.problem)).exact
    assert exact.lower_bound <= case.optimum <= exact.upper_bound and case.optimum in (
        exact.lower_bound,
        exact.upper_bound,
    )


def test_the_exact_points_of_an_irrational_optimum_are_feasible_and_its_bounds_rational():
    exact = certify(refine(golden(), settings=Settings(tolerance=1e-40))).exact
    (p, q, r, s), (y,) = exact.x.exact, exact.y.exact
    assert p + s == 1 and q == r and p * s >= q * q and y <= 1 and (2 - y) * (1 - y) == 1 and y == 2 * p + 2 * q + s
    assert (3 - 2 * exact.upper_bound) ** 2 < 5 < (3 - 2 * exact.lower_bound) ** 2
    assert not exact.sharp and exact.upper_bound - exact.lower_bound < 1e-300


def test_an_optimum_that_is_not_attained_is_never_sharp():
    exact = certify(refine(unattained())).exact
    assert exact.lower_bound == 0 < exact.upper_bound < 1e-15


def test_an_infeasible_side_gets_no_exact_point():
    exact = certify(refine(weakly_infeasible())).exact
    assert exact.x is None and exact.upper_bound is None and not exact.sharp


def test_data_that_are_not_known_exactly_are_not_certified():
    problem = exact_problem([("diagonal", 2)], ["0.1", 1], [[1, 1]], [1])
    assert certify(refine(problem)).exact.lower_bound == Fraction(1, 10)
    exact = certify(refine(replace(problem, short_decimals=False))).exact
    assert exact.x is None and exact.y is None

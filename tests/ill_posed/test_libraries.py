"""Published problems, against their published answers."""

from decimal import Decimal

import pytest

from prviewer import Settings, diagnose, read_problem, read_solution, refine


def refined(shared, name):
    problem = read_problem(shared / "sdplib" / f"{name}.dat-s.xz")
    return refine(problem, read_solution(shared / "starts" / f"{name}.sol.xz", problem))


def test_qap6_reaches_the_published_optimum(shared):
    result = refined(shared, "qap6")
    assert result.termination == "optimal"
    assert abs(result.objective - Decimal("-381.43840217367920")) < Decimal("1e-13")


def test_hinf4_is_proved_to_lie_below_the_value_that_sdplib_lists(shared):
    """SDPLIB has 274.764. SDPA-GMP finds an exactly feasible point at 271.497726, and is itself within 1e-6."""
    result = refined(shared, "hinf4")
    assert abs(float(result.nearby.objective) - 274.764) < 1e-3  # the listed value is told too
    assert result.termination == "optimal" and result.proved
    assert Decimal("271.497725") < result.lower_bound <= result.upper_bound < Decimal("271.4977262")


@pytest.mark.parametrize(("name", "termination"), [("infp1", "infeasible"), ("infd1", "unbounded")])
def test_infeasible_sdplib_problems_get_a_proved_ray(shared, name, termination):
    result = refine(read_problem(shared / "sdplib" / f"{name}.dat-s.xz"))
    assert result.termination == termination and result.certificates[-1].proved


def test_a_disguised_weakly_infeasible_problem_is_proved_infeasible(shared):
    found = diagnose(read_problem(shared / "weakly-infeasible" / "weak_messy_20_10_1.mat")).x_side
    assert found.status == "infeasible" and len(found.certificates) > 1 and found.certificates[-1].proved


def test_a_linear_program_with_no_interior_on_either_side(shared):
    result = refine(read_problem(shared / "netlib" / "recipe.mps"), settings=Settings(tolerance=1e-24))
    assert result.termination == "optimal" and abs(result.objective - Decimal("-266.616")) < Decimal("266e-24")

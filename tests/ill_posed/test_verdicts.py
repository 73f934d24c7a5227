"""What refine and diagnose say of problems with no interior, or no feasible point."""

import numpy as np
import pytest
from ill_posed_problems import duality_gap, matrix_problem, rounded_sum, spoiled, unattained, unit, weakly_infeasible
from planted import exact_problem, long, planted

from prviewer.method.diagnosis.sides import diagnose
from prviewer.method.solve import refine
from prviewer.model.problem import Side
from prviewer.model.result import CertificateKind
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.proof.certificates import prove_interior, prove_ray, replayed
from prviewer.proof.reformulations.faces import Faces


def statuses(diagnosis):
    return diagnosis.x_side.status, diagnosis.y_side.status


@pytest.mark.parametrize("seed", range(4))
def test_well_posed_problems_are_strictly_feasible_with_proved_points(seed):
    problem = planted(seed).problem
    diagnosis = diagnose(problem)
    assert statuses(diagnosis) == ("strictly_feasible", "strictly_feasible")
    for side, found in zip(Side, (diagnosis.x_side, diagnosis.y_side), strict=True):
        assert prove_interior(problem, side, found.certificates[0].vector)


def test_the_margin_is_the_largest_least_eigenvalue():
    # With b scaled to 16, the largest t with (x1, x2, τ) >= t, x1 - 9 x2 = 16 τ and x1 + x2 + τ - 3t <= 3 is 1/8.
    found = diagnose(exact_problem([("diagonal", 2)], [1, 1], [[1, -9]], [1])).x_side
    assert found.margin == pytest.approx(1 / 8, rel=1e-3)


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize("seed", range(4))
def test_an_infeasible_side_is_named_in_the_users_terms(seed, side):
    problem = spoiled(seed, side, infeasible=True).problem
    result = refine(problem)
    assert result.termination == ("infeasible" if side is problem.side else "unbounded")
    assert [each.kind for each in result.certificates if each.side is side][-1] is CertificateKind.RAY
    by_x_is_upper = (side is Side.X) == (problem.sign > 0)
    assert (result.upper_bound if by_x_is_upper else result.lower_bound) is None


@pytest.mark.parametrize("side", Side)
def test_both_sides_infeasible_is_not_unbounded(side):
    assert refine(exact_problem([("diagonal", 2)], [1, -1], [[1, 0]], [-1], side=side)).termination == "infeasible"


@pytest.mark.parametrize(
    ("blocks", "c", "a", "b", "termination"),
    [
        ([("diagonal", 2)], [1, 2], [[1, 1], [2, 2]], [3, 4], "infeasible"),
        ([("diagonal", 2)], [1, 2], [[0, 0]], [3], "infeasible"),
        ([("free", 2)], [1, 2], [[1, 0]], [3], "unbounded"),
        ([("psd", 2)], [1, 0, 0, -1], [], [], "unbounded"),
        ([("lorentz", 3)], [1, 0, 0], [[1, -1, 0], [0, 0, 1]], [0, 1], "infeasible"),
        ([("rotated_lorentz", 3)], [1, 1, 0], [[1, 0, 0], [0, 0, 1]], [0, 1], "infeasible"),
    ],
)
def test_small_problems_without_an_optimum_get_proved_certificates(blocks, c, a, b, termination):
    result = refine(exact_problem(blocks, c, a, b))
    assert result.termination == termination
    assert result.certificates and all(each.proved for each in result.certificates)


def test_weak_infeasibility_is_proved_by_a_chain():
    problem = weakly_infeasible()
    found = diagnose(problem).x_side
    assert found.status == "infeasible"
    assert [each.kind for each in found.certificates] == ["reducing_direction", "ray"]
    assert [each.proved for each in replayed(Faces(problem), found.certificates)[1]] == [True, True]
    assert found.run.upper_bound - found.run.lower_bound < 1e-14
    assert refine(weakly_infeasible(side=Side.Y)).termination == "unbounded"


def test_each_link_of_a_long_chain_exposes_one_more_row():
    rows = [unit(5, 0, 0), *(unit(5, k, k) + unit(5, k - 1, 4) for k in (1, 2, 3)), unit(5, 4, 4)]
    found = diagnose(matrix_problem(sum(unit(5, k, k) for k in range(5)), rows, [0, 0, 0, 0, 1])).x_side
    assert found.status == "no_interior"
    assert [(each.face, each.proved) for each in found.certificates] == [((rank,), True) for rank in (4, 3, 2, 1)]


@pytest.mark.parametrize("side", Side)
def test_an_infimum_that_is_not_attained_is_approached_and_said_so(side):
    result = refine(unattained(side))
    assert result.termination == "optimal" and abs(result.objective) < 1e-16
    assert result.lower_bound <= 0 <= result.upper_bound
    assert "not to be attained" in result.message


@pytest.mark.parametrize(("side", "optimum"), [(Side.X, 1), (Side.Y, 0)])
def test_across_a_duality_gap_the_value_is_that_of_the_users_side(side, optimum):
    result = refine(duality_gap(side=side))
    assert abs(result.objective - optimum) < 1e-15
    assert "another optimum" in result.message


def test_a_margin_below_the_rounding_of_doubles_is_no_interior_but_keeps_its_point():
    problem = exact_problem([("diagonal", 2)], [1, 2], [[1, 1], [1, 0]], [1, "1e-20"])
    found = diagnose(problem).x_side
    assert found.status == "no_interior" and 0 < found.margin < 1e-19
    assert prove_interior(problem, Side.X, found.certificates[-1].vector)


def test_data_infeasible_only_by_their_rounding_are_infeasible_as_written_and_solved_as_meant():
    problem = rounded_sum()
    written, meant = refine(problem), refine(problem, settings=Settings(data="rounded"))
    assert written.termination == "infeasible" and written.certificates[-1].proved
    assert "--data rounded" in written.message and abs(float(written.nearby.objective) - 0.5) < 1e-15
    assert meant.termination == "optimal" and abs(float(meant.objective) - 0.5) < 1e-15
    assert meant.diagnosis.x_side.status == "infeasible" and "rounding of the data" in meant.message
    assert written.upper_bound is None and meant.upper_bound is None


def test_a_start_that_is_a_ray_needs_no_steps():
    problem = exact_problem([("psd", 2)], [1, 0, 0, 1], [[1, 0, 0, 1]], [-1])
    result = refine(problem, Solution(y=long([-5])))
    assert result.termination == "infeasible" and len(result.steps) == 1
    assert prove_ray(problem, Side.X, result.certificates[0].vector)


def test_a_false_claim_of_infeasibility_is_not_believed():
    result = refine(exact_problem([("psd", 2)], [1, 0, 0, 2], [[1, 0, 0, 1]], [1]), Solution(y=long([5])))
    assert result.termination == "optimal" and abs(result.objective - 1) < 1e-15


def test_an_unstable_matrix_has_no_lyapunov_function_though_its_ray_is_irrational():
    # P >= I and A'P + PA <= -I, where A has the eigenvalues -1 ± √5.
    a, basis = np.array([[1, 1], [1, -3]]), [unit(2, 0, 0), unit(2, 0, 1), unit(2, 1, 1)]
    rows = [np.r_[-p.ravel(), (a.T @ p + p @ a).ravel()] for p in basis]
    result = refine(exact_problem([("psd", 2)] * 2, [-1, 0, 0, -1] * 2, rows, [0, 0, 0], side=Side.Y))
    assert result.termination == "infeasible"


def test_feasible_points_that_are_merely_enormous_are_not_ruled_out():
    # Each block is [[1, x_k], [x_k, x_(k+1)]], with x_0 = 2, so the last entry is at least 2^128.
    def entry(block, i, j):
        return np.concatenate([unit(2, i, j).ravel() * (block == k) for k in range(7)])

    rows = [*(entry(k, 0, 0) for k in range(7)), entry(0, 0, 1)]
    rows += [entry(k + 1, 0, 1) - 2 * entry(k, 1, 1) for k in range(6)]
    problem = exact_problem([("psd", 2)] * 7, entry(0, 1, 1), rows, [1] * 7 + [4] + [0] * 6)
    assert diagnose(problem).x_side.status != "infeasible"

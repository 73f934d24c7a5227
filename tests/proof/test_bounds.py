"""Proved bounds are narrow on good points, and never wrong on bad ones."""

from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from planted import exact_problem, long, planted, varied

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.quality import measure
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.sparse import Sparse
from prviewer.proof.balls import Ball
from prviewer.proof.bounds import prove
from prviewer.proof.equations import Equations, enclose_solution

HAIR = Fraction(1, 10**25)


def assert_true(proof, optimum):
    assert proof.lower_bound is None or proof.lower_bound <= optimum
    assert proof.upper_bound is None or proof.upper_bound >= optimum
    assert (proof.lower_bound is None) == bool(proof.why_no_lower)
    assert (proof.upper_bound is None) == bool(proof.why_no_upper)


@pytest.mark.parametrize("seed", range(30))
def test_the_bracket_is_barely_wider_than_the_gap(seed):
    case = varied(seed)
    point = case.point(depth=1e-18)
    proof, quality = prove(case.problem, point), measure(case.problem, point)
    assert_true(proof, case.optimum)
    assert proof.upper_bound - proof.lower_bound < Decimal("1.05") * abs(quality.objective_x - quality.objective_y)


@pytest.mark.parametrize("seed", range(30))
def test_points_that_beat_the_optimum_by_cheating_prove_nothing_false(seed):
    case, rng = varied(seed), np.random.default_rng(seed)
    hair = 10.0 ** -rng.integers(7, 30)
    outside, inside = case.point(depth=-hair), case.point(depth=hair / 1000)
    off_the_equations = Solution(inside.x - case.problem.c * hair, inside.y + DD.of(np.sign(case.problem.b.hi)) * hair)
    for point in (outside, off_the_equations, case.point(), case.point(depth=hair).rounded(case.problem)):
        assert_true(prove(case.problem, point), case.optimum)


def test_a_point_just_outside_the_cone_does_not_prove_its_own_value():
    problem = exact_problem([("psd", 2)], [0, 1, 1, 0], [[1, 0, 0, 1]], [1])  # the least eigenvalue, -1
    half = Fraction(1, 2)
    proof = prove(problem, Solution(long([half, -half - HAIR, -half - HAIR, half]), long([-1 + HAIR])))
    assert -1 - 10 * HAIR <= proof.lower_bound <= -1 <= proof.upper_bound <= -1 + 10 * HAIR


@pytest.mark.parametrize(("residual", "proved"), [("0.9e-20", True), ("-1.1e-20", False)])
def test_a_residual_that_hides_infeasibility(residual, proved):
    problem = exact_problem([("diagonal", 2)], [1, 1], [[1, 0], [0, 1]], [1, Fraction(residual) + Fraction("1e-20")])
    assert (prove(problem, Solution(long([1, "1e-20"]))).upper_bound is not None) == proved


@pytest.mark.parametrize("tilt", ["1e-6", "1e-12", "1e-15", "1e-20", "1e-28"])
def test_nearly_dependent_constraints_are_not_taken_for_dependent(tilt):
    """The second row forces x2 = 0 and the optimum 1. Without it the optimum would be 0."""
    problem = exact_problem([("diagonal", 2)], [1, 0], [[1, 1], [1, 1 + Fraction(tilt)]], [1, 1])
    assert_true(prove(problem, Solution(long(["0.001", "0.999"]), long([0, 0]))), 1)
    assert prove(problem, Solution(long(["0.001", "0.999"]))).upper_bound == 1


def test_dependent_constraints_are_confirmed_exactly():
    rows = [["0.1", "0.7", "0.3"], ["0.123456789012345", "0.2", "0.9"]]
    factor = Fraction("0.987654321987")
    rows.append([Fraction(p) * factor + Fraction(q) for p, q in zip(*rows, strict=True)])
    b, point = [sum(map(Fraction, row)) for row in rows], Solution(long([1, 1, 1]))
    assert 3 <= prove(exact_problem([("diagonal", 3)], [1, 1, 1], rows, b), point).upper_bound < 3 + HAIR
    b[2] += Fraction(1, 10**29)
    assert "dependent" in prove(exact_problem([("diagonal", 3)], [1, 1, 1], rows, b), point).why_no_upper


def test_long_data_cannot_confirm_dependence():
    problem = exact_problem([("diagonal", 2)], [1, 2], [[1, 1], [1, 1]], [1, 1], short_decimals=False)
    assert "not known exactly" in prove(problem, Solution(long(["0.5", "0.5"]))).why_no_upper


@pytest.mark.parametrize("tenth", ["0.1", "0.3", "0.7", "0.123456789012345678901234567891"])
def test_the_decimals_written_count_and_not_their_double_doubles(tenth):
    problem = exact_problem([("diagonal", 1)], [tenth], [[1]], [tenth])
    proof = prove(problem, Solution(problem.b, problem.c))
    assert_true(proof, Fraction(tenth) ** 2)
    assert proof.upper_bound - proof.lower_bound < 1e-30


def test_sign_and_offset_swap_the_bounds_and_their_reasons():
    problem = exact_problem([("diagonal", 2)], [1, 2], [[1, 1]], [1], sign=-1, offset=Fraction(1, 3))
    proof = prove(problem, Solution(x=long(["0.5", "0.5"])))
    assert Fraction(-7, 6) - HAIR < proof.lower_bound < Fraction(-7, 6)
    assert (proof.upper_bound, proof.why_no_upper) == (None, "the solution has no y")


def test_a_degenerate_vertex_in_doubles_proves_its_exact_value():
    """max y1 + y2 under three constraints that meet at (1/3, 1/3), and y1 = y2 as a pair of inequalities."""
    a = np.array([["0.1", "0.2"], ["0.2", "0.1"], ["0.3", "0.3"], [1, -1], [-1, 1]], dtype=object).T
    problem = exact_problem([("diagonal", 5)], ["0.1", "0.1", "0.2", 0, 0], a, [1, 1])
    proof = prove(problem, Solution(DD.of([0, 0, 10 / 3, 0, 0]), DD.of([1 / 3 + 1e-16, 1 / 3])))
    assert Fraction(2, 3) - HAIR < proof.lower_bound <= Fraction(2, 3) <= proof.upper_bound < Fraction(2, 3) + HAIR


def test_a_singular_matrix_that_is_the_only_feasible_point():
    rows = [[1, 0, 0, 0], [0, 0, 0, 1], [0, 1, 1, 0]]
    problem = exact_problem([("psd", 2)], [1, 0, 0, 1], rows, ["0.1", "0.9", "0.6"])
    assert prove(problem, Solution(DD.of([0.1, 0.3, 0.3, 0.9]))).upper_bound == 1


def test_a_residual_far_above_the_least_eigenvalue_is_corrected_along_the_largest():
    case = planted(3, ["psd"], size=8, m=2)
    point = case.point(depth=1e-20)
    proof = prove(case.problem, Solution(point.x * (1 + 1e-12), point.y))
    assert_true(proof, case.optimum)
    assert proof.upper_bound - proof.lower_bound < 1e-12


def test_no_constraints_and_no_objective():
    proof = prove(exact_problem([("psd", 2)], [0] * 4, [], []), Solution(DD.zeros(4), DD.zeros(0)))
    assert proof.lower_bound == proof.upper_bound == 0


@pytest.mark.parametrize("entry", [np.nan, np.inf, 1e308, -1e308, 1e200, 1e-320])
@pytest.mark.parametrize("part", ["hi", "lo"])
def test_absurd_entries_prove_nothing_false(entry, part):
    case = planted(1, ["psd", "lorentz", "free"])
    for place in (0, -1):
        point = case.point(depth=0.5)
        getattr(point.x, part)[place] = getattr(point.y, part)[place] = entry
        proof = prove(case.problem, point)
        assert_true(proof, case.optimum)
        assert abs(entry) < 1 or not proof.complete


@pytest.mark.parametrize("scale", [1e-300, 1e-160, 1e-60, 1e60, 1e160, 1e300])
def test_absurd_scales_prove_nothing_false(scale):
    s = Fraction(scale)
    problem = exact_problem([("psd", 2)], [0, s, s, 0], [[1, 0, 0, 1]], [s])
    for y in (-s * 2, -s / 2):
        assert_true(prove(problem, Solution(long([s / 2, -s / 3, -s / 3, s / 2]), long([y]))), -s * s)


def test_unsound_data_prove_nothing():
    problem, point = exact_problem([("psd", 2)], [1, 0, 0, 1], [[1, 0, 0, 1]], [1]), Solution(DD.of([0.5, 0, 0, 0.5]))
    assert prove(problem, point).upper_bound is not None
    unsymmetric = exact_problem([("psd", 2)], [1, 0, 0, 1], [[1, 1, 0, 1]], [1])
    for broken in (unsymmetric, replace(problem, c=DD.of([1, 2, 0, 1])), replace(problem, b=DD.of([np.inf]))):
        assert "finite and symmetric" in prove(broken, point).why_no_upper


def ring(m, tilt=0):
    """min sum(x) s.t. x[i] - x[i+1] = 0 round a ring, and 0.1 (x[0] + x[1]) = 0.2. No row owns a column."""
    places = np.arange(m)
    rows, columns = [*places, *places, m, m], [*places, *(places + 1) % m, 0, 1]
    a = Sparse.from_entries((m + 1, m), rows, columns, long(["0.3"] * m + ["-0.3"] * m + ["0.1"] * 2))
    b = long([tilt] + [0] * (m - 1) + ["0.2"])
    return Problem((Block(BlockKind.DIAGONAL, m),), DD.of(np.ones(m)), a, b, short_decimals=True)


@pytest.mark.parametrize("m", [40, 3000])
def test_a_long_ring_of_equations_with_one_too_many(m):
    rough = Solution(DD.of(1 - 1e-9 * np.random.default_rng(0).random(m)))
    assert m <= prove(ring(m), rough).upper_bound < m + Fraction(1, 10**17)
    assert prove(ring(m, tilt="1e-40"), rough).upper_bound is None


@pytest.mark.parametrize("m", [40, 800])
def test_a_correction_covers_every_right_side_in_the_ball(m):
    """Moving each b[i] by 1e-20 moves x by as much as the corresponding row of the inverse."""
    a = np.eye(m) - np.eye(m, k=1) / 2 - np.eye(m, k=-1) / 2
    sparse = Sparse.from_dense(DD.of(a))
    b = Ball(np.zeros(m), np.zeros(m), np.full(m, 1e-20))
    equations = Equations(sparse.rows, sparse.columns, Ball.exactly(sparse.values), b, exactly=lambda: None)
    radius = enclose_solution(equations, DD.zeros(m), np.ones(m), np.ones(m)).radius
    furthest = 1e-20 * np.arange(1, m + 1) * np.arange(m, 0, -1)
    assert (furthest <= radius).all()
    assert radius.max() < 100 * furthest.max()

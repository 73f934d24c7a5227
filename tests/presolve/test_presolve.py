from fractions import Fraction

import numpy as np
import pytest
from planted import exact_problem, long, planted, varied

from prviewer.method.presolve.presolver import presolve
from prviewer.method.presolve.stack import Contradiction
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import measure, rounding_loss
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.sparse import Sparse
from prviewer.proof.certificates import prove_ray


def least_singular_value(problem):
    a = problem.a.dense().hi
    return np.linalg.svd(a / np.linalg.norm(a, axis=1, keepdims=True), compute_uv=False).min(initial=1)


def assert_same_point(quality, expected):
    assert max(quality.dimacs[:4]) < 1e-28
    assert abs(quality.objective_x - expected.objective_x) < 1e-25
    assert abs(quality.objective_y - expected.objective_y) < 1e-25


def assert_round_trip(case, psd_only=False):
    reduction, point = presolve(case.problem, psd_only=psd_only), case.point(depth=1e-20)
    core, expected = reduction.core, measure(case.problem, point)
    assert {block.kind for block in core.blocks} <= {"psd", "diagonal", *["rotated_lorentz"] * (not psd_only)}
    assert len(reduction.owners) == len(core.blocks)
    assert least_singular_value(core) > 1e-6
    for given in (point, Solution(*point.parts(case.problem))):
        inner = reduction.restrict(given)
        quality = measure(core, inner)
        assert min(quality.min_eigenvalue_x, quality.min_eigenvalue_z) > 0
        assert abs(quality.objective_x - expected.objective_x) + abs(quality.objective_y - expected.objective_y) < 1e-25
        assert max(quality.dimacs[:4]) < 1e-23 * rounding_loss(core, inner)  # rows may be 1e-9 from dependent
        assert_same_point(
            measure(case.problem, Solution(reduction.lift_x(inner.x), reduction.lift_y(inner.y))), expected
        )
    return reduction


@pytest.mark.parametrize("psd_only", [False, True])
@pytest.mark.parametrize("seed", range(40))
def test_an_interior_point_goes_to_the_core_and_back(seed, psd_only):
    assert not assert_round_trip(varied(seed), psd_only).core.notes


def test_a_plain_problem_is_its_own_core():
    problem = planted(0, ["psd", "diagonal"], size=8, m=12).problem
    assert presolve(problem).core is problem


def test_badly_scaled_rows_are_only_scaled_and_by_powers_of_two():
    problem = planted(0, ["psd", "diagonal"], size=8, m=12, scaled=True).problem
    core = presolve(problem).core
    assert core.blocks == problem.blocks and np.array_equal(core.a.columns, problem.a.columns)
    assert (np.frexp(core.a.values.hi / problem.a.values.hi)[0] == 0.5).all()
    sizes = np.abs(core.a.dense().hi).max(1)
    assert sizes.max() < 100 * sizes.min()


def test_a_long_cone_becomes_small_blocks_where_only_psd_ones_will_do():
    reduction = assert_round_trip(planted(1, ["lorentz", "rotated_lorentz"], size=300, m=6), psd_only=True)
    assert max(block.size for block in reduction.core.blocks) <= 33
    assert set(reduction.owners) == {0, 1}


@pytest.mark.parametrize("x", [[1, 5, 0, 2], [-1, 0, 3, 1], [0, 0, 0, 0], [1, 1, 1e-3, 0], [-3, 0, 1, 0]])
@pytest.mark.parametrize("kind", ["lorentz", "rotated_lorentz"])
@pytest.mark.parametrize("psd_only", [False, True])
def test_a_start_outside_a_cone_keeps_its_value_and_its_size(kind, x, psd_only):
    reduction = presolve(exact_problem([(kind, 4)], [1, 2, 3, 4], [[1, 0, 0, 0]], [1]), psd_only=psd_only)
    inner = reduction.restrict(Solution(x=DD.of(x)))
    assert (inner.y, inner.z) == (None, None)
    assert np.abs((reduction.lift_x(inner.x) - DD.of(x)).hi).max() < 1e-30
    assert np.abs(inner.x.hi).max() <= 5


def test_dependent_and_zero_constraints_are_dropped():
    rows = [["0.1", "0.2", "0.3"], [0, 0, 0], ["1e9", "3e9", 0], ["1.1e-9", "3.2e-9", "0.3e-9"]]
    assert presolve(exact_problem([("diagonal", 3)], [1, 1, 1], rows, ["0.6", 0, "4e9", "4.6e-9"])).core.m == 2


@pytest.mark.parametrize(
    "rows",
    [
        [[1, 1, 1], [1, 1, "1.000000001"]],
        [[1, 1, 1], [1, 1, "1.00000000000001"]],
        [[1, 1, 1], [1, 1, "1.0000000000000000000001"]],
        [["1e9", "1e-9", 0], ["1e9", 0, "1e-9"]],
        [[1, 1, 1], [1, 1, "1.000000001"], [1, "1.00000000000001", "1.000000001"]],
    ],
)
def test_nearly_dependent_constraints_are_kept_and_made_clearly_independent(rows):
    reduction = presolve(exact_problem([("diagonal", 3)], [1, 1, 1], rows, [sum(map(Fraction, row)) for row in rows]))
    core, ones = reduction.core, reduction.restrict(Solution(long([1, 1, 1]))).x
    assert core.m == len(rows)
    assert least_singular_value(core) > 1e-5
    assert (np.abs(core.residual(ones).hi) < 1e-8 * np.abs(core.a.dense().hi * ones.hi).max(1)).all()


def test_dependence_spoiled_by_rounding_to_doubles_is_dropped_only_if_the_data_are_taken_as_rounded():
    rows = np.array([[0.1, 0.7, 0.3], [0.2, 0.1, 0.6]])
    rows = np.vstack([rows, rows.sum(0)])
    spoiled_rows = exact_problem([("diagonal", 3)], [1] * 3, exact(rows), exact(rows.sum(1)))
    spoiled_sum = exact_problem([("diagonal", 2)], [1, 1], [[1, 0], [0, 1], [1, 1]], exact(np.array([0.1, 0.2, 0.3])))
    for problem in (spoiled_rows, spoiled_sum):
        reduction = presolve(problem, rounding=1e-15)
        assert reduction.core.m == 2 and not reduction.is_exact
    assert presolve(spoiled_rows).core.m == 3
    assert prove_ray(spoiled_sum, Side.X, presolve(spoiled_sum).ray)


def exact(doubles):
    return np.vectorize(Fraction, otypes=[object])(doubles)


@pytest.mark.parametrize(
    ("side", "blocks", "c", "rows", "b"),
    [
        (Side.X, [("diagonal", 2)], [1, 1], [[1, 1], [0, 0]], [1, "-1e-30"]),
        (Side.X, [("diagonal", 2)], [1, 1], [["0.1", "0.3"], ["7e8", "21e8"]], ["0.1", "7.000000001e8"]),
        (Side.X, [("diagonal", 2)], [1, 1], [[1, 1], [1, 1]], [1, "1.0000000000000000000001"]),
        (Side.X, [("free", 1), ("lorentz", 3)], [1] * 4, [["0.3", 1, 2, 0], ["0.9", 3, 6, 0], [1, 0, 0, 1]], [1, 2, 3]),
        (Side.Y, [("free", 2), ("diagonal", 1)], [1, 2, 1], [["0.1", "0.3", 1], ["0.7", "2.1", 5]], [1, 1]),
        (Side.Y, [("free", 1), ("psd", 1)], [-2, 1], [], []),
    ],
)
def test_contradictions_come_with_a_ray_that_can_be_proved(side, blocks, c, rows, b):
    problem = exact_problem(blocks, c, rows, b)
    contradiction = presolve(problem)
    assert isinstance(contradiction, Contradiction)
    assert contradiction.side is side
    assert prove_ray(problem, side, contradiction.ray)


def test_equations_that_fix_y_leave_no_constraints():
    problem = exact_problem([("free", 3)], [1, 2, 3], [[1, 0, 1], [1, 3, 4]], [5, 7], sign=-1)
    reduction = presolve(problem)
    assert (reduction.core.m, reduction.core.blocks) == (0, ())
    assert abs(reduction.core.offset + Fraction(19, 3)) < 1e-30
    lifted = Solution(reduction.lift_x(DD.zeros(0)), reduction.lift_y(DD.zeros(0)))
    assert measure(problem, lifted).worst_error < 1e-30


def test_rays_are_lifted_without_the_right_sides():
    problem = exact_problem([("free", 1), ("diagonal", 2)], [1, 0, 0], [["0.3", 1, 0], ["-0.7", 0, 1]], [1, -7])
    reduction = presolve(problem)
    assert prove_ray(problem, Side.X, reduction.lift_y(DD.of(np.sign(reduction.core.b.hi)), ray=True))
    unbounded = exact_problem([("free", 1), ("diagonal", 1)], [1, 0], [["0.3", 1]], [5])
    assert prove_ray(unbounded, Side.Y, presolve(unbounded).lift_x(DD.of([1.0]), ray=True))


def test_unused_rows_and_blocks_are_removed():
    blocks, c = [("psd", 2), ("psd", 3), ("lorentz", 40), ("diagonal", 2)], np.zeros(55, dtype=int)
    c[[4, 12, 54]] = 1
    reduction = presolve(exact_problem(blocks, c, [c], [1]))
    assert reduction.core.blocks == (Block(BlockKind.PSD, 2), Block(BlockKind.DIAGONAL, 1))
    assert reduction.owners.tolist() == [1, 3]
    assert np.flatnonzero(reduction.lift_x(DD.of([1, 2, 2, 5, 7])).hi).tolist() == [4, 6, 10, 12, 54]


def test_an_inequality_that_the_equations_make_tight_is_removed():
    """0.1 y1 + 0.3 y2 = 0.7 makes the slack of 0.3 y1 + 0.9 y2 <= 2.1 zero, though not in double-double."""
    rows = [["0.1", "0.3", 1], ["0.3", "0.9", 0]]
    assert presolve(exact_problem([("free", 1), ("diagonal", 2)], ["0.7", "2.1", 1], rows, [1, 1])).core.length == 1


def test_a_large_network_loses_one_row_and_stays_sparse():
    nodes, rng = 600, np.random.default_rng(0)
    tails = np.tile(np.arange(nodes), 2)
    heads = (tails + np.concatenate([np.ones(nodes, dtype=int), rng.integers(2, nodes, nodes)])) % nodes
    arcs, signs = np.tile(np.arange(2 * nodes), 2), DD.of(np.repeat([1.0, -1.0], 2 * nodes))
    a = Sparse.from_entries((nodes, 2 * nodes), np.concatenate([tails, heads]), arcs, signs)
    core = presolve(
        Problem((Block(BlockKind.DIAGONAL, 2 * nodes),), DD.of(np.ones(2 * nodes)), a, DD.zeros(nodes))
    ).core
    assert core.m == nodes - 1
    assert len(core.a.rows) < len(a.rows)


def test_many_short_equations_on_y_are_eliminated_without_fill():
    """0.1 y[2k] + 0.3 y[2k+1] = 0.4, each stated twice, and y >= 0."""
    count = 400
    y = np.arange(2 * count)
    columns = np.concatenate([y // 2, count + y // 2, 2 * count + y])
    values = long(["0.1", "0.3"] * count + ["0.7", "2.1"] * count + [-1] * 2 * count)
    a = Sparse.from_entries((2 * count, 4 * count), np.tile(y, 3), columns, values)
    blocks = (Block(BlockKind.FREE, 2 * count), Block(BlockKind.DIAGONAL, 2 * count))
    problem = Problem(blocks, long(["0.4"] * count + ["2.8"] * count + [0] * 2 * count), a, DD.of(-np.ones(2 * count)))
    reduction = presolve(problem)
    assert (reduction.core.m, len(reduction.core.a.rows)) == (count, 2 * count)
    inner = reduction.restrict(Solution(DD.of(np.ones(4 * count)), DD.of(np.ones(2 * count))))
    lifted = Solution(reduction.lift_x(inner.x), reduction.lift_y(inner.y))
    assert max(measure(problem, lifted).dimacs[:4]) < 1e-29
    assert np.abs((lifted.y - 1.0).hi).max() < 1e-30

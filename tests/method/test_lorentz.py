"""Lorentz cones in closed form, against matrices of order 2, and in problems whose optimum is known."""

from fractions import Fraction

import numpy as np
import pytest
from planted import planted
from scipy import sparse

import prviewer
from prviewer.analysis.measures.scaling_history import scaling_history
from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.lorentz import LorentzCones
from prviewer.method.cones.product import Cone, inverses, products, transposed
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.method.kkt.projectors import NormalEquations
from prviewer.method.kkt.solver import KKTSolver, Route
from prviewer.method.presolve.arrows import as_arrows
from prviewer.method.presolve.presolver import presolve
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.sparse import Sparse

TAILS = [1, 5, 2, 1]
CONE = Cone([], LorentzCones(np.array(TAILS)))


def as_matrices(point):
    """For each cone, a matrix of order 2 with the same eigenvalues."""
    count = len(TAILS)
    tails = np.split(point[2 * count :], np.cumsum(TAILS)[:-1])
    norms = [np.linalg.norm(w) / np.sqrt(2) for w in tails]
    return np.array([[[point[k], norm], [norm, point[count + k]]] for k, norm in enumerate(norms)])


def interior(cone, rng, decades=2):
    frames = cone.decompose(cone.symmetric(rng.normal(size=cone.length)))[1]
    return cone.compose(10.0 ** rng.uniform(-decades, 0, cone.rank), frames)


def some_scaling(cone, rng):
    g = cone.multiple(1.0)
    return products(g, cone.balance(cone.roots(interior(cone, rng)), cone.roots(interior(cone, rng)), g)[0])


@pytest.mark.parametrize("seed", range(5))
def test_a_point_is_its_eigenvalues_in_its_frames(seed):
    point = np.random.default_rng(seed).normal(size=CONE.length) if seed else CONE.diagonal(np.arange(8.0) % 3)
    values, frames = CONE.decompose(point)
    np.testing.assert_allclose(values.reshape(-1, 2)[:, ::-1], np.linalg.eigvalsh(as_matrices(point)), atol=1e-14)
    np.testing.assert_allclose(CONE.compose(values, frames), point, atol=1e-14)
    np.testing.assert_allclose(CONE.congruence(point, frames), CONE.diagonal(values), atol=1e-14)
    np.testing.assert_allclose(CONE.jordan_product(point, point), CONE.compose(values**2, frames), atol=1e-13)


def test_scalings_balance_a_pair_and_stay_short():
    rng, g = np.random.default_rng(0), CONE.multiple(1.0)
    for _ in range(5):
        x, z = interior(CONE, rng), interior(CONE, rng)
        factors, diagonal = CONE.balance(CONE.roots(x), CONE.roots(z), g)
        for image in CONE.congruence(z, factors), CONE.congruence(x, transposed(inverses(factors))):
            np.testing.assert_allclose(image, CONE.diagonal(diagonal), atol=1e-12)
        expected, g = CONE.congruence(CONE.congruence(z, g), factors), products(g, factors)
        np.testing.assert_allclose(CONE.congruence(z, g), expected, rtol=1e-9, atol=1e-9)
        stretch, frames = rng.uniform(0.1, 1, CONE.rank), CONE.decompose(x)[1]
        forth, _ = CONE.stretch(stretch, frames, g)
        np.testing.assert_allclose(CONE.square(forth), CONE.compose(stretch**2, frames), atol=1e-14)
        assert len(g[0].steps) == 2 and len(products(g, forth)[0].steps) == 1


def test_a_scaling_keeps_an_eigenvalue_far_below_the_rounding_of_doubles():
    frames = CONE.decompose(np.random.default_rng(0).normal(size=CONE.length))[1]
    g = CONE.stretched(frames, np.tile([1.0, 1e-12], len(TAILS)))
    x = CONE.long_congruence(DD.of(CONE.identity), transposed(g))
    np.testing.assert_allclose(CONE.decompose(x)[0], np.tile([1.0, 1e-24], len(TAILS)), rtol=1e-5)


@pytest.mark.parametrize("route", Route)
def test_every_route_projects_alike_with_lorentz_cones(route, monkeypatch):
    monkeypatch.setattr(KKTSolver, "flops", 0.0)  # a route that would not be chosen has no estimate
    rng = np.random.default_rng(0)
    blocks = [Block(BlockKind.ROTATED_LORENTZ, n) for n in [3, 4] * 100 + [400]]
    blocks += [Block(BlockKind.DIAGONAL, 50), Block(BlockKind.PSD, 1)]
    length, m = sum(block.length for block in blocks), 320
    a = rng.normal(size=(m, length)) * (rng.random((m, length)) < 0.003) + np.eye(m, length, 600)
    problem = ConeLayout(Problem(tuple(blocks), DD.zeros(length), Sparse.from_dense(DD.of(a)), DD.zeros(m)))
    space = NTScaling(KKTSolver(problem), some_scaling(problem.cone, rng))
    rows = np.array([space.cone.congruence(row, space.g) for row in problem.a.dense().hi])
    space.kkt.route = route
    expected = rows.T @ np.linalg.lstsq(rows.T, problem.noise)[0]
    np.testing.assert_allclose(space.projector.project(problem.noise), expected, atol=1e-7)
    assert space.kkt.route is route


def assert_proved(result, optimum):
    assert result.termination == "optimal"
    low, high = Fraction(result.lower_bound), Fraction(result.upper_bound)
    assert low <= optimum <= high and high - low <= 3 * result.settings.tolerance * (1 + abs(optimum))


@pytest.mark.parametrize("settings", [{}, {"forecast": False}, {"forecast": False, "model": "dual"}])
@pytest.mark.parametrize("seed", range(3))
def test_cuts_and_rescalings_reach_the_optimum_and_show_two_values_a_cone(seed, settings):
    case = planted(seed, ["lorentz", "rotated_lorentz", "lorentz"], size=9, m=6)
    result = prviewer.refine(case.problem, case.start("rough"), prviewer.Settings(tolerance=1e-14, **settings))
    assert_proved(result, case.optimum)
    history = scaling_history(result)
    assert history.starts.tolist() == [0, 2, 4, 6] and np.isfinite(history.logs).all()


@pytest.mark.parametrize("seed", range(3))
def test_the_papers_rules_work_on_lorentz_cones(seed):
    case = planted(seed, ["lorentz", "rotated_lorentz"], size=6, m=4)
    result = prviewer.refine(case.problem, case.start("good"), prviewer.Settings(preset="paper"))
    assert abs(Fraction(result.objective) - case.optimum) < 1e-10


def problem_of(blocks, c, a, b):
    a = sparse.coo_array(a)
    a = Sparse.from_entries(a.shape, *a.coords, DD.of(a.data))
    return Problem(tuple(Block(*block) for block in blocks), DD.of(c), a, DD.of(b), short_decimals=True)


def test_a_long_cone_in_many_constraints():
    """The least norm of 900 numbers, each a nonnegative amount above 2 or below -2, is 60."""
    n, signs = 900, sparse.diags_array((-1.0) ** np.arange(900))
    a = sparse.hstack([sparse.csr_array((n, 1)), signs, -sparse.eye_array(n)])
    problem = problem_of([(BlockKind.LORENTZ, n + 1), (BlockKind.DIAGONAL, n)], np.eye(1, 2 * n + 1)[0], a, [2.0] * n)
    assert_proved(prviewer.refine(problem), 60)


def test_the_arrows_of_a_long_cone_stay_sparse_and_keep_an_interior_point_inside():
    n = 2000
    a = sparse.hstack([sparse.csr_array((n, 1)), sparse.eye_array(n)])
    problem = problem_of([(BlockKind.LORENTZ, n + 1)], np.eye(1, n + 1)[0], a, np.ones(n))
    arrows, y = as_arrows(problem), np.random.default_rng(0).normal(size=n)
    core = arrows.core
    assert len(core.blocks) > 60 and np.bincount(core.a.columns).max() < 20
    z = core.slack(arrows.restrict(Solution(y=DD.of(0.999 * y / np.linalg.norm(y)))).y).hi
    for block, start in zip(core.blocks, core.starts, strict=False):
        assert np.linalg.eigvalsh(z[start : start + block.length].reshape(block.size, -1)).min() > 0


@pytest.mark.parametrize("is_split", [False, True])
def test_many_free_variables_stay_in_a_sparse_problem(is_split):
    """The shortest path through free heights that rises by 3 for each 4 across has 5 for each."""
    n = 800
    rises = sparse.eye_array(n, n - 1) - sparse.eye_array(n, n - 1, k=-1)
    free = sparse.kron(rises, [[0.0], [-1.0]])
    a = sparse.hstack([sparse.kron(sparse.eye_array(n), np.eye(3)[1:]), free, *[-free] * is_split])
    b = np.append(np.tile([4.0, 0.0], n - 1), [4.0, 3.0 * n])
    last = (BlockKind.DIAGONAL, 2 * n - 2) if is_split else (BlockKind.FREE, n - 1)
    c = np.append(np.tile([1.0, 0.0, 0.0], n), np.zeros(last[1]))
    problem = problem_of([(BlockKind.LORENTZ, 3)] * n + [last], c, a, b)
    assert presolve(problem).core.blocks[-1] == Block(BlockKind.FREE, n - 1)
    assert_proved(prviewer.refine(problem), 5 * n)


def test_a_gram_factor_that_is_wrong_in_one_direction_is_mended():
    rng = np.random.default_rng(0)
    a = rng.normal(size=(20, 40))
    problem = ConeLayout(problem_of([(BlockKind.ROTATED_LORENTZ, 40)], np.zeros(40), a, np.zeros(20)))
    wrong = a @ a.T + 1e3 * np.outer(*[rng.normal(size=20)] * 2)
    projector = NormalEquations(problem, problem.cone.multiple(1.0), lambda v: np.linalg.solve(wrong, v))
    assert projector.error > 1e-4
    projector.deflate()
    np.testing.assert_allclose(projector.project(problem.noise), np.linalg.pinv(a) @ a @ problem.noise, atol=1e-8)

"""The linear algebra of a probe, against dense matrices written out in full."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.linalg import block_diag, null_space
from scipy.sparse import csr_array

import prviewer
from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import Cone
from prviewer.method.interior_point.iterates import Anchor
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.method.kkt.solver import KKTSolver, Route
from prviewer.method.presets import PRESETS
from prviewer.method.rescaling.basic_procedure import Cuts, Found, basic_procedure
from prviewer.method.rescaling.cuts import EpsilonCounts
from prviewer.method.rescaling.feasibility_problem import Embedding, Scaling
from prviewer.numerics.dd import DD


def random_space(orders, m, density, seed=0):
    """A scaled space, its constraints as dense rows, and the matrix that takes Z to G'ZG."""
    rng = np.random.default_rng(seed)

    def symmetric(n, share):
        half = rng.standard_normal((n, n)) * (rng.random((n, n)) < share)
        return (half + half.T).ravel()

    rows = [np.concatenate([symmetric(n, density) for n in orders]) for _ in range(m)]
    c = np.concatenate([symmetric(n, 1) for n in orders])
    problem = ConeLayout(prviewer.problem_from_arrays(orders, c, csr_array(np.array(rows)), rng.standard_normal(m)))
    g = [np.eye(n) + 0.1 * rng.standard_normal((count, n, n)) for count, n in problem.cone.groups]
    scaling = block_diag(*(np.kron(f.T, f.T) for stack in g for f in stack))
    return NTScaling(KKTSolver(problem), g), problem.a.dense().hi @ scaling.T, scaling


@pytest.mark.parametrize("route", Route)
@pytest.mark.parametrize(
    ("orders", "m", "density"),
    [([3, 14, 1, 3, 14], 20, 0.3), ([2, 1] * 15 + [22], 150, 0.02), ([2, 3] * 90, 320, 0.006)],
    ids=["small", "one large block", "many blocks"],
)
def test_every_route_gives_the_same_projection(route, orders, m, density, monkeypatch):
    monkeypatch.setattr(KKTSolver, "flops", 0.0)  # a route that would not be chosen has no estimate
    space, rows, _ = random_space(orders, m, density)
    space.kkt.route = route
    projector, point = space.projector, space.problem.noise[::-1].copy()
    assert space.kkt.route is route
    point = space.cone.symmetric(point)
    multipliers = np.linalg.lstsq(rows.T, point)[0]
    np.testing.assert_allclose(projector.multipliers(point).hi, multipliers, atol=1e-7)
    np.testing.assert_allclose(projector.project(point), rows.T @ multipliers, atol=1e-8)
    np.testing.assert_allclose(projector.least_norm(DD.of(rows @ point)), rows.T @ multipliers, atol=1e-8)


def test_the_embedding_projects_onto_the_rows_of_the_papers_map():
    space, rows, scaling = random_space([3, 1, 2], 4, 1.0)
    problem, theta, tau, rho = space.problem, 0.75, 3.0, 0.2
    anchor = Anchor.near(space, space.cone.identity, DD.of([1.0, -2.0, 0.5, 0.0]))
    whole = np.block(
        [[rows, -tau * problem.b.hi[:, None], np.zeros((4, 1))], [scaling @ problem.c.hi, -theta * tau, rho]]
    )
    vector = np.append(problem.noise, [0.3, -0.8])
    found = Embedding(Scaling(anchor, tau, rho), Fraction(theta)).onto_rows(vector)
    np.testing.assert_allclose(found, np.linalg.pinv(whole) @ whole @ vector, atol=1e-12)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("seed", range(8))
def test_the_perceptron_finds_an_interior_point_or_a_cut_that_holds(seed, preset):
    """The subspace holds a known point near the boundary, so its complement misses the cone."""
    rng, cone = np.random.default_rng(seed), Cone([(1, 5), (2, 1)])
    _, frames = cone.decompose(cone.symmetric(rng.standard_normal(cone.length)))
    known = cone.compose(10.0 ** -rng.integers(0, 1 + seed, cone.rank), frames)
    others = null_space(cone.pack(known)[None]) @ rng.standard_normal((cone.dimension - 1, 2))
    basis = np.linalg.qr(np.column_stack([cone.pack(known), others]))[0]

    def project(point):
        return cone.unpack(basis @ (basis.T @ cone.pack(point)))

    result, attempt = basic_procedure(cone, project, PRESETS[preset], lambda: None)
    if isinstance(result, Found):
        assert result.inside and cone.min_eigenvalue(result.vector) > 0
        np.testing.assert_allclose(project(result.vector), result.vector, atol=1e-12)
    else:
        along = cone.congruence(known, result.frames)[cone.diagonal_indices]
        assert attempt.ending == "cut" and result.xi.min() < 1 and (along <= result.xi + 1e-12).all()


def test_cutting_one_direction_again_and_again_gives_an_epsilon_certificate():
    """With ξ = 1/4 the count after k cuts is 1 + (4^k - 1)/3, and 1e16/3 is first passed at k = 27."""
    cone = Cone([(1, 1)])
    counts, cut = EpsilonCounts(cone), Cuts(np.array([0.25]), [np.ones((1, 1, 1))])
    for is_exceeded in [False] * 26 + [True]:
        assert counts.exceeded_by(cut) == is_exceeded
        counts.carry(cone.multiple(2.0))

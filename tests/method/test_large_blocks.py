"""What is done differently for a large block: splitting it, sparse congruences, shorter products, and threads."""

from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from threadpoolctl import threadpool_info

import prviewer
from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import Cone, transposed
from prviewer.method.cones.support import Support
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.method.kkt.solver import KKTSolver, Route
from prviewer.method.presolve.presolver import presolve
from prviewer.model.spectra import min_eigenvalue
from prviewer.numerics.dd import DD
from prviewer.numerics.products import congruence
from prviewer.numerics.rational import Rational
from prviewer.numerics.threads import idle_threads, using_threads
from prviewer.proof.ball_cones import doubtful_block
from prviewer.proof.balls import Ball


def cut_of_cycles(lengths, loose=0):
    """The max-cut relaxation of even cycles, shuffled into one block with some loose nodes. Every edge is cut."""
    n = sum(lengths) + loose
    rings = [np.roll(np.eye(length), 1, 0) for length in lengths]
    adjacency = sparse.block_diag([*(ring + ring.T for ring in rings), np.zeros((loose, loose))]).toarray()
    order = np.random.default_rng(0).permutation(n)
    c = (adjacency - np.diag(adjacency.sum(0)))[np.ix_(order, order)] / 4
    a = sparse.csr_array((np.ones(n), (np.arange(n), np.arange(n) * (n + 1))), (n, n * n))
    return prviewer.problem_from_arrays([n], c.ravel(), a, np.ones(n))


@pytest.mark.parametrize(("lengths", "loose", "sizes"), [([30, 20, 20], 5, [5, 20, 20, 30]), ([104], 0, [104])])
def test_a_large_block_is_proved_whole_or_in_its_parts(lengths, loose, sizes):
    problem = cut_of_cycles(lengths, loose)
    assert [block.size for block in presolve(problem).core.blocks] == sizes
    result = prviewer.refine(problem)
    assert result.termination == "optimal" and result.lower_bound <= -sum(lengths) <= result.upper_bound
    assert prviewer.check(problem, result.solution).quality.worst_error <= 1e-16


@pytest.mark.parametrize(("corner", "doubt", "is_inside"), [(0.9, 0, True), (1.1, 0, False), (0.9, 0.5, False)])
def test_a_matrix_that_is_several_is_judged_by_its_worst_part(corner, doubt, is_inside):
    problem, matrix, radius = cut_of_cycles([70]), np.eye(70), np.zeros((70, 70))
    matrix[3, 50] = matrix[50, 3] = corner
    radius[3, 9] = radius[9, 3] = doubt
    assert min_eigenvalue(problem, DD.of(matrix.ravel())) == pytest.approx(1 - corner)
    ball = Ball(matrix.ravel(), np.zeros(4900), radius.ravel())
    assert (doubtful_block(problem, ball, strict=True) is None) == is_inside


def test_congruences_on_a_few_entries_agree_with_whole_ones():
    rng, cone = np.random.default_rng(0), Cone([(3, 2), (2, 100), (1, 250)])
    few = cone.symmetric(rng.normal(size=cone.length) * (rng.random(cone.length) < 0.005))
    whole, places = cone.symmetric(rng.normal(size=cone.length)), np.flatnonzero(few)
    support, g = Support(cone, places), [rng.normal(size=(count, n, n)) for count, n in cone.groups]
    np.testing.assert_allclose(support.scaled(few, g), cone.congruence(few, g), atol=1e-11)
    np.testing.assert_allclose(
        cone.split(cone.congruence(few, g))[-1], g[-1].mT @ cone.split(few)[-1] @ g[-1], atol=1e-11
    )
    np.testing.assert_allclose(
        support.unscaled(whole, g)[places], cone.congruence(whole, transposed(g))[places], atol=1e-10
    )


@pytest.mark.parametrize("gain", [1e3, 1e6, 1e12, 1e15])
def test_a_congruence_gains_what_it_is_asked_to(gain):
    rng = np.random.default_rng(0)
    a, g = (half := rng.normal(size=(8, 8))) + half.T, rng.normal(size=(8, 8))
    exact_a, exact_g = (np.vectorize(Fraction)(each) for each in (a, g))
    errors = congruence(a, g, gain).fractions() - (exact_g.T @ exact_a @ exact_g).ravel()
    assert np.abs(errors).max() < 2.0**-52 / gain * (np.abs(g).T @ np.abs(a) @ np.abs(g)).max()


@pytest.mark.parametrize("density", [0.005, 1])
def test_a_large_congruence_has_32_digits(density):
    rng = np.random.default_rng(0)
    half = rng.normal(size=(250, 250)) * (rng.random((250, 250)) < density)
    a, g = DD.of(half + half.T) / 3.0, rng.normal(size=(250, 250))
    found, exact_a = congruence(a[None], g[None])[0], Rational.of(a).exact
    for i, j in (0, 0), (3, 249), (249, 3), (130, 124), (200, 200):
        left, right = (Rational.of(g[:, k]).exact for k in (i, j))
        error = Rational.of(found[i, j : j + 1]).exact[0] - left @ exact_a @ right
        assert abs(float(error)) < 1e-30 * (np.abs(g[:, i]) @ np.abs(a.hi) @ np.abs(g[:, j]))


def test_a_degenerate_optimum_of_low_rank_is_factorised_where_the_gram_matrix_fails():
    """Each constraint touches the one large direction, so that the Gram matrix has a condition number of 1e20."""
    n, rng = 70, np.random.default_rng(0)
    pairs = [(i, j) for i in range(n) for j in range(i, n) if j - i < 3]
    places = np.array([[i * n + j, j * n + i] for i, j in pairs])
    a = sparse.csr_array((np.ones(places.size), (np.repeat(np.arange(len(pairs)), 2), places.ravel())))
    problem = ConeLayout(prviewer.problem_from_arrays([n], np.eye(n).ravel(), a, np.ones(len(pairs))).plain)
    frame, kkt = np.linalg.qr(rng.normal(size=(n, n)))[0], KKTSolver(problem)
    g = [(frame * np.append(1e5, np.ones(n - 1)) @ np.linalg.qr(rng.normal(size=(n, n)))[0])[None]]
    projector = kkt.factorise(g)
    assert kkt.route is Route.SPLIT_GRAM
    in_span = NTScaling(kkt, g).scale(problem.c - problem.slack(DD.of(rng.normal(size=len(pairs)))))
    assert np.linalg.norm(projector.project(in_span) - in_span) < 1e-6 * np.linalg.norm(in_span)
    assert np.linalg.norm(projector.project(problem.noise)) < np.linalg.norm(problem.noise)


@pytest.mark.parametrize(("order", "threads", "expected"), [(4, None, 1), (4, 2, 2), (300, 1, 1), (300, None, 3)])
def test_threads_are_as_set_or_as_the_size_warrants_and_are_put_back(order, threads, expected, monkeypatch):
    monkeypatch.setattr("prviewer.method.thread_count.idle_threads", lambda: 3)

    def counts():
        """SCS brings a BLAS of its own, which is built for one thread."""
        return max(pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas")

    before, seen = counts(), []
    settings = prviewer.Settings(threads=threads, max_rescalings=0)
    prviewer.refine(cut_of_cycles([order]), None, settings, on_step=lambda _: seen.append(counts()))
    assert seen[0] == expected and counts() == before


@pytest.mark.parametrize(("running", "allowed", "expected"), [(1, 4, 4), (3, 4, 2), (9, 4, 1), (1, 2, 2)])
def test_busy_cores_are_left_alone(running, allowed, expected, monkeypatch):
    monkeypatch.setattr("prviewer.numerics.threads._running", lambda: running)
    monkeypatch.setattr("os.cpu_count", lambda: 4)
    with using_threads(allowed):
        assert idle_threads() == expected

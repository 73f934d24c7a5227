"""The proofs from a factor, against points that are wrong by a hair."""

from fractions import Fraction

import numpy as np
import pytest
from flint import arb, ctx
from large_problems import cycle_factor, cycles, problem_of
from scipy import sparse

from prviewer.model.factored import Factored
from prviewer.numerics.dd import DD
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse_spectrum import definite_factors
from prviewer.numerics.superlu import Ordering
from prviewer.proof import factors
from prviewer.proof.factors import FactorProver
from prviewer.proof.unproved import Unproved


def boundary(length):
    """The y of a cycle, the same for each vertex, at which Z is singular."""
    with ctx.workdps(110):
        return -Fraction((2 + 2 * (arb.pi() / length).cos()).str(100, radius=False))


@pytest.mark.parametrize("lengths", [(151,), (5, 151, 1)])
@pytest.mark.parametrize("decades", [3, 9, 15, 24, 70])
def test_y_is_accepted_only_inside_the_cone(lengths, decades):
    prover, hair = FactorProver(cycles(*lengths)[0]), Fraction(1, 10**decades)

    def y(outside):
        return Rational.from_fractions(
            boundary(n) + (hair if n == outside else -hair) for n in lengths for _ in range(n)
        )

    found = prover.feasible_y(y(None), decades + 12)
    assert found.value == sum(y(None).fractions())
    assert found.least_eigenvalue == pytest.approx(float(hair), rel=1e-2, abs=0)
    for length in lengths:
        with pytest.raises(Unproved):
            prover.feasible_y(y(length), decades + 12)


def test_a_violation_below_the_digits_of_the_proof_is_not_missed():
    prover = FactorProver(cycles(151)[0])
    for decades in range(30, 50, 3):
        with pytest.raises(Unproved):
            prover.feasible_y(Rational.from_fractions([boundary(151) + Fraction(1, 10**decades)] * 151), 34)


@pytest.mark.parametrize("seed", range(12))
def test_no_x_proves_more_than_the_optimum(seed):
    """Rows that are too long have a better value than any feasible point."""
    random, (problem, optimum) = np.random.default_rng(seed), cycles(31)
    room, miss = 10.0 ** -random.integers(3, 13), [1e-3, 0.05, 1, 3][seed % 4]
    v = cycle_factor(31) * np.sqrt(1 - room + room * miss * random.random((31, 1)) * 2)
    x = Factored(problem.blocks, DD.of(v), DD.of(np.full(31, room)))
    if miss < 0.01:
        assert Fraction(optimum) - 100 * Fraction(room) < -FactorProver(problem).feasible_x(x).value < Fraction(optimum)
    elif miss >= 1:
        with pytest.raises(Unproved):
            FactorProver(problem).feasible_x(x)
    else:
        try:
            assert -FactorProver(problem).feasible_x(x).value < Fraction(optimum)
        except Unproved as reason:
            assert "misses" in str(reason)


@pytest.mark.parametrize(
    ("rows", "sides", "v", "d"),
    [
        ([{(0, 0): 1}, {(0, 0): 1}], [2, 2 + 1e-15], [1, 1], [1, 1]),  # dependent, and inconsistent by a hair
        ([{(0, 0): 1}, {(0, 0): 1, (1, 1): 1e-15}], [2, 2 - 1e-15], [1, 1], [1, 1]),  # not quite dependent
        ([{(0, 0): 1}], [-1e-30], [0, 1], [1e-30, 1e-30]),
        ([{(0, 0): 1}], [-1], [0, 1], [-1, 0]),
        ([{(0, 0): 1}, {(1, 1): 1}, {(0, 1): 0.5}], [1, 1, 1 + 1e-15], [1, 1], [0, 0]),
        ([{(0, 0): 1}, {(1, 1): 1}, {(0, 1): 0.5}], [1, 1, 1 + 1e-15], [1, 1], [1e-15, 1e-15]),
    ],
)
def test_an_infeasible_problem_has_no_feasible_factor(rows, sides, v, d):
    problem = problem_of(2, {(0, 1): 1}, rows, sides)
    with pytest.raises(Unproved):
        FactorProver(problem).feasible_x(Factored(problem.blocks, DD.of(v).reshape(2, 1), DD.of(d)))


def test_a_constraint_that_the_others_imply_does_no_harm():
    problem = problem_of(2, {(0, 1): 1}, [{(0, 0): 3}, {(1, 1): 1}, {(0, 0): 1, (1, 1): 7}], [3, 1, 8])
    x = Factored(problem.blocks, DD.of(np.full((2, 1), np.sqrt(1 - 1e-9))), DD.of([1e-9, 1e-9]))
    assert 2 - 1e-8 < -FactorProver(problem).feasible_x(x).value < 2


@pytest.mark.parametrize("long_column", [5, 200])
def test_the_least_eigenvalue_is_bounded_from_below_whatever_the_hint(monkeypatch, long_column):
    monkeypatch.setattr(factors, "_LONG_COLUMN", long_column)
    root = sparse.random_array((150, 150), density=0.02, random_state=np.random.default_rng(0))
    matrix = sparse.csr_array(root @ root.T + 1e-6 * sparse.eye_array(150))
    least = np.linalg.eigvalsh(matrix.toarray())[0]
    assert least / 3 < factors._least_eigenvalue(matrix, 0.0, definite_factors(matrix, Ordering())) < least
    assert factors._least_eigenvalue(matrix, 0.0, definite_factors(100 * matrix, Ordering())) < least
    honest = definite_factors(matrix, Ordering())
    monkeypatch.setattr(factors, "definite_factors", lambda *_: honest)  # a factor of the wrong matrix
    assert factors._least_eigenvalue(matrix - 2 * least * sparse.eye_array(150), 0.0, honest) < -least

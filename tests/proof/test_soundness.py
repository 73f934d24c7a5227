"""Data and hints that the prover must not take on trust."""

import re
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from planted import exact_problem, long

import prviewer
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse
from prviewer.proof.bounds import prove
from prviewer.proof.hints import inward
from prviewer.proof.nearby import Jansson
from prviewer.proof.unproved import Unproved


def test_a_stored_zero_solves_no_equation():
    """0 x = 1e-200, with a right side so small that it is within its own radius."""
    a = Sparse((1, 1), np.array([0]), np.array([0]), DD.zeros(1))
    problem = Problem((Block(BlockKind.FREE, 1),), DD.zeros(1), a, DD.of([1e-200]))
    assert prove(problem, Solution(DD.of([1.0]))).upper_bound is None


@pytest.mark.parametrize("c", [DD.of([1.0, 1.0]), Rational.of([1.0, 1.0])])
def test_a_fraction_is_no_repeat_of_its_double_double(c):
    """y/3 = 1, and the same with 1/3 rounded: no y meets both."""
    third = Fraction(1, 3)
    row = Rational.from_fractions([third, *long([third]).fractions()])
    a = Sparse.from_dense(row[None])
    problem = Problem((Block(BlockKind.FREE, 2),), c, a, Rational.of([1.0]), short_decimals=True)
    assert prove(problem, Solution(y=DD.of([3.0]))).lower_bound is None


def test_a_basis_is_taken_only_for_a_matrix_block(monkeypatch):
    """The least of x[0] + x[1] >= 0 is 0. Turned as a matrix, (-1, 1/2, 1/2, 3) would seem to be nonnegative."""
    problem = exact_problem([("diagonal", 4), ("psd", 2)], [1, 1, *[0] * 6], [[*[0] * 4, 1, 0, 0, 1]], [2])
    bases = [(np.arange(4).reshape(1, 2, 2), np.array([[[0.0, 0.1], [1.0, 1.0]]]))]
    monkeypatch.setattr(inward, "lift", lambda _, flat, doubt: inward.Lift(bases, np.ones(8), np.zeros(8)))
    assert prove(problem, Solution(DD.of([-1, 0.5, 0.5, 3, 1, 0, 0, 1]))).upper_bound is None


@pytest.mark.parametrize(("x", "y"), [(0.0, 1e90), (1e40, 0.0)])
def test_an_overflow_gives_no_nearby_bounds(x, y):
    """The first Z is -1e340 on the free variable, and the square of the second residual is 1e580."""
    problem = exact_problem([("diagonal", 1), ("free", 1)], [1, 0], [[0, Fraction(1e250)]], [1])
    with np.errstate(all="ignore"), pytest.raises(Unproved):
        Jansson(problem).nearby(Solution(DD.of([1.0, x]), DD.of([y])))


def test_the_manual_lists_what_is_trusted_with_its_size():
    package = Path(prviewer.__file__).parent
    manual = (Path(__file__).parents[2] / "docs" / "proof.md").read_text(encoding="utf-8")
    listed = {package / "proof" / name for name in ("__init__.py", "face_search.py")}
    for folder, names, lines in re.findall(r"^\| `([\w/]+)/` \| (.*?) \| (\d+) \|", manual, re.MULTILINE):
        listed.update(files := [package / folder / f"{name}.py" for name in re.findall(r"\w+", names)])
        assert sum(file.read_bytes().count(b"\n") for file in files) == pytest.approx(int(lines), rel=0.2)
    assert (
        set((package / "proof").glob("*.py")) | set((package / "proof" / "reformulations").glob("[a-z]*.py")) <= listed
    )

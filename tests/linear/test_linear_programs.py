"""Linear programs end on their exact optimum or on a proved ray, with no help from the rest of the pipeline."""

from dataclasses import replace
from fractions import Fraction
from itertools import count

import numpy as np
import pytest
from small_programs import lp, problem_of

import prviewer
from prviewer import Settings, refine
from prviewer.formats.problems.mps import read_mps
from prviewer.method.linear import highs, simplex
from prviewer.method.linear.singleton_rows import Presolved
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.linear import vertex
from prviewer.model.problem import Side
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.proof.certificates import prove_ray
from prviewer.proof.reformulations import standard_form

each_side = pytest.mark.parametrize("side", Side)


def planted(seed, side, m=12, n=30, free=2):
    """A degenerate program whose optimal X and y are whole numbers over 3 and over 7, and its optimum."""
    generator = np.random.default_rng(seed)
    a = 21 * generator.integers(-9, 10, (m, n)) * (generator.random((m, n)) < 0.3)
    role = np.append(generator.integers(0, 3, n - free), [0] * free)
    x, y, z = (generator.integers(1, 9, size) for size in (n, m, n))
    x, z = x * (role == 0), z * (role == 1)
    b, c = a @ x // 3, a.T @ y // 7 + z
    blocks = [Block(BlockKind.DIAGONAL, n - free), Block(BlockKind.FREE, free)]
    optimal = Solution(DD.of(x / 3), DD.of(y / 7))
    return problem_of(blocks, c, a, b, side=side), optimal, Fraction(int(b @ y), 7)


def mps(rows, columns, rest=""):
    return read_mps(f"NAME\nROWS\n N cost\n{rows}\nCOLUMNS\n{columns}\n{rest}\nENDATA\n")


def assert_exact(result, optimum):
    assert result.termination == "optimal" and result.exact.sharp and result.exact.lower_bound == optimum
    assert result.lower_bound <= optimum <= result.upper_bound
    assert {step.kind for step in result.steps} <= {"start", "vertex", "pivoting", "exact_solve"}


@pytest.fixture
def without_highs(monkeypatch):
    monkeypatch.setattr(highs.Proposer, "_optimal_basis", lambda *_: None)


@each_side
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("noise", [None, 0, 1e-5, 10, 1e140])
def test_any_start_ends_on_the_exact_optimum(side, seed, noise):
    problem, optimal, optimum = planted(seed, side)
    generator = np.random.default_rng(seed)
    parts = (DD.of(part.hi + (noise or 0) * generator.normal(size=len(part))) for part in (optimal.x, optimal.y))
    result = refine(problem, None if noise is None else Solution(*parts))
    assert_exact(result, optimum)
    assert [result.steps[1].kind, result.steps[-1].kind] == ["vertex", "exact_solve"]


@pytest.mark.parametrize("chosen", [[1, 0, 0], [0, 1, 0], [0, 0, 1]])
@pytest.mark.parametrize("y", [DD.of([2]), None], ids=["with its dual", "alone"])
def test_of_several_optimal_vertices_the_start_is_kept(chosen, y):
    problem = problem_of([Block(BlockKind.DIAGONAL, 3)], [2, 2, 2], [[1, 1, 1]], [1])
    assert refine(problem, Solution(DD.of(chosen), y)).exact.x.fractions() == chosen


@each_side
def test_bounds_and_slacks_are_no_part_of_the_matrix(monkeypatch, side):
    monkeypatch.setattr(standard_form, "_best_side", lambda *_: side)
    problem = mps(
        " L r\n G s",
        " p cost -1 r 3\n p s 1\n q cost -1 r 7\n q s 1",
        "RHS\n b r 10 s 1\nBOUNDS\n UP b p 2\n LO b q 0.1\n UP b q 5",
    )
    assert problem.side is side and Presolved(problem).program.matrix.shape == (2, 2)
    assert_exact(refine(problem), Fraction(-18, 7))


@each_side
def test_repeated_bounds_and_every_scalar_block(side):
    assert_exact(refine(replace(lp(), side=side)), -2)


@pytest.mark.parametrize("dearer", "pq")
@pytest.mark.parametrize("zeros", [12, 40, 200])
def test_a_tie_that_doubles_cannot_see_is_broken(dearer, zeros):
    costs = {name: f"1.{'0' * zeros}{int(name == dearer)}" for name in "pq"}
    problem = mps(" G r", "\n".join(f" {name} cost {cost} r 1" for name, cost in costs.items()), "RHS\n b r 1")
    assert_exact(refine(problem), 1)


def test_a_limit_that_doubles_cannot_tell_from_another():
    rest = f"RHS\n b r 1 s 0.{'9' * 40}"
    assert_exact(refine(mps(" L r\n L s", " p cost -1 r 1\n p s 1\n q r 1 s 1", rest)), Fraction(1, 10**40) - 1)


@each_side
@pytest.mark.usefixtures("without_highs")
@pytest.mark.parametrize("seed", range(3))
def test_exact_pivots_alone_reach_the_optimum(side, seed):
    problem, _, optimum = planted(seed, side, m=6, n=14)
    assert_exact(refine(problem), optimum)


@pytest.mark.usefixtures("without_highs")
def test_exact_pivots_do_not_cycle_on_beales_example():
    columns = " a cost -0.75 r 0.25\n a s 0.5\n b cost 150 r -60\n b s -90\n c cost -0.02 r -0.04\n c s -0.02 t 1"
    problem = mps(" L r\n L s\n L t", f"{columns}\n d cost 6 r 9\n d s 3", "RHS\n b t 1")
    assert_exact(refine(problem), Fraction(-1, 20))


@pytest.mark.usefixtures("without_highs")
def test_what_is_not_finished_falls_through(monkeypatch):
    monkeypatch.setattr(simplex, "_MOST_PIVOTS", 0)
    problem, _, optimum = planted(0, Side.X)
    result = refine(problem)
    assert result.termination == "optimal" and result.lower_bound <= optimum <= result.upper_bound
    assert "exact_solve" not in {step.kind for step in result.steps}


def test_fractions_that_would_take_too_long_give_way_to_intervals(monkeypatch):
    monkeypatch.setattr(vertex, "_MOST_WORK", 1)
    generator = np.random.default_rng(0)
    a, x, y = generator.normal(size=(12, 24)), np.repeat([1.0, 0.0], 12), generator.normal(size=12)
    result = refine(problem_of([Block(BlockKind.DIAGONAL, 24)], a.T @ y + 1 - x, a, a @ x))
    assert (result.termination, result.exact, result.probes) == ("optimal", None, 0)
    assert float(result.objective) == pytest.approx(y @ a @ x, abs=1e-12)


@each_side
@pytest.mark.parametrize(
    ("rows", "columns", "rest", "ending"),
    [
        (" G r\n L s", " p r 1 s 1\n q r 1 s 1", "RHS\n b r 2 s 1", "infeasible"),
        (" G r\n L s", " p r 1 s 1\n q r 1 s 1", f"RHS\n b r 1.{'0' * 30}1 s 1", "infeasible"),
        (" G r", " p cost 1 r 1", "BOUNDS\n LO b p 3\n UP b p 2", "infeasible"),
        (" G r\n G s", " p cost -1 r 1\n p s -1\n q cost -1 r -1\n q s 1", "RHS\n b r 1 s 1", "infeasible"),
        (" E r", " p cost -1 r 1\n q r -3", "RHS\n b r 1", "unbounded"),
        (" E r", f" p cost -1.{'0' * 30}1 r 1\n q cost 1 r -1", "RHS\n b r 1", "unbounded"),
    ],
    ids=["rows", "barely", "bounds", "both sides", "a ray", "a nearly level ray"],
)
def test_no_optimum_is_shown_by_a_proved_ray(monkeypatch, side, rows, columns, rest, ending):
    monkeypatch.setattr(standard_form, "_best_side", lambda *_: side)
    result = refine(problem := mps(rows, columns, rest))
    (ray,) = result.certificates
    assert result.termination == ending and ray.proved and prove_ray(problem, ray.side, ray.vector)
    assert (result.probes, result.exact) == (0, None) and {step.kind for step in result.steps} <= {
        "start",
        "vertex",
        "pivoting",
    }


@pytest.mark.parametrize("chosen", [{"preset": "paper"}, {"model": "primal"}, {"model": "dual"}, {"forecast": False}])
def test_settings_that_name_projection_and_rescaling_get_it(chosen):
    problem = problem_of([Block(BlockKind.DIAGONAL, 3)], [1, 2, 4], [[1, 1, 1]], [1])
    result = refine(problem, None, Settings(**chosen))
    assert result.probes > 0 and "vertex" not in {step.kind for step in result.steps}
    assert float(result.objective) == pytest.approx(1)


def test_pivots_are_neither_probes_nor_rescalings():
    assert_exact(refine(lp(), None, Settings(max_probes=0, max_rescalings=0)), -2)


def test_any_number_of_digits():
    problem, _, optimum = planted(1, Side.Y)
    result = refine(problem, None, Settings(tolerance=1e-200))
    assert_exact(result, optimum)
    assert abs(Fraction(result.objective) - optimum) < Fraction(1, 10**200) * abs(optimum)


@pytest.mark.usefixtures("asked_at_every_poll")
@pytest.mark.parametrize("polls", [0, 1, 3, 10, 30])
def test_a_stopped_run_can_be_continued(polls):
    (problem, _, optimum), asked = planted(2, Side.X), count()
    stopped = refine(problem, should_stop=lambda: next(asked) >= polls)
    assert stopped.termination in ("interrupted", "optimal") and stopped.exact is None
    assert_exact(refine(problem, stopped), optimum)


def test_the_exact_optimum_survives_a_session(tmp_path):
    problem, _, optimum = planted(3, Side.Y)
    prviewer.save_session(tmp_path / "run.h5", refine(problem))
    assert_exact(prviewer.load_session(tmp_path / "run.h5"), optimum)

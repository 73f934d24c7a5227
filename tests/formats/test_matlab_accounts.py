"""Every variable of a MATLAB file is used, harmless, named in a note, or refused."""

from fractions import Fraction

import numpy as np
import pytest
from format_samples import SEDUMI, cells, contents, matlab
from scipy.linalg import block_diag

from prviewer.method.solve import refine
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Side

INF = np.inf
# min x1 + 2 x2 such that x1 + x2 = 2
LP = {"A": [[1.0, 1]], "b": 2.0, "c": [1.0, 2]}
# min 2 X[0,1] such that trace X = 1, which is -1 with no bounds
TRACE = {"blk": cells("s", 2, columns=2), "At": cells(np.array([1.0, 0, 1])), "C": cells(1 - np.eye(2)), "b": 1.0}
TRACE_SEDUMI = {"A": [[1.0, 0, 0, 1]], "b": 1.0, "c": [0.0, 1, 1, 0], "K": {"s": 2}}
CORNER = cells(np.array([1.0, 0, 0]))


@pytest.mark.parametrize(
    ("variables", "optimum", "words"),
    [
        (LP | {"lo": [0, 0], "hi": [1, 5], "z0": 0}, 3, "lo <= x <= hi"),
        (LP | {"ub": [1, INF]}, 3, "0 <= x <= ub"),
        (LP | {"lbounds": [-INF, -3], "ubounds": [1e308, 1e20]}, -1, "placeholders"),
        ({"Problem": {"A": LP["A"], "b": 2, "id": 7, "aux": {"c": [1, 2], "lo": [0, 0.5], "z0": 10}}}, 12.5, "aux.z0"),
        (LP | {"K": {"l": 2}, "lb": [-1, -1], "ub": [1.5, 9]}, 2.5, "in K and also within lb and ub"),
        (TRACE_SEDUMI | {"lb": [-INF, -0.25, -0.375, -INF]}, -0.5, "within lb"),
        (TRACE | {"L": 0.0, "U": []}, 0, "L <= X was imposed"),
        (TRACE | {"L": [], "U": np.array([[0.1, INF], [INF, INF]])}, -0.6, "X <= U was imposed"),
        (TRACE | {"L": cells(np.array([[0, 0.25], [-1, 0]])), "U": cells(0.5)}, 0.5, "L <= X <= U"),
        (TRACE | {"Bt": CORNER, "l": 0.9, "u": []}, -0.6, "l <= B(X) <= u"),
        (TRACE | {"Bt": CORNER, "l": 0.2, "u": 0.2}, -0.8, "l <= B(X) <= u"),
        (TRACE | {"Bt": cells(np.array([[0, 1], [2**0.5, 0], [0, 0]])), "l": [-0.5, 0], "u": 1}, -0.5, "Bt"),
    ],
)
def test_bounds_are_used_and_said_to_be(read, variables, optimum, words):
    problem = read(variables)
    assert any(words in note for note in problem.notes) and not any("without" in note for note in problem.notes)
    assert float(refine(problem).objective) == pytest.approx(optimum, abs=1e-13)


def test_a_bound_is_the_double_that_it_is(read):
    problem = read(LP | {"hi": [0.1, 5e-324]})
    assert {Fraction(0.1), Fraction(5e-324)} <= set(map(abs, problem.exact.c.fractions()))


def test_bounds_on_a_part_of_several_blocks(read, refused):
    two = {"blk": cells("s", [1, 2], columns=2), "At": cells(np.array([1.0, 1, 0, 1])), "C": cells(np.eye(3)), "b": 1}
    problem = read(two | {"L": cells(-np.ones((3, 3))), "U": cells(block_diag(2, np.full((2, 2), INF)))})
    assert problem.b.fractions() == [1, -1, 2] and problem.blocks[-1] == Block(BlockKind.DIAGONAL, 2)
    refused(two | {"L": cells(np.ones((3, 3)))}, "L{1} has entries outside its blocks")


@pytest.mark.parametrize(
    ("variables", "plain"),
    [
        (SEDUMI | {"lo": [0, 0, 0, -INF, -INF, 0], "hi": np.full(6, INF), "ans": 3, "pars": {"eps": 0}}, SEDUMI),
        (SEDUMI | {"K": {"l": 2, "s": 2, "p": 0, "m": 0, "rank": 2, "sos": {"type": []}}, "Aeq": []}, SEDUMI),
        (TRACE | {"L": [], "U": INF, "Bt": cells([]), "l": [], "OPTIONS": {"parbarrier": 0, "tol": 1}}, TRACE),
    ],
)
def test_what_changes_nothing_draws_no_note(read, variables, plain):
    assert contents(read(variables)) == contents(read(plain)) and read(variables).notes == ()


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        (SEDUMI | {"c_mult": 2.5, "offset": 0}, "without these variables of the file: c_mult, offset."),
        (SEDUMI | {"K": {"l": 2, "s": 2, "weights": 3}}, "file: K.weights."),
        ({"model": SEDUMI | {"C": 1}, "G": np.eye(2), "other": {"a": 1}}, "file: model.C, G, other."),
        (TRACE | {"l": 0, "Z0": 1}, "file: l, Z0."),
        (SEDUMI | {f"v{k}": 1 for k in range(25)}, "v19 and 5 more."),
        (SEDUMI | {"K": {"l": 2, "s": 2, "rank": 1}}, "K.rank limits the ranks of the blocks. This is not enforced"),
    ],
)
def test_what_is_left_out_is_named(read, variables, words):
    (note,) = read(variables).notes
    assert words in note


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        (LP | {"Aeq": [[1, 0]], "beq": 1}, "Aeq seems to give further constraints"),
        (LP | {"G": np.eye(2), "h": [1, 1], "dims": {"l": 2}}, "G seems to give a conic constraint"),
        ({"data": LP, "K": {"q": 2}}, "K seems to give a conic constraint"),
        (LP | {"H": np.eye(2)}, "H seems to give a quadratic objective"),
        (LP | {"sense": "<"}, "sense seems to give"),
        (LP | {"lo": [0, 0], "lb": [1, 1]}, "lb seems to give bounds"),
        (LP | {"lb": []}, "lb is empty"),
        (LP | {"lb": [0, INF]}, "lb(2, 1) is not a finite number"),
        (LP | {"ub": [np.nan, 1]}, "ub(1, 1) is not a finite number"),
        (LP | {"ub": [1, 2, 3]}, "ub has 3 entries"),
        (LP | {"ub": np.array([2**53 + 1, 1])}, "64-bit integers"),
        ({"model": SEDUMI, "ub": np.ones(6)}, "ub seems to give bounds"),
        (SEDUMI | {"lb": 3.2}, "lb is one number"),
        (SEDUMI | {"K": {"l": 2, "psd": 2}}, "not SeDuMi's: K.psd"),
        (SEDUMI | {"K": {"l": 2, "s": np.array([(2,), (2,)], dtype=[("n", "O")])}}, "K.s is not an array"),
        (SEDUMI | {"K": {"l": 1, "s": [0, 1, 2], "scomplex": 2}}, "K.s holds a 0"),
        (TRACE_SEDUMI | {"K": {"z": 2}, "lb": np.zeros(4)}, "complex entries"),
        (TRACE | {"lb": np.zeros(3)}, "lb seems to give bounds"),
        (TRACE | {"L": np.eye(2)}, "or some other matrix"),
        (TRACE | {"L": "zero"}, "L{1} is not an array"),
        (TRACE | {"Bt": CORNER}, "l and u are both missing"),
        (TRACE | {"Bt": CORNER, "l": [0, 0]}, "l has 2 entries"),
        (TRACE | {"OPTIONS": {"parbarrier": 1.0}}, "OPTIONS.parbarrier adds log-determinant"),
        (TRACE | {"options": {"parbarrier": cells(1.0)}}, "options.parbarrier adds log-determinant"),
        (matlab(LP, format="4"), "MATLAB 4 file, which is not read; load it and save it again with `save -v7`"),
    ],
)
def test_what_would_change_the_problem_is_refused(refused, variables, words):
    refused(variables, words)


def test_k_z_lists_hermitian_blocks_after_the_real_ones(read):
    rest = {"A": [[1.0, 1, 0, 0, 1]], "b": 1.0, "c": [5, 0, -1j, 1j, 0]}
    problem = read(rest | {"K": {"z": 2, "s": 1}})
    assert contents(problem) == contents(read(rest | {"K": {"s": [1, 2], "scomplex": 2}}))
    start = read({"x": [0, 0.5, 0.5j, -0.5j, 0.5], "y": -1.0}, problem)
    assert problem.c.dot(start.x) == -1 and "SCS" in problem.notes[0]
    assert float(refine(problem, start).objective) == pytest.approx(-1, abs=1e-14)


def test_a_missing_c_is_zero(read):
    problem = read({name: SEDUMI[name] for name in "AbK"})
    assert contents(problem) == contents(read(SEDUMI | {"c": 0})) and "no c" in problem.notes[0]


@pytest.mark.parametrize("bounds", [{"Bt": CORNER, "l": 0.75, "u": 0.75}, {"L": 0.5, "U": 0.5}])
def test_starts_need_not_have_the_multipliers_of_bounds_that_meet(read, refused, bounds):
    start = {"X": cells(np.array([[0.75, 0.125], [0.125, 0.25]])), "y": 0.0}
    point = read(start, read(TRACE | bounds))
    assert point.x.hi.tolist() == [0.75, 0.125, 0.125, 0.25] and point.y is None
    refused(start | {"y": [0.0, 1]}, "another problem", of=read(TRACE))


def test_starts_need_not_have_the_slacks_of_bounds(read, refused):
    problem = read(TRACE | {"L": 0.0, "U": [], "Bt": CORNER, "u": 1.0})
    start = read({"X": cells(np.array([[0.75, 0.125], [0.125, 0.25]])), "y": 0.0, "s": 0.75}, problem)
    assert start.x.hi.tolist() == [0.75, 0.125, 0.125, 0.25, 0.25, 0.125] and start.y is None
    refused({"X": cells(np.eye(3))}, "another problem", of=problem)
    program = read(LP | {"hi": [1, 5]})
    start = read({"x": [1.0, 1], "y": 2.0}, program)
    assert [program.user_value(program.value_of(side, start.of(side))) for side in Side] == [3, 3]

"""Convex quadratic objectives in MPS files, on programs that can be solved by hand."""

from fractions import Fraction

import numpy as np
import pytest

from prviewer import Settings, refine
from prviewer.bridges.starts import start_with, why_not
from prviewer.formats.problems.mps import read_mps
from prviewer.model import values
from prviewer.model.errors import InputError
from prviewer.model.quality import measure
from prviewer.model.solution import Solution

HEAD = """NAME
ROWS
 N cost
 G sum
COLUMNS
 p cost 1 sum 1
 q cost -1 sum 1
 r cost 9 sum 1
RHS
 b sum 2 cost -5
"""
COUPLED = "QUADOBJ\n p p 4\n p q 1\n q q 3\n"
DIAGONAL = "QUADOBJ\n p p 4\n q q 3\n"


def program(section, head=HEAD):
    return read_mps(f"{head}{section}ENDATA\n")


def tables(result):
    point = Solution(result.exact.x, result.exact.y, digits=100)
    return {
        heading: column.fractions()
        for table in values.tables(result.problem, point)
        for heading, column in table.columns.items()
    }


@pytest.mark.parametrize("sense", [1, -1])
def test_values_and_duals_carry_the_users_names_and_signs(sense):
    """At (2/5, 8/5, 0) the gradient of p - q + 9r + 2p² + pq + 3q²/2 is (21/5, 21/5, 9)."""
    negated = HEAD.replace("ROWS", "OBJSENSE MAX\nROWS").replace("cost ", "cost -").replace("--", "")
    problem = program(COUPLED) if sense > 0 else program("QUADOBJ\n p p -4\n p q -1\n q q -3\n", negated)
    result = refine(problem)
    assert result.termination == "optimal" and result.exact.sharp
    assert result.exact.lower_bound == sense * Fraction(43, 5)
    assert (problem.model.variable_names, problem.model.row_names) == (["p", "q", "r"], ["sum"])
    assert tables(result) == {
        "value": [Fraction(2, 5), Fraction(8, 5), 0],
        "reduced cost": [0, 0, sense * Fraction(24, 5)],
        "activity": [2],
        "dual": [sense * Fraction(21, 5)],
    }


@pytest.mark.parametrize(
    "section",
    [
        "QUADOBJ\n q q 3\n q p 1\n p p 4\n",
        "QUADOBJ\n p p 4 q 1\n q q 3\n r r 0\n",
        "QMATRIX\n p p 4\n p q 1\n q p 1\n q q 3\n",
        "ENDATA\nNAME\nQMATRIX\n p p 4\n p q 1\n q p 1\n q q 3\n",
    ],
)
def test_other_spellings(section):
    result = refine(problem := program(section))
    assert result.exact.lower_bound == Fraction(43, 5) and not any("are added" in note for note in problem.notes)


def test_both_triangles_in_quadobj_are_added_and_draw_a_note():
    problem = program(f"{DIAGONAL} p q 0.1\n q p 0.9\n")
    assert "are added" in " ".join(problem.notes) and refine(problem).exact.lower_bound == Fraction(43, 5)


@pytest.mark.parametrize("section", ["QUADOBJ\n", "QUADOBJ\n p p 0\n"])
def test_an_empty_section_leaves_a_linear_program(section):
    assert program(section).is_linear


def test_a_singular_form_is_convex():
    """(0.1p + 0.3q)²/2 - q is least at q = 100/9."""
    result = refine(program("QUADOBJ\n p p 0.01\n p q 0.03\n q q 0.09\n"))
    assert result.exact.sharp and result.exact.lower_bound == 5 - Fraction(50, 9)


@pytest.mark.parametrize(
    ("section", "column"),
    [
        (" p p 1\n q q -1\n", "q"),
        (" p q 1\n", "p"),
        (" q q 1\n q r 1e-30\n", "r"),
        (f" p p 0.01\n p q 0.03\n q q 0.08{'9' * 40}\n", "q"),
    ],
)
def test_a_nonconvex_objective_is_refused_by_name(section, column):
    with pytest.raises(InputError, match=f"not convex.*the column '{column}'"):
        program(f"QUADOBJ\n{section}")


def test_a_convex_objective_cannot_be_maximised():
    with pytest.raises(InputError, match="not concave"):
        program(COUPLED, HEAD.replace("ROWS", "OBJSENSE MAX\nROWS"))


@pytest.mark.parametrize("seed", range(3))
def test_a_planted_optimum_of_a_dense_singular_form(seed):
    generator, n = np.random.default_rng(seed), 9
    root = generator.integers(-4, 5, (6, n))
    q, x = root.T @ root, generator.integers(0, 3, n)
    c = generator.integers(0, 3, n) * (x == 0) + 2 - q @ x
    columns = "".join(f" x{j} cost {c[j]} sum 1\n" for j in range(n))
    entries = "".join(f" x{i} x{j} {q[i, j]}\n" for i in range(n) for j in range(i, n))
    result = refine(program(f"QUADOBJ\n{entries}", f"ROWS\n N cost\n E sum\nCOLUMNS\n{columns}RHS\n b sum {x.sum()}\n"))
    assert result.exact.sharp and result.exact.lower_bound == Fraction(int(2 * c @ x + x @ q @ x), 2)


def test_projection_and_rescaling_take_it_too():
    result = refine(program(COUPLED), None, Settings(model="dual"))
    assert result.termination == "optimal" and result.probes > 0
    assert result.lower_bound <= Fraction(43, 5) <= result.upper_bound


@pytest.mark.parametrize(
    ("section", "ending"),
    [(f"BOUNDS\n UP b p 0.5\n UP b q 0.5\n UP b r 0.5\n{COUPLED}", "infeasible"), ("QUADOBJ\n p p 1\n", "unbounded")],
)
def test_no_optimum(section, ending):
    assert refine(program(section)).termination == ending


def test_pdlp_starts_a_diagonal_objective():
    """At (4/7, 10/7, 0) the gradient is (23/7, 23/7, 9)."""
    start = start_with("pdlp", problem := program(DIAGONAL))
    assert start.origin.status == "OPTIMAL" and measure(problem, start).worst_error < 1e-4
    result = refine(problem, start)
    assert [step.kind for step in result.steps] == ["start", "exact_solve"]
    assert tables(result)["value"] == [Fraction(4, 7), Fraction(10, 7), 0]


def test_what_or_tools_cannot_start_is_told():
    assert "only if it is diagonal" in why_not("pdlp", program(COUPLED))
    assert "no quadratic objective" in why_not("glop", program(DIAGONAL))

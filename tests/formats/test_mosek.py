from fractions import Fraction

import numpy as np
import pytest
from format_samples import MOSEK_PROB, cells

from prviewer.method.solve import refine
from prviewer.model import values
from prviewer.model.problem import Side

INF, ROOT = np.inf, 2**0.5
NO_CONES = {name: value for name, value in MOSEK_PROB.items() if name != "cones"}
# x1 + 2 x2 such that 1 <= x1 + x2 <= 4, x1 <= 3 and x2 >= 0
LP = {"c": [1.0, 2], "a": [[1.0, 1]], "blc": 1, "buc": 4, "blx": [-INF, 0], "bux": [3, INF]}
# min t such that t I - M is psd, where M has 1 beside its diagonal and 0 elsewhere. The optimum is the root of 2.
LMI = {"c": 1, "a": np.zeros((0, 1)), "f": [1.0, 0, 0, 1, 0, 1], "g": [0, -ROOT, 0, 0, -ROOT, 0], "accs": [12, 6]}
SQUARES = {"qosubi": [1, 2, 2], "qosubj": [1, 1, 2], "qoval": [2.0, 1, 2]}
CORNER = {"subi": 1, "subj": 1, "subk": 1, "subl": 1, "val": 1.0}


def tables(problem, solution):
    counts = len(problem.model.variable_names), len(problem.model.row_names)
    return [
        {heading: column.hi[:count].tolist() for heading, column in table.columns.items()}
        for table, count in zip(values.tables(problem, solution), counts, strict=False)
        if count
    ]


@pytest.mark.parametrize(
    ("prob", "optimum"),
    [
        (MOSEK_PROB, 7.5),
        (MOSEK_PROB | {"blx": [13, -INF, 0], "bux": [1e30, 3, 9]}, 15.5),
        (MOSEK_PROB | {"blx": [0, 0, 0], "blc": [3, -INF, 2], "buc": [5, INF, 6]}, 5.5),
        (MOSEK_PROB | {"cones": cells({"type": "MSK_CT_QUAD", "sub": [1, 3, 2]})}, 7.5),
        (MOSEK_PROB | {"cones": {"type": 1, "sub": [1, 2, 3], "subptr": 1}}, 2.5 + 16 / 6),
        (MOSEK_PROB | {"cones": {"type": [0, 0], "sub": [1, 2, 1, 3], "subptr": [1, 3]}}, 6.5),
        (NO_CONES | {"f": np.eye(3), "g": [1, 0, 0], "accs": [4, 3]}, 6.5),
        (NO_CONES | {"f": np.eye(3), "cones": [0, 3]}, 7.5),
        (MOSEK_PROB | {"g": -4, "accs": [2, 1], "barf": CORNER}, 5.5 + 4 + 0.25),
        (LMI, ROOT),
        (LMI | {"c": -1, "objsense": "maximize", "blx": 2}, -2),
        (LP, 1),
        (LP | {"objsense": "MSK_OBJECTIVE_SENSE_MAXIMIZE", "blx": [-1, 0], "cfix": 0.25}, 9.25),
        (LP | {"c": []} | SQUARES, 0.75),
    ],
)
def test_optima(read, prob, optimum):
    problem = read({"prob": prob})
    assert float(refine(problem).objective) == pytest.approx(optimum, abs=1e-13)
    assert (problem.exact is None) == (prob.get("accs") == [12, 6])
    assert not any("without" in note for note in problem.notes)


def test_values_and_duals_go_by_the_files_names(read):
    problem = read(MOSEK_PROB | {"buc": [3, 7, 2], "names": {"var": cells("t", "u", "v"), "con": cells("a", "a", "b")}})
    variables, rows = tables(problem, refine(problem).solution)
    assert (problem.model.variable_names, problem.model.row_names) == (["t", "u", "v"], ["c1", "c2", "c3"])
    assert variables["value"] == pytest.approx([5, 3, 4]) and rows["activity"] == pytest.approx([3, 4, 2])
    assert rows["dual"] == pytest.approx([0.6, 0.8, 1])


def test_repeated_entries_are_added_exactly(read):
    problem = read(MOSEK_PROB | {"barc": {"subj": [1, 1], "subk": [2, 2], "subl": [1, 1], "val": [1, 1e-40]}})
    assert problem.exact.c.fractions()[3:7] == [0, 1 + Fraction(1e-40), 1 + Fraction(1e-40), 0]
    assert "barc gives some entries more than once" in problem.notes[0]


def test_notes(read):
    sense, integers, unread = read({"prob": LP | {"ints": {"sub": 2}, "scale": 3}}).notes
    assert "Set prob.objsense = 'max'" in sense and "marks 1 of its variables as integer" in integers
    assert unread.endswith("prob.scale.") and read(LP | {"objsense": "min"}).notes == ()


@pytest.mark.parametrize(
    ("prob", "words"),
    [
        (LP | {"qcsubk": 1, "qcsubi": 1, "qcsubj": 1, "qcval": 2}, "prob.qcval is not read"),
        (LP | SQUARES | {"qoval": [1, 2, 1]}, "not convex"),
        (LP | {"objsense": "best"}, "'min' or 'max'"),
        (LP | {"c": [1, 2, 3]}, "prob.blx has 2 entries"),
        (LP | {"a": [[1j, 1]]}, "prob.a is complex"),
        (LP | {"f": np.eye(2)}, "prob.f is 2 by 2, but the rest calls for 0 by 2"),
        (MOSEK_PROB | SQUARES, "does not allow with cones"),
        (MOSEK_PROB | {"cones": {"type": 2, "sub": [1, 2, 3], "subptr": 1}}, "MSK_CT_PEXP"),
        (MOSEK_PROB | {"cones": {"type": 0, "sub": [1, 4], "subptr": 1}}, "prob.cones.sub(2) is 4"),
        (MOSEK_PROB | {"cones": {"type": 0, "sub": [1, 2], "subptr": 2}}, "must rise from 1"),
        (MOSEK_PROB | {"cones": cells({"type": 0, "sub": [1, 2], "scale": 2})}, "prob.cones{1}.scale is not known"),
        (MOSEK_PROB | {"bara": CORNER | {"subl": 2}}, "lower triangles only"),
        (MOSEK_PROB | {"bara": CORNER | {"subk": 3}}, "from 1 to 2"),
        (MOSEK_PROB | {"bara": CORNER | {"subi": [1, 2]}}, "prob.bara.subi has 2 entries"),
        (LMI | {"accs": [4, 3, 8, 3, 2, 0.5, 0.5]}, "MSK_DOMAIN_PRIMAL_POWER_CONE"),
        (LMI | {"accs": [12, 5, 2, 1]}, "of length 5"),
        (LMI | {"accs": [12, 6, 2]}, "of length 0"),
        (LMI | {"accs": [13, 6]}, "none of Mosek's cones"),
    ],
)
def test_refusals(refused, prob, words):
    refused({"prob": prob}, words)


@pytest.mark.parametrize(
    ("prob", "solution", "optimum"),
    [
        (MOSEK_PROB, {"xx": [5.0, 3, 4], "barx": [1.0, 1, 1], "y": [0.6, 0.8, 1]}, 7.5),
        (MOSEK_PROB | {"buc": [3, 4, 2]}, {"xx": [5.0, 3, 4], "barx": [1.0, 1, 1], "y": [0.6, 0.8, 1]}, 7.5),
        (MOSEK_PROB | {"f": np.eye(3), "accs": [12, 3]}, {"xx": [5.0, 3, 4], "barx": [1.0, 1, 1], "y": [1, 1, 1]}, 7.5),
        (LMI, {"xx": ROOT, "y": []}, ROOT),
        (LP, {"xx": [1.0, 0], "y": 1.0}, 1),
        (LP | {"objsense": "max", "blx": [0, 0]}, {"xx": [0.0, 4], "y": 2.0}, 8),
        (LP | {"c": []} | SQUARES, {"xx": [0.5, 0.5], "y": 1.5}, 0.75),
    ],
)
def test_moseks_answer_is_a_start(read, prob, solution, optimum):
    problem = read({"prob": prob})
    start = read({"res": {"sol": {"itr": solution | {"solsta": "OPTIMAL"}}}}, problem)
    assert start.origin.solver == "Mosek" and start.of(problem.side) is not None
    assert start.x is None or np.abs(problem.residual(start.x).hi).max() < 1e-14
    for side in filter(start.of, Side):
        assert float(problem.user_value(problem.value_of(side, start.of(side)))) == pytest.approx(optimum)
    assert float(refine(problem, start).objective) == pytest.approx(optimum, abs=1e-13)


def test_an_answer_to_another_problem_is_refused(read, refused):
    for barx in ([], [1.0, 1], [1.0] * 6):
        refused({"xx": [5.0, 3, 4], "barx": barx}, "another problem", of=read(MOSEK_PROB))

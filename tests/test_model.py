"""The user's model: its values by name, its standard forms, and dropping or relaxing a constraint."""

import csv
import tracemalloc
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import h5py
import numpy as np
import pytest
from command_line import files_of
from command_line import prviewer as run
from session_records import plain

import prviewer
from prviewer.formats.reading import parse_problem
from prviewer.model.limits import LOWER, UPPER
from prviewer.model.model import Constraint, Point
from prviewer.model.problem import Side
from prviewer.numerics.rational import Rational
from prviewer.proof.reformulations.standard_form import in_standard_form
from prviewer.session.examples import RECORDED_SESSION

LP = b"""Maximize
 profit: 3 x + 5 y
Subject To
 x: 2 x + 3 y <= 10
 both: x + y = 4
Bounds
 y <= 1.5
End
"""
CBF = (
    "VER|3|OBJSENSE|MIN|PSDVAR|1|2|VAR|3 1|Q 3|PSDCON|1|2|CON|2 2|L= 1|L- 1|OBJFCOORD|1|0 1 0 0.1|OBJACOORD|1|0 3|"
    "FCOORD|2|0 0 0 0 1|0 0 1 1 1|ACOORD|1|1 1 -7|BCOORD|2|0 -1|1 2|HCOORD|2|0 0 0 0 1|0 2 1 0 1|DCOORD|1|0 1 1 4"
)
FORMS = [(Side.X, False, 1), (Side.Y, False, 1), (Side.Y, False, -1)]


def optimum(model, side=None):
    result = prviewer.refine(in_standard_form(model, side))
    return result.objective if result.termination == "optimal" else result.termination


def test_an_sdpa_file_has_its_x_in_its_own_sign(tmp_path):
    assert run("refine", *files_of("mantel"), "--values", tmp_path / "values.csv").status == 0
    rows = list(csv.DictReader((tmp_path / "values.csv").read_text().splitlines()))
    assert rows[0]["name"] == "x1" and float(rows[0]["value"]) == pytest.approx(0.5, abs=1e-15)


def test_values_of_a_linear_program_keep_a_row_and_a_column_of_one_name():
    values = prviewer.refine(parse_problem(LP)).values()
    assert values["x"].items() >= {"value": Decimal("2.5"), "reduced cost": 0}.items()
    assert values["y"].items() >= {"value": Decimal("1.5"), "reduced cost": 2}.items()
    assert values["row x"].items() >= {"activity": Decimal("9.5"), "dual": 0}.items()
    assert values["both"].items() >= {"activity": 4, "dual": 3}.items()


def test_values_of_a_hermitian_matrix():
    pauli = np.array([[0, -1j], [1j, 0]])
    problem = prviewer.problem_from_arrays([("hermitian", 2)], [pauli], [[np.eye(2)]], [1], maximize=True)
    values = {
        name: float(each.get("value", each.get("dual"))) for name, each in prviewer.refine(problem).values().items()
    }
    expected = {"X1[1,1]": 0.5, "X1[1,2]": 0, "Im X1[1,2]": -0.5, "X1[2,2]": 0.5, "c1": 1, "X1": 2}
    assert values == pytest.approx(expected, abs=1e-7)


def test_values_of_packed_matrices_have_no_scaling():
    values = prviewer.refine(parse_problem(CBF.replace("|", "\n").encode())).values()
    assert float(values["X0[1,2]"]["value"]) == pytest.approx(-0.5, abs=1e-7)  # min 2 X12 / 10 with trace X = 1


@pytest.mark.parametrize("style", FORMS)
@pytest.mark.parametrize("text", [LP, CBF.replace("|", "\n").encode()], ids=["lp", "cbf"])
def test_an_exact_point_keeps_its_value_there_and_back(text, style):
    model = parse_problem(text).model
    problem, thirds = in_standard_form(model, *style), Rational.from_fractions(Fraction(k, 3) for k in range(1, 20))
    values = thirds[: model.width]
    solution = problem.form.restrict(Point(values))
    assert problem.form.lift(solution).values.equals(values).all()
    value = problem.user_value(problem.value_of(problem.side, solution.of(problem.side)))
    assert value == model.exact.cost.dense()[0].dot(values) + model.offset


@pytest.mark.parametrize("side", Side)
def test_dropping_and_relaxing_limits(side):
    model = parse_problem(LP).model
    y_upper, both_upper = Constraint(1, UPPER), Constraint(3, UPPER)
    assert {y_upper, both_upper, Constraint(3, LOWER)} < set(model.constraints) and len(model.constraints) == 6
    assert optimum(model, side) == 15
    assert optimum(model.without([y_upper]), side) == 16
    assert optimum(model.without([both_upper]), side) == Decimal("15.75")
    assert optimum(model.relaxed({y_upper: Fraction(1, 4)}), side) == Decimal("15.5")
    assert optimum(model.without([Constraint(2, UPPER), both_upper]), side) == "unbounded"


def test_dropping_and_relaxing_cones():
    m = np.array([[0.0, 1], [1, 0]])
    largest = prviewer.problem_from_arrays([2], [-m], [[-np.eye(2)]], [1], side="y").model  # min t with tI - M psd
    assert float(optimum(largest.relaxed({Constraint(1): Fraction(1, 4)}), Side.Y)) == pytest.approx(0.75, abs=1e-15)
    assert optimum(largest.without([Constraint(1)]), Side.Y) == "unbounded"
    least = prviewer.problem_from_arrays([2], [m], [[np.eye(2)]], [1]).model  # with X + I/2 psd, trace X + 1 = 2
    assert float(optimum(least.relaxed({Constraint(0): Fraction(1, 2)}), Side.X)) == pytest.approx(-2, abs=1e-14)


def test_each_datum_is_exact_or_has_a_doubt():
    problem = parse_problem(LP.replace(b"2 x + 3 y", b"0.3333 x + 0.33333333333333331 y"))
    assert problem.model.doubts.a.values.hi.tolist() == [0, 2.0**-55, 0, 0]
    assert sorted(problem.doubts[1]) == [0] * (len(problem.a.rows) - 1) + [2.0**-55]


def test_a_large_sparse_block_is_read_in_little_memory(tmp_path):
    n = 100_000
    (tmp_path / "p.dat-s").write_text(f"1\n1\n{n}\n1\n0 1 1 {n} 2\n1 1 1 1 1\n")
    tracemalloc.start()
    problem = prviewer.read_problem(tmp_path / "p.dat-s")
    assert problem.model.height == n * n and problem.model.constant.values.hi.tolist() == [-2, -2]
    assert tracemalloc.get_traced_memory()[1] < 5e7
    tracemalloc.stop()
    with pytest.raises(prviewer.InputError, match="memory"):
        prviewer.diagnose(problem)


def test_a_model_goes_with_its_data():
    problem = parse_problem(LP)
    assert replace(problem, name="other").model is problem.model
    assert not replace(problem, b=-problem.b).has_names


def test_a_session_keeps_the_model_and_refuses_another(tmp_path):
    result = prviewer.refine(parse_problem(LP))
    prviewer.save_session(path := tmp_path / "run.h5", result)
    assert plain(prviewer.load_session(path).problem) == plain(result.problem)
    with h5py.File(path, "r+") as file:
        file["problem/model/limits/value/hi"][0] = 5
    with pytest.raises(prviewer.InputError, match="not the standard form of its model"):
        prviewer.load_session(path)


def test_an_old_session_of_a_linear_program_gets_its_model():
    saved = prviewer.load_session(RECORDED_SESSION.with_name("version-1-pdlp.h5"))
    assert saved.problem.model.is_program and saved.problem.model.variable_names[0] == "BREAD"


def test_the_session_of_version_3_opens_whole():
    saved = prviewer.load_session(RECORDED_SESSION.with_name("version-3.h5"))
    assert saved.exact.sharp and saved.exact.lower_bound == Fraction(19, 4)
    assert (saved.values()["bread"]["value"], saved.values()["cake"]["value"]) == (Decimal("0.5"), 1)

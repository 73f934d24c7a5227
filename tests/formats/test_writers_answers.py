"""A solver's answer is in the terms of its model, which it may have changed to write the problem's file."""

import json

import highspy
import pytest

from prviewer import check, read_problem, read_solution

# The minimum of 2 a + 3 b is 6.6, at (1.2, 1.4). The duals are 1.4 and 0.2.
PAIR = "Minimize\n 2 {0} + 3 {1}{2}\nSubject To\n r: {0} + 2 {1} >= 4\n s: 3 {0} + {1} >= 5\n{3}End\n"
CONSTANT = PAIR.format("a", "b", " + 10 Constant", "Bounds\n Constant = 1\n")
BLANK = PAIR.format("to[New_York]", "b", "", "")
# The minimum is -4.5, at (3.5, 2.5).
BAND = "Minimize\n - 2 u + v\nSubject To\n band: u + v - Rgband = 2\n cap: u - v <= 1\nBounds\n 0 <= Rgband <= 4\nEnd\n"
NO_COST = "Minimize\n b_1\nSubject To\n r: a + b_1 >= 4\n s: a <= 1\nEnd\n"
INTEGER = "Minimize\n 3 n + 2 w\nSubject To\n r: 2 n + w >= {}\nGenerals\n n\nEnd\n"


def by_cplex(values, duals=(), header=""):
    lines = [
        f"<{tag} " + (f'name="{name}" ' if name else "") + f'index="{index}" {field}="{number}"/>'
        for tag, field, pairs in (("constraint", "dual", duals), ("variable", "value", values))
        for index, (name, number) in enumerate(pairs)
    ]
    return "\n".join(["<CPLEXSolution>", f"<header {header}/>", *lines, "</CPLEXSolution>"])


def by_gurobi(objective, values):
    columns = [{"VarName": name, "X": value} for name, value in values.items()]
    return json.dumps({"SolutionInfo": {"Status": 2, "ObjVal": objective}, "Vars": columns})


def assert_gives(problem, point, objective):
    quality = check(problem, point).quality
    assert float(quality.objective(problem.side)) == pytest.approx(objective)
    assert point.x is None or point.y is None or quality.worst_error < 1e-6


@pytest.mark.parametrize(
    ("text", "answer", "objective"),
    [
        (CONSTANT, "# Objective value = 16.6\na 1.2\nb 1.4\n", 16.6),
        (CONSTANT, by_gurobi(16.6, {"a": 1.2, "b": 1.4}), 16.6),
        (CONSTANT, "NAME  2 Variables 2 Constraints\n XL a r\n XL b s\nENDATA\n", 16.6),
        (BLANK, "# Objective value = 6.6\nC0(2) 1.2\nC1(2) 1.4\n", 6.6),
        (BLANK, "NAME  2 Variables 2 Constraints\n XL C0(2) c0\n XL C1(2) c1\nENDATA\n", 6.6),
        (BLANK, by_gurobi(6.6, {"to[New York]": 1.2, "b": 1.4}), 6.6),
        (NO_COST, "# Objective value = 3\nC0(2) 1\nC1(1) 3\n", 3),
        (PAIR.format("C0(2)", "C1(2)", "", ""), by_gurobi(6.6, {"to[New York]": 1.2, "b": 1.4}), 6.6),
        (BAND, by_cplex([("u", 3.5), ("v", 2.5)], [("band", -0.5), ("cap", -1.5)]), -4.5),
        (BAND, "NAME  Iterations 2  Rows 2  Cols 2\n XU v band\n XL u cap\nENDATA\n", -4.5),
        (BAND, "NAME  Iterations 2  Rows 2  Cols 3\n XL v band\n XL u cap\n UL Rgband\nENDATA\n", -4.5),
        (PAIR.format("amb#0", "b#1", "", ""), by_cplex([("a-b", 1.2), ("b", 1.4)]), 6.6),
        (PAIR.format("x1", "x2", "", ""), by_cplex([("", 1.2), ("", 1.4)]), 6.6),
        (PAIR.format("a", "b", "", ""), by_cplex([("a", 1.2), ("b", 1.4)], [("r", -1.4), ("s", -0.2)]), 6.6),
        (INTEGER.format(6), by_cplex([("n", 3)], header='writeLevel="4" objectiveValue="9"'), 9),
    ],
)
def test_the_answer_fits(read, text, answer, objective):
    assert_gives(problem := read(text), read(answer, problem), objective)


@pytest.mark.parametrize(
    ("text", "answer", "words"),
    [
        (INTEGER.format(6.5), by_cplex([("n", 3)], header='writeLevel="4" objectiveValue="10"'), "continuous columns"),
        (INTEGER.format(6.5), by_cplex([("n", 3)], header='writeLevel="2"'), "continuous columns"),
        (BLANK, "# Objective value = 6.6\nC0(2) 1.4\nC1(2) 1.2\n", "taken in order"),
        (BLANK, "# Objective value = 6.6\nC0(2) 2\nC1(2) 2\n", "taken in order"),
        (BLANK, "NAME  2 Variables 2 Constraints\n XL C0(2) c0\nENDATA\n", "taken in order"),
    ],
)
def test_values_that_are_not_known_are_not_guessed(read, refused, text, answer, words):
    refused(answer, words, of=read(text))


@pytest.mark.parametrize("name", ["u", "u-1"])
@pytest.mark.parametrize(("cost", "objective"), [(-2, -4.5), (2, 2)])
def test_highs_answers_for_its_range_and_its_unused_column(tmp_path, name, cost, objective):
    highs, answers = highspy.Highs(), {style: str(tmp_path / f"{style}.sol") for style in (0, 1, 4)}
    highs.silent()
    u, _, v = (highs.addVariable(obj=weight, name=each) for weight, each in ((cost, name), (0, "idle"), (1, "v")))
    highs.addConstr(2 <= u + v <= 6, name="band")
    highs.addConstr(u - v <= 1, name="cap")
    highs.run()
    for style, path in answers.items():
        highs.writeSolution(path, style)
    highs.writeBasis(basis := str(tmp_path / "basis"))
    highs.writeModel(model := str(tmp_path / "model.lp"))
    for path in (*answers.values(), basis):
        assert_gives(problem := read_problem(model), read_solution(path, problem), objective)

"""LP solvers' own answers as starts."""

import json
import shutil
import subprocess
from fractions import Fraction

import highspy
import pytest
from format_samples import ANSWERS_WITH_DUALS, ANSWERS_WITHOUT_DUALS, MPS

from prviewer import Settings, check, read_solution, refine
from prviewer.analysis.reports.csv_tables import write_values_csv
from prviewer.cli.main import main
from prviewer.formats.points.linear import readers
from prviewer.formats.reading import FileKind, identify
from prviewer.model.problem import Side
from prviewer.model.values import tables
from prviewer.proof.reformulations import standard_form

ANSWERS = ANSWERS_WITH_DUALS | ANSWERS_WITHOUT_DUALS

# Every kind of row and bound, a spare N row before the others, and names with blanks. The minimum is 1.
EVERY_KIND = """\
NAME          KINDS
ROWS
 G  row one
 N  cost
 N  spare
 L  loose
 E  equal
 G  ranged
COLUMNS
    x one     cost                 1   row one              1
    x one     spare                1   loose                1
    free      cost                 2   row one              1
    free      equal                1
    z         cost                -1   loose                1
    z         ranged               1
    capped    cost                -1   equal                1
    raised    cost                 1
    idle      cost                 1
RHS
    rhs       row one              4   loose               10
    rhs       equal                3   ranged               1
RANGES
    rng       ranged               2
BOUNDS
 FR bnd       free
 UP bnd       capped               2
 LO bnd       raised               1
ENDATA
"""
MAXIMUM = """\
Maximize
 profit: 3 chairs + 5 tables_with_a_long_name + 0.5 stools
Subject To
 wood: chairs <= 4
 2 tables_with_a_long_name <= 12
 hours_with_a_long_name: 3 chairs + 2 tables_with_a_long_name + stools <= 18
End
"""
# At (1.5, 0.5) the gradient is (1.5, 1.5).
QUADRATIC = "Maximize\n 5 x + 4 y + [ - 2 x^2 - 2 x * y - 2 y^2 ]/2\nSubject To\n sum: x + y <= 2\nEnd\n"
KNOWN = {  # text, values, duals
    "kinds.mps": (EVERY_KIND, [3, 1, 3, 2, 1, 0], [1, 0, 0, 1, -1]),
    "maximum.lp": (MAXIMUM, [2, 6, 0], [0, 1.5, 1]),
    "quadratic.lp": (QUADRATIC, [1.5, 0.5], [1.5]),
}


@pytest.fixture(params=list(Side))
def either_side(request, monkeypatch):
    monkeypatch.setattr(standard_form, "_best_side", lambda *_: request.param)


@pytest.fixture
def workshop(read):
    return read(MPS)


def assert_is(problem, point, values, duals, error=1e-30):
    columns, rows = (table.columns for table in tables(problem, point))
    assert columns["value"].hi == pytest.approx(values, abs=error)
    if duals is None:
        assert point.of(problem.side.opposite) is None
    else:
        assert rows["dual"].hi == pytest.approx(duals, abs=error)
        assert check(problem, point).quality.worst_error <= error


@pytest.mark.parametrize("name", ANSWERS)
def test_every_format_gives_the_workshops_optimum(either_side, saved, workshop, name):
    path = saved(ANSWERS[name])
    assert identify(path) is FileKind.START
    duals = [0, 1.5, 1] if name in ANSWERS_WITH_DUALS else None
    assert_is(workshop, read_solution(path, workshop), [2, 6, 0], duals)


def test_the_samples_that_seed_the_fuzzer_reach_every_reader():
    assert set(map(readers.reader_for, ANSWERS.values())) == {read for _, read in readers._READERS}


@pytest.mark.parametrize("name", KNOWN)
def test_what_highs_writes(either_side, tmp_path, saved, read, name):
    text, values, duals = KNOWN[name]
    problem, highs, out = read(text), highspy.Highs(), tmp_path / "out"
    highs.setOptionValue("output_flag", False)
    highs.readModel(str(saved(text, name)))
    highs.run()
    for style in (-1, 0, 1, 4) if name == "quadratic.lp" else range(-1, 5):
        highs.writeSolution(str(out), style)
        assert_is(problem, read_solution(out, problem), values, None if style == 4 else duals, 1e-6)
    if name != "quadratic.lp":
        highs.writeBasis(str(out))
        assert_is(problem, read_solution(out, problem), values, duals)


@pytest.mark.parametrize("name", ["kinds.mps", "maximum.lp"])
@pytest.mark.parametrize(
    ("command", "has_duals"),
    [
        ("glpsol --{} {} -o out", True),
        ("glpsol --{} {} -w out", True),
        ("glpsol --{} {} --interior -o out", True),
        ("glpsol --{} {} --interior -w out", True),
        ("cbc {1} solve solu out", False),
        ("cbc {1} solve printingOptions csv solu out", False),
        ("cbc {1} solve printingOptions rows solu out", True),
        ("cbc {1} solve printingOptions all solu out", True),
        *((f"cbc {{1}} solve outputFormat {style} basisOut out", True) for style in (1, 2, 4)),
    ],
)
def test_what_glpk_and_cbc_write(tmp_path, saved, read, name, command, has_duals):
    words = command.format(name.partition(".")[2], name).split()
    if not shutil.which(words[0]):
        pytest.skip(f"{words[0]} is not installed")
    text, values, duals = KNOWN[name]
    saved(text, name)
    subprocess.run(words, cwd=tmp_path, capture_output=True, timeout=60, check=True)
    assert_is(
        problem := read(text), read_solution(tmp_path / "out", problem), values, duals if has_duals else None, 1e-6
    )


def test_cbcs_duals_have_the_sign_that_fits_and_count_only_if_all_are_there(read, workshop):
    text = ANSWERS["cbc.sol"]
    assert_is(workshop, read(text.replace(" 1.5", "-1.5").replace(" 1\n", "-1\n"), workshop), [2, 6, 0], [0, 1.5, 1])
    lines = text.splitlines(keepends=True)
    assert_is(workshop, read("".join(lines[:1] + lines[2:]), workshop), [2, 6, 0], None)


def test_cbcs_rows_are_told_from_columns_whose_indices_go_on(read):
    problem = read("Minimize\n 2 a + b\nSubject To\n b: a + b >= 1\nEnd\n")
    assert_is(problem, read("Optimal - objective value 1\n0 b 1 1\n1 b 1 0\n", problem), [0, 1], [1])
    assert_is(problem, read("Optimal - objective value 1\n0 a 0 1\n1 b 1 0\n", problem), [0, 1], None)


def test_cbcs_row_and_column_of_one_name_and_index_are_not_confused(read, refused):
    problem = read("Minimize\n 2 a + b + c\nSubject To\n a: a + c >= 1\n r: b <= 5\nEnd\n")
    refused("Optimal - objective value 1\n0 a 1 1\n2 c 1 0\n", "the row or the column", 2, of=problem)
    assert_is(problem, read("Stopped on time - objective value 4\n0 a 1 0\n2 c 2 0\n", problem), [1, 0, 2], None)
    assert_is(problem, read("Optimal - objective value 1\n0 a 1 1\n1 r 0 0\n2 c 1 0\n", problem), [0, 0, 1], [1, 0])


def test_cbc_numbers_the_names_that_it_dislikes(read):
    problem = read("Minimize\n x[0] + 2 x0\nSubject To\n c[0]: x[0] + x0 >= 3\n d: x0 >= 1\nEnd\n")
    text = "Optimal - objective value 4\n0 cons0 3 1\n1 cons1 1 1\n0 x0 2 0\n1 x1 1 0\n"
    assert_is(problem, read(text, problem), [2, 1], [1, 1])


@pytest.mark.parametrize("name", ["cbc.columns", "scip.sol", "miplib.sol"])
def test_a_file_without_zeros_that_lacks_more_is_doubted(saved, capsys, name):
    whole, cut = ANSWERS[name], "".join(ANSWERS[name].splitlines(keepends=True)[:-1])
    for command, text in (("check", whole), ("check", cut), ("refine", cut)):
        main([command, str(saved(MPS, "w.mps")), str(saved(text))])
        assert ("do not give the objective" in " ".join(capsys.readouterr().out.split())) == (text is cut)


def test_a_basis_gives_its_vertex_to_every_digit(read):
    problem = read("Minimize\n x\nSubject To\n third: 3 x >= 1\nEnd\n")
    point = read("NAME  VALUES\n XL x  third  0.333\nENDATA\n", problem)
    assert abs(tables(problem, point)[0].columns["value"].fractions()[0] - Fraction(1, 3)) < 1e-32


@pytest.mark.parametrize("tolerance", [1e-16, 1e-60])
def test_our_own_table_reads_back(tmp_path, read, tolerance):
    problem = read(MPS.replace("chairs", "=1,2  ").replace("hours     3", "hours     7"))
    write_values_csv(tmp_path / "values.csv", refine(problem, settings=Settings(tolerance=tolerance)))
    assert check(problem, read_solution(tmp_path / "values.csv", problem)).quality.worst_error < tolerance / 100


def test_a_table_may_have_been_through_a_spreadsheet(read, workshop):
    text = "My plan\n\nValue;Remark;Name\n2;;chairs\n6;all we can;tables\n;;\n0;;stools\n"
    assert_is(workshop, read(text, workshop), [2, 6, 0], None)
    assert read("* it has, name, value\n" + MPS.replace("NAME          WORKSHOP", "NAME\tvalue")).m == 3


@pytest.mark.parametrize(
    ("name", "old", "new", "words", "line"),
    [
        ("gurobi.sol", "chairs", "sofas", "no column 'sofas'", 3),
        ("gurobi.sol", "stools 0\n", "", "no value for the column 'stools'", None),
        ("gurobi.sol", "stools", "chairs", "'chairs' is given twice", 4),
        ("gurobi.sol", "chairs 2", "chairs 2,5", "has a comma", 3),
        ("gurobi.attr", "glue 1.5\n", "", "no dual for the row 'glue'", None),
        ("gurobi.json", '"Pi": 1}]}', "", "cut short", 4),
        ("gurobi.json", '"VarName": "chairs", ', "", "not laid out", None),
        ("scip.sol", "chairs 2", "chairs +infinity", "not a finite number", 3),
        ("highs.sol", "hours 1\n", "", "cut short", 22),
        ("glpk.raw", "j 1 b 2 0\nj 2 b 6", "j 1 b 6 0\nj 2 b 2", "another order", 4),
        ("glpk.raw", "j 3 l 0 -0.5\n", "", "2 columns, but the problem has 3", None),
        ("glpk.raw", "e o f\n", "", "cut short", 9),
        ("glpk.txt", "OPTIMAL", "UNDEFINED", "no point", None),
        ("cplex.sol", '"glue"', '"nails"', "no row 'nails'", 6),
        ("cplex.sol", "</CPLEXSolution>", "", "cut short", 15),
        ("cplex.sol", "<CPLEXSolution ", "<!DOCTYPE a []><CPLEXSolution ", "DOCTYPE", 2),
        ("workshop.bas", "XL chairs    glue", "BS chairs", "no basis", None),
        ("workshop.bas", "XL chairs    glue\n XU tables    hours\n LL", "XL tables wood\n UL", "singular", None),
        ("workshop.bas", "WORKSHOP", "W 4 Variables 3 Constraints", "RANGES", 1),
        ("workshop.bas", "ENDATA\n", "", "cut short", 4),
        ("values.csv", "chairs,2,0", "chairs,2,5,0,1,1", "in 6 cells", 2),
    ],
)
def test_what_does_not_fit_is_refused(refused, workshop, name, old, new, words, line):
    assert old in ANSWERS[name]
    refused(ANSWERS[name].replace(old, new), words, line, of=workshop)


def test_an_answer_is_no_problem_and_fits_only_a_named_program(read, refused, small):
    refused(ANSWERS["workshop.bas"], "an LP solver's answer, not a problem")
    refused(ANSWERS["gurobi.sol"], "only a problem from an MPS or LP file", of=small)
    refused("NAME\n XU x sum\nENDATA\n", "quadratic", of=read(QUADRATIC))


@pytest.mark.parametrize(
    ("text", "start", "optimum"),
    [(MPS, "chairs 2\ntables 5.99999999\nstools 0\n", "36.1"), (QUADRATIC, "x 1.49999999\ny 0.5\n", "6.25")],
)
def test_a_start_without_duals_is_kept_and_gets_both_bounds(read, text, start, optimum):
    result = refine(problem := read(text), read(start, problem))
    assert result.exact.lower_bound == result.exact.upper_bound == Fraction(optimum)
    assert "dropped" not in result.message


def test_check_says_how_far_an_answer_without_duals_is_from_the_optimum(saved, capsys):
    assert main(["check", str(saved(MPS, "w.mps")), str(saved("chairs 2\ntables 5\nstools 0\n")), "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert [float(found[key]) for key in ("objective", "lower_bound", "upper_bound")] == [31.1, 31.1, 36.1]
    assert "no duals" in found["notes"][-1]

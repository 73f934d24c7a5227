"""CPLEX's LP format. Each optimum was worked out on paper."""

from fractions import Fraction

import pytest
from format_samples import LP_BY_HIGHS

from prviewer import InputError, read_problem, refine
from prviewer.formats.reading import identify


def read(tmp_path, text):
    (path := tmp_path / "model.lp").write_text(text)
    return read_problem(path)


GUROBI, SCIP = "\\ LP format - for model browsing.\n", "\\ SCIP STATISTICS\n"
MODELS = {
    "plain": ("Maximize\n obj: 3 x + 2 y\nSubject To\n c1: x + y <= 4\n c2: x + 3 y <= 6\nBounds\n x <= 3\nEnd\n", 11),
    "no blanks, no labels": ("\\ a comment\nMAX 3x+2y\nst\nx+y=<4\nx+3y<6\nbound\n3>=x\nend", 11),
    "a term a line": ("min\nobj:\n+2 x(1)\n+0.5 ONE\n\ns.t.\n\nc_l_a_:\n+1 x(1)\n>= 3\n\ne:\nONE = 1\nend", "13/2"),
    "constants": ("Minimize\n x + 7 - 2\nSubject To\n 3 x + 1 >= 2\nEnd", "16/3"),
    "repeated terms": ("Minimize\n 0.1 x + 0.2 x\nSubject To\n x + 2 x - - x >= 1\nEnd", "3/40"),
    "a range": ("Minimize\n x\nSubject To\n r: -2 <= x + y <= 5\nBounds\n x free\n -inf <= y <= 1e1\nEnd", -12),
    "a placeholder": ("Minimize\n x\nSubject To\n x >= -4\nBounds\n -1e30 <= x <= +1e+30\nEnd", -4),
    "brackets in names": ("Minimize\n x[0,a-b] + x[1]\nSubject To\n c[0]: x[0,a-b] + 2 x[1] >= 1\nEnd", "1/2"),
    "names that are keywords": ("Minimize\n bin + end\nSubject To\n bin +\n end >= 2\nGeneral\n bin\n end\nEnd", 2),
    "a fixed column": ("Minimize\n x - y\nSubject To\nBounds\n x = -2.5\n y <= 1/3\nEnd", "-17/6"),
    "binary": ("Maximize\n a + b\nSubject To\n c: 2 a + b <= 2.5\nBinaries\n a b\nEnd", "7/4"),
    "semi-continuous": ("Minimize\n x\nSubject To\nBounds\n 2 <= x <= 3\nSemi-continuous\n x\nEnd", 0),
    "quadratic": ("Minimize\n - 3 x + [ 2 x^2 + 2 x * y + 2 y ^ 2 ]/2\nSubject To\nBounds\n y free\nEnd", -3),
    "quadratic, not halved": ("Maximize\n 2 x - [ x ^2 ]\nSubject To\n x <= 5\nEnd", 1),
    "names that begin with digits": (LP_BY_HIGHS, "-1/2"),
    "a level of laziness": ("Maximize\n x\nSubject To\n x <= 9\nLazy Constraints 2\n x <= 3\nEnd", 3),
    "a tab in a heading": ("Minimize\n 2 x + 3 y\nSubject\tTo\n x + y >= 4\nEnd", 8),
    "D exponents": ("Minimize\n 2.0D+00 x + 30d-01 y\nSubject To\n x + y >= 0.4D+01\nEnd", 8),
    "a column d": ("Minimize\n 3c+2d+5e\nSubject To\n c+d+e>=4\nEnd", 8),
    "Gurobi's, with terms added": (GUROBI + "Minimize\n  x + 5\nSubject To\n c : -2 x <=-4 \\ mine\nEnd", 7),
    "an empty objective": ("Minimize\n obj:\nSubject To\n x >= 1\nEnd", 0),
}


@pytest.mark.parametrize("name", MODELS)
def test_the_optimum_is_that_of_the_model_as_written(tmp_path, name):
    text, optimum = MODELS[name]
    exact = refine(read(tmp_path, text)).exact
    assert exact.lower_bound == exact.upper_bound == Fraction(optimum)
    assert identify(tmp_path / "model.lp") == "problem"


@pytest.mark.parametrize("name", ["NY-LA", "A+", "a->b", "u*v", "a=b", "1st", "12", "x[1", "p\\q", "y;", "st", "-a"])
@pytest.mark.parametrize(
    "text",
    [
        GUROBI
        + "Minimize\n  @ + 3 y\nSubject To\n @: 2 @ + y >= 8\n r: @ - y >= -9\nBounds\n @ <= 3\nGenerals\n @\nEnd",
        SCIP + "Minimize\n Obj: +3 y +1 @\nSubject to\n @: +2 @ +1 y >= +8\nBounds\n 0 <= @ <= 3\nGenerals\n @\nEnd",
    ],
)
def test_a_name_is_one_where_its_writer_meant_one(tmp_path, text, name):
    exact = refine(read(tmp_path, text.replace("@", name))).exact
    assert exact.lower_bound == exact.upper_bound == 9


def test_names_in_a_double_byte_code_page_are_kept_apart_or_refused(tmp_path):
    (path := tmp_path / "model.lp").write_bytes("Min\n 2 今 + 3 升\nst\n c: 今 + 升 >= 1\nEnd".encode("shift_jis"))
    assert read_problem(path).m == 2
    path.write_bytes("Min\n 3 x + 2 予定 + 7\nst\n x >= 4\nEnd".encode("shift_jis"))
    with pytest.raises(InputError, match="line 2: this backslash may be half"):
        read_problem(path)


def test_a_bound_between_two_numerals_is_noted_or_refused(tmp_path):
    problem = read(tmp_path, LP_BY_HIGHS)
    assert problem.model.variable_names == ["7", "1D1", ".5", "1e3"] and "taken to be 7" in problem.notes[0]
    with pytest.raises(InputError, match=r"which side of '\.5 <= 7' is the column"):
        read(tmp_path, LP_BY_HIGHS.replace(" 2 <= 7", " .5 <= 7"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Min\n x\nst\nEnd\nBounds\n x >= 5\n", "What follows End, on line 4"),
        ("Min\n 2(x + y)\nst\nEnd", "'(x' on line 2 is the name"),
        ("Min\n NY-LA\nst\nEnd", "'NY-LA' on line 2 is taken apart"),
        ("Min\n 1st\nst\nEnd", "'1st' on line 2 is taken apart"),
        (GUROBI + "Min\n NY-LA\nSubject To\nEnd", "'NY-LA' on line 3 is one name"),
        (GUROBI + "Min\n x \\beta\nSubject To\nEnd", "begins a comment"),
        ("Min\n x\u2013y\nst\nEnd", "on line 2 is the name"),
        ("Min\n [ x ^ 2 ]\nst\nEnd", "CPLEX halves it"),
        ("Min\n x\nst\n x + 3 <= 4\nEnd", "line 4 has a constant"),
        ("Min\n x\nBounds\n x <= 5\n x free\nEnd", "Line 5 bounds x a second time"),
        ("Min\n x/2\nst\nEnd", "'x/2' on line 2 is the name"),
        ("Min\n x\n\\* constant term = -7.5 *\\\nst\nEnd", "constant, -7.5, as a comment"),
        ("\\ Generated by MPModelProtoExporter\nMin\n x\nBounds\n 0 <= y\n x <= 4\nEnd", "Write -inf <= x"),
    ],
)
def test_what_its_writer_may_not_have_meant_is_noted(tmp_path, text, words):
    (note,) = read(tmp_path, text).notes
    assert words in note


@pytest.mark.parametrize(
    ("tail", "count"),
    [("Bounds\n x <= 5\nBinary", 2), ("Bounds\n x <= 1\nBinary", 1), ("Integers", 2), ("Generals", 1)],
)
def test_a_mark_whose_bounds_programs_differ_on_is_noted(tmp_path, tail, count):
    assert len(read(tmp_path, f"Min\n x\nst\n{tail}\n x\nEnd").notes) == count


def test_names_are_kept_and_marks_are_noted(tmp_path):
    problem = read(tmp_path, "Min\n x + y\nst\n x >= 1\n c1: y >= 1\nGen\n y\nSOS\n s: S1 :: x:1 y:2\nEnd")
    assert (problem.model.variable_names, problem.model.row_names) == (["x", "y"], ["c1_", "c1"])
    assert ["integer" in problem.notes[0], "ordered sets" in problem.notes[1]] == [True, True]


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        (" c: x >= 1\n", 4, "without End"),
        (" c: x >= 2 y\n - x <= 3\nEnd", 4, "right-hand side is one number"),
        (" c: y + 2 x; >= 1\nEnd", 4, "apart from 'x'"),
        (" c: y\u2013x >= 1\nEnd", 4, "apart from 'x'"),
        (" c: 2\xd7x >= 1\nEnd", 4, "apart from 'x'"),
        (" c: x\xb2 >= 1\nEnd", 4, "apart from 'x'"),
        (" c: 2.5D+3 x >= 1\nEnd", 4, "one number or two terms"),
        (" c: x >= y\nEnd", 4, "expected a number"),
        (" c: +2 1001 >= 1\nEnd", 4, "begin with a digit"),
        (" c: x + 2,5 >= 4\nEnd", 4, "decimal comma"),
        (" c: 2 >= x <= 5\nEnd", 4, "a range has"),
        ("SOS\n s: S1:: x:1\n c: x <= 3\nEnd", 6, "SOS section"),
        ("Generals\n x\nScenario one\nBounds\n x <= 3\nEnd", 6, "scenarios"),
        (" c: x y >= 1\nEnd", 4, "expected <="),
        (" c: x >= 1\n c: x <= 2\nEnd", 5, "declared twice"),
        (" c: [ x^2 ] <= 1\nEnd", 4, "quadratic constraint"),
        (" c: b = 1 -> x >= 1\nEnd", 4, "indicator"),
        (" c: x >= inf\nEnd", 4, "no number meets"),
        (" c: 1e999 x >= 1\nEnd", 4, "outside the range"),
        ("General Constraints\n g: x = ABS ( y )\nEnd", 5, "not read"),
    ],
)
def test_what_cannot_be_read_is_refused_at_its_line(tmp_path, body, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        read(tmp_path, "Minimize\n x\nSubject To\n" + body)
    assert caught.value.line == line


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ('{"version": {"major": 1}, "variables": [], "objective": {"sense": "min"}}', "MathOptFormat"),
        ("/* a model */\nmax: 3x + 2y;\nx + y <= 4;\n", "lp_solve"),
        ("Task 'one'\nObjective obj\n Minimize + x\n", "PTF"),
        ("g3 1 1 0\t# problem one\n 1 1 1 0 0\n", "AMPL"),
        ("\x04\0\0\0\x08\0\0\0\x05\0\0\x003.2.4", "SCS"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, text, name):
    with pytest.raises(InputError, match=name):
        read(tmp_path, text)

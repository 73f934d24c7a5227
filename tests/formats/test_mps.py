from fractions import Fraction

import numpy as np
import pytest
from format_samples import MPS, contents

from prviewer.formats.arrays import solution_from_arrays
from prviewer.method.solve import refine
from prviewer.model import values
from prviewer.model.problem import Side
from prviewer.proof.reformulations import standard_form


def tables(result):
    return {
        heading: dict(zip(table.names, column.hi.round(12).tolist(), strict=True))
        for table in values.tables(result.problem, result.solution)
        for heading, column in table.columns.items()
    }


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize("sense", [1, -1])
def test_values_and_duals_carry_the_users_names_and_signs(read, monkeypatch, side, sense):
    monkeypatch.setattr(standard_form, "_best_side", lambda *_: side)
    text = MPS if sense > 0 else MPS.replace("MAX", "MIN").replace("profit    ", "profit    -").replace("--", "")
    result = refine(read(text))
    assert result.problem.side is side and abs(Fraction(result.objective) - sense * Fraction("36.1")) < 1e-14
    assert tables(result) == {
        "value": {"chairs": 2, "tables": 6, "stools": 0},
        "reduced cost": {"chairs": 0, "tables": 0, "stools": -0.5 * sense},
        "activity": {"wood": 2, "glue": 12, "hours": 18},
        "dual": {"wood": 0, "glue": 1.5 * sense, "hours": sense},
    }


def test_many_columns_do_not_become_many_constraints(read):
    columns = "".join(f" x{k} cost {k + 2} one 1\n" for k in range(600))
    problem = read(f"ROWS\n N cost\n E one\nCOLUMNS\n{columns}RHS\n r one 1\nENDATA\n")
    assert (problem.side, problem.m) == (Side.X, 1) and float(refine(problem).objective) == pytest.approx(2, abs=1e-14)


def allowed(problem):
    """The least and greatest of -9 to 9 that the only column may take, or None at an end of that range."""
    free = np.repeat([block.kind == "free" for block in problem.blocks], np.diff(problem.starts))
    slacks = {value: problem.slack(solution_from_arrays(problem, y=[value]).y).hi for value in range(-9, 10)}
    fine = [value for value, z in slacks.items() if (z >= 0).all() and not z[free].any()]
    return tuple(None if abs(end) == 9 else end for end in (min(fine), max(fine)))


@pytest.mark.parametrize(
    ("bounds", "interval", "note"),
    [
        ("", (0, None), ""),
        (" UP b x 4", (0, 4), ""),
        (" LO b x -2\n UP x 4", (-2, 4), ""),
        (" FX b x 3", (3, 3), ""),
        (" FR b x", (None, None), ""),
        (" FR x 0", (None, None), ""),
        (" UP b x -1\n MI b x", (None, -1), ""),
        (" LO b x 1\n PL b x", (1, None), ""),
        (" LO b x -Inf\n UP b x 1e30", (None, None), "count as infinite"),
        (" BV b x", (0, 1), "integer"),
        (" LI b x 2\n UI b x 5", (2, 5), "integer"),
        (" LO b x 2\n SC b x 5", (0, 5), "semi-continuous"),
        (" UP b x 4\n UP other x 2", (0, 4), "only b is used"),
    ],
)
def test_every_type_of_bound(read, bounds, interval, note):
    problem = read(f"NAME\nROWS\n N cost\nCOLUMNS\n x cost 1\nBOUNDS\n{bounds}\nENDATA\n")
    assert allowed(problem) == interval and (note in problem.notes[0] if note else not problem.notes)


@pytest.mark.parametrize(
    ("kind", "span", "interval"),
    [("L", 2, (1, 3)), ("L", -2, (1, 3)), ("G", -2, (3, 5)), ("E", 2, (3, 5)), ("E", -2, (1, 3)), ("G", 0, (3, 3))],
)
def test_ranges(read, kind, span, interval):
    text = f"ROWS\n N cost\n {kind} r\nCOLUMNS\n x r 1\nRHS\n r 3\nRANGES\n s r {span}\nENDATA\n"
    assert allowed(read(text)) == interval


def test_a_range_is_subtracted_in_decimals(read):
    problem = read(MPS)
    assert problem.short_decimals and problem.offset == Fraction(1, 10)
    assert any(abs(value + Fraction(1, 10)) < 1e-33 for value in problem.c.fractions())


def test_marked_integers_are_relaxed_and_said_to_be(read):
    marked = " m 'MARKER' 'INTORG'\n x cost 1\n m 'MARKER' 'INTEND'"
    problem = read(f"ROWS\n N cost\nCOLUMNS\n{marked}\nENDATA\n")
    assert allowed(problem) == (0, 1) and "integer, the first on line 5" in problem.notes[0]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        ("OBJSENSE\n    MAX", "objsense\nmax"),
        ("    rhs   ", "          "),
        ("\n    ", "\n"),
        ("chairs", "a b  c"),
        ("wood", "w od"),
        ("17.9", "1.79D1"),
        ("hours     3", "hours     3   $ a comment\n* another\n  *and a third"),
    ],
)
def test_other_spellings_give_the_same_problem(read, old, new):
    assert contents(read(MPS.replace(old, new))) == contents(read(MPS))


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("OBJSENSE\n    MAX", "*SENSE:Maximize", "so this minimises"),
        ("tables    100", "tables    -1", "Line 21 puts the upper bound of tables below"),
        (" L  wood", " N  wood", "Other N rows"),
    ],
)
def test_a_choice_of_meaning_is_told(read, old, new, words):
    assert words in read(MPS.replace(old, new)).notes[0]


@pytest.mark.parametrize(
    ("old", "new", "words", "line"),
    [
        ("ENDATA\n", "", "without ENDATA", 21),
        ("hours     3", "oil       3", "'oil' is not declared", 11),
        ("hours     3", "wood      3", "3 here and 1 on line 10", 11),
        ("hours     3", "hours", "followed by a number", 11),
        ("hours     3", "hours     3,5", "has a comma", 11),
        ("hours     3", "hours     nan", "not a finite number", 11),
        ("hours     18", "wood      18", "already has the value 4", 17),
        ("UP bnd       tables", "UP bnd       sofas ", "'sofas' is not declared", 21),
        (" UP ", " XX ", "not a type of bound", 21),
        (" L  glue", " L  wood", "declared twice", 7),
        ("RANGES", "EXTRAS", "not a known section", 18),
        ("ENDATA", "QCMATRIX wood\n chairs chairs 1\nENDATA", "quadratic constraint", 22),
        ("ENDATA", "ENDATA\nNAME\nQSECTION\n chairs chairs 1\nENDATA", "given in QUADOBJ", 24),
        ("ENDATA", "QUADOBJ\n chairs sofas -1\nENDATA", "'sofas' is not declared", 23),
        ("ENDATA", "QUADOBJ\n chairs -1\nENDATA", "two columns and a number", 23),
        ("ENDATA", "QUADOBJ\n chairs chairs nan\nENDATA", "not a finite number", 23),
        ("ENDATA", "QMATRIX\n chairs tables 1\n tables chairs 2\nENDATA", "2 here and 1 on line 23", 24),
        ("ENDATA", "QMATRIX\n chairs chairs -1\n chairs tables 1\nENDATA", "no mirror image", 24),
        ("ENDATA", "QMATRIX\n chairs chairs -1\nQUADOBJ\n tables tables -1\nENDATA", "QMATRIX has already", 25),
        ("ENDATA", "ENDATA\nNAME\nQMATRIX\n chairs chairs -1", "without ENDATA", 25),
    ],
)
def test_a_broken_file_is_refused_by_line(refused, old, new, words, line):
    refused(MPS.replace(old, new), words, line)


CARDS = """\
* Generated by MPModelProtoExporter
NAME          CARDS
ROWS
 N  COST
 G  NEED
 L  MOST
COLUMNS
    X         COST                 2
              NEED                 1   MOST                 1
    Y         COST                 5
              NEED                 1   $ a comment
RHS
    RHS       NEED                 3
              MOST                 2   $ another
              COST                -1
BOUNDS
 UP BND       Y                    9
 LO           SPARE                4
ENDATA
"""


@pytest.mark.parametrize("numbered", [False, True])
def test_fixed_cards_continue_a_column_and_may_be_numbered(read, numbered):
    lines = CARDS.splitlines()
    problem = read("\n".join(f"{line:72}CARD{k:04}" if numbered else line for k, line in enumerate(lines)))
    assert refine(problem).objective == 2 * 2 + 5 * 1 + 1
    assert problem.model.variable_names == ["X", "Y", "SPARE"]
    assert "GLPK" in problem.notes[0]


def test_a_section_after_the_end_and_a_second_sense_do_not_pass_in_silence(read, refused):
    assert "BOUNDS on line 23 comes after ENDATA" in " ".join(read(MPS + "BOUNDS\n UP bnd chairs 1\n").notes)
    refused(MPS.replace("    MAX\n", "    MAX\n    MIN\n"), "the other sense", 4)


def test_a_word_beyond_the_fixed_fields_is_refused(refused):
    refused("NAME\nROWS\n" + " " * 65 + "stray\nENDATA\n", "a line of ROWS", 3)


@pytest.mark.parametrize(
    ("sense", "tail", "words"),
    [
        ("", "BOUNDS\n UP b x 5\n FR b x", "Line 10 bounds x a second time"),
        ("", "BOUNDS\n FX b x 5\n LO b x 1", "Line 10 bounds x a second time"),
        ("", "BOUNDS\n SC b x 0", "taken as no bound"),
        ("", " x r 1", "takes up the column x again"),
        ("OBJSENSE MAXIMIZE", "", "pass over MAXIMIZE"),
        ("OBJSENSE MAX", "BOUNDS\n MI b x\n UP b x 5", ""),
    ],
)
def test_what_programs_read_in_two_ways_is_noted(read, sense, tail, words):
    notes = " ".join(read(f"{sense}\nROWS\n N cost\n L r\nCOLUMNS\n x cost 1\n y r 1\n{tail}\nENDATA\n").notes)
    assert words in notes if words else not notes


def test_a_title_that_ends_like_a_basis_line_is_a_title(read):
    assert read(MPS.replace("WORKSHOP", "SMALL WORKSHOP")).m == 3

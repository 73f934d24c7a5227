import math

import pytest
from format_samples import CBF, contents

from prviewer.method.solve import refine
from prviewer.model import values
from prviewer.model.problem import Side
from prviewer.proof.reformulations import standard_form

# max 2 x0 + x1 such that [[1, x0], [x0, 4]] is psd, x1 <= 0, x1 + 3 >= 0 and x2 = 0, with a row that is free.
INEQUALITY = (
    "VER|1|OBJSENSE|MAX|VAR|3 3|F 1|L- 1|L= 1|PSDCON|1|2|CON|2 2|F 1|L+ 1|OBJACOORD|3|0 2|1 1|2 9|"
    "ACOORD|2|0 0 5|1 1 1|BCOORD|1|1 3|HCOORD|1|0 0 0 1 1|DCOORD|2|0 0 0 1|0 1 1 4"
)
# min p + q such that 2 p q >= x^2 and 4 - x <= 0.
ROTATED = "VER|2|OBJSENSE|MIN|VAR|3 1|QR 3|CON|1 1|L- 1|OBJACOORD|2|0 1|1 1|ACOORD|1|0 2 -1|BCOORD|1|0 4"
# min t such that t I + M is psd, where M is 1 at (2, 0) and (0, 2), 3 at (1, 1), and packed with the root of 2.
PACKED = "VER|4|OBJSENSE|MIN|VAR|1 1|F 1|CON|6 1|SVECPSD 6|OBJACOORD|1|0 1|ACOORD|3|0 0 1|3 0 1|5 0 1|BCOORD|2|2 2|3 3"


@pytest.mark.parametrize("side", Side)
@pytest.mark.parametrize(
    ("text", "optimum", "variables", "duals"),
    [
        (CBF, 7.5, [5, 3, 4], [0.6, 0.8, 1]),
        (INEQUALITY, 4, [2, 0, 0], [0, 0]),
        (ROTATED, math.sqrt(32), [math.sqrt(8), math.sqrt(8), 4], [-math.sqrt(2)]),
        (PACKED, math.sqrt(2), [math.sqrt(2)], [0.5, 0, -math.sqrt(0.5), 0, 0, 0.5]),
    ],
    ids=["primal", "inequality", "rotated", "packed"],
)
def test_either_posing_solves_the_users_problem(read, monkeypatch, side, text, optimum, variables, duals):
    monkeypatch.setattr(standard_form, "_best_side", lambda *_: side)
    problem = read(text.replace("|", "\n"))
    result = refine(problem)
    columns, rows = (table.columns for table in values.tables(problem, result.solution))
    assert float(result.objective) == pytest.approx(optimum, abs=1e-14)
    assert columns["value"].hi[: len(variables)] == pytest.approx(variables, abs=1e-6) and rows["dual"].hi[
        : len(duals)
    ] == pytest.approx(duals, abs=1e-6)


def test_a_standard_form_keeps_its_side(read):
    primal, dual = read(CBF), read(PACKED.replace("|", "\n"))
    assert (primal.side, primal.m, primal.short_decimals) == (Side.X, 3, True)
    assert (dual.side, dual.m, dual.short_decimals) == (Side.Y, 1, False)


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("INT\n1\n0\n", "1 of its variables as integer"),
        ("PSDVARRANK1\n1\n0\n", "rank one"),
        ("CHANGE\nBCOORD\n0\n", "first"),
    ],
)
def test_what_is_left_out_is_told(read, extra, words):
    problem = read(CBF + extra)
    assert contents(problem) == contents(read(CBF)) and words in problem.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "words", "line"),
    [
        ("Q 3", "EXP 3", "an exponential cone", 14),
        ("Q 3", "@0:POW 3", "a power cone", 14),
        ("Q 3", "Q 4", "announces 3 scalars", 12),
        ("VER\n3", "VER\n9", "version 9", 2),
        ("MIN", "LEAST", "MIN or MAX", 6),
        ("PSDVAR\n1\n2", "PSDVAR\n1\n2000000000", "2,000,000,000", 10),
        ("PSDVAR\n1\n2", "PSDVAR\n1\n2000000", "of memory", 8),
        ("3 1\nL= 3", "12000000 2\nL= 6000000\nL= 6000000", "12,000,000 scalars in CON", 16),
        ("3 1\nQ 3", "3000000 1\nQ 3000000", "but the file has only", 12),
        ("2 -2\n", "", "cut short", 41),
        ("2 -2\n", "2", "has 2 fields, not 1", 45),
        ("2 -2", "3 -2", "CON numbers its items 0 to 2", 45),
        ("2 -2", "1 -2", "-2 here and -4 on line 44", 45),
        ("2 -2", "2 -2,5", "has a comma", 45),
        ("2 0 1 0 1", "2 0 2 0 1", "out of range", 34),
        ("\nBCOORD", "\nACOORD", "already given on line 36", 41),
        ("\nBCOORD", "\nXCOORD", "not a CBF keyword", 41),
    ],
)
def test_a_broken_file_is_refused_by_line(refused, old, new, words, line):
    refused(CBF.replace(old, new), words, line)

from fractions import Fraction

import numpy as np
import pytest
from format_samples import SDPA, SDPA_DENSE, contents
from hypothesis import given
from hypothesis import strategies as st

from prviewer.formats.reading import parse_problem
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Side


def test_the_file_is_our_dual_with_exact_decimals(small):
    assert small.blocks == (Block(BlockKind.PSD, 2), Block(BlockKind.DIAGONAL, 2))
    assert (small.side, small.sign, small.short_decimals, small.notes) == (Side.Y, -1, True, ())
    assert small.c.hi.tolist() == [0, 1, 1, 0, -0.1, -0.25]
    assert abs(small.c.fractions()[4] + Fraction(1, 10)) < 1e-33
    assert small.a.dense().hi.tolist() == [[1, 0, 0, 0, 1, 0], [0, 0, 0, 1, 0, 1]]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2\n2\n2 -2\n", "2 2 2 -2\n"),
        ("2\n2\n2 -2\n1 1\n", "\n2=mDIM\n\n* why\n2 = nBLOCK (1 in print)\n{2, -2} = sizes\n{+1.0,\n+1.0}\n"),
        ("0 1 1 2 -1", "0 1 2 1 -1"),
        ("0 1 1 2 -1", "0 1 1 2 -1\n0 1 2 1 -1.0"),
        ("0 1 1 2 -1", "0,1,1,2,-1 * a comment, 1 2 3\n\n* 1 1 1 1 9\n# more"),
        ("0 1 1 2 -1", "0\t1 1\n2 −1"),
        ("0 1 1 2 -1", "0.0 1.000e+00 1 2 -1\n1 1 2 2 0"),
        ("0.1\n", ".1 "),
        ("0.25", "0.025D+01"),
        (SDPA, SDPA_DENSE),
        (SDPA, SDPA_DENSE.translate(str.maketrans("{},", "\n  "))),
    ],
)
def test_other_spellings_give_the_same_problem(read, small, old, new):
    problem = read(SDPA.replace(old, new))
    assert contents(problem) == contents(small) and problem.notes == ()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SDPA + "1 1 1 1 1\n", "Line 13 repeats the entry on line 9"),
        (SDPA + "*INTEGER\n*1\n*2\n", "2 of its variables as integer"),
        (SDPA + "*RANK1\n*1\n", "1 of its blocks as rank one"),
        (SDPA_DENSE.replace("{-1, 0}", "{0, 0}"), "upper triangles"),
    ],
)
def test_a_choice_of_meaning_is_told(read, small, text, words):
    problem = read(text)
    assert contents(problem) == contents(small) and words in " ".join(problem.notes)


def test_a_file_cut_at_the_end_of_a_line_is_suspected(read):
    assert "F2 has no entries" in read(SDPA.partition("2 1 2 2 1")[0]).notes[0]


@pytest.mark.parametrize(
    ("old", "new", "words", "line"),
    [
        ("0.25", "0,25", "decimal comma", 8),
        ("\n1 1\n", "\n1,5 1,5\n", "decimal comma", 5),
        ("\n1 1\n", "\n1\n", "expected 2 objective coefficients", 5),
        ("\n1 1\n", "\n1 nan\n", "not a finite number", 5),
        ("0.25", "NaN", "not a finite number", 8),
        ("0.25", "1.#INF", "not a finite number", 8),
        ("0.25", "1e999", "outside the range", 8),
        ("0.25", "1e-999", "outside the range", 8),
        ("0.25", "1_0", "expected a number", 8),
        ("0.25", "0.2\0\0", "zero bytes", 8),
        ("0 2 2 2 0.25", "0 2 2 0.25", "this line has 4", 8),
        ("0 2 2 2", "0 2 1 2", "off the diagonal", 8),
        ("0 2 2 2", "0 2 3 3", "out of range", 8),
        ("0 2 2 2", "0 1 0 1", "out of range", 8),
        ("0 2 2 2", "0 3 1 1", "no block 3", 8),
        ("0 2 2 2", "3 2 1 1", "no matrix 3", 8),
        ("0 2 2 2", "0 2 1.5 1", "expected an index", 8),
        ("0 2 2 2 0.25", "0 1 2 1 7", "7 here and -1 on line 6", 8),
        ("2 2 2 2 1\n", "2 2 2", "cut short", 12),
        ("2 -2", "2000000000 -2", "2,000,000,000", 4),
        ("2 -2", "90000000 -2", "the limit is 10,000,000", 4),
        ("2 -2", "0 -2", "size 0", 4),
        ("problem\n2", "problem\n2000000000", "the limit is 10,000,000", 2),
        (SDPA, "1\n1\n2\n1\n1 1 1 1 1\n1 1 2", "cut short", 6),
        (SDPA, "2\n2\n", "ends too soon", 2),
        (SDPA, SDPA_DENSE.replace("{-1, 0}", "{-2, 0}"), "F0 is not symmetric", 5),
        (SDPA, SDPA_DENSE[:-10], "has 18 numbers after its objective, not 16", 7),
    ],
)
def test_a_broken_file_is_refused_by_line(refused, old, new, words, line):
    refused(SDPA.replace(old, new), words, line)


def test_no_constraints(read):
    problem = read("0\n1\n2\n\n0 1 1 1 -3\n")
    assert problem.m == 0 and problem.c.hi.tolist() == [3, 0, 0, 0]


def test_a_dense_block_of_order_five_is_not_taken_for_entries(read):
    rows = "\n".join(" ".join(map(str, row)) for row in 1 + np.eye(5, dtype=int))
    assert np.array_equal(read(f"1\n1\n5\n1\n{rows}\n{rows}\n").a.dense().hi.reshape(5, 5), 1 + np.eye(5))


def test_long_decimals_are_not_called_short(read):
    assert not read(SDPA.replace("0.25", "0." + "3" * 31)).short_decimals
    assert not read(SDPA.replace("0.25", "0.25" + "0" * 400 + "1")).short_decimals  # its remainder underflows
    assert read(SDPA.replace("0.25", f"{0.1:.60f}")).short_decimals  # a double in full


@given(st.lists(st.integers(-3, 3).filter(bool), min_size=1, max_size=3), st.integers(1, 3), st.randoms())
def test_sparse_and_dense_files_hold_the_matrices_they_were_made_from(sizes, m, draw):
    entries, matrices = [], []
    for k in range(m + 1):
        matrices.append([])
        for number, size in enumerate(sizes, 1):
            block = np.zeros((abs(size), abs(size)), dtype=int)
            for i, j in zip(*np.triu_indices(abs(size)), strict=True):
                if (size > 0 or i == j) and draw.random() < 0.7:
                    block[i, j] = block[j, i] = draw.randint(-999, 999)
                    row, column = draw.choice([(i, j), (j, i)])
                    entries.append(f"{k} {number} {row + 1} {column + 1} {block[i, j]}e-2")
            matrices[-1] += (block.ravel() if size > 0 else block.diagonal()).tolist()
    draw.shuffle(entries)
    header = [str(m), str(len(sizes)), " ".join(map(str, sizes)), "1.5 " * m]
    for body in (entries, ["{" + ",".join(f"{value}e-2" for value in flat) + "}" for flat in matrices]):
        problem = parse_problem("\n".join(header + body).encode())
        assert np.array_equal(np.vstack([-problem.c.hi, problem.a.dense().hi]), np.array(matrices) / 100)


@pytest.mark.parametrize(
    ("comments", "words"),
    [
        ("*INTEGERS*\n*1\n", "marks 1 of its variables as integer (*INTEGERS, line 13)"),
        ("* integer:\n* 1\n\n*2", "marks 2 of its variables as integer"),
        ("*INTEGER *1 *2\n", "marks 2 of its variables as integer"),
        ("*INTEGER\n*2 the second\n", "marks 1 of its variables as integer"),
        ("*BINARY\n*1\n", "not known (*BINARY, line 13)"),
        ("* INTEGER\n* 2 blocks of them\n* version\n* 3\n", None),
    ],
)
def test_marked_lists_are_named(read, comments, words):
    notes = read(SDPA + comments).notes
    assert len(notes) == bool(words) and all(words in note for note in notes)


def test_a_product_is_not_cut_down_to_its_first_factor(read, refused):
    refused(SDPA.replace("0.25", "2.5*^-1"), "'2.5*^-1' is not a number", 8)
    assert contents(read(SDPA.replace("0.25", "0.25 * that is 2.5*^-1"))) == contents(read(SDPA))

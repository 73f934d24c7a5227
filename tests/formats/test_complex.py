"""Complex SDPA, and CBF's HVECPSD."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from format_samples import CBF, CBF_HERMITIAN, SDPA_COMPLEX, contents

from prviewer import problem_from_arrays, solution_to_arrays, write_solution
from prviewer.formats.reading import read_solution
from prviewer.method.solve import refine
from prviewer.model.problem import Side
from prviewer.proof.reformulations import standard_form

M = np.array([[1, 2 + 1j, 3 - 2j], [2 - 1j, -1, 0.5j], [3 + 2j, -0.5j, 2]])


def test_complex_sdpa_is_hermitian(read):
    f0 = np.array([[1, 3 + 4j], [3 - 4j, 1]])
    expected = problem_from_arrays([("hermitian", 2), -1], [-f0, [-0.5]], [[np.eye(2), [1]]], [1])
    assert contents(read(SDPA_COMPLEX))[:2] == contents(expected)[:2]


@pytest.mark.parametrize("entry", ["2 1 3-4j", "1 2 (3+4j)", "1 2 30e-1+.4E+1i", "1 2 3+4j\n0 1 2 1 3-4j"])
def test_other_spellings_of_an_entry(read, entry):
    assert contents(read(SDPA_COMPLEX.replace("1 2 3+4j", entry))) == contents(read(SDPA_COMPLEX))


@pytest.mark.parametrize(
    ("word", "real", "imaginary"),
    [("-1e-5j", 0, Fraction(-1, 10**5)), ("0.1+1e-60j", Fraction(1, 10), Fraction(1, 10**60)), ("-0-1/3j", 0, "-1/3")],
)
def test_both_parts_are_kept_exactly(read, word, real, imaginary):
    c = read(SDPA_COMPLEX.replace("3+4j", word)).exact.c.fractions()
    assert [-c[1], -c[2]] == [real + Fraction(imaginary), real - Fraction(imaginary)]


def test_an_imaginary_diagonal_is_named(read):
    problem = read(SDPA_COMPLEX.replace("1-0j", "1-1e-17j"))
    assert contents(problem) == contents(read(SDPA_COMPLEX)) and "line 7" in problem.notes[1]


@pytest.mark.parametrize(
    ("entry", "words", "line"),
    [
        ("1 2 3+4j\n0 1 2 1 3+4j", "is -4 here and 4 on line 6", 7),
        ("1 2 3+j", "such as 1.5-2j", 6),
        ("1 2j 3", "expected an index", 6),
        ("1 2 3 + 4j", "found '+'", 6),
        ("1 2 1e200j", "outside the range", 6),
    ],
)
def test_broken_complex_entries(refused, entry, words, line):
    refused(SDPA_COMPLEX.replace("1 2 3+4j", entry), words, line)


@pytest.mark.parametrize(("text", "optimum"), [(SDPA_COMPLEX, 6), (CBF_HERMITIAN, Decimal(50).sqrt())])
def test_optima_and_starts(read, tmp_path, text, optimum):
    problem = read(text)
    result = refine(problem)
    assert abs(result.objective - optimum) < 1e-14
    for name in ("point.sol", "point.mat"):
        write_solution(tmp_path / name, result)
        assert np.allclose(read_solution(tmp_path / name, problem).x.hi, result.solution.x.hi)


def packed(matrix):
    """As QICS does it."""
    numbers = []
    for j, column in enumerate(matrix.T):
        for entry in 2**0.5 * column[:j]:
            numbers += [entry.real, entry.imag] if np.iscomplexobj(matrix) else [entry]
        numbers.append(column[j].real)
    return numbers


@pytest.mark.parametrize("side", Side)
def test_rows_as_qics_writes_them(read, monkeypatch, side):
    # min s + t such that s I - M and t I - Re M are psd
    monkeypatch.setattr(standard_form, "_best_side", lambda *_: side)
    a = [f"{k} {int(k >= 9)} 1" for k, one in enumerate(packed(np.eye(3) + 0j) + packed(np.eye(3))) if one]
    b = [f"{k} {float(value)}" for k, value in enumerate(packed(M) + packed(M.real))]
    head = "VER\n4\nOBJSENSE\nMIN\nVAR\n2 1\nF 2\nCON\n15 2\nHVECPSD 9\nSVECPSD 6\nOBJACOORD\n2\n0 1\n1 1"
    problem = read("\n".join([head, "ACOORD", "6", *a, "BCOORD", "15", *b]))
    result, largest = refine(problem), [np.linalg.eigvalsh(matrix)[-1] for matrix in (M, M.real)]
    assert float(result.objective) == pytest.approx(sum(largest), abs=1e-13) and "as QICS" in problem.notes[0]
    arrays = solution_to_arrays(problem, result.solution)
    assert np.allclose(arrays.z[0] if side is Side.Y else arrays.x[1], largest[0] * np.eye(3) - M)


def test_parts_that_cancel_are_still_known_to_their_own_size(read):
    text = CBF_HERMITIAN.replace("ACOORD\n2\n0 1 1\n", f"ACOORD\n3\n0 1 0.7{'0' * 40}1\n0 2 0.7\n")
    problem = read(text)
    assert abs(2 * (problem.a.dense().fractions()[2] * 10**42) ** 2 - 1) < Fraction(1, 2**103)
    assert problem.exact is None


def test_the_dialect_is_named(read, refused):
    standard = CBF_HERMITIAN.replace("4 1\nHVECPSD 4", "4 2\nSVECPSD 3\nL+ 1")
    assert read(standard).b.fractions() == [-3, -4] and "by the CBF standard" in read(standard).notes[0]
    assert read(CBF_HERMITIAN).b.fractions() == [3, 4]
    refused(CBF.replace("3 1\nQ 3", "3 2\nHVECPSD 1\nQ 2"), "QICS writes no PSDVAR")
    refused(CBF.replace("Q 3", "HVECPSD 3"), "cannot have length 3", 14)
    refused(CBF.replace("Q 3", "@0:SVECQCE 3") + "QCECONES\n1 2\n2\n2 2\n0\n", "an entropy cone", 14)


def test_a_real_file_in_the_layout_of_qics_draws_a_note(read):
    text = CBF_HERMITIAN.replace("HVECPSD", "L+")
    assert "laid out as QICS writes" in read(text).notes[0]
    assert read("# by another program\n" + text).notes == read(text.replace("VER\n4", "VER\n3")).notes == ()

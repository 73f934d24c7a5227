"""The problem that reaches the prover is the one that was written, to the last digit, or else it is refused."""

from decimal import Decimal
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from flint import fmpq
from format_samples import CBF, MPS, SDPA, SDPA_DENSE, SDPT3, SEDUMI, cells, contents, version_73
from scipy import sparse

from prviewer import InputError, problem_from_arrays
from prviewer.model.problem import Side
from prviewer.numerics.rational import Rational
from prviewer.proof.reformulations import standard_form

THIRTY = "0.999999999999999999999999999999"
LONG = "0.25" + "0" * 6000 + "1"
LONG_VALUE = F(1, 4) + F(1, 10**6003)
NUMBERS = [
    ("1/6", F(1, 6)),
    ("+22/7", F(22, 7)),
    (THIRTY, 1 - F(1, 10**30)),
    (THIRTY + "9", 1 - F(1, 10**31)),
    (LONG, LONG_VALUE),
    ("3." + "3" * 40 + "D-1", F(10**41 // 3, 10**41)),
    ("1e-280", F(1, 10**280)),
    (f"{0.1:.60f}", F(0.1)),
]
numbers = pytest.mark.parametrize(("word", "value"), NUMBERS, ids=lambda item: item[:12] if type(item) is str else "")


def exact_c(problem):
    return problem.exact.c.fractions()


def assert_one_form(problem):
    parts = [problem.c, problem.b, problem.a.values]
    assert {isinstance(part, Rational) for part in parts} == {not problem.short_decimals}


@numbers
@pytest.mark.parametrize("text", [SDPA, SDPA_DENSE], ids=["sparse", "dense"])
def test_sdpa_keeps_every_digit(read, text, word, value):
    problem = read(text.replace("0.25", word))
    assert exact_c(problem) == [0, 1, 1, 0, F(-1, 10), -value]
    assert_one_form(problem)


def test_fractions_in_the_objective_of_an_sdpa_file(read):
    assert read(SDPA.replace("\n1 1\n", "\n1/3 -4/2\n")).exact.b.fractions() == [F(1, 3), -2]


@numbers
def test_cbf_keeps_every_digit(read, word, value):
    problem = read(CBF.replace("2 0 1 0 1", f"2 0 1 0 {word}").replace("\n0.5", f"\n{word}").replace("-4", "-0.7"))
    assert problem.exact.a.dense().fractions()[-4:] == [0, value, value, 0] and problem.offset == value
    assert problem.exact.b.fractions() == [3, F(7, 10), 2]
    assert_one_form(problem)


@pytest.mark.parametrize("rows", [1, 9])
def test_cbf_halves_no_datum_in_either_form(read, rows):
    head = f"VER\n3\nOBJSENSE\nMIN\nPSDVAR\n1\n2\nPSDCON\n1\n2\nVAR\n4 1\nF 4\nCON\n{rows} 1\nL+ {rows}\n"
    data = "OBJFCOORD\n1\n0 1 0 #\nFCOORD\n1\n0 0 1 0 #\nHCOORD\n1\n0 0 1 0 #\nDCOORD\n1\n0 1 0 #\n"
    problem = read(head + data.replace("#", THIRTY)).exact
    found = {abs(value) for part in (problem.c, problem.a.values, problem.b) for value in part.fractions()}
    assert problem.side == (Side.X if rows == 1 else Side.Y) and found == {0, F(1, 2), 1, F(THIRTY)}


@pytest.mark.parametrize("word", [THIRTY, "1/3", "1e-289"])
def test_the_root_of_two_leaves_a_radius_that_holds(read, word):
    problem = read(f"VER\n4\nOBJSENSE\nMIN\nVAR\n3 1\nSVECPSD 3\nOBJACOORD\n1\n1 {word}\n")
    stored = problem.c.fractions()[1]
    assert problem.exact is None and abs(2 * stored**2 / F(word) ** 2 - 1) < F(2, 2**104)


@numbers
@pytest.mark.parametrize("side", Side)
def test_mps_keeps_every_digit(read, monkeypatch, side, word, value):
    monkeypatch.setattr(standard_form, "_best_side", lambda *_: side)
    text = MPS.replace("17.9", word).replace("-0.1", word).replace("0.5", word)
    problem = read(text)
    found = {abs(number) for part in (problem.exact.c, problem.exact.b) for number in part.fractions()}
    assert {18 - value, value, 18, 100} <= found and problem.offset == -value
    assert_one_form(problem)


def limited(kind, side, span=""):
    return f"ROWS\n N cost\n {kind} r\nCOLUMNS\n x r 1\nRHS\n r {side}\nRANGES\n{span}\nBOUNDS\n FR x\nENDATA\n"


@pytest.mark.parametrize(
    "word",
    [
        *("1e20", "1E+30", "1.0D30", "10e29", "1.00000000000000002e+30", "1e100", "1e308", "1e400", "3.4028235e38"),
        *("1.797693e+308", "1.7976931348623157e308", f"{np.finfo(float).max:f}"),
    ],
)
def test_a_placeholder_is_infinite_and_draws_a_note(read, word):
    for text, limits in (
        (limited("L", word), {0}),
        (limited("G", f"-{word}"), {0}),
        (limited("E", 5, f" r {word}"), {-5}),
    ):
        problem = read(text)
        assert set(exact_c(problem)) == limits and "count as infinite" in problem.notes[0]


@pytest.mark.parametrize(
    "word", ["100000000000000000000", "107507208733336176461620", "1.00000000000000000001e20", "2e20", "1e25", "1e40"]
)
def test_another_large_number_is_meant(read, word):
    problem = read(limited("L", word))
    assert exact_c(problem) == [F(word)] and problem.notes == ()
    assert exact_c(read(limited("E", 1, f" r {word}"))) == [-1, 1 + F(word)]


def test_a_placeholder_that_would_leave_no_room_is_meant(read, refused):
    assert exact_c(read(limited("G", "1e20"))) == [-(10**20)]
    refused(limited("E", "inf"), "no number meets")
    refused(limited("L", 1).replace("RHS\n", "RHS\n cost inf\n"), "infinite constant")


def test_a_range_that_cancels_below_the_least_size_is_refused(refused):
    refused(limited("L", "0.25", f" r 0.25{'0' * 400}1"), "below the limit")


@pytest.mark.parametrize(
    ("old", "new", "words", "line"),
    [
        ("0.25", "1/0", "divides by zero", 8),
        ("0.25", "1/-6", "not a fraction", 8),
        ("0.25", "1.5/2", "not a fraction", 8),
        ("0.25", "1//6", "not a fraction", 8),
        ("\n1 1\n", "\n1 1/0\n", "divides by zero", 5),
        ("\n1 1\n", "\n1 1/\n", "not a fraction", 5),
        ("0.25", "1/1" + "0" * 400, "outside the range", 8),
        ("0.25", "1" + "0" * 400 + "/3", "outside the range", 8),
        ("0.25", LONG + "e-99999999999", "outside the range", 8),
        ("0.25", LONG + "e99999999999", "outside the range", 8),
        ("0.25", f"0.25\n0 2 2 2 {LONG}", "differs in its later digits", 9),
        ("0 2 2 2", f"0 2 2 2.{'0' * 400}1", "expected an index", 8),
    ],
    ids=lambda item: str(item)[:12],
)
def test_a_bad_number_is_refused(refused, old, new, words, line):
    refused(SDPA.replace(old, new), words, line)


def test_a_dense_matrix_must_be_symmetric_to_the_last_digit(refused):
    refused(SDPA_DENSE.replace("{0, -1}, {-1, 0}", f"{{0, 0.25}}, {{{LONG}, 0}}"), "not symmetric", 5)


@pytest.mark.parametrize(("s", "k"), [("0.701", "0.7"), (1.0, 2.0**-60), (THIRTY, "1e-40"), ("1/3", 0.5)])
def test_hermitian_parts_are_added_exactly(s, k):
    problem = problem_from_arrays([("hermitian", 2)], [[[[0, s], [s, 0]], [[0, k], [-F(k), 0]]]], [], [])
    assert exact_c(problem) == [0, F(s) + F(k), F(s) - F(k), 0] and problem.notes == ()
    assert_one_form(problem)


def test_sedumi_adds_and_halves_exactly(read):
    upper, lower = 2.0**-60 + 2.0**-120 * 1j, 1 + 1j
    problem = read({"A": [[1.0, 0, 0, 1]], "b": 1, "c": np.array([0, lower, upper, 0]), "K": {"s": 2, "scomplex": 1}})
    s, k = (F(1, 2**60) + 1) / 2, (F(1, 2**120) - 1) / 2
    assert exact_c(problem) == [0, s + k, s - k, 0]


@pytest.mark.parametrize(("upper", "lower"), [(THIRTY, 0), ("0.1", "-0.099999"), (1.0, 1e-40), (0.1, "0.1"), (3, 0)])
def test_the_symmetric_part_is_exact(upper, lower):
    problem = problem_from_arrays([2], None, [[[0, upper], [lower, 0]]], [1])
    assert problem.exact.a.values.fractions() == [(F(upper) + F(lower)) / 2] * 2
    assert_one_form(problem)


def test_sdpt3_is_exact_unless_it_holds_the_root_of_two(read, refused):
    unsymmetric = SDPT3 | {"C": cells(np.array([[0, 1], [1e-40, 0]]), np.ones(2))}
    assert exact_c(read(unsymmetric))[1] == (1 + F(1e-40)) / 2
    assert read(unsymmetric | {"At": cells(np.ones((3, 2)), np.eye(2))}).exact is None
    refused(SDPT3 | {"At": cells(np.full((3, 2), 1e-310), np.eye(2))}, "too small to divide")


@pytest.mark.parametrize(
    ("repeats", "total"),
    [
        ([1.0, 1e-30], 1 + F(1e-30)),
        ([1e20, 1.0, -1e20], 1),
        (np.int8([100, 100]), 200),
        ([True, True], 1),
        ([2, -2], 0),
    ],
)
def test_repeated_entries_of_a_sparse_array_are_added_exactly(repeats, total):
    c = sparse.coo_array((repeats, ([0] * len(repeats), [1] * len(repeats))), shape=(1, 3))
    assert exact_c(problem_from_arrays([-3], c, [], [])) == [0, total, 0]


with mpmath.workprec(200):
    MP_THIRD = mpmath.mpf(1) / 3
LONG_THIRD = np.longdouble(1) / 3


@pytest.mark.parametrize(
    ("array", "first"),
    [
        (np.array([2**63 - 1, 1]), 2**63 - 1),
        (sparse.csr_array(np.array([[2**64 - 1, 1]], dtype=np.uint64)), 2**64 - 1),
        ([2**60 + 1, 0.5], 2**60 + 1),
        ([2**60 + 1, 1 + 0j], 2**60 + 1),
        (np.array([LONG_THIRD, 1]), F(*LONG_THIRD.as_integer_ratio())),
        (np.float32([0.1, 1]), F(13421773, 2**27)),
        ([MP_THIRD, 1], F(2**201 + 1, 3 * 2**201)),
        ([fmpq(1, 7), np.True_], F(1, 7)),
        ([" -1/6", 1], F(-1, 6)),
        ([LONG, 1], LONG_VALUE),
        ([Decimal(LONG), 1], LONG_VALUE),
        ([5e-324, "1/3"], F(1, 2**1074)),
    ],
    ids=lambda _: "",
)
def test_arrays_of_every_type_are_exact(array, first):
    assert exact_c(problem_from_arrays([-2], array, [], []))[0] == first


@pytest.mark.parametrize(
    "change",
    [
        {"b": ["-1e-400"]},
        {"b": [F(1, 10**320)]},
        {"b": [Decimal("1e-999999")]},
        {"c": [[0, 5e-324], [0, 0]]},
        {"offset": "1e-999999"},
    ],
)
def test_what_would_underflow_is_refused(change):
    with pytest.raises(InputError, match=r"below the limit|outside the range"):
        problem_from_arrays(**{"blocks": [2], "c": None, "a": [np.eye(2)], "b": [1]} | change)


@pytest.mark.parametrize(("offset", "value"), [("1e-1500", F(1, 10**1500)), (LONG, LONG_VALUE)], ids=["tiny", "long"])
def test_an_offset_is_exact(offset, value):
    assert problem_from_arrays([-1], [1], [], [], offset=offset).offset == value


def test_matlab_numbers_that_are_no_doubles_are_refused(read, refused, tmp_path):
    refused(SEDUMI | {"b": np.array([2**53 + 1, 1])}, "b holds 64-bit integers")
    assert read(SEDUMI | {"b": np.array([2**60, 1]), "stamp": np.uint64(2**64 - 1)}).b.fractions() == [2**60, 1]

    def with_b(values):
        def change(file):
            del file["b"]
            file["b"] = values

        return version_73(tmp_path / "new.mat", change)

    refused(with_b(np.array([[2**53 + 1, 1]])), "64-bit integers")
    refused(with_b(np.array([[(2**53 + 1, 0), (1, 0)]], dtype=[("real", "i8"), ("imag", "i8")])), "doubles cannot")
    if float(LONG_THIRD) != LONG_THIRD:
        refused(with_b(np.array([[LONG_THIRD, 1]])), "doubles cannot")


def test_a_false_entry_of_a_logical_matrix_is_zero(read):
    a = sparse.csc_array(([True, False], ([0, 0], [0, 1])), shape=(1, 2))
    assert read({"A": a, "b": 1, "c": [1, 1], "K": {"l": 2}}).a.dense().fractions() == [1, 0]


def test_no_line_of_an_mps_file_is_dropped_or_taken_from_another_set(read):
    assert read(MPS.replace("stools", "*")).model.variable_names == ["chairs", "tables", "*"]
    two_sets = MPS.replace("RANGES", "    other     wood      5\n              glue      7\nRANGES")
    assert contents(read(two_sets)) == contents(read(MPS))

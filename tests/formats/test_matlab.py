import struct
import zlib
from fractions import Fraction

import h5py
import numpy as np
import pytest
from format_samples import CSDP, MOSEK, SDPT3, SEDUMI, cells, contents, matlab, point_contents, version_73
from scipy.linalg import block_diag
from scipy.sparse import csc_array

from prviewer.formats.arrays import problem_from_arrays, solution_from_arrays
from prviewer.method.solve import refine
from prviewer.model.blocks import BlockKind

A = SEDUMI["A"].toarray()
WITHOUT_A = {name: SEDUMI[name] for name in "bcK"}


def test_sedumi_data_are_our_primal(read):
    problem = read(SEDUMI)
    assert contents(problem) == contents(problem_from_arrays([-2, 2], SEDUMI["c"], A, SEDUMI["b"]))
    assert problem.short_decimals and problem.notes == ()


@pytest.mark.parametrize(
    "content",
    [
        WITHOUT_A | {"At": A.T},
        WITHOUT_A | {"At": A.astype(np.uint8), "ans": "text", "other": cells(1, {"a": 2})},
        SEDUMI | {"A": csc_array(A.T), "b": csc_array([[1, 1]]), "c": csc_array([SEDUMI["c"]])},
        SEDUMI | {"K": {"f": 0, "l": np.uint8(2), "q": [], "r": 0, "s": [2, 0]}},
        {"model": SEDUMI},
        matlab(SEDUMI, do_compression=True),
    ],
)
def test_other_ways_of_saving_give_the_same_problem(read, content):
    assert contents(read(content)) == contents(read(SEDUMI))


def test_only_the_symmetric_part_counts(read):
    problem = read(SEDUMI | {"c": np.array([-0.1, -0.25, 0, 2, 0, 0])})
    assert contents(problem) == contents(read(SEDUMI)) and "not symmetric" in problem.notes[0]
    assert not read(SEDUMI | {"c": np.array([0, 0, 0, 1, 1e-30, 0])}).short_decimals


def test_a_square_matrix_goes_by_its_name_and_says_so(read):
    square, rest = np.array([[1.0, 2], [0, 1]]), {"b": [1, 1], "c": 0, "K": {"l": 2}}
    by_rows, by_columns = read(rest | {"A": square}), read(rest | {"At": square})
    assert np.array_equal(by_rows.a.dense().hi, square) and np.array_equal(by_columns.a.dense().hi, square.T)
    assert "A is square" in by_rows.notes[0] and "At is square" in by_columns.notes[0]


def test_every_cone_comes_in_sedumis_order(read):
    problem = read({"A": np.ones((1, 14)), "b": 1, "c": 0, "K": {"s": [1, 2], "r": 3, "q": 3, "l": 2, "f": 1}})
    kinds = ["free", "diagonal", "lorentz", "rotated_lorentz", "psd", "psd"]
    assert [(block.kind, block.size) for block in problem.blocks] == list(zip(kinds, [1, 2, 3, 3, 1, 2], strict=True))


def test_a_complex_equation_binds_both_parts(read):
    # min trace X such that X[0,1] = 3 + 4i, whose solution is [[5, 3 + 4i], [3 - 4i, 5]].
    cone = {"s": 2, "scomplex": 1, "ycomplex": 1}
    problem = read({"A": np.array([[0.0, 0, 1, 0]]), "b": 3 + 4j, "c": [1.0, 0, 0, 1], "K": cone})
    x = np.array([[5, 3 + 4j], [3 - 4j, 5]])
    assert problem.blocks[0].kind is BlockKind.HERMITIAN and problem.m == 2
    assert not problem.residual(solution_from_arrays(problem, x).x).hi.any()
    start = read({"x": x.ravel(order="F"), "y": 1.2 + 1.6j}, problem)
    assert not problem.residual(start.x).hi.any() and float(problem.b.dot(start.y)) == pytest.approx(10)
    assert float(refine(problem).objective) == pytest.approx(10, abs=1e-13)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (SEDUMI | {"K": {"l": 3, "s": 2}}, "calls for 7 variables, but A is 2 by 6"),
        (SEDUMI | {"K": {"l": 3, "ep": 1}}, "exponential"),
        (SEDUMI | {"K": {"s": 2e9}}, "2,000,000,000"),
        (SEDUMI | {"K": {"s": 2.5}}, "whole numbers"),
        (SEDUMI | {"K": {"l": [6e6, 6e6]}}, "12,000,000 rows in one block"),
        (SEDUMI | {"b": [1, np.nan]}, "b(2, 1) is not a finite number"),
        (SEDUMI | {"b": [1, 2, 3]}, "b has 3 entries"),
        (SEDUMI | {"c": "text"}, "c is not an array"),
        ({"A": A, "K": {"l": 6}}, "b is missing"),
        ({"first": SEDUMI, "second": SEDUMI}, "first, second"),
        ({"weights": 1}, "Its variables are: weights"),
        (matlab(SEDUMI)[:-20], "cut short"),
        (matlab(SEDUMI)[:100], "cut short"),
        (SDPT3 | {"blk": cells("s", 2, "e", 2, columns=2)}, "blk{2,1}"),
        (SDPT3 | {"blk": cells("s", 2, 1, "l", 2, [], columns=3)}, "low-rank"),
        (SDPT3 | {"b": [1, 2, 4, 8]}, "call for 3 by 4"),
        (SDPT3 | {"OPTIONS": {"parbarrier": cells(1, 0)}}, "log-determinant"),
    ],
)
def test_a_broken_file_is_refused(refused, content, words):
    refused(content, words)


def test_a_variable_that_declares_gigabytes_is_not_unpacked(refused):
    element = matlab({"A": A})[128:]
    packed = zlib.compress(element[:4] + struct.pack("I", 4_000_000_000) + element[8:])
    refused(matlab(WITHOUT_A) + struct.pack("II", 15, len(packed)) + packed, "unpacks to more than")


def test_sdpt3_cells(read):
    expected = problem_from_arrays([2, -2], [0, 1, 1, 0, -0.1, -0.25], A[:, [2, 3, 4, 5, 0, 1]], [1, 1])
    assert contents(read(SDPT3)) == contents(expected)
    by_matrix = cells(np.diag([1.0, 0]), np.diag([0.0, 1]), np.array([1.0, 0]), np.array([0.0, 1]), columns=2)
    assert contents(read(SDPT3 | {"At": by_matrix})) == contents(expected)


def test_sdpt3_unpacks_triangles_column_by_column(read):
    cost = block_diag([[7.0]], np.eye(3))
    problem = read({"blk": cells("s", [1, 3], columns=2), "At": cells(np.arange(1.0, 8)), "C": cells(cost), "b": 1})
    squares = [2 * value**2 for value in problem.a.dense().fractions()]
    expected = [2, 8, 9, 25, 9, 32, 36, 25, 36, 98]
    assert all(abs(found - exact) < Fraction(exact, 2**103) for found, exact in zip(squares, expected, strict=True))
    assert problem.c.hi.tolist() == [7, *np.eye(3).ravel()] and not problem.short_decimals


X, Z = np.array([[1.0, -1], [-1, 1]]), np.ones((2, 2))


@pytest.mark.parametrize(
    "content",
    [
        {"x": [0, 0, *X.ravel()], "y": [-1, -1], "z": [0.9, 0.75, *Z.ravel()]},
        {"sol": {"x": [*X.ravel(), 0, 0], "y": [-1, -1], "z": [*Z.ravel(), 0.9, 0.75]}},
        {"X": cells(X, np.zeros(2)), "y": [-1, -1], "Z": cells(Z, np.array([0.9, 0.75]))},
        {"X": cells(np.zeros(2), csc_array(X)), "y": [1, 1], "Z": cells(np.array([0.9, 0.75]), Z)},
        {"x": [1, 1], "X": cells(Z, np.array([0.9, 0.75])), "Y": cells(X, np.zeros(2))},
        MOSEK,
    ],
    ids=["fromsdpa", "own order", "cells", "read_sdpa", "sdpam", "mosek"],
)
def test_starts_are_put_in_the_problems_order_and_sign(read, small, content):
    assert point_contents(small, read(content, small)) == point_contents(small, read(CSDP, small).rounded(small))


def test_a_partial_start_and_one_of_another_problem(read, refused, small):
    start = read({"y": [-1, -2], "x": []}, small)
    assert start.x is None and start.z is None and start.y.hi.tolist() == [-1, -2]
    for content in ({"y": [1, 2, 3]}, {"x": np.ones(7)}, {"X": cells(np.eye(3), np.ones(2))}):
        refused(content, "belongs to another problem", of=small)


def test_version_73(read, refused, tmp_path):
    data = version_73(tmp_path / "new.mat")
    assert contents(read(data)) == contents(read(SEDUMI))
    refused(data[:2000], "damaged or cut short")


def test_version_73_cells_and_text(read, tmp_path):
    def as_sdpt3(file):
        def stored(name, value):
            dataset = file.create_dataset(name, data=np.array(value, ndmin=2).T)
            dataset.attrs["MATLAB_class"] = np.bytes_("char" if dataset.dtype == np.uint16 else "double")
            return dataset.ref

        references = {
            "blk": [[stored("#refs#/a", np.uint16(ord("l"))), stored("#refs#/b", 3.0)]],
            "At": [[stored("#refs#/c", A[:, :3].T)]],
            "C": [[stored("#refs#/d", [1.0, 2, 3])]],
        }
        for name, table in references.items():
            file[name] = np.array(table, dtype=h5py.ref_dtype).T

    expected = problem_from_arrays([-3], [1, 2, 3], A[:, :3], [1, 1])
    assert contents(read(version_73(tmp_path / "new.mat", as_sdpt3))) == contents(expected)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda file: file.update(z=h5py.ExternalLink("other.h5", "/")), "link"),
        (lambda file: file.create_dataset("z", (1,), "f8", external=[("other", 0, 8)]), "outside the file"),
        (lambda file: file.create_dataset("z", (10**6, 10**6), "f8", chunks=True), "TB"),
    ],
)
def test_version_73_reads_nothing_but_itself(refused, tmp_path, change, words):
    refused(version_73(tmp_path / "new.mat", change), words)

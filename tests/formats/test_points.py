"""Reading starts, and writing points that read back."""

import io
import shutil
import subprocess
import zipfile
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from format_samples import CSDP, SDPA, SDPA_RESULT, point_contents
from hypothesis import given
from hypothesis import strategies as st

from prviewer.formats.arrays import problem_from_arrays
from prviewer.formats.common.layout import Layout
from prviewer.formats.points.fitting import seems_to_solve_another_problem
from prviewer.formats.reading import FileKind, identify, read_solution
from prviewer.formats.writing import FORMATS, write_certificate, write_point, write_solution
from prviewer.method.solve import refine
from prviewer.model.blocks import BlockKind
from prviewer.model.errors import InputError
from prviewer.model.problem import Side
from prviewer.model.result import Certificate, CertificateKind
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD

DENSE = "{1, 1}\n{ {{1, 1}, {1, 1}} {0.9, 0.75} }\n{ {{1, -1}, {-1, 1}} {0, 0} }\n"


def npz(**arrays):
    content = io.BytesIO()
    np.savez(content, **arrays)
    return content.getvalue()


@pytest.mark.parametrize(
    "text", [DENSE, SDPA_RESULT, CSDP.replace("1.0 1.0", "{1,\n1}"), CSDP.replace("1 2 -1", "2 1 -1")]
)
def test_text_formats_agree(read, small, text):
    assert point_contents(small, read(text, small)) == point_contents(small, read(CSDP, small))


def test_sdpa_tells_its_own_status(read, small):
    origin = read(SDPA_RESULT, small).origin
    assert (origin.solver, origin.status, origin.iterations, origin.seconds) == ("SDPA", "pdOPT", 12, 0.5)


@pytest.mark.parametrize(
    "content",
    ["1 2\n", "1\n2\n", "xVec =\n{1, 2}\nxMat =\nNOPRINT\nyMat =\nNOPRINT\n", npz(y=[1, 2]), npz(Y=["1", "2"])],
)
def test_y_alone_is_a_start(read, small, content):
    start = read(content, small)
    assert start.x is None and start.z is None and start.y.hi.tolist() == [-1, -2]


@pytest.mark.parametrize(
    ("content", "words", "line"),
    [
        ("1 2 3\n" + CSDP[8:], "3 numbers in y, but the problem has 2 constraints: it belongs to another problem", 1),
        (CSDP + "2 1 3 3 1\n", "belongs to another problem", 10),
        (CSDP + "2 3 1 1 1\n", "belongs to another problem", 10),
        (CSDP + "0 1 1 1 1\n", "begins with 1 (for Z) or 2 (for X)", 10),
        (CSDP.replace("0.9", "-nan"), "not a finite number", 5),
        (CSDP[:-3], "cut short", 9),
        (SDPA_RESULT.replace("{+9.000e-01,", "{"), "belongs to another problem", 7),
        (SDPA_RESULT[:-90], "cut short", 13),
        (SDPA_RESULT.partition("yMat")[0], "no yMat", 12),
        (npz(y=[1, 2, 3]), "belongs to another problem", None),
        (npz(X0=np.eye(2)), "belongs to another problem", None),
        (npz(X0=np.eye(3), X1=np.ones(2)), "belongs to another problem", None),
        (npz(y=[1, np.inf]), "not a finite number", None),
        (npz(y=np.array([Decimal(1), Decimal(2)])), "pickled objects are never loaded", None),
        (npz(weights=[1]), "none of the arrays", None),
        (npz(y=[1, 2])[:-30], "damaged", None),
    ],
)
def test_a_broken_start_is_refused(refused, small, content, words, line):
    refused(content, words, line, of=small)


def test_a_short_y_does_not_swallow_the_entries_after_it(refused):
    problem = problem_from_arrays([2, -2], None, [None] * 7, np.zeros(7))
    refused(CSDP, "2 numbers in y, but the problem has 7", 1, of=problem)


def test_an_array_is_not_allocated_on_the_word_of_its_header(refused, small):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive, archive.open("y.npy", "w") as member:
        np.lib.format.write_array_header_1_0(member, {"descr": "<f8", "fortran_order": False, "shape": (10**12,)})
    refused(content.getvalue(), "does not have the size that it declares", of=small)


@given(
    blocks=st.lists(st.tuples(st.sampled_from(BlockKind), st.integers(1, 3)), min_size=1, max_size=4),
    m=st.integers(0, 3),
    side=st.sampled_from(Side),
    maximize=st.booleans(),
    seed=st.integers(0, 999),
)
def test_what_is_written_reads_back(tmp_path_factory, blocks, m, side, maximize, seed):
    blocks = [(kind, size + (kind is BlockKind.ROTATED_LORENTZ)) for kind, size in blocks]
    draw, layout = np.random.default_rng(seed), Layout(problem_from_arrays(blocks, None, [], []).blocks)
    x = DD.of(draw.normal(size=layout.length)) / 3.0
    x, a = layout.stored_vector(x, x), draw.normal(size=(m, layout.length))
    problem = problem_from_arrays(
        blocks, draw.normal(size=layout.length), a, draw.normal(size=m), side=side, maximize=maximize
    )
    problem = replace(problem, b=problem.a.times(x))
    point, path = Solution(x, DD.of(draw.normal(size=m)) / 7.0), tmp_path_factory.mktemp("points") / "point"
    for name, known in FORMATS.items():
        write_point(path, problem, point, name)
        assert identify(path) is FileKind.START
        for found, written in zip(read_solution(path, problem).parts(problem), point.parts(problem), strict=True):
            assert np.abs((found - written).hi).max(initial=0) < (1e-14 if known.doubles_only else 1e-30)


@pytest.mark.parametrize(
    ("name", "mark"), [("a.SOL", b"1.0"), ("a.ini", b"{"), ("a.Mat", b"MATLAB"), ("a.npz.gz", b"\x1f\x8b")]
)
def test_the_suffix_chooses_the_format(tmp_path, read, small, name, mark):
    write_point(tmp_path / name, small, read(CSDP, small))
    assert (tmp_path / name).read_bytes().startswith(mark) and read_solution(tmp_path / name, small).y.hi.tolist() == [
        -1,
        -1,
    ]
    with pytest.raises(InputError, match="choose one of csdp"):
        write_point(tmp_path / name, small, Solution(), "xml")


def test_formats_of_doubles_get_the_point_meant_for_them(tmp_path, read, small):
    result = replace(refine(small), solution=read(CSDP, small), solution_for_doubles=Solution(y=DD.of([-2.0, -2])))
    for name, known in FORMATS.items():
        write_solution(tmp_path / name, result, name)
        assert read_solution(tmp_path / name, small).y.hi[0] == (-2 if known.doubles_only else -1)


def test_a_certificate_is_written_as_a_point(tmp_path, small):
    def written(kind, side, vector):
        write_certificate(tmp_path / "out.sol", small, Certificate(kind, side, DD.of(vector), proved=False))
        return point_contents(small, read_solution(tmp_path / "out.sol", small))

    flat = [1, 0, 0, 2, 3, 4]
    assert written(CertificateKind.RAY, Side.X, [-1, -2])[1:] == [[-1, -2], [1, 0, 0, 2, 1, 2]]
    assert written(CertificateKind.INTERIOR_POINT, Side.Y, [-2, -2])[2][:4] == [2, 1, 1, 2]
    assert (
        written(CertificateKind.RAY, Side.Y, flat)[0]
        == written(CertificateKind.INTERIOR_POINT, Side.X, flat)[0]
        == flat
    )


@pytest.mark.parametrize(
    "command",
    ["csdp p.dat-s out start.sol", "sdpa -ds p.dat-s -o out -is start.ini-s", "sdpa -ds p.dat-s -o out -id start.ini"],
)
def test_the_real_solvers_begin_at_what_we_write(tmp_path, saved, small, command):
    program, *arguments = command.split()
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    saved(SDPA, "p.dat-s")
    near = 2.0**-24  # strictly feasible, with a gap that a cold start takes over ten iterations to reach
    x = DD.of([1 - near, 2 * near - 1, 2 * near - 1, 1 - near, near, near])
    write_point(tmp_path / arguments[-1], small, Solution(x, DD.of([-1 - near] * 2)))
    log = subprocess.run(command.split(), cwd=tmp_path, capture_output=True, text=True, timeout=60).stdout
    answer = read_solution(tmp_path / "out", small)
    assert (answer.origin.iterations if answer.origin else log.count("Iter:")) <= 4
    assert answer.y.hi == pytest.approx([-1, -1], abs=1e-6)


# min x1 + x2 such that [[x1, 1], [1, x2]] and [[x1 - 0.1, 0], [0, 3 - x2]] are psd.
DIAGONAL_DATA = SDPA.replace("2 -2", "2 2").replace("2 2 0.25", "2 2 -3").replace("2 2 2 2 1", "2 2 2 2 -1")


def test_csdp_restarts_though_it_keeps_a_block_of_diagonal_data_as_a_vector(tmp_path, saved, read):
    problem, near = read(DIAGONAL_DATA), 2.0**-30
    x = DD.of([1 - near, 2 * near - 1, 2 * near - 1, 1 + near, near, -1e-30, -1e-30, near])
    write_point(tmp_path / "start.sol", problem, Solution(x, DD.of([-1 - near] * 2)))
    written = read_solution(tmp_path / "start.sol", problem).x.hi
    assert written.tolist() == [*x.hi[:5], 0, 0, near]
    if not shutil.which("csdp"):
        pytest.skip("csdp is not installed")
    command = ["csdp", saved(DIAGONAL_DATA), "out", "start.sol"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=60).stdout
    assert "Success: SDP solved" in log and log.count("Iter:") <= 4


def test_dsdps_numbering_is_noticed_even_where_its_entries_fit(read, refused):
    problem = read("1\n2\n-1 1\n1\n0 1 1 1 2\n1 1 1 1 1\n1 2 1 1 1\n")
    first_line, entries = "2.0000000100000000000000e+00\n", "1 2 1 1 1e-8\n2 2 1 1 1\n"
    refused(first_line + entries, "DSDP numbers blocks wrongly", 2, of=problem)
    assert read(first_line, problem).y.hi.tolist() == [-2.00000001]
    assert read("2.000000010000000000e+00\n" + entries, problem).x.hi.tolist() == [0, 1]


def test_the_solution_of_another_problem_of_the_same_size_is_recognised(read, small):
    start, identity = read(CSDP, small), DD.of([1.0, 0, 0, 1, 1, 1])
    assert seems_to_solve_another_problem(read(SDPA.replace("\n1 1\n", "\n1 4\n")), start)
    assert seems_to_solve_another_problem(read(SDPA.replace("1 2 -1", "1 2 -2")), start)
    assert not seems_to_solve_another_problem(small, read(CSDP.replace("0.75", "0.751"), small))
    assert not seems_to_solve_another_problem(small, Solution(identity, DD.zeros(2), identity))

"""Files that other people and programs wrote."""

import csv
from decimal import Decimal

import numpy as np
import pytest
from format_samples import contents

from prviewer.formats.reading import FileKind, identify, read_problem, read_solution
from prviewer.method.solve import refine
from prviewer.model.errors import InputError
from prviewer.model.quality import measure

REFUSED = {
    "example1_duplicate.dat-s": "line 9: .* on line 8",
    "diagonal_first.dsdp.sol": "line 4: .*DSDP numbers blocks",
}
PROBLEM_FORMATS = ("sdpa-sparse", "sdpa-dense", "sedumi", "sedumi-v7.3", "sdpt3", "cbf")


def index(folder):
    with (folder / "INDEX.tsv").open() as file:
        return list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))


def problem_of(shared, start):
    name = start.name.split(".")[0].removeprefix(start.name.partition("=default_")[0] + "=default_")
    found = [*shared.glob(f"sdplib/{name}.dat-s.xz"), *shared.glob(f"samples/sdpa/{name}.dat*")]
    return read_problem(found[0])


def test_every_sample_loads_or_gets_its_message(shared):
    for row in index(shared / "samples"):
        path, is_problem = shared / "samples" / row["file"], row["format"] in PROBLEM_FORMATS
        assert identify(path) is (FileKind.PROBLEM if is_problem else FileKind.START)
        if path.name in REFUSED:
            with pytest.raises(InputError, match=REFUSED[path.name]):
                read_problem(path) if is_problem else read_solution(path, problem_of(shared, path))
        elif is_problem:
            added_by_ycomplex = 10 if path.name == "quantum.mat" else 0
            problem = read_problem(path)
            assert row["format"] == "cbf" or problem.m == int(row["m"]) + added_by_ycomplex
        else:
            problem = problem_of(shared, path)
            start = read_solution(path, problem)
            quality, optimum = measure(problem, start), float(row["optimum_in_file_sign"])
            if "init" in row["format"]:
                assert quality.objective_y == 32 and max(quality.dimacs[:4]) < 1e-30
            else:
                sign = -1 if row["format"].startswith("start-") else 1  # the index has these in SeDuMi's sign
                assert float(quality.objective_y) == pytest.approx(sign * optimum, rel=1e-6)
                assert start.x is None or quality.worst_error < (2e-5 if "sdpa-default" in path.name else 3e-7)


@pytest.mark.parametrize(
    ("name", "optimum", "digits"),
    [
        ("sdpa/example2.dat", "32.06269", 6),
        ("sdpa/scip_integer.dat-s", "-8.777340", 7),
        ("mat/quantum.mat", "-0.75395345", 8),
        ("mat/truss1_sdpt3.mat", "8.9999963152868905", 15),
        ("mat/truss1_v73.mat", "8.9999963152868905", 15),
        ("cbf/example_A.cbf", "0.7057105", 7),
        ("cbf/example_B.cbf", "5", 15),
    ],
)
def test_samples_refine_to_their_optima_in_their_own_sign(shared, name, optimum, digits):
    assert abs(refine(read_problem(shared / "samples" / name)).objective / Decimal(optimum) - 1) < 10.0**-digits


def test_a_file_of_odd_spellings_is_the_clean_one(shared):
    clean, odd = (
        read_problem(shared / "samples/sdpa" / name) for name in ("example1.dat-s", "example1_variants.dat-s")
    )
    assert contents(odd) == contents(clean)


def test_control1_is_the_same_from_sdpa_and_sedumi(shared):
    problems = [read_problem(shared / name) for name in ("sdplib/control1.dat-s.xz", "samples/mat/control1.mat")]
    sdpa, sedumi = (refine(problem, read_solution(shared / "starts/control1.sol.xz", problem)) for problem in problems)
    assert abs(sdpa.objective - Decimal("17.784626717523405")) < 1e-14 > abs(sdpa.objective + sedumi.objective) / 10
    assert np.allclose(sdpa.solution.y.hi, sedumi.solution.y.hi, rtol=1e-6)
    assert np.allclose(sdpa.solution.x.hi, sedumi.solution.x.hi, atol=1e-6)


def test_netlib_sizes_and_optima(shared):
    for row in index(shared / "netlib"):
        problem = read_problem(shared / "netlib" / row["file"])
        found = *problem.model.a.shape, len(problem.model.a.rows)
        assert found == (int(row["rows"]), int(row["columns"]), int(row["nonzeros"]))
        assert problem.short_decimals and len(problem.notes) == bool(problem.offset)
        assert all("GLPK adds it" in note for note in problem.notes)
        if problem.name in ("afiro", "kb2", "blend"):
            assert abs(refine(problem).objective / Decimal(row["optimal_value"]) - 1) < 1e-15

"""Certificates of points that are known by hand, and the verifier's judgement of them."""

import gzip
import json
import lzma
import random
import runpy
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from command_line import prviewer as run
from flint import fmpq, fmpq_mat
from format_samples import MPS, SDPA

import prviewer
from prviewer.formats.points.exact_certificate import write_exact_points
from prviewer.formats.points.semidefinite_hints import hint_for
from prviewer.model.result import Exact
from prviewer.numerics.rational import Rational, as_fraction
from prviewer.session.examples import RESOURCES

VERIFIER = runpy.run_path(str(RESOURCES / "verifier.py"))
REFUSAL = (ValueError, LookupError)


def rationals(*values):
    return Rational.from_fractions(map(Fraction, values))


def written(tmp_path, problem, exact):
    write_exact_points(tmp_path / "exact.json", problem, exact)
    return json.loads((tmp_path / "exact.json").read_text())


def verdict(tmp_path, text, certificate):
    (tmp_path / "given").write_text(text)
    return VERIFIER["verify"](tmp_path / "given", certificate)


def read(tmp_path, text):
    (tmp_path / "problem").write_text(text)
    return prviewer.read_problem(tmp_path / "problem")


@pytest.fixture
def of_sdpa(tmp_path):
    exact = Exact(rationals(1, -1, -1, 1, 0, 0), rationals(-1, -1), Fraction(2), Fraction(2))
    return written(tmp_path, read(tmp_path, SDPA), exact)


@pytest.fixture
def of_mps():
    tables = {
        "Columns": {"value": {"chairs": "2", "tables": "6", "stools": "0"}},
        "Rows": {"dual": {"wood": "0", "glue": "3/2", "hours": "1"}},
    }
    return {"lower_bound": "361/10", "upper_bound": "361/10", "tables": tables}


def test_an_sdpa_certificate_is_in_the_files_own_letters(tmp_path, of_sdpa):
    assert (of_sdpa["x"], of_sdpa["Y"]) == (["1", "1"], [[1, 1, 1, "1"], [1, 1, 2, "-1"], [1, 2, 2, "1"]])
    assert verdict(tmp_path, SDPA, of_sdpa) == "the minimum is exactly 2"
    assert verdict(tmp_path, SDPA, of_sdpa | {"x": None, "upper_bound": None}) == "2 <= the minimum <= inf"


@pytest.mark.parametrize(
    "change",
    [
        {"x": ["1", f"{10**60 - 1}/{10**60}"]},
        {"x": ["1", "2"]},
        {"x": ["1"]},
        {"x": None},
        {"Y": [[1, 1, 1, "1"], [1, 1, 2, f"-{10**60 + 1}/{10**60}"], [1, 2, 2, "1"]]},
        {"Y": [[1, 1, 1, "2"], [1, 1, 2, "-2"], [1, 2, 2, "2"]]},
        {"Y": [[1, 1, 1, "2"], [1, 1, 2, "-2"], [1, 2, 2, "2"], [2, 1, 1, "-1"], [2, 2, 2, "-1"]]},
        {"Y": [[1, 1, 1, "1"], [1, 1, 2, "-1"], [1, 2, 2, "1"], [2, 1, 2, "5"]]},
        {"lower_bound": "201/100"},
        {"x": None, "Y": None, "lower_bound": None, "upper_bound": None},
    ],
)
def test_a_spoilt_sdpa_certificate_is_rejected(tmp_path, of_sdpa, change):
    with pytest.raises(REFUSAL):
        verdict(tmp_path, SDPA, of_sdpa | change)


@pytest.mark.parametrize("more", ["1 1 1 1 1", "0 1 2 1 -1", "1 2 1 2 1", "3 1 1 1 1", "*INTEGER\n*1", "1 1 2 2 0,0"])
def test_a_doubtful_sdpa_file_is_refused(tmp_path, of_sdpa, more):
    with pytest.raises(REFUSAL):
        verdict(tmp_path, f"{SDPA}{more}\n", of_sdpa)


def test_a_linear_program_is_certified_under_its_own_names(tmp_path, of_mps):
    result = prviewer.certify(prviewer.refine(read(tmp_path, MPS)))
    certificate = written(tmp_path, result.problem, result.exact)
    assert certificate["tables"]["Columns"] == of_mps["tables"]["Columns"] | {
        "reduced cost": {"chairs": "0", "tables": "0", "stools": "-1/2"}
    }
    assert certificate["tables"]["Rows"]["dual"] == of_mps["tables"]["Rows"]["dual"]
    assert verdict(tmp_path, MPS, certificate) == "the maximum is exactly 361/10"


@pytest.mark.parametrize(
    ("table", "heading", "name", "value"),
    [
        ("Columns", "value", "chairs", "2001/1000"),
        ("Columns", "value", "chairs", "1"),
        ("Columns", "value", "stools", "-1/1000"),
        ("Rows", "dual", "wood", "-1/1000"),
        ("Rows", "dual", "hours", "999/1000"),
        ("Rows", "dual", "glue", "1499/1000"),
    ],
)
def test_a_spoilt_mps_certificate_is_rejected(tmp_path, of_mps, table, heading, name, value):
    assert verdict(tmp_path, MPS, of_mps) == "the maximum is exactly 361/10"
    of_mps["tables"][table][heading][name] = value
    with pytest.raises(REFUSAL):
        verdict(tmp_path, MPS, of_mps)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("tables    100", "tables    1e30"),
        (" UP bnd", " UP bnd tables 200\n UP bnd"),
        (" UP bnd", " LO other chairs 0\n UP bnd"),
        (" UP bnd", " UI bnd"),
        ("rhs       hours", "other     hours"),
        ("COLUMNS\n", "COLUMNS\n    M 'MARKER' 'INTORG'\n"),
        ("COLUMNS\n", "COLUMNS\n    stools hours 1\n"),
        ("ENDATA", "QUADOBJ\n    stools stools 1\nENDATA"),
        ("ENDATA", ""),
        ("tables    100", f"tables    {sys.float_info.max:f}"),
        ("tables    100", "tables    3.4028234663852885981170418348451692544e38"),
        ("\nRHS", "\n RHS"),
        ("\nRHS", "\nNAME profit 9\nRHS"),
        ("\nRHS", "\n    chairs glue 0\nRHS"),
        ("\nROWS", "\nOBJSENSE\n MAX\nROWS"),
        ("\nROWS", "\n MAX\nROWS"),
        ("OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        ("stools", "sto\u200bols"),
        ("    stools", "    *"),
        ("WORKSHOP", "\0"),
    ],
)
def test_a_doubtful_mps_file_is_refused(tmp_path, of_mps, old, new):
    assert old in MPS
    of_mps["tables"]["Columns"]["value"] |= dict.fromkeys(("rhs", "RHS", "*", "sto\u200bols"), "0")
    with pytest.raises(REFUSAL):
        verdict(tmp_path, MPS.replace(old, new), of_mps)


@pytest.mark.parametrize("text", ["\ufeff" + MPS, MPS.replace("OBJSENSE\n    MAX", "OBJSENSE MAX"), "* 1/3\n" + MPS])
def test_an_ordinary_mps_file_is_verified(tmp_path, of_mps, text):
    assert verdict(tmp_path, text, of_mps) == "the maximum is exactly 361/10"


def test_a_fraction_in_the_file_is_mentioned(tmp_path, of_sdpa):
    assert verdict(tmp_path, SDPA.replace("0.25", "1/4"), of_sdpa).startswith("the minimum is exactly 2, with p/q")


@pytest.mark.parametrize(
    ("text", "optimum", "cause"),
    [
        ("NAME\nROWS\n N cost\nCOLUMNS\n x cost 1\nSOS\nENDATA\n", "0", "has a SOS section"),
        ("Minimize\n cost: x\nSubject To\n least: 3 x >= 1\nEnd\n", "1/3", "is of another kind"),
    ],
)
def test_a_true_certificate_beyond_the_verifier_is_told_so(tmp_path, text, optimum, cause):
    result = prviewer.certify(prviewer.refine(read(tmp_path, text)))
    certificate = written(tmp_path, result.problem, result.exact)
    assert certificate["lower_bound"] == certificate["upper_bound"] == optimum
    with pytest.raises(ValueError, match=f"{cause}, and this program checks only"):
        verdict(tmp_path, text, certificate)


def test_other_cones_are_written_by_block(tmp_path):
    """max Re tr(CX) with trace 1 is 1, at X = [[1, i], [-i, 1]] / 2."""
    problem = prviewer.problem_from_arrays([("hermitian", 2)], [[0, 1j], [-1j, 0]], [np.eye(2)], [1], maximize=True)
    exact = Exact(rationals(0.5, 0.5, -0.5, 0.5), rationals(-1), Fraction(1), Fraction(1))
    assert written(tmp_path, problem, exact)["standard_form"] == {
        "blocks": [["hermitian", 2]],
        "X": [[[["1/2", "0"], ["0", "1/2"]], [["0", "1/2"], ["-1/2", "0"]]]],
        "y": ["1"],
    }


def gram(n, rank, least):
    """Its eigenvalues run from about 1 down to `least`, and the rest are zero."""
    dice = random.Random(n)
    vectors = fmpq_mat([[dice.randint(-3, 3) for _ in range(rank)] for _ in range(n)])
    weights = fmpq_mat([[(least if i % 2 else fmpq(1, 7)) * (i == j) for j in range(rank)] for i in range(rank)])
    return np.array((vectors * weights * vectors.transpose()).tolist(), dtype=object)


def passes(matrix, hint):
    try:
        return VERIFIER["is_semidefinite"](lambda i, j: as_fraction(matrix[i, j]), len(matrix), hint)
    except ValueError:
        return False


@pytest.mark.parametrize(("rank", "least"), [(30, fmpq(1, 10**100)), (12, fmpq(1, 10**100)), (1, fmpq(1)), (0, 0)])
def test_no_hint_covers_the_least_step_out_of_the_cone(rank, least):
    matrix = gram(30, rank, least)
    hint = hint_for(matrix)
    assert passes(matrix, hint) and len(hint["kernel"]) == 30 - rank
    matrix[-1, -1] -= fmpq(1, 10**90 if rank == 30 else 10**300)
    assert not passes(matrix, hint) and hint_for(matrix) is None


@pytest.mark.parametrize(("suffix", "pack"), [(".gz", gzip.compress), (".xz", lzma.compress)])
def test_the_written_verifier_runs_alone_on_very_long_fractions(tmp_path, suffix, pack):
    tiny = Fraction(1, 3**30000)
    exact = Exact(None, rationals(-1 - tiny, -1), None, 2 + tiny)
    assert len(written(tmp_path, read(tmp_path, SDPA), exact)["x"][0]) > 28000
    assert run("verifier", tmp_path / "verify.py").status == 0

    def verify(text):
        (problem := tmp_path / f"problem{suffix}").write_bytes(pack(text.encode()))
        words = [sys.executable, "-I", "-S", "verify.py", problem.name, "exact.json"]
        return subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=60)

    good, bad = verify(SDPA), verify(SDPA.replace("2 2 0.25", "2 2 1.25"))
    assert good.returncode == 0 and good.stdout.startswith("Verified: -inf <= the minimum <= ")
    assert bad.returncode == 1 and bad.stderr.startswith("NOT verified") and not bad.stdout

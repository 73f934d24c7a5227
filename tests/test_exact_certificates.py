"""Short, algebraic and infeasibility certificates, against values known by hand, and what the verifier says of them."""

import copy
import json
import pickle
import runpy
import shutil
import subprocess
from decimal import Decimal
from fractions import Fraction
from math import isqrt

import numpy as np
import pytest
from command_line import prviewer as run
from format_samples import MPS

import prviewer
from prviewer.model.problem import Side
from prviewer.numerics.rational import Rational
from prviewer.proof.certificates import exact_ray
from prviewer.session.examples import RESOURCES

VERIFY = runpy.run_path(str(RESOURCES / "verifier.py"))["verify"]


def sdpa(sizes, c, entries):
    return "\n".join([str(len(c.split())), str(len(sizes.split())), sizes, c, *entries.split(", "), ""])


def cycle(n):
    ones = (f"0 1 {i} {j} 1" for i in range(1, n + 1) for j in range(i, n + 1))
    rest = (f"1 1 {i} {i} 1, {i + 1} 1 {i} {i % n + 1} 1" for i in range(1, n + 1))
    return sdpa(str(n), "1" + " 0" * n, ", ".join([*ones, *rest]))


QUARTIC = sdpa("3", "2 5 -1 2 0", "1 1 1 1 1, 2 1 2 2 1, 3 1 1 2 1, 3 1 3 3 1, 4 1 1 3 1, 5 1 2 3 1")
"""2x^4 + 5y^4 - x^2 y^2 + 2x^3 y as a sum of squares."""
CASES = {
    "pentagon": (cycle(5), "the minimum is exactly a (about 2.23606797749979), where a is the root of a^2 - 5"),
    "heptagon": (cycle(7), f"(about {7 / (1 + 1 / np.cos(np.pi / 7)):.13}"[:-1]),
    "quartic": (QUARTIC, "the minimum is exactly 0"),
    "infeasible": (sdpa("2", "1", "0 1 1 2 -1, 1 1 1 1 1, 1 1 2 2 -1"), "the problem is infeasible"),
    "weakly": (sdpa("2", "1", "0 1 1 2 -1, 1 1 1 1 1"), "the problem is infeasible"),
    "unbounded": (sdpa("2", "-1 0", "0 1 1 2 1, 1 1 1 1 1, 2 1 2 2 1"), "the problem is unbounded"),
    "parabola": (sdpa("2", "0 1", "0 1 2 2 -1, 1 1 1 1 1, 2 1 1 2 1"), "the problem is unbounded"),
    "quadratic": (
        "NAME\nROWS\n N c\n G r\nCOLUMNS\n x c -1 r 1\n y r 1\nRHS\n b r 2\nQUADOBJ\n x x 2\n x y 1\n y y 4\nENDATA\n",
        "the minimum is exactly 15/8",
    ),
    "disc": (
        "VER\n3\nOBJSENSE\nMAX\nVAR\n2 1\nF 2\nCON\n3 1\nQ 3\nOBJACOORD\n2\n0 1\n1 2\nOBJBCOORD\n0.5\n"
        "ACOORD\n2\n1 0 1\n2 1 1\nBCOORD\n1\n0 1\n",
        "the maximum is exactly a + 1/2 (about 2.73606797749979)",
    ),
    "hyperbola": (
        "VER\n3\nOBJSENSE\nMIN\nVAR\n3 1\nQR 3\nCON\n2 1\nL= 2\nACOORD\n2\n0 0 1\n1 2 1\nBCOORD\n1\n1 -1\n",
        "the problem is infeasible",
    ),
    "conflict": (
        "NAME\nROWS\n N c\n G need\n L cap\n L idle\nCOLUMNS\n x need 1 cap 2\n x idle 1\n y need 1\n"
        "RHS\n b need 5 cap 4\n b idle 9\nBOUNDS\n UP b y 1\nENDATA\n",
        "the problem is infeasible\nThese limits conflict, and none can be spared: ",
    ),
}


def certified(folder, text, **settings):
    (path := folder / "problem").write_text(text)
    result = prviewer.certify(prviewer.refine(prviewer.read_problem(path), settings=prviewer.Settings(**settings)))
    prviewer.write_exact(folder / "exact.json", result)
    return path, result, json.loads((folder / "exact.json").read_text())


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    return {name: certified(tmp_path_factory.mktemp(name), text) for name, (text, _) in CASES.items()}


@pytest.mark.parametrize("name", CASES)
def test_it_is_verified_and_survives_a_session(solved, tmp_path, name):
    path, result, certificate = solved[name]
    assert CASES[name][1] in VERIFY(path, certificate)
    prviewer.save_session(tmp_path / "run.h5", result)
    prviewer.write_exact(tmp_path / "again.json", prviewer.load_session(tmp_path / "run.h5"))
    assert json.loads((tmp_path / "again.json").read_text()) == certificate
    assert run("check", tmp_path / "run.h5", "--json").json["failed_claims"] == []


@pytest.mark.parametrize(
    ("name", "keys"),
    [
        ("pentagon", ["x", 1]),
        ("heptagon", ["Y", 3, 3]),
        ("quartic", ["ldl", "Y", 0, 1, "d"]),
        ("infeasible", ["infeasible", 0, 0, 3]),
        ("weakly", ["infeasible", 0, 0, 3]),
        ("unbounded", ["dual_infeasible", 0, 0]),
        ("unbounded", ["x", 0]),
        ("quadratic", ["tables", "Rows", "dual", "r"]),
        ("quadratic", ["tables", "Columns", "value", "y"]),
        ("disc", ["cbf", "duals", 1]),
        ("disc", ["cbf", "values", 0]),
        ("hyperbola", ["cbf", "infeasible", 0, 0]),
        ("conflict", ["infeasible", 0, "need"]),
    ],
)
def test_one_changed_entry_is_rejected(solved, name, keys):
    path, _, certificate = solved[name]
    holder = spoilt = copy.deepcopy(certificate)
    for key in keys[:-1]:
        holder = holder[key]
    holder[keys[-1]] = "7" if name == "hyperbola" else "-7"
    with pytest.raises(ValueError):
        VERIFY(path, spoilt)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"interval": ["-3", "-2"]}, "fails"),
        ({"interval": ["-3", "3"]}, "one root"),
        ({"interval": ["3", "4"]}, "one root"),
        ({"minimal_polynomial": [-5, 0, -4, 0, 1]}, "reducible"),
        ({"minimal_polynomial": [-35, -5, 7, 1]}, "reducible"),
        ({"minimal_polynomial": [25, 0, -10, 0, 1]}, "reducible"),
    ],
)
def test_a_wrong_field_is_rejected(solved, change, cause):
    path, _, certificate = solved["pentagon"]
    with pytest.raises(ValueError, match=cause):
        VERIFY(path, certificate | {"field": certificate["field"] | change})


def test_a_chain_and_a_conflict_need_each_link(solved):
    path, _, certificate = solved["weakly"]
    with pytest.raises(ValueError, match="a ray fails"):
        VERIFY(path, certificate | {"infeasible": certificate["infeasible"][1:]})
    path, _, certificate = solved["conflict"]
    members, points = certificate["conflict"].values()
    assert {(each["name"], each["limit"]) for each in members} == {("need", "lower"), ("cap", "upper"), ("y", "upper")}
    for conflict in ({"members": members[1:], "points": None}, {"members": members, "points": points[1:] + points[:1]}):
        with pytest.raises(ValueError):
            VERIFY(path, certificate | {"conflict": conflict})


def test_a_sum_of_squares_is_short_and_its_squares_can_be_read(solved):
    certificate = solved["quartic"][2]
    assert certificate["x"] == ["0"] * 5 and max(len(entry[3]) for entry in certificate["Y"]) <= 4
    monomials, terms = (9, 4, 6), certificate["ldl"]["Y"][0]
    total = sum(Fraction(each["d"]) * np.dot([*map(Fraction, each["l"])], monomials) ** 2 for each in terms)
    assert total == 2 * 3**4 + 5 * 2**4 - 6**2 + 2 * 3**3 * 2


def test_an_irrational_optimum_has_rational_bounds_and_a_proved_form(solved, tmp_path):
    said = run("refine", solved["pentagon"][0], "--exact", tmp_path / "exact.json", "--json").json
    assert said["closed_form"] == {"minimal_polynomial": [-5, 0, 1], "text": "√5", "proved": True}
    assert Fraction(said["exact"]["lower_bound"]) ** 2 < 5 < Fraction(said["exact"]["upper_bound"]) ** 2
    exact = pickle.loads(pickle.dumps(solved["pentagon"][1].exact))
    assert not said["exact"]["sharp"] and exact.y.exact[0] * exact.y.exact[0] == 5


def test_a_lone_irrational_point_is_proved(tmp_path):
    text = sdpa("2 2", "1", "0 1 1 1 -3, 0 1 2 2 -1, 1 1 1 2 1, 1 2 1 1 1, 1 2 2 2 3, 0 2 1 2 -3")
    path, result, certificate = certified(tmp_path, text)
    assert result.termination == "optimal" and Fraction(result.lower_bound) ** 2 < 3 < Fraction(result.upper_bound) ** 2
    assert "exactly a (about 1.73205080756888)" in VERIFY(path, certificate)
    assert prviewer.refine(result.problem, result).proved


def test_an_irrational_ray_is_proved_only_if_it_gains(tmp_path):
    """[[2s, t], [t, s]] and [[t, 2s], [2s, 2t]] are both semidefinite only where t = s√2."""
    entries, near = (
        "1 1 1 2 1, 1 2 1 1 1, 1 2 2 2 2, 2 1 1 1 2, 2 1 2 2 1, 2 2 1 2 2",
        Fraction(isqrt(2 << 600), 1 << 300),
    )
    for cost, gains in (("-1 1", True), ("-1 2", False)):
        (path := tmp_path / "problem").write_text(sdpa("2 2", cost, entries))
        ray = exact_ray(prviewer.read_problem(path), Side.X, Rational.from_fractions([-near, -1]))
        assert (ray is not None) == gains
        assert ray is None or ray.exact[0] * ray.exact[0] == 2 * ray.exact[1] * ray.exact[1]


def hermitian():
    """The least eigenvalue of [[1, i], [-i, 3]] and 1/4, with a free variable that is fixed."""
    c, a = [np.array([[1, 1j], [-1j, 3]]), np.ones(1)], [[np.eye(2), np.zeros(1)], [np.zeros((2, 2)), np.ones(1)]]
    return prviewer.problem_from_arrays([("hermitian", 2), ("free", 1)], c, a, [1, -0.75], offset=1)


@pytest.mark.parametrize("suffix", [".dat-s", ".cbf.gz"])
def test_arrays_are_verified_against_the_file_that_is_written(tmp_path, suffix):
    notes = prviewer.write_problem(path := tmp_path / f"model{suffix}", problem := hermitian())
    prviewer.write_exact(tmp_path / "exact.json", prviewer.certify(prviewer.refine(problem)))
    value = "a - 9/4" if suffix == ".dat-s" else "-a + 9/4"
    assert f"exactly {value} " in VERIFY(path, json.loads((tmp_path / "exact.json").read_text()))
    assert any("minus" in note for note in notes) == (suffix == ".dat-s")


@pytest.mark.parametrize("suffix", [".dat-s", ".cbf", ".mps"])
@pytest.mark.parametrize(("text", "value"), [(MPS, "36.1"), (CASES["quadratic"][0], "1.875")], ids=["lp", "qp"])
def test_a_converted_program_has_the_same_optimum(tmp_path, text, value, suffix):
    (tmp_path / "given").write_text(text)
    assert run("convert", tmp_path / "given", path := tmp_path / f"new{suffix}").status == 0
    assert abs(prviewer.refine(prviewer.read_problem(path)).objective - Decimal(value)) < 1e-14


def test_what_cannot_be_written_is_refused(solved, tmp_path):
    path = solved["pentagon"][0]
    for words in (("convert", path, "a.mps"), ("convert", path, "a.txt"), ("refine", path, "-o", "a.dat-s")):
        assert run(*words[:-1], tmp_path / words[-1]).status == 2
    assert not list(tmp_path.iterdir()) and run("convert", path, path).status == 2


def test_a_folder_holds_all_that_a_referee_needs(tmp_path):
    (problem := tmp_path / "50%_of_α&{b}.lp").write_text("Minimize\n c: x_#1\nSubject To\n r$: 3 x_#1 >= 1\nEnd\n")
    assert run("refine", problem, "--exact", f"{tmp_path}/").status == 2
    assert run("refine", problem, "--exact", f"{tmp_path}/paper/").status == 0
    folder = tmp_path / "paper"
    assert VERIFY(folder / "problem.mps", json.loads((folder / "certificate.json").read_text())).endswith("exactly 1/3")
    statement = (folder / "statement.tex").read_text()
    assert r"50\%\_of\_$\alpha$\&\{b\}" in statement and r"x\_\#1 = $\frac{1}{3}$" in statement
    assert (folder / "verify.py").read_bytes() == (RESOURCES / "verifier.py").read_bytes()


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
def test_the_fragments_compile(solved, tmp_path):
    from prviewer.analysis.reports.latex import escaped, latex_report

    body = "\n".join(
        [*(latex_report(result) for _, result, _ in solved.values()), escaped("".join(map(chr, range(400))))]
    )
    assert r"exactly $\alpha$" in body and "LDL^T" in body
    (tmp_path / "paper.tex").write_text(f"\\documentclass{{article}}\\begin{{document}}\n{body}\n\\end{{document}}\n")
    subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, check=True, capture_output=True, timeout=60)

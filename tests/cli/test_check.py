"""`prviewer check` believes only what it proves."""

from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import numpy as np
import pytest
from command_line import files_of, prviewer

from prviewer import Termination, load_session, problem_from_arrays, refine, save_session
from prviewer.model.problem import Side
from prviewer.model.result import Certificate, CertificateKind
from prviewer.session.examples import EXAMPLES, RECORDED_SESSION

PROBLEM, START = files_of("control")
OPTIMUM = EXAMPLES["control"].optimum


@pytest.fixture(scope="module")
def honest():
    return load_session(RECORDED_SESSION)


def test_a_solvers_answer():
    ended = prviewer("check", PROBLEM, START, "--json")
    assert ended.status == 0
    assert ended.json["dimacs"][5] == pytest.approx(7.25e-9, rel=1e-2)  # as CSDP printed it
    assert Decimal(ended.json["lower_bound"]) < OPTIMUM
    missed = prviewer("check", PROBLEM, START, "--tol", "1e-12")
    assert missed.status == 1 and "above the tolerance" in missed.out


def test_a_side_that_is_not_proved_says_why():
    Path("far.sol").write_text("0 0 0 -5\n")
    ended = prviewer("check", PROBLEM, "far.sol", "--json")
    assert (ended.status, ended.json["proved"], ended.json["upper_bound"]) == (0, False, None)
    assert ended.json["why_no_upper_bound"] in " ".join(prviewer("check", PROBLEM, "far.sol").out.split())


@pytest.mark.parametrize("files", [[RECORDED_SESSION], [PROBLEM, RECORDED_SESSION]])
def test_an_honest_session(files):
    ended = prviewer("check", *files, "--json")
    assert (ended.status, ended.json["proved"], ended.json["failed_claims"]) == (0, True, [])


def false_bound(run):
    return replace(run, lower_bound=Decimal(11), proof=replace(run.proof, lower_bound=Decimal(11)))


def bound_beside_the_proof(run):
    return replace(run, upper_bound=run.lower_bound)


def false_unproved_bound(run):
    return replace(run, lower_bound=Decimal(11), proof=replace(run.proof, lower_bound=None))


def false_objective(run):
    return replace(run, quality=replace(run.quality, objective_y=Decimal(10)))


def worse_point(run):
    return replace(run, solution=run.start)


def tolerance_not_met(run):
    return replace(run, settings=replace(run.settings, tolerance=1e-22))


def false_ending(run):
    return replace(run, termination=Termination.INFEASIBLE)


def false_ray(run):
    return replace(run, certificates=(Certificate(CertificateKind.RAY, Side.Y, run.solution.x, True),))


def false_direction(run):
    return replace(run, certificates=(Certificate(CertificateKind.REDUCING_DIRECTION, Side.Y, run.solution.x, True),))


@pytest.mark.parametrize(
    ("tamper", "claim"),
    [
        (false_bound, "do not prove the lower bound 11"),
        (bound_beside_the_proof, "not those of its own proof"),
        (false_unproved_bound, "bounds exclude the optimum"),
        (false_objective, "objective"),
        (worse_point, "worst error is 7.3e-09"),
        (tolerance_not_met, "not optimal"),
        (false_ending, "not infeasible"),
        (false_ray, "ray"),
        (false_direction, "reducing direction"),
    ],
)
def test_a_tampered_session(honest, tamper, claim):
    save_session("tampered.h5", tamper(honest))
    ended = prviewer("check", "tampered.h5", "--json")
    assert ended.status == 1 and any(claim in failed for failed in ended.json["failed_claims"])
    assert Decimal(ended.json["lower_bound"]) < OPTIMUM < Decimal(ended.json["upper_bound"])


def test_a_session_whose_problem_was_altered_fails_against_the_users_own_file(honest):
    save_session("altered.h5", replace(honest, problem=replace(honest.problem, b=honest.problem.b * 2.0)))
    assert prviewer("check", "altered.h5").status == 1
    Path("other.dat-s").write_text(PROBLEM.read_text().replace("0 0 0 1\n", "0 0 0 2\n"))
    ended = prviewer("check", "other.dat-s", RECORDED_SESSION)
    assert ended.status == 1 and "The session is not confirmed" in ended.out


def test_a_ray_that_is_checked_but_not_proved_backs_a_session(monkeypatch):
    """P >= I and A'P + PA <= -I for an unstable A, whose only ray is of a higher degree than is sought."""
    monkeypatch.setattr("prviewer.numerics.integer_relations.MOST_DEGREE", 1)
    a, basis = np.array([[1, 2, 0], [0, -1, 2], [1, 0, -3]]), np.eye(3)
    units = [np.outer(basis[i], basis[j]) + np.outer(basis[j], basis[i]) for i in range(3) for j in range(i + 1)]
    rows = [[-p, a.T @ p + p @ a] for p in units]
    result = refine(problem_from_arrays([3, 3], [-basis, -basis], rows, np.zeros(6), side="y"))
    assert result.termination is Termination.INFEASIBLE and not result.certificates[0].proved
    save_session("run.h5", result)
    assert prviewer("check", "run.h5").status == 0

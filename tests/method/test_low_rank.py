"""Large sparse problems, from the stages to the files, with no dense matrix."""

from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from command_line import prviewer as command
from large_problems import bounded_path, cycle_factor, cycles, problem_of
from scipy.io import savemat

import prviewer
from prviewer.analysis.reports.plain import text_report
from prviewer.model import solution
from prviewer.model.footprint import require_room_to_refine
from prviewer.model.indices import Indices
from prviewer.model.steps import StepKind
from prviewer.numerics.memory import Room
from prviewer.session.audit import audit


@pytest.fixture
def nothing_dense(monkeypatch):
    def refuse(*_):
        raise AssertionError("a whole matrix was formed")

    monkeypatch.setattr(solution, "_written_out", refuse)
    monkeypatch.setattr(Indices, "__init__", refuse)
    monkeypatch.setattr("prviewer.model.problem.require_memory", refuse)
    monkeypatch.setattr("prviewer.model.footprint._MOST_WRITTEN_OUT", 0)
    monkeypatch.setattr("prviewer.formats.factors._MOST_WRITTEN_OUT", 0)


@pytest.fixture(scope="module")
def run():
    return prviewer.refine(cycles(201, 7, 1)[0])


def encloses(proof, optimum, width):
    lower, upper = Fraction(proof.lower_bound), Fraction(proof.upper_bound)
    return lower <= Fraction(optimum) <= upper and upper - lower < width * Fraction(optimum)


def test_components_are_proved_and_the_route_is_named(run):
    assert run.termination == "optimal" and encloses(run.proof, cycles(201, 7, 1)[1], 1e-16)
    assert "X = VV', of rank 2" in run.message


def test_the_dense_view_has_the_errors_that_the_factor_has(run):
    dense = prviewer.check(run.problem, prviewer.Solution(run.solution.x, run.solution.y)).quality
    assert dense.dimacs == pytest.approx(run.dimacs, abs=1e-21)
    assert dense.min_eigenvalue_z == pytest.approx(run.quality.min_eigenvalue_z, rel=1e-2, abs=0)


def test_a_run_is_continued_to_many_digits_saved_and_audited(run, tmp_path, nothing_dense):
    problem, optimum = cycles(201, 7, 1)
    longer = prviewer.refine(problem, replace(run, problem=problem), prviewer.Settings(tolerance=1e-60))
    assert longer.termination == "optimal" and encloses(longer.proof, optimum, 1e-60)
    assert "X has rank 2" in text_report(longer)
    assert longer.values()["X1[1,1]"]["value"] == pytest.approx(1)
    prviewer.save_session(tmp_path / "run.h5", longer)
    saved = prviewer.load_session(tmp_path / "run.h5")
    found = audit(saved.problem, saved)
    assert not found.failed_claims and encloses(found.proof, optimum, 1e-60)


def test_cliques_take_general_constraints_with_scalars_beside_them(nothing_dense):
    problem, optimum = bounded_path(200)
    result = prviewer.refine(problem)
    assert result.termination == "optimal" and encloses(result.proof, optimum, 1e-16)
    assert "cliques" in result.message


def test_the_rank_rises_from_a_saddle(nothing_dense):
    problem, optimum = cycles(201)
    result = prviewer.refine(problem, prviewer.solution_from_arrays(problem, factors=(-1.0) ** np.arange(201)))
    assert result.termination == "optimal" and encloses(result.proof, optimum, 1e-16)


def test_a_dense_start_of_low_rank_is_taken_as_a_factor():
    (problem, optimum), v = cycles(201), cycle_factor(201)
    result = prviewer.refine(problem, prviewer.solution_from_arrays(problem, v @ v.T))
    assert encloses(result.proof, optimum, 1e-16)
    assert {step.kind for step in result.steps} == {StepKind.START, StepKind.LOW_RANK}


def test_an_infeasible_problem_is_left_to_the_dense_stages():
    problem = problem_of(200, {(0, 0): 1}, [{(0, 0): 1}, {(1, 1): 1}, {(0, 1): 1}], [1, 1, 3])
    assert prviewer.refine(problem).termination == "infeasible"


def test_the_memory_that_is_asked_for_is_that_of_the_route(monkeypatch):
    monkeypatch.setattr("prviewer.model.footprint.room", lambda: Room(100 << 20, "this machine"))
    require_room_to_refine(cycles(2001)[0])
    monkeypatch.setattr("prviewer.model.pattern._MOST_FILL", 2000)
    with pytest.raises(prviewer.InputError, match="block of size 2,001 needs at least"):
        require_room_to_refine(cycles(2001)[0])


def test_a_stop_keeps_the_best_factor(nothing_dense):
    steps = []
    result = prviewer.refine(cycles(201)[0], on_step=steps.append, should_stop=lambda: len(steps) > 2)
    assert result.termination == "interrupted" and result.quality.worst_error < steps[0].quality.worst_error


@pytest.mark.parametrize("length", [21, 201])
def test_a_candidate_is_certified_or_shown_to_fall_short(length):
    problem, optimum = cycles(length)
    good, poor = (
        prviewer.check(problem, prviewer.solution_from_arrays(problem, factors=cycle_factor(length, turns).round(12)))
        for turns in (None, length // 2 - 1)
    )
    assert encloses(good.proof, optimum, 1e-15) and encloses(poor.proof, optimum, 1e-15)
    assert float(good.message.split("Your point is within ")[1].split()[0]) < 1e-9
    shortfall = 2 * length * (np.cos(np.pi / length) - np.cos(3 * np.pi / length))
    assert 0.9 * shortfall < float(poor.message.split("short by at least ")[1].split(",")[0]) <= shortfall


@pytest.mark.parametrize("name", ["out.npz", "out.mat"])
def test_a_factor_is_written_and_read_back(run, tmp_path, name, nothing_dense):
    prviewer.write_solution(tmp_path / name, run)
    point = prviewer.read_solution(tmp_path / name, run.problem)
    assert (point.factored.v.hi == run.solution.factored.v.hi).all() and (point.y.hi == run.solution.y.hi).all()


def test_the_written_text_proves_the_bounds_without_the_factor(run, tmp_path):
    prviewer.write_solution(tmp_path / "out.sol", run)
    point = prviewer.read_solution(tmp_path / "out.sol", run.problem)
    assert point.factored is None and prviewer.check(run.problem, point).quality.worst_error < 1e-16


def test_the_command_checks_a_factor_and_refuses_a_misfit(tmp_path):
    lines = ["3", "1", "3", "1 1 1", "0 1 1 2 -1", "0 1 2 3 -1", "0 1 1 3 -1", *(f"{k} 1 {k} {k} 1" for k in "123")]
    (problem := tmp_path / "triangle.dat-s").write_text("\n".join(lines))
    savemat(tmp_path / "good.mat", {"V": cycle_factor(3)})
    np.savez(tmp_path / "misfit.npz", V=cycle_factor(5))
    assert "Your point is within" in command("check", problem, tmp_path / "good.mat").out
    ended = command("check", problem, tmp_path / "misfit.npz")
    assert ended.status == 2 and "its block has 3 rows" in ended.err

"""Conflicts and their repairs, and what else is said of a model in its user's names."""

import json
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from session_records import plain

import prviewer
from prviewer.analysis.findings.gathering import findings
from prviewer.cli.main import main
from prviewer.method.conflicts.explanation import find_conflict
from prviewer.method.iteration_log import IterationLog
from prviewer.proof.conflicts import point_without
from prviewer.proof.reformulations.standard_form import in_standard_form
from prviewer.session.audit import audit

PRODUCTION = """Minimize
 cost: x + y + z
Subject To
 order: x + 2 y >= 12
 spare: x + z >= 1
 press: x + y <= 5
Bounds
 z <= 3
End
"""


@pytest.fixture
def cp():
    return pytest.importorskip("cvxpy")


def program(folder, text):
    (path := folder / "model.lp").write_text(text)
    return prviewer.read_problem(path)


def solved(cp, objective, **constraints):
    for name, constraint in constraints.items():
        constraint.set_label(name)
    cp.Problem(objective, list(constraints.values())).solve(solver=(solver := prviewer.cvxpy_solver()))
    return solver


def amounts(conflict):
    return {member.name: member.relax_by for member in conflict.members}


@pytest.mark.parametrize("command", ["diagnose", "refine"])
def test_a_program_s_conflict_has_its_rows_bounds_and_amounts(command, tmp_path, capsys):
    program(tmp_path, PRODUCTION)
    assert main([command, str(tmp_path / "model.lp"), "--json", "--quiet"]) == 0
    conflict = json.loads(capsys.readouterr().out)["conflict"]
    members = {(each["name"], each["kind"], each["limit"], each["relax_by"]) for each in conflict["members"]}
    assert members == {("order", "row", "lower", "2"), ("press", "row", "upper", "1"), ("x", "column", "lower", "2")}
    assert (conflict["irreducible"], conflict["repair"]) == (True, "1")
    assert main([command, str(tmp_path / "model.lp"), "--quiet"]) == 0
    assert "x + 2 y >= 12" in capsys.readouterr().out


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(1, 5), st.integers(0, 8), st.integers(0, 2**32))
def test_a_planted_conflict_comes_back_exactly(tmp_path_factory, size, harmless, seed):
    """The planted rows add up to 0 >= 1. Each of the others has a variable of its own, and so can always be met."""
    random = np.random.default_rng(seed)
    normals = np.tril(random.integers(-3, 4, (size, size)), -1) + np.diag(random.integers(1, 4, size))
    normals = np.vstack([normals, -normals.sum(0)])
    limits = random.integers(-9, 10, size + 1)
    limits[-1] = 1 - limits[:-1].sum()

    def terms(row):
        return " ".join(f"{factor:+} v{k}" for k, factor in enumerate(row))

    rows = [f"p{k}: {terms(row)} >= {limit}" for k, (row, limit) in enumerate(zip(normals, limits, strict=True))]
    rows += [f"h{k}: {terms(random.integers(-5, 6, size))} + w{k} >= {k}" for k in range(harmless)]
    free = [f"v{k} free" for k in range(size)]
    text = "\n ".join(["Minimize", "0 v0", "Subject To", *random.permutation(rows), "Bounds", *free, "End"])
    problem = program(tmp_path_factory.mktemp("planted"), text)
    conflict = prviewer.refine(problem).diagnosis.conflict
    assert conflict.irreducible
    assert amounts(conflict) == {f"p{k}": 1 for k in range(size + 1)}
    columns = [problem.model.variable_names.index(f"v{k}") for k in range(size)]
    for index, member in enumerate(conflict.members):
        point = np.array(point_without(problem.model, conflict, index).fractions())[columns]
        assert np.flatnonzero(normals @ point < limits).tolist() == [int(member.name[1:])]


@settings(max_examples=2, deadline=None, derandomize=True)
@given(st.integers(0, 2**32))
def test_a_conflict_planted_among_matrix_inequalities_comes_back_exactly(seed):
    """A cycle P0 < P1 < P2 < P0, among balls that hold the points that meet any two of them."""
    cp, random = pytest.importorskip("cvxpy"), np.random.default_rng(seed)
    p = [cp.Variable((2, 2), symmetric=True) for _ in range(3)]
    cycle = {f"p{k}": p[k] - p[k - 1] >> np.diag(random.integers(1, 4, 2)) for k in range(3)}
    balls = {f"h{k}": p[k % 3] << 50 * np.eye(2) + np.diag(random.random(2)) for k in range(5)}
    conflict = solved(cp, cp.Minimize(0), **balls, **cycle).result.diagnosis.conflict
    assert conflict.irreducible
    assert amounts(conflict).keys() == cycle.keys()


def test_no_amount_helps_a_member_that_another_conflict_does_without(tmp_path):
    problem = program(tmp_path, "Minimize\n x\nSubject To\n a: x >= 3\n b: x <= 1\n c: x <= 2\nEnd\n")
    conflict = prviewer.diagnose(problem).conflict
    assert sorted(amounts(conflict).values()) == [2, Decimal("inf")]
    assert conflict.repair == 2


def test_bounds_that_cross_conflict(tmp_path):
    problem = program(tmp_path, "Minimize\n x\nSubject To\n a: x + y >= 0\nBounds\n 3 <= x <= 1\nEnd\n")
    conflict = prviewer.diagnose(problem).conflict
    assert {(each.name, each.limit, each.relax_by) for each in conflict.members} == {
        ("x", "lower", 2),
        ("x", "upper", 2),
    }


def test_a_search_that_is_cut_short_claims_no_irreducibility(tmp_path):
    result = prviewer.refine(problem := program(tmp_path, PRODUCTION))
    conflict = find_conflict(IterationLog(problem, None, prviewer.Settings(time_limit_seconds=0)), result.certificates)
    assert not conflict.irreducible
    assert amounts(conflict).items() >= {"order": None, "press": None}.items()


def test_a_matrix_variable_and_an_equation_conflict():
    """X11 = 1 and X22 = 1 leave X12 at most 1, and not 2."""
    units = [
        np.diag([1.0, 0, 0]),
        np.diag([0, 0, 1.0]),
        np.diag([0, 1.0, 0]),
        np.array([[0, 1.0, 0], [1, 0, 0], [0, 0, 0]]),
    ]
    problem = prviewer.problem_from_arrays([("psd", 3)], [np.eye(3)], [[each] for each in units], [1, 7, 1, 4])
    conflict = prviewer.diagnose(problem).conflict
    assert conflict.irreducible
    assert {name: float(each) for name, each in amounts(conflict).items()} == pytest.approx(
        {"c1": 3, "c3": 3, "c4": 2, "X1": 1}
    )
    for shifts in [dict(conflict.shifts), *(dict.fromkeys(each.relaxes, each.relax_by) for each in conflict.members)]:
        relaxed = problem.model.relaxed({each: Fraction(amount) for each, amount in shifts.items()})
        assert prviewer.refine(in_standard_form(relaxed)).proof.upper_bound is not None


def test_cvxpy_gets_the_constraints_their_entries_and_sparse_duals(cp, tmp_path):
    x = cp.Variable(4, name="x")
    constraints = {
        "cap": x <= 9,
        "ball": cp.norm(x[:2]) <= 1,
        "floor": x >= np.array([-5, 3, 0, 0]),
        "sum": cp.sum(x) <= 30,
    }
    solver = solved(cp, cp.Maximize(x[0]), **constraints)
    assert [each.label for each in solver.conflict] == ["ball", "floor"]
    conflict = solver.result.diagnosis.conflict
    assert [member.entries for member in conflict.members] == [(), ("floor[1]",)]
    assert [float(each) for each in amounts(conflict).values()] == pytest.approx([2, 2])
    assert [np.flatnonzero(each.dual_value).tolist() for each in constraints.values()] == [[], [0], [1], []]
    assert constraints["floor"].dual_value[1] > 0
    assert "floor[1]" in solver.result._repr_html_()

    prviewer.save_session(tmp_path / "run.h5", solver.result)
    loaded = prviewer.load_session(tmp_path / "run.h5")
    assert plain([loaded.diagnosis, loaded.problem.model]) == plain(
        [solver.result.diagnosis, solver.result.problem.model]
    )


def test_attributes_domains_and_imaginary_parts_lead_back_to_their_owners(cp):
    x, z = cp.Variable(name="x", nonneg=True), cp.Variable(name="z", complex=True)
    y = cp.Variable(name="y")

    def blamed(objective, **constraints):
        return set(amounts(solved(cp, cp.Minimize(objective), **constraints).result.diagnosis.conflict))

    assert blamed(x, low=x <= -1) == {"low", "x (nonneg)"}
    assert blamed(-cp.sqrt(y), low=y <= -1) == {"low", "objective"}
    assert blamed(0, far=z == 3j, near=cp.abs(z) <= 1, other=cp.abs(z) <= 5) == {"far", "near"}


def test_only_the_variables_that_must_run_away_are_named(tmp_path):
    problem = program(
        tmp_path, "Maximize\n x - z\nSubject To\n tie: 2 x + y <= 4\n idle: u - z >= 0\nBounds\n y free\nEnd\n"
    )
    assert prviewer.refine(problem).diagnosis.runaway == prviewer.diagnose(problem).runaway == (("y", -1), ("x", 0.5))


def test_constraints_that_are_never_strict_and_dependent_equations_are_named(tmp_path):
    rows = "a: x + y <= 1\n b: x + y >= 1\n c: x <= 4\n e: u + v = 2\n f: v + w = 3\n other: w + t = 9\n g: u - w = -1"
    diagnosis = prviewer.diagnose(program(tmp_path, f"Minimize\n x\nSubject To\n {rows}\nEnd\n"))
    assert (diagnosis.conflict, diagnosis.never_strict, diagnosis.dependent) == (None, ("a", "b"), (("e", "f", "g"),))


def test_a_check_refuses_a_conflict_that_claims_too_much(tmp_path):
    result = prviewer.refine(problem := program(tmp_path, PRODUCTION))
    conflict = result.diagnosis.conflict

    def failures(**changes):
        return audit(
            problem, replace(result, diagnosis=replace(result.diagnosis, conflict=replace(conflict, **changes)))
        ).failed_claims

    spare = replace(conflict.members[0], parts=(problem.model.constraints[1],), relax_by=None)
    assert not failures()
    assert "proved to conflict" in failures(members=conflict.members[1:])[0]
    assert "irreducible" in failures(members=(*conflict.members, spare))[0]
    assert "repair" in failures(shifts=((conflict.shifts[0][0], Decimal("0.99")),))[0]


def test_a_program_s_table_has_exact_slacks_statuses_and_ranges(tmp_path):
    """The ranges of x, y, two and three are those in Hillier and Lieberman's book."""
    rows = "one: x <= 4\n two: 2 y <= 12\n three: 3 x + 2 y <= 18\n"
    result = prviewer.refine(program(tmp_path, f"Maximize\n 3 x + 5 y - w\nSubject To\n {rows}End\n"))
    prviewer.save_session(tmp_path / "run.h5", result)
    values, inf = prviewer.load_session(tmp_path / "run.h5").values(), float("inf")
    assert {
        name: tuple(each[key] for key in ("slack", "status", "range low", "range high"))
        for name, each in values.items()
    } == {
        "x": (2, "slack", 0, 7.5),
        "y": (6, "slack", 2, inf),
        "w": (0, "binding", -inf, 0),
        "one": (2, "slack", 2, inf),
        "two": (0, "binding", 6, 18),
        "three": (0, "binding", 12, 24),
    }


def test_a_tight_relaxation_reads_as_rank_one(cp):
    w = cp.Variable((2, 2), hermitian=True, name="W")
    objective = cp.Maximize(cp.real(cp.trace(np.array([[0, 1j], [-1j, 0]]) @ w)))
    result = solved(cp, objective, psd=w >> 0, unit=cp.real(cp.trace(w)) <= 1, loose=cp.real(w[0, 0]) <= 3).result
    values = result.values()
    assert (values["psd"]["rank"], values["unit"]["status"], values["loose"]["status"]) == (1, "binding", "slack")
    assert "Numerically, W has rank 1 of 2." in [each.text for each in findings(result)]


def test_the_findings_and_the_notebook_name_what_binds(tmp_path):
    """The optimum is x = 0, y = 4, z = 1. The equation binds too, which tells nothing."""
    text = PRODUCTION.replace(">= 12", ">= 8").replace("spare: x + z >= 1", "spare: z = 1")
    result = prviewer.refine(program(tmp_path, text))
    assert "Binding at the optimum: x and order." in [finding.text for finding in findings(result)]
    assert "x, order" in result._repr_html_()

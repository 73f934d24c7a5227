import inspect
import math
from dataclasses import replace
from decimal import Decimal

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests import solver_test_helpers as standard
from scipy.linalg import solve_discrete_lyapunov

import prviewer

# Left out: integers, and two tests of a solver's native bounds, which CVXPY turns into constraints for us.
STANDARD = [
    test
    for group in (standard.StandardTestLPs, standard.StandardTestSOCPs, standard.StandardTestSDPs)
    for name, test in inspect.getmembers(group, inspect.isfunction)
    if "_mi_" not in name and "bound" not in name and name != "test_lp_7"
]


def assert_last_bits(found, exact):
    exact = np.asarray(exact)
    assert np.abs(found - exact).max() <= 2 * np.spacing(np.abs(exact).max())


@pytest.mark.filterwarnings("error:Solution may be inaccurate", "ignore:.*SCIPY backend")
@pytest.mark.parametrize("test", STANDARD, ids=lambda test: test.__name__)
def test_cvxpys_standard_problems(test):
    test(solver=prviewer.cvxpy_solver())


def test_cvxpys_ill_posed_program():
    """CVXPY's own test of it runs only beside SDPA-GMP."""
    helper = standard.lp_7()
    helper.solve(prviewer.cvxpy_solver())
    helper.verify_objective(places=14)


def test_an_infinite_limit_is_no_limit():
    x = cp.Variable(2)
    limits = x <= np.array([1, np.inf])
    cp.Problem(cp.Maximize(2 * x[0] + x[1]), [limits, cp.sum(x) <= 3]).solve(solver=prviewer.cvxpy_solver())
    assert_last_bits(x.value, [1.0, 2.0])
    assert_last_bits(limits.dual_value, [1.0, 0.0])


@pytest.mark.parametrize("name", ["test_lp_ineq_constraints", "test_lp_eq_constraints", "test_soc", "test_psd_cone"])
def test_cvxpys_standard_certificates(name):
    getattr(standard.StandardTestInfeasibleProblems, name)(prviewer.cvxpy_solver())


def test_a_matrix_variable_keeps_the_problem_small_and_is_right_to_the_last_bits():
    x, cost = cp.Variable((3, 3), symmetric=True, name="X"), np.array([[2.0, 1, 0], [1, 2, 1], [0, 1, 2]])
    trace, cone = cp.trace(x) == 1, x >> 0
    model, solver = cp.Problem(cp.Maximize(cp.trace(cost @ x) - 2), [trace, cone]), prviewer.cvxpy_solver()
    model.solve(solver=solver)
    root = math.sqrt(2)
    assert (model.status, solver.result.problem.m) == ("optimal", 1)
    assert_last_bits(x.value, np.array([[1, root, 1], [root, 2, root], [1, root, 1]]) / 4)
    assert_last_bits(trace.dual_value, 2 + root)
    assert_last_bits(cone.dual_value, [[root, -1, 0], [-1, root, -1], [0, -1, root]])
    assert model.solution.opt_val == root
    result = model.solver_stats.extra_stats
    assert result is solver.result
    assert result.proved
    assert result.lower_bound < Decimal(2).sqrt() < result.upper_bound < result.lower_bound + Decimal("1e-16")
    assert_last_bits(float(result.values()["X[1,1]"]["value"]), 0.5)


def test_a_matrix_inequality_keeps_the_problem_small_and_is_right_to_the_last_bits():
    t, root = cp.Variable(), math.sqrt(2)
    inequality = t * np.eye(3) >> np.array([[0.0, 1, 0], [1, 0, 1], [0, 1, 0]])
    model, solver = cp.Problem(cp.Minimize(t + 1), [inequality]), prviewer.cvxpy_solver()
    model.solve(solver=solver)
    assert solver.result.problem.m == 1
    assert_last_bits(t.value, root)
    assert_last_bits(inequality.dual_value, np.array([[1, root, 1], [root, 2, root], [1, root, 1]]) / 4)
    assert solver.result.lower_bound < 1 + Decimal(2).sqrt() < solver.result.upper_bound


def test_a_projection_is_right_to_the_last_bits():
    x = cp.Variable(3)
    plane = np.array([1, 2, 2]) @ x == 1
    cp.Problem(cp.Minimize(cp.norm(x - np.array([1, 1, 1]))), [plane]).solve(solver=prviewer.cvxpy_solver())
    assert_last_bits(x.value, [5 / 9, 1 / 9, 1 / 9])
    assert_last_bits(plane.dual_value, 1 / 3)


def test_a_hermitian_model():
    x = cp.Variable((2, 2), hermitian=True)
    objective = cp.Minimize(cp.real(cp.trace(np.array([[0, 3 + 4j], [3 - 4j, 0]]) @ x)))
    model = cp.Problem(objective, [x >> 0, cp.real(cp.trace(x)) == 1])
    assert_last_bits(model.solve(solver=prviewer.cvxpy_solver()), -5.0)


@pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
def test_infeasible_and_unbounded_models_in_both_forms(sense):
    x, t, direction = cp.Variable((3, 3), PSD=True), cp.Variable(), 1 if sense is cp.Maximize else -1
    for objective, constraints, status in [
        (x[0, 1], [cp.trace(x) == -1], "infeasible"),
        (direction * cp.trace(x), [x[0, 1] == 1], "unbounded"),
        (t, [t * np.diag([1, -1]) >> np.eye(2)], "infeasible"),
        (direction * t, [t * np.eye(2) >> np.ones((2, 2))], "unbounded"),
    ]:
        model = cp.Problem(sense(objective), constraints)
        model.solve(solver=prviewer.cvxpy_solver())
        assert model.status == status


def test_rounding_alone_does_not_make_a_model_infeasible():
    x, solver = cp.Variable(3), prviewer.cvxpy_solver()
    model = cp.Problem(cp.Minimize(x[0]), [x >= np.array([0.1, 0.2, 0]), cp.sum(x) <= 0.3])
    assert model.solve(solver=solver) == pytest.approx(0.1, abs=1e-15) and model.status == "optimal"
    model.solve(solver=solver, data="exact")
    assert model.status == "infeasible"

    model = cp.Problem(cp.Minimize(x[0]), [x >= np.array([0.1, 0.2, 1e-12]), cp.sum(x) <= 0.3])
    model.solve(solver=solver)
    assert model.status == "infeasible"


@pytest.mark.filterwarnings("ignore:.*(rounding of its data|inaccurate)")
@pytest.mark.parametrize("weight", [0, 1])
@pytest.mark.parametrize("a", [[[0.3, 1, 0], [0, -1, 2], [0.1, 0, -3]], [[1, 2, 0], [0, -1, 2], [1, 0, -3]]])
def test_an_unstable_system_has_no_lyapunov_function(a, weight):
    a, p = np.array(a), cp.Variable((3, 3), symmetric=True)
    model = cp.Problem(cp.Minimize(weight * cp.trace(p)), [p >> np.eye(3), a.T @ p + p @ a << -np.eye(3)])
    model.solve(solver=prviewer.cvxpy_solver())
    assert model.status in ("infeasible", "infeasible_inaccurate")
    mode = model.constraints[1].dual_value
    growth = 2 * np.linalg.eigvals(a).real.max()
    assert np.trace(mode) > 0 and np.allclose(a @ mode + mode @ a.T, growth * mode, atol=1e-6 * np.trace(mode))


def test_a_value_that_small_errors_would_hide_is_not_passed_off():
    """With d = x - x[0], the rows give 0 >= d[1] >= 1e-18 (0.7 - x[0]). So the optimum is 0.7, though 0 nearly fits."""
    x = cp.Variable(7)
    rows = [x >= 0, x[0] >= x[1], 1000 * x[6] >= 999 * x[0] + 0.7, 1000 * x[1:6] >= 999 * x[0] + x[2:]]
    model = cp.Problem(cp.Minimize(x[0]), rows)
    model.solve(solver=prviewer.cvxpy_solver())
    assert model.status == "optimal"
    assert_last_bits(model.value, 0.7)


def test_doubles_that_miss_a_constraint_are_not_called_optimal():
    """Doubles near 2^35 are 8e-6 apart, and near 2^60 they are 256 apart."""
    x, size, solver = cp.Variable(3), cp.Parameter(value=2.0**35), prviewer.cvxpy_solver(data="exact")
    model = cp.Problem(cp.Minimize(x[2]), [x[2] >= 1, x[1] == size * x[2], 3 * x[0] - 3 * x[1] == 1])
    with pytest.warns(UserWarning) as caught:
        model.solve(solver=solver)
    assert (model.status, solver.result.termination) == ("optimal_inaccurate", "optimal")
    assert any("In doubles, its point misses" in str(warning.message) for warning in caught)
    size.value = 2.0**60
    with pytest.raises(cp.SolverError, match="In doubles"):
        model.solve(solver=solver)


def test_large_values_inside_cvxpys_own_cones_cost_nothing():
    u = cp.Variable()
    model = cp.Problem(cp.Minimize(cp.square(u) + 1e7 * u / 3))
    model.solve(solver=prviewer.cvxpy_solver())
    assert model.status == "optimal" and u.value == pytest.approx(-1e7 / 6, rel=1e-12)


def test_only_a_placeholder_counts_as_no_limit():
    x, solver = cp.Variable(), prviewer.cvxpy_solver()
    assert cp.Problem(cp.Minimize(x), [x >= 2, x <= np.finfo(float).max]).solve(solver=solver) == 2
    assert cp.Problem(cp.Minimize(cp.Variable(bounds=[3, 1e300]))).solve(solver=solver) == 3
    assert cp.Problem(cp.Minimize(x), [x >= 1, x >= -1e300, x <= 1e300]).solve(solver=solver) == 1
    assert solver.result.problem.notes == ("Limits such as 1e+300 count as infinite.",)
    with pytest.raises(prviewer.InputError, match="above the limit"):
        cp.Problem(cp.Maximize(x), [x <= 3e200]).solve(solver=solver)


def test_options_reach_the_settings_and_parameters_can_change():
    x, floor = cp.Variable(), cp.Parameter(value=2.0)
    model, solver = cp.Problem(cp.Minimize(x), [x >= floor]), prviewer.cvxpy_solver(tolerance=1e-5, max_probes=999)
    assert model.solve(solver=solver, tolerance=1e-22, start_with="clarabel") == 2
    assert (solver.result.settings.tolerance, solver.result.settings.max_probes) == (1e-22, 999)
    assert solver.result.start.origin.solver == "Clarabel"
    floor.value = 3.0
    assert model.solve(solver=solver) == pytest.approx(3, abs=1e-3)
    with pytest.raises(prviewer.InputError, match="no option digits; it has tolerance"):
        model.solve(solver=solver, digits=30)
    with pytest.warns(UserWarning, match="inaccurate"):
        model.solve(solver=solver, time_limit_seconds=0, warm_start=False)
    assert model.status == "user_limit"


def test_the_run_is_saved_and_shown_with_names_as_text(tmp_path):
    x, solver = cp.Variable(name="<b>=1+1"), prviewer.cvxpy_solver()
    cp.Problem(cp.Minimize(x), [x >= 1]).solve(solver=solver)
    prviewer.save_session(tmp_path / "run.h5", solver.result)
    result = prviewer.load_session(tmp_path / "run.h5")
    assert result.problem.model.variable_names == ["<b>=1+1"]
    page = replace(result, message="<i>", problem=replace(result.problem, name="<u>"))._repr_html_()
    assert f"{result.lower_bound} (proved)" in page
    assert "&lt;i&gt;" in page
    assert "&lt;u&gt;" in page


@pytest.mark.parametrize(("kind", "unit"), [("symmetric", 1), ("PSD", 1), ("hermitian", 1j)])
def test_the_dual_of_an_equation_between_symmetric_matrices_is_symmetric(kind, unit):
    """The largest eigenvalue is 6, and its gradient is vv* for v = (1, 2 conj(unit)) / √5."""
    s = cp.Variable((2, 2), **{kind: True})
    equation = s == np.array([[2, 2 * unit], [2 * np.conj(unit), 5]])
    cp.Problem(cp.Minimize(cp.lambda_max(s)), [equation]).solve(solver=prviewer.cvxpy_solver())
    assert_last_bits(equation.dual_value, -np.array([[1, 2 * unit], [2 * np.conj(unit), 4]]) / 5)


def test_the_dual_of_a_lyapunov_equation_solves_the_adjoint_one():
    a, p = np.array([[0.3, 0.1, 0], [-0.2, 0.1, 0.4], [0.1, 0.7, -0.3]]), cp.Variable((3, 3), symmetric=True)
    equation = (a.T @ a) @ p @ a.T @ a - p == -np.eye(3)
    model, solver = cp.Problem(cp.Minimize(cp.trace(p)), [equation, p >> 0, p <= np.inf]), prviewer.cvxpy_solver()
    model.solve(solver=solver)
    assert equation.dual_value == pytest.approx(solve_discrete_lyapunov(a.T @ a, np.eye(3)), abs=1e-12)


def test_triangles_that_differ_by_rounding_alone_are_evened_unless_the_data_are_exact():
    s, lower, solver = cp.Variable((2, 2), symmetric=True), cp.Parameter(value=0.3 + 2e-16), prviewer.cvxpy_solver()
    model = cp.Problem(cp.Minimize(s[0, 1]), [s == cp.bmat([[1, 0.3], [lower, 1]])])
    assert model.solve(solver=solver) == pytest.approx(0.3, abs=2e-16)
    assert "differed by rounding" in solver.result.problem.notes[0]
    assert model.solve(solver=solver, data="exact") == np.inf
    lower.value = 0.3 + 1e-12
    assert model.solve(solver=solver) == np.inf
    lower.value = 0.3
    assert model.solve(solver=solver) == 0.3 and not solver.result.problem.notes


def test_the_dual_of_an_equation_between_general_matrices_is_left_alone():
    x, cost = cp.Variable((2, 2)), np.array([[1.0, 2], [5, 3]])
    equation = x == np.ones((2, 2))
    cp.Problem(cp.Minimize(cp.sum(cp.multiply(cost, x))), [equation]).solve(solver=prviewer.cvxpy_solver())
    assert_last_bits(equation.dual_value, -cost)


def test_the_solver_can_be_given_by_name():
    x = cp.Variable()
    model, solver = cp.Problem(cp.Minimize(x), [3 * x >= 1]), prviewer.register_cvxpy(tolerance=1e-20)
    assert model.solve(solver="PRVIEWER") == 1 / 3 and solver.result.settings.tolerance == 1e-20
    assert prviewer.register_cvxpy(tolerance=1e-21) is solver and cp.installed_solvers().count("PRVIEWER") == 1
    assert model.solve(solver="prviewer") == 1 / 3 and solver.result.settings.tolerance == 1e-21
    assert model.solve(solver=prviewer.cvxpy_solver()) == 1 / 3
    model.solve()
    assert model.solver_stats.solver_name != "PRVIEWER"

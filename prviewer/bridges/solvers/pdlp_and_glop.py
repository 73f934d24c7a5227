"""PDLP and Glop. Only a child process imports this: their wheel can clash with HiGHS's."""

from copy import deepcopy
from functools import reduce
from typing import Any

import numpy as np
from google.protobuf import text_format
from ortools.glop.parameters_pb2 import GlopParameters
from ortools.linear_solver import linear_solver_pb2, pywraplp
from ortools.pdlp import solve_log_pb2
from ortools.pdlp.python import pdlp
from ortools.pdlp.solvers_pb2 import PrimalDualHybridGradientParams
from scipy import sparse

from prviewer.bridges.solvers.exchange import Answer
from prviewer.bridges.solvers.posed_program import PosedProgram
from prviewer.model.errors import InputError
from prviewer.model.linear.program import Program
from prviewer.numerics.numbers import Floats


def solve_pdlp(form: PosedProgram, parameters: dict[str, Any]) -> Answer:
    settings = _filled(PrimalDualHybridGradientParams(), parameters)
    if settings.presolve_options.HasField("glop_parameters"):
        _check_glop_parameters(settings.presolve_options.glop_parameters)  # PDLP would not check them
    program = _quadratic_program(form.program)
    if form.curvature.any():
        program.set_objective_matrix_diagonal(form.curvature)
    program.problem_name = form.name
    program.objective_scaling_factor, program.objective_offset = form.sense, form.sense * form.offset

    out = pdlp.primal_dual_hybrid_gradient(program, settings)
    log = out.solve_log
    status = solve_log_pb2.TerminationReason.Name(log.termination_reason).removeprefix("TERMINATION_REASON_")
    if status == "INVALID_PARAMETER":
        raise InputError(f"PDLP refused its parameters: {log.termination_string}")
    record = {"status": status, "iterations": log.iteration_count, "log": log.SerializeToString()}
    values, duals, reduced_costs = map(np.array, (out.primal_solution, out.dual_solution, out.reduced_costs))
    if status.startswith(("INVALID", "PRIMAL_OR_DUAL")):
        return Answer(**record)
    if status == "PRIMAL_INFEASIBLE":
        return Answer(y=duals, z=reduced_costs, is_ray=True, **record)
    if status == "DUAL_INFEASIBLE":
        return Answer(x=values, is_ray=True, **record)
    return Answer(x=values, y=duals, z=reduced_costs, **record)


def solve_glop(form: PosedProgram, parameters: dict[str, Any]) -> Answer:
    settings = _filled(GlopParameters(), parameters)
    _check_glop_parameters(settings)
    status, iterations, parts = _run_glop(form.program, settings)
    if parts is not None:
        return Answer(status, iterations, *parts)
    if status in ("INFEASIBLE", "UNBOUNDED"):
        # Glop returns no ray, and its presolve confuses these two.
        elastic, directions = form.program.elastic(), form.program.directions()
        if (found := _run_glop(elastic, settings)[2]) is not None and elastic.cost.hi @ found[0] > 0:
            return Answer(status, iterations, None, *found[1:], is_ray=True)
        if (found := _run_glop(directions, settings)[2]) is not None and directions.cost.hi @ found[0] < 0:
            return Answer(status, iterations, found[0], is_ray=True)
    return Answer(status, iterations)


def _run_glop(program: Program, settings: Any) -> tuple[str, int, tuple[Floats, Floats, Floats] | None]:
    solver = _glop_solver(program, settings)
    solver.Solve()
    out = linear_solver_pb2.MPSolutionResponse()
    solver.FillSolutionResponseProto(out)
    status = linear_solver_pb2.MPSolverResponseStatus.Name(out.status).removeprefix("MPSOLVER_")
    parts = np.array(out.variable_value), np.array(out.dual_value), np.array(out.reduced_cost)
    return status, solver.iterations(), parts if status in ("OPTIMAL", "FEASIBLE") else None


def _check_glop_parameters(settings: Any) -> None:
    """Only a request says what is wrong with them, so make one for a trivial problem."""
    quiet = deepcopy(settings)
    quiet.log_search_progress = False
    request = linear_solver_pb2.MPModelRequest(solver_type="GLOP_LINEAR_PROGRAMMING")
    request.solver_specific_parameters = text_format.MessageToString(quiet)
    request.model.variable.add(lower_bound=0, upper_bound=1)
    verdict = linear_solver_pb2.MPSolutionResponse()
    pywraplp.Solver.SolveWithProto(request, verdict)
    if verdict.status == linear_solver_pb2.MPSOLVER_MODEL_INVALID_SOLVER_PARAMETERS:
        raise InputError(f"Glop refused its parameters: {verdict.status_str}")


def _glop_solver(program: Program, settings: Any) -> Any:
    solver = pywraplp.Solver.CreateSolver("GLOP")
    if complaint := solver.LoadModelFromProto(pdlp.qp_to_mpmodel_proto(_quadratic_program(program))):
        raise InputError(f"Glop refused the problem: {complaint}")
    solver.SetSolverSpecificParametersAsString(text_format.MessageToString(settings))
    if settings.log_search_progress:
        solver.EnableOutput()
    return solver


def _quadratic_program(program: Program) -> Any:
    converted = pdlp.QuadraticProgram()
    converted.objective_vector = program.cost.hi
    converted.constraint_matrix = sparse.csc_matrix(program.matrix.rounded())
    converted.constraint_lower_bounds, converted.constraint_upper_bounds = program.row_limits.rounded()
    converted.variable_lower_bounds, converted.variable_upper_bounds = program.bounds.rounded()
    return converted


def _filled(message: Any, parameters: dict[str, Any]) -> Any:
    for path, value in parameters.items():
        *parents, leaf = path.split(".")
        parent = reduce(getattr, parents, message)
        if isinstance(value, list):
            getattr(parent, leaf).extend(value)
        else:
            setattr(parent, leaf, value)
    return message

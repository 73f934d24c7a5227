"""prviewer as a conic solver of CVXPY."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings as words
from cvxpy.constraints import SOC, NonNeg, SvecPSD, Zero
from cvxpy.reductions.solution import Solution as CvxpySolution
from cvxpy.reductions.solution import failure_solution
from cvxpy.reductions.solvers import utilities
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver
from cvxpy.utilities.psd_utils import TriangleKind

from prviewer.bridges.budget import Budget
from prviewer.bridges.cvxpy.conflict import constraints_in_conflict, duals_of_conflict, with_whole_conflict
from prviewer.bridges.cvxpy.doubles import Doubles, in_doubles
from prviewer.bridges.cvxpy.earlier_answer import KEPT, Answer, keep_clarabels_answer, recovered_start
from prviewer.bridges.cvxpy.symmetry import symmetrised, with_even_equations
from prviewer.bridges.cvxpy.translation import Translation, translate
from prviewer.bridges.cvxpy.users_model import model_with, names_in, transformation
from prviewer.bridges.starts import SOLVERS, start_with
from prviewer.method.solve import refine
from prviewer.model.errors import InputError
from prviewer.model.problem import Side
from prviewer.model.result import CertificateKind, Proof, Result, Termination
from prviewer.model.settings import DECLARATIONS, Settings
from prviewer.model.solution import Solution
from prviewer.model.verdict import is_optimal_to, unproved_rays
from prviewer.numerics.numbers import Bools
from prviewer.numerics.rational import normalised

_OPTIMAL = 1e-14  # doubles can show little more, so a run that stalls beyond this has still done its job
_USABLE = 1e-4  # what other solvers call reduced accuracy
_WITHOUT_OPTIMUM = {
    Termination.INFEASIBLE: words.INFEASIBLE,
    Termination.UNBOUNDED: words.UNBOUNDED,
    Termination.INFEASIBLE_OR_UNBOUNDED: words.INFEASIBLE_OR_UNBOUNDED,
}
_CUT_SHORT = (Termination.TIME_LIMIT, Termination.ITERATION_LIMIT, Termination.INTERRUPTED)
_TOLERANCE = 1e-24  # a variable can be off by 1e4 times the worst error, so its last bit takes far less than 1e-16
_NAMES = (*DECLARATIONS, "start_with", "start_parameters")


@dataclass(frozen=True, eq=False)
class _Run:
    translation: Translation
    result: Result
    visible: Bools
    """Which entries of CVXPY's variable are the user's."""


class CvxpySolver(ConicSolver):
    """See `cvxpy_solver`."""

    SUPPORTED_CONSTRAINTS: Any = [Zero, NonNeg, SOC, SvecPSD]  # noqa: RUF012
    PSD_TRIANGLE_KIND: Any = TriangleKind.LOWER
    PSD_SQRT2_SCALING: Any = False

    def __init__(self, options: dict[str, Any]) -> None:
        super().__init__()
        self.configure(options)
        self.result: Result | None = None
        """The latest run, in the sense of the user's objective."""
        self.conflict: list[Any] = []
        """If that model was infeasible, the constraints of its conflict."""

    def configure(self, options: dict[str, Any]) -> None:
        settings_in(options)
        self._options = options

    def name(self) -> str:
        return "PRVIEWER"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: Any) -> str:
        title = "Post-Processing with Projection and Rescaling Algorithms for Semidefinite Programming"
        return f"@misc{{kanoh_yoshise,\n  author = {{Kanoh and Yoshise}},\n  title = {{{title}}}\n}}"

    def can_solve(self, problem_form: Any) -> bool:
        """CVXPY asks this just before it forgets what the previous solver had cached."""
        keep_clarabels_answer(problem_form._problem)
        return bool(super().can_solve(problem_form))

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse_data = super().apply(problem)
        return data | {words.OFFSET: inverse_data[words.OFFSET]}, inverse_data

    def solve_via_data(
        self, data: Any, warm_start: bool, verbose: bool, solver_opts: Any, solver_cache: Any = None
    ) -> _Run:
        self.result, self.conflict = None, []
        options = self._options | {name: value for name, value in solver_opts.items() if name != "use_quad_obj"}
        budget, model = Budget(settings_in(options)), model_with(solver_cache)
        maximised = model is not None and isinstance(model.objective, cvxpy.Maximize)
        stuffed, a, b = data[words.PARAM_PROB], data[words.A], data[words.B]
        a, b, notes = with_even_equations(a, b, stuffed.constraints if budget.settings.data == "rounded" else ())
        names = names_in(stuffed, model)
        translation = translate(a, b, data[words.C], data[words.OFFSET], data[self.DIMS], maximised, names)
        problem = translation.problem.changed(notes=translation.problem.notes + notes)
        solver, parameters = start_solver_in(options)
        start = None
        if solver:
            start = start_with(solver, problem, parameters, budget.is_spent)
        elif warm_start and model is not None:
            start = recovered_start(model, stuffed, translation)
        result = refine(problem, start, budget.left(), on_step=print if verbose else None)
        result = replace(with_whole_conflict(result, budget.left()), settings=budget.settings)
        self.result = _without_bounds(result, how) if (how := transformation()) else result
        self.conflict = constraints_in_conflict(result, model)
        if verbose:
            print(self.result.message)
        return _Run(translation, result, names.visible)

    def invert(self, solution: _Run, inverse_data: Any) -> CvxpySolution:
        translation, result = solution.translation, solution.result
        stats: dict[str, Any] = {
            words.SOLVE_TIME: result.seconds,
            words.NUM_ITERS: len(result.steps) - 1,
            words.EXTRA_STATS: self.result,
        }
        problem = result.problem
        rays = [each for each in result.certificates if each.kind is CertificateKind.RAY]
        status = _WITHOUT_OPTIMUM.get(result.termination)
        if not result.termination.answered:
            rays = unproved_rays(result)
        if rays and result.termination is not Termination.OPTIMAL and not result.verdict_proved:
            status = words.INFEASIBLE_INACCURATE if rays[0].side is problem.side else words.UNBOUNDED_INACCURATE
            warnings.warn(f"prviewer cannot vouch for this status. {result.message}", stacklevel=2)
        if status is not None:
            for each in rays:
                if each.side is problem.side:
                    vector = normalised(each.vector)
                    ray = translation.read(Solution(y=vector) if each.side is Side.X else Solution(vector), True)[1].hi
                    ray = duals_of_conflict(translation, result, ray)
                    return failure_solution(status, stats, self._by_constraint(translation, ray, inverse_data))
            return failure_solution(status, stats)
        doubles = in_doubles(translation, result, solution.visible)
        stats[KEPT] = Answer(*translation.read(result.solution))
        minimised = float(result.objective) * problem.sign * (1 if problem.side is Side.X else -1)
        values = {inverse_data[self.VAR_ID]: doubles.variables}
        duals = self._by_constraint(translation, doubles.duals, inverse_data)
        return CvxpySolution(_status(result, doubles), minimised, values, duals, stats)

    def _by_constraint(self, translation: Translation, duals: np.ndarray, inverse_data: Any) -> dict[int, Any]:
        constraints = inverse_data[self.EQ_CONSTR] + inverse_data[self.NEQ_CONSTR]
        duals = symmetrised(duals, translation.program, constraints)
        return dict(utilities.get_dual_values(duals, utilities.extract_dual_value, constraints))


def _without_bounds(result: Result, how: str) -> Result:
    """They would pass for bounds on the user's objective."""
    why = f"CVXPY {how}, so this run is of another problem than yours"
    note, steps = (
        f"No bound is given: {why}.",
        [replace(step, lower_bound=None, upper_bound=None) for step in result.steps],
    )
    problem, proof = result.problem.changed(notes=(*result.problem.notes, note)), Proof(None, None, why, why)
    bounds: Any = dict.fromkeys(("lower_bound", "upper_bound", "nearby", "exact"))
    return replace(result, problem=problem, proof=proof, steps=tuple(steps), message=note, **bounds)


def _status(result: Result, doubles: Doubles) -> str:
    if doubles.are_met and is_optimal_to(result, _OPTIMAL):
        return words.OPTIMAL
    if result.termination in _CUT_SHORT:
        return words.USER_LIMIT
    doubt = result.message
    if not doubles.are_met:
        doubt += (
            f" In doubles, its point misses the constraints by {doubles.miss:.0e} and the value by {doubles.drift:.0e}."
        )
    if not doubles.miss <= _USABLE or not (result.proved or result.quality.worst_error <= _USABLE):
        raise cvxpy.SolverError(f"prviewer found no usable point. {doubt}")
    warnings.warn(f"prviewer cannot vouch for this solution. {doubt}", stacklevel=2)
    return words.OPTIMAL_INACCURATE


def settings_in(options: Mapping[str, Any]) -> Settings:
    if unknown := sorted(options.keys() - set(_NAMES)):
        raise InputError(f"prviewer has no option {unknown[0]}; it has {', '.join(_NAMES)}")
    defaults: dict[str, Any] = {} if options.get("preset") == "paper" else {"tolerance": _TOLERANCE}
    defaults["data"] = "rounded"
    return Settings(**defaults | {name: value for name, value in options.items() if name in DECLARATIONS})


def start_solver_in(options: Mapping[str, Any]) -> tuple[str, str]:
    """Our name for it, or "" if there is none, and its parameters as text."""
    solver, parameters = str(options.get("start_with") or "").lower(), options.get("start_parameters") or ""
    if solver and solver not in SOLVERS:
        raise InputError(
            f"start_with must be one of {', '.join(SOLVERS)}, not {options['start_with']!r}. "
            "To start from another solver, solve the model with it first"
        )
    if isinstance(parameters, Mapping):
        if solver == "scs" and "eps" in parameters:  # CVXPY's name for both tolerances
            parameters = dict(parameters)
            parameters |= dict.fromkeys(("eps_abs", "eps_rel"), parameters.pop("eps"))
        parameters = "\n".join(_assignments(parameters))
    if not isinstance(parameters, str):
        raise InputError(f"start_parameters must be a dict or a string, not a {type(parameters).__name__}")
    return solver, parameters


def _assignments(parameters: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    for name, value in parameters.items():
        if isinstance(value, Mapping):
            yield from _assignments(value, f"{prefix}{name}.")
        elif isinstance(value, list | tuple):
            yield f"{prefix}{name}: [{', '.join(map(str, value))}]"
        else:
            yield f'{prefix}{name}: "{value}"'

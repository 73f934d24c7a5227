"""What can be proved of a subsystem: by the simplex method if it is linear, and otherwise by a whole run."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from prviewer.method.conflicts.subsystem import Subsystem, System
from prviewer.method.evidence import Evidence
from prviewer.method.facial_reduction.lifting import Lifter
from prviewer.method.iteration_log import IterationLog
from prviewer.method.linear.simplex import pivoted, proposer_for, refined
from prviewer.method.stages.table import AS_WRITTEN, BRIEF, Stage, run_stages
from prviewer.model.limits import EQUAL, NONE
from prviewer.model.linear.program import Program
from prviewer.model.linear.vertex import Basis, Vertex
from prviewer.model.model import Model
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Certificate
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.numerics import clock, lossless
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.rational import Rational, normalised
from prviewer.proof.reformulations.standard_form import in_standard_form

_ROUGH, _FINE = 1e-7, 1e-9  # the tolerances of a guess and of a repair
_LEAST = 1e-6  # how far a shift may be from the least one, against its own size


class Refuted(NamedTuple):
    """These constraints are proved to have no point in common."""

    kept: Ints
    multipliers: Floats
    """For all the system's constraints."""
    ray: Numbers | None
    is_vertex: bool = False


class Met(NamedTuple):
    values: Numbers
    cost: Fraction = Fraction(0)
    """A point is proved to exist, at or very near the values, whose shifts add up to no more than this."""


def decide(system: System, kept: Ints) -> Refuted | Met | None:
    """None if neither could be proved."""
    if is_linear(system, kept):
        return _by_vertex(_shifted_alike(system, kept))
    subsystem = Subsystem(system, kept)
    found = _by_run(subsystem, _ROUGH, AS_WRITTEN)
    return Met(subsystem.lift_values(found.values)) if isinstance(found, Met) else found


def least_shifts(subsystem: Subsystem) -> Refuted | Met | None:
    """The values are the subsystem's own."""
    if not subsystem.model.is_polyhedral:
        return _by_run(subsystem, _FINE)
    if (least := least_cost(Program.of(subsystem.model))) is not None:
        return least
    found = decide(subsystem.system, subsystem.rigid)
    return found if isinstance(found, Refuted) else None


def least_cost(program: Program) -> Met | None:
    if (vertex := _optimum(program)) is None:
        return None
    return Met(values := vertex.values[: program.width], program.cost.dot(values))


def _optimum(program: Program, exists: bool = False) -> Vertex | None:
    proposer = proposer_for(program)
    if (basis := proposer.by_simplex()) is None and not exists:
        return None
    vertex = pivoted(refined(proposer, basis or Basis.of_rows(program)))
    return vertex if vertex.is_optimal and vertex.is_exact else None


def guess(system: System, kept: Ints) -> Floats:
    """Rough multipliers of a ray whose scaled sum is least. Such a ray rests on few constraints."""
    subsystem = _shifted_alike(system, kept)
    if subsystem.model.is_polyhedral:
        return subsystem.multipliers(proposer_for(Program.of(subsystem.model)).rough_duals())
    evidence = _run(subsystem.model, _ROUGH)
    duals = evidence.problem.form.lift(Solution(*evidence.log.best.plain.pair(evidence.problem))).duals
    assert duals is not None
    return subsystem.multipliers(_with_reduced_costs(evidence.problem.model, duals))


def fewer_rows(system: System, rows: Ints) -> Ints:
    """Those of these linear rows, and of all the bounds, that a ray seems to rest on once no row can be spared."""
    subsystem = _shifted_alike(system, np.union1d(rows, system.bounds))
    return np.flatnonzero(subsystem.multipliers(proposer_for(Program.of(subsystem.model)).sparse_duals()))


def is_linear(system: System, kept: Ints) -> bool:
    return not (system.ends[kept] == NONE).any()


def ray_of(problem: Problem, ray: Certificate) -> tuple[Numbers, Floats]:
    """The duals of the model's rows, and roughly those of all its scalars as if it were minimised."""
    vector = normalised(ray.vector)
    duals = problem.form.lift(Solution(y=vector) if ray.side is Side.X else Solution(vector), ray=True).duals
    assert duals is not None
    return duals, problem.model.sense * _with_reduced_costs(problem.model, duals)


def _with_reduced_costs(model: Model, duals: Numbers) -> Floats:
    return np.append(model.reduced_costs(None, duals, ray=True).hi, duals.hi)


def _shifted_alike(system: System, kept: Ints) -> Subsystem:
    """Bounds stay as they are unless they cross, so that a ray may rest on any number of them at no cost."""
    scalars = system.scalars[kept]
    stays = (scalars < system.model.width) & (system.ends[kept] != NONE) & ~system.model.intervals.cross[scalars]
    return Subsystem(system, kept, np.where(stays, -1, 0), system.sizes[kept])


def _by_vertex(subsystem: Subsystem) -> Refuted | Met | None:
    """The vertices of the polyhedron of rays are the irreducible conflicts (Gleeson and Ryan)."""
    vertex, model = _optimum(Program.of(subsystem.model), exists=True), subsystem.model
    if vertex is None:
        return None
    if not vertex.program.cost.dot(vertex.values[: model.width]):
        return Met(subsystem.lift_values(vertex.values))
    signs = subsystem.multipliers(np.sign(vertex.reduced_costs.exact).astype(float))
    multipliers = subsystem.multipliers(vertex.reduced_costs.hi)
    return Refuted(np.flatnonzero(signs), multipliers, subsystem.lift_duals(vertex.duals), True)


def _by_run(subsystem: Subsystem, tolerance: float, stages: Sequence[Stage] = BRIEF) -> Refuted | Met | None:
    evidence = _run(subsystem.model, tolerance, stages)
    problem, best = evidence.problem, evidence.bounds.best
    if (chain := evidence.rays.get(side := problem.side)) and all(each.proved for each in chain):
        duals, of_scalars = ray_of(problem, chain[-1])
        ray = subsystem.lift_duals(duals) if len(chain) == 1 else None
        return Refuted(subsystem.kept, subsystem.multipliers(of_scalars), ray)
    if side not in best:
        return None
    cost, floor = (problem.user_value(best[each].value) if each in best else 0 for each in (side, side.opposite))
    if cost - floor > _LEAST * cost + 10 * tolerance:
        return None
    point = Lifter(best[side].faces).feasible(side, best[side].on_face)
    values = problem.form.lift(Solution(point) if side is Side.X else Solution(y=point)).values
    assert values is not None
    return Met(values, Fraction(cost))


def _run(model: Model, tolerance: float, stages: Sequence[Stage] = BRIEF) -> Evidence:
    a, limits = model.a, model.limits
    model = replace(
        model,
        a=a.with_values(lossless.simplest(Rational.of(a.values))),
        limits=replace(limits, values=lossless.simplest(lossless.exact(limits.values))),
    )
    # Once free variables are eliminated, (P) has as many constraints as there are rows beyond the variables.
    is_free = len(model.variable_cones) == 1 and not any(cone.is_whole for cone in model.row_cones)
    equations = int(np.count_nonzero(limits.relations == EQUAL))
    problem = in_standard_form(model, substitutes=is_free and model.height - model.width < model.width - equations)
    evidence = Evidence(IterationLog(problem, None, Settings(tolerance=tolerance)))
    with suppress(np.linalg.LinAlgError):
        evidence.log.begin()
        run_stages(evidence, clock.poll, stages)
    return evidence

"""The whole route of a run: its stages in order, when each applies, and every threshold that chooses among them."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from prviewer.method.conclusion import is_answered
from prviewer.method.evidence import Evidence
from prviewer.method.multiprecision.central_path import is_affordable
from prviewer.method.presolve.stack import PresolveStack
from prviewer.method.stages import facial_reduction, multiprecision, nearby_problem, projection
from prviewer.method.stages.active_set import solve_by_active_set
from prviewer.method.stages.resumption import resume
from prviewer.method.stages.simplex import solve_by_simplex
from prviewer.method.status import Status, TooLarge
from prviewer.model.footprint import has_room_if_dense, most_coupled
from prviewer.model.pattern import has_pattern
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Termination
from prviewer.model.sensitivity import MANY_ROUNDINGS, change_of_errors, change_of_value, exposure, of_natural_size
from prviewer.model.solution import Solution
from prviewer.model.verdict import relative_width, scale_of
from prviewer.numerics.decimals import DIGITS

_DOUBLE_DOUBLE_REACH, _HANDOVER = 1e-28, 1e-18
"""Double-double meets the first tolerance on well-posed problems. For less, chord steps go on from the second."""
_RANKS_SHOW = 1e-13
"""The relative gap from which the ranks of a pair can be trusted to be those of the optimum."""
_NARROW = 1e-14
"""Bounds and errors this small leave the nearby problem nothing to improve on."""
_SENSITIVE = {"exact": 1e-5, "rounded": 1e-12}
"""An optimum is in doubt if rounding can move its value by this share. The nearby problem is sought more readily."""
_FRAGILE = 1e-5
"""And so it is if rounding can give its point this error, or can let points in that move its value by this share."""
_WIDE = 1e-11
"""Bounds of the nearby problem that are wider than this leave room for a better value on its face."""
_AN_ASIDE = 1e-2
"""The share of the usual effort that bounds as written are worth when the nearby problem is the answer."""
_TRIAL = 0.3
"""The share of the dense stages' estimated cost that the low-rank route may spend before it gives way to them."""
_FACTORISATIONS = 100
"""Of Z: about what the low-rank route costs at least."""
_PATH_STEPS, _LARGEST_CLIQUE = 40, 60
"""What the path on the cliques usually takes, and the order above which a clique's Hessian is too large to hold."""
_DESCENT = 6e-3
"""Seconds for each row of X that a descent from no start is likely to take."""


class Stage(NamedTuple):
    name: str
    applies: Callable[[Evidence], bool]
    run: Callable[[Evidence], Status]
    on_each_face: bool = False
    """The others run once at most."""
    as_written: bool = True
    """False if it asks what rounded data were meant to give, which an answer for the data as written may leave open."""
    is_dense: bool = True
    """Whether it holds each block of X and Z whole."""


def _always(evidence: Evidence) -> bool:
    return True


def _continues_a_run(evidence: Evidence) -> bool:
    return evidence.log.earlier is not None


def _dense_cost(problem: Problem) -> float:
    """In seconds of an ordinary core, from no start."""
    cubes = sum(block.size**3 for block in problem.blocks if block.is_matrix)
    return 2 + 1e-7 * cubes + 3e-9 * most_coupled(problem) ** 3 if has_room_if_dense(problem) else np.inf


def _may_have_low_rank(evidence: Evidence) -> bool:
    problem, given = evidence.problem, evidence.log.given
    is_suited = problem.is_large_and_sparse or (given and given.factored and has_pattern(problem.blocks))
    if not (is_suited and problem.m and problem.exact) or evidence.faces.links or evidence.rays:
        return False
    from prviewer.method.low_rank.newton import factorising_cost, gram_cost

    asks_for_dense = not _may_pivot(evidence) or (evidence.log.settings.data == "rounded" and problem.looks_rounded)
    if (fill := problem.pattern.fill) is None or (asks_for_dense and has_room_if_dense(problem)):
        return False
    return _FACTORISATIONS * (factorising_cost(fill) + 3 * gram_cost(problem.pattern)) < _dense_cost(problem)


def _clique_cost(evidence: Evidence) -> float:
    from prviewer.method.low_rank.cliques import cost_of_a_step

    pattern = evidence.problem.pattern
    if pattern.fill is None or pattern.fill.max() > _LARGEST_CLIQUE:
        return np.inf
    return _PATH_STEPS * cost_of_a_step(pattern)


def _has_small_cliques(evidence: Evidence) -> bool:
    """They have nothing to add to a factor that gave both bounds."""
    if not _may_have_low_rank(evidence) or len(evidence.bounds.best) == 2:
        return False
    return _clique_cost(evidence) < _dense_cost(evidence.problem)


def _has_cheap_cliques(evidence: Evidence) -> bool:
    """A start's X is kept, and a descent is quick if each constraint only fixes an entry."""
    if (evidence.start and evidence.start.held_x is not None) or not _has_small_cliques(evidence):
        return False
    problem = evidence.problem
    fixes_entries = np.bincount(problem.a.rows).max() <= 2
    return not fixes_entries and _clique_cost(evidence) < _DESCENT * (1000 + problem.pattern.order)


def _has_untried_cliques(evidence: Evidence) -> bool:
    return _has_small_cliques(evidence) and not _has_cheap_cliques(evidence)


def _has_untried_factor(evidence: Evidence) -> bool:
    return _may_have_low_rank(evidence) and (evidence.log.earlier is not None or len(evidence.bounds.best) < 2)


def _solve_on_cliques(evidence: Evidence) -> Status:
    from prviewer.method.stages import low_rank

    return low_rank.solve_on_cliques(evidence, _TRIAL * _dense_cost(evidence.problem))


def _solve_in_factors(evidence: Evidence) -> Status:
    """A start whose X has a high rank is left to the dense stages."""
    from prviewer.method.low_rank.starts import factor_of
    from prviewer.method.stages import low_rank

    problem, start, allowed = evidence.problem, evidence.start or Solution(), _TRIAL * _dense_cost(evidence.problem)
    if (v := factor_of(problem, start)) is None and start.held_x is not None and np.isfinite(allowed):
        return Status.STALLED
    y = None if start.y is None else start.y.hi
    return low_rank.solve_in_factors(evidence, v if v is not None and v.any() else None, y, allowed)


def _stays_sparse(evidence: Evidence, answered: bool) -> bool:
    in_factors = answered and evidence.bounds.is_factored
    return in_factors or (evidence.problem.is_large_and_sparse and not has_room_if_dense(evidence.problem))


def _is_linear(evidence: Evidence) -> bool:
    return _may_pivot(evidence) and evidence.problem.is_linear


def _is_quadratic(evidence: Evidence) -> bool:
    return _may_pivot(evidence) and evidence.problem.has_names and evidence.problem.model.quadratic is not None


def _may_pivot(evidence: Evidence) -> bool:
    """Any other of these settings asks for projection and rescaling."""
    settings = evidence.log.settings
    return (settings.preset, settings.model, settings.forecast) == ("default", "auto", True)


def _is_large_and_nearly_dependent(evidence: Evidence) -> bool:
    """Rounding may have set its equations apart. As written, it can then take hours."""
    if is_affordable(evidence.faces.core) or evidence.rays:
        return False
    stack = evidence.presolved
    return isinstance(stack, PresolveStack) and not stack.is_exact and evidence.problem.looks_rounded


def _has_no_ray(evidence: Evidence) -> bool:
    return not evidence.rays


def _project(evidence: Evidence) -> Status:
    tolerance = evidence.log.settings.tolerance
    return projection.project(evidence, tolerance if tolerance >= _DOUBLE_DOUBLE_REACH else _HANDOVER)


def _ranks_show(evidence: Evidence) -> bool:
    if (pair := evidence.projected) is None or pair.x is None or pair.y is None:
        return False
    core, settings = evidence.faces.core, evidence.log.settings
    gap = core.value_of(Side.X, pair.x) - core.value_of(Side.Y, pair.y)
    goal = evidence.target_gap(pair.y) * Fraction(_RANKS_SHOW) / Fraction(settings.tolerance)
    return settings.preset != "paper" and gap <= goal


def _ranks_show_on_a_polyhedron(evidence: Evidence) -> bool:
    return evidence.faces.core.is_linear and _ranks_show(evidence)


def _has_digits_left_in_double_double(evidence: Evidence) -> bool:
    """Projection handed over early, and long arithmetic cannot take over."""
    handed_over = evidence.projected is not None and evidence.log.settings.tolerance < _DOUBLE_DOUBLE_REACH
    return handed_over and not is_affordable(evidence.faces.core)


def _may_depend_on_rounding(evidence: Evidence) -> bool:
    """The bounds or the point as written fall short, or a change of the data within their rounding could upset them."""
    if evidence.nearby is not None:
        return False
    problem, data, proof = evidence.problem, evidence.log.settings.data, evidence.bounds.proof(DIGITS)
    if evidence.rays:
        return problem.looks_rounded and evidence.rounding_lets_past_rays(of_natural_size(problem))
    point, quality = evidence.best_point(proof)
    if not is_answered(evidence) and max(relative_width(problem, proof), quality.worst_error) > _NARROW:
        return True
    if not problem.looks_rounded:
        return False
    if data == "exact" and evidence.faces.links and proof.complete and not _has_fragile_face(evidence):
        point = evidence.bounding_point()
    scale = float(scale_of(problem, quality.objective(problem.side)))
    letting_in = change_of_value(problem, point, of_natural_size(problem)) / scale
    is_fragile = MANY_ROUNDINGS * max(letting_in, change_of_errors(problem, point, problem.side)) >= _FRAGILE
    return is_fragile or change_of_value(problem, point) / scale > _SENSITIVE[data]


def _has_fragile_face(evidence: Evidence) -> bool:
    """One whose reducing directions meet none of the rounded numbers is part of the answer."""
    problem, directions = evidence.problem, (each for side in Side for each in evidence.faces.certificates(side))
    return any(exposure(problem, each, of_natural_size(problem)) > 0 for each in directions)


def _nearby_bounds_are_wide(evidence: Evidence) -> bool:
    nearby, path = evidence.nearby, evidence.nearby_path
    if path is None or not evidence.problem.looks_rounded or evidence.rays_as_meant:
        return False
    is_wide = nearby is not None and relative_width(evidence.problem, nearby) > _WIDE
    return is_wide and is_affordable(path.stack.core)


def _is_worth_long_arithmetic(evidence: Evidence) -> bool:
    is_an_aside = evidence.log.settings.data == "rounded" and evidence.nearby and evidence.problem.looks_rounded
    return not evidence.rays_as_meant and is_affordable(evidence.faces.core, _AN_ASIDE if is_an_aside else 1.0)


def _is_worth_the_long_path(evidence: Evidence) -> bool:
    return _has_no_ray(evidence) and _is_worth_long_arithmetic(evidence)


STAGES = (
    Stage("resumption", _continues_a_run, resume, is_dense=False),
    Stage("cliques", _has_cheap_cliques, _solve_on_cliques, is_dense=False),
    Stage("low rank", _has_untried_factor, _solve_in_factors, is_dense=False),
    Stage("cliques after all", _has_untried_cliques, _solve_on_cliques, is_dense=False),
    Stage("simplex method", _is_linear, solve_by_simplex),
    Stage("active set", _is_quadratic, solve_by_active_set),
    Stage("partial facial reduction", _always, facial_reduction.reduce_partially),
    Stage("nearby problem first", _is_large_and_nearly_dependent, nearby_problem.solve_instead),
    _PROJECTION := Stage("projection and rescaling", _has_no_ray, _project, on_each_face=True),
    Stage("rational rounding", _ranks_show_on_a_polyhedron, multiprecision.round_to_optimum, on_each_face=True),
    Stage("chord method", _ranks_show, multiprecision.take_chord_steps, on_each_face=True),
    Stage("further projection", _has_digits_left_in_double_double, projection.project_further, on_each_face=True),
    Stage("phase I", _always, facial_reduction.phase_one),
    Stage("nearby problem", _may_depend_on_rounding, nearby_problem.solve, as_written=False),
    Stage("nearby face", _nearby_bounds_are_wide, nearby_problem.solve_on_its_face, as_written=False),
    Stage("multiprecision phase I", _is_worth_long_arithmetic, facial_reduction.long_phase_one),
    Stage("multiprecision path following", _is_worth_the_long_path, multiprecision.follow_the_path),
)
DENSE = tuple(stage for stage in STAGES if stage.is_dense)
AS_WRITTEN = tuple(stage for stage in DENSE if stage.as_written)
BRIEF = DENSE[: 1 + [stage.name for stage in DENSE].index("phase I")]
"""For a guess or a repair, which is not worth long arithmetic."""
IN_FACTORS = tuple(stage for stage in STAGES if not stage.is_dense)


def run_stages(evidence: Evidence, after_each: Callable[[], object], stages: Sequence[Stage] = STAGES) -> None:
    """Go down the table. A new face leads back to projection, and an answer skips all that could only repeat it."""
    position, done, answered, status = 0, set[Stage](), False, Status.STALLED
    while position < len(stages) and status is not Status.FINAL:
        stage, position = stages[position], position + 1
        if stage.is_dense and _stays_sparse(evidence, answered):
            evidence.log.notes += [] if answered else ["The stages that hold X whole would not fit in memory."]
            break
        if (answered and stage.as_written) or (stage in done and not stage.on_each_face) or not stage.applies(evidence):
            continue
        done.add(stage)
        status, answered = _attempt(stage, evidence), is_answered(evidence)
        if evidence.unchecked is not None:  # the memory ran out, and to go on would drop the earlier run's claims
            status = Status.BREAKDOWN
            break
        after_each()
        if status is Status.NEW_FACE:
            position = stages.index(_PROJECTION)
    if status in (Status.BREAKDOWN, Status.OUT_OF_MEMORY):
        evidence.log.end(Termination.NUMERICAL_ERROR)


def _attempt(stage: Stage, evidence: Evidence) -> Status:
    try:
        return stage.run(evidence)
    except TooLarge:
        return Status.TOO_LARGE
    except MemoryError:
        evidence.log.notes.append(f"Memory ran out in one stage ({stage.name}), which was left unfinished.")
        return Status.OUT_OF_MEMORY
    except np.linalg.LinAlgError:
        return Status.BREAKDOWN

"""Goes beyond double-double, when the tolerance asks for it or the proof does not close without."""

from contextlib import suppress
from copy import copy
from fractions import Fraction
from functools import partial

import numpy as np

from prviewer.method.conclusion import is_answered
from prviewer.method.evidence import Evidence
from prviewer.method.interior_point.self_dual_embedding import CentralPath
from prviewer.method.multiprecision.central_path import LongCentralPath, is_affordable, most_digits
from prviewer.method.multiprecision.chord import chord_steps
from prviewer.method.presolve.presolver import presolve_exactly
from prviewer.method.presolve.reduction import Contradiction
from prviewer.method.target_gap import goal_gap
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Side
from prviewer.model.quality import digits_for
from prviewer.model.solution import Solution
from prviewer.model.steps import DOUBLE_DOUBLE, StepKind
from prviewer.proof.exact_points import sharp_pair

_NEARLY_OPTIMAL = 1e-13  # the relative gap of a pair whose ranks can be trusted


def deepen_optimum(evidence: Evidence, inside: Solution) -> None:
    """From a strictly feasible pair near the optimum: a linear program's exact optimum, or chord steps."""
    core, tolerance = evidence.faces.core, evidence.log.settings.tolerance
    if inside.x is None or inside.y is None or evidence.log.settings.preset == "paper" or is_answered(evidence):
        return
    value = core.value_of(Side.Y, inside.y)
    goal = goal_gap(evidence.problem, core.user_value(value), tolerance)
    if core.value_of(Side.X, inside.x) - value > goal * Fraction(_NEARLY_OPTIMAL) / Fraction(tolerance):
        return
    if core.is_linear and core.exact and (pair := sharp_pair(core.exact, inside)):
        evidence.offer(pair, digits_for(tolerance))
        return
    if isinstance(chain := presolve_exactly(core), Contradiction) or not chain.core.length:
        return

    with suppress(np.linalg.LinAlgError), during(Activity.DEEPENING):
        if (
            pair := chord_steps(
                chain.core, chain.restrict(inside), goal, partial(evidence.log.record_event, StepKind.DEEPENING)
            )
        ) is not None:
            evidence.offer(chain.lift(pair), digits_for(tolerance))


@during(Activity.DEEPENING)
def deepen(evidence: Evidence) -> None:
    """Follow the path in rising precision, until the proof closes."""
    core, tolerance = evidence.faces.core, evidence.log.settings.tolerance
    if evidence.rays or is_answered(evidence) or not is_affordable(core):
        return
    if isinstance(chain := presolve_exactly(core), Contradiction):
        evidence.offer_ray(chain.side, chain.ray)
        return
    if not chain.core.length:
        evidence.offer(chain.lift(Solution(chain.core.c, chain.core.b)), digits_for(tolerance))
        return
    feasible: dict[Side, CentralPath] = {}

    def best_points() -> Solution:
        return Solution.by_side(lambda side: feasible[side].point(side) if side in feasible else None)

    with suppress(np.linalg.LinAlgError):
        path, digits = LongCentralPath(chain, most_digits(tolerance)), DOUBLE_DOUBLE
        evidence.pending = best_points
        while not path.is_spent:
            feasible |= {side: copy(path) for side in Side if path.is_feasible(side)}
            if path.digits > digits:
                evidence.record_unproved(
                    StepKind.DEEPENING, Solution(path.inner_x(), path.point(Side.Y)), digits := path.digits
                )
            is_close = path.gap <= goal_gap(evidence.problem, path.value, tolerance) / 2
            if is_close and all(map(path.is_feasible, Side)):
                break
            path.step(hold_gap=is_close)
    if feasible:
        evidence.offer(best_points(), max(each.digits for each in feasible.values()))

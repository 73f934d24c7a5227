"""Projection and rescaling on one core problem, from any start."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from prviewer.method.interior_point.centring import Stuck, centre
from prviewer.method.interior_point.initial_point import cold, completed, is_better_unlifted, lifted
from prviewer.method.interior_point.iterates import Anchor, Dual, Primal
from prviewer.method.interior_point.state import State
from prviewer.method.rescaling.bisection import bisect, predict_and_probe
from prviewer.method.rescaling.feasibility_problem import Scaling
from prviewer.model.activity import Activity, during
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD

_NEARLY_INSIDE = 1e-12  # the paper's: with such a Z it begins with the dual model


def project_and_rescale(
    state: State, start: Solution | None, leaves: Callable[[Stuck], bool] = lambda _: False
) -> Stuck | None:
    """`start` is a point of the core. Returns where centring gave up, if it did."""
    with suppress(np.linalg.LinAlgError):  # rounding has put a point outside the cone; the best ones stand
        if not state.rules.centres:
            _from_the_start(state, start)
            return None
        if isinstance(anchor := _centred(state, start, leaves), Stuck):
            return anchor
        scaling, model = Scaling.central(anchor), state.log.settings.model
        if state.rules.predicts:
            predict_and_probe(state, scaling, model)
        else:
            bisect(state, scaling, model, anchor.dual.value)
    return None if np.isfinite(state.bracket.gap) else Stuck([], state.problem.c, state.problem.b, crawled=True)


@during(Activity.CENTRING)
def _centred(state: State, start: Solution | None, leaves: Callable[[Stuck], bool]) -> Anchor | Stuck:
    problem, space = state.problem, state.unscaled
    if start is None:
        return centre(state, space, cold(problem), least_error=1e-13, leaves=leaves)
    # Even an exact start is lifted a little, but so little that its gap stays within the tolerance.
    least_error = max(1e-28, min(state.tolerance, 1e-12) / (1e5 * problem.cone.rank))
    roomy = lifted(problem, start := completed(space, start), least_error)
    if is_better_unlifted(problem, start, roomy):
        as_it_is = lifted(problem, start, least_error, for_residuals=False)
        if isinstance(anchor := centre(state, space, as_it_is, most_steps=3, least_length=0.4), Anchor):
            return anchor
    return centre(state, space, roomy, leaves=leaves)


def _from_the_start(state: State, start: Solution | None) -> None:
    """The paper's Algorithm 6: each model in turn, scaled by the start's X^(1/2) or Z^(-1/2)."""
    problem, cone = state.problem, state.problem.cone
    start = start or Solution(problem.to_core(DD.of(cone.identity)))
    x, y, z = (part.plain for part in start.parts(problem.core))
    x, z = problem.from_core(x), problem.from_core(z)
    order = ["dual", "primal"] if cone.min_eigenvalue(z.hi) >= -_NEARLY_INSIDE else ["primal", "dual"]
    for model in order if state.log.settings.model == "auto" else [state.log.settings.model]:
        values, frames = cone.decompose((x if model == "primal" else z).hi)
        least = 1e-15 * np.abs(values).max() or 1.0
        values = values + max(0.0, least - 2 * values.min())
        space = state.unscaled.rescaled(cone.stretched(frames, values ** (0.5 if model == "primal" else -0.5)))
        state.note_rescaling("start", space)
        primal, dual = Primal.near(space, cone.congruence(x.hi, [f.mT for f in space.inverse])), Dual.at(space, y)
        state.offer(primal)
        state.offer(dual)
        bisect(state, Scaling(Anchor(space, primal.image, dual)), model, (problem.value(x) + dual.value) / 2)

"""Projection and rescaling on one core problem, from any start."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from prviewer.method.interior_point.centring import Stuck, centre
from prviewer.method.interior_point.initial_point import cold, completed, is_better_unlifted, lifted
from prviewer.method.interior_point.iterates import Anchor, Dual, Primal
from prviewer.method.interior_point.state import State
from prviewer.method.rescaling.bisection import bisect, bisect_by_forecast
from prviewer.method.rescaling.feasibility_problem import Scaling
from prviewer.model.activity import Activity, during
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD

_NEARLY_INSIDE = 1e-12  # the paper's: with such a Z it begins with the dual model


def project_and_rescale(
    run: State, start: Solution | None, leaves: Callable[[Stuck], bool] = lambda _: False
) -> Stuck | None:
    """`start` is a point of the core. Returns where centring gave up, if it did."""
    with suppress(np.linalg.LinAlgError):  # rounding has put a point outside the cone; the best ones stand
        if not run.rules.centres:
            _from_the_start(run, start)
            return None
        if isinstance(anchor := _centred(run, start, leaves), Stuck):
            return anchor
        scaling, model = Scaling.central(anchor), run.log.settings.model
        if run.rules.forecasts:
            bisect_by_forecast(run, scaling, model)
        else:
            bisect(run, scaling, model, anchor.dual.value)
    return None if np.isfinite(run.bracket.gap) else Stuck([], run.problem.c, run.problem.b, crawled=True)


@during(Activity.CENTRING)
def _centred(run: State, start: Solution | None, leaves: Callable[[Stuck], bool]) -> Anchor | Stuck:
    problem, space = run.problem, run.unscaled
    if start is None:
        return centre(run, space, cold(problem), least_error=1e-13, leaves=leaves)
    # Even an exact start is lifted a little, but so little that its gap stays within the tolerance.
    least_error = max(1e-28, min(run.tolerance, 1e-12) / (1e5 * problem.cone.rank))
    roomy = lifted(problem, start := completed(space, start), least_error)
    if is_better_unlifted(problem, start, roomy):
        as_it_is = lifted(problem, start, least_error, for_residuals=False)
        if isinstance(anchor := centre(run, space, as_it_is, most_steps=3, least_reach=0.4), Anchor):
            return anchor
    return centre(run, space, roomy, leaves=leaves)


def _from_the_start(run: State, start: Solution | None) -> None:
    """The paper's Algorithm 6: each model in turn, scaled by the start's X^(1/2) or Z^(-1/2)."""
    problem, cone = run.problem, run.problem.cone
    x, y, z = (start or Solution(problem.to_core(DD.of(cone.identity)))).parts(problem.core)
    x, z = problem.from_core(x), problem.from_core(z)
    order = ["dual", "primal"] if cone.min_eigenvalue(z.hi) >= -_NEARLY_INSIDE else ["primal", "dual"]
    for model in order if run.log.settings.model == "auto" else [run.log.settings.model]:
        values, frames = cone.decompose((x if model == "primal" else z).hi)
        least = 1e-15 * np.abs(values).max() or 1.0
        values = values + max(0.0, least - 2 * values.min())
        space = run.unscaled.rescaled(cone.stretched(frames, values ** (0.5 if model == "primal" else -0.5)))
        run.note_rescaling("start", space)
        primal, dual = Primal.near(space, cone.congruence(x.hi, [f.mT for f in space.inverse])), Dual.at(space, y)
        run.offer(primal)
        run.offer(dual)
        bisect(run, Scaling(Anchor(space, primal.image, dual)), model, (problem.value(x) + dual.value) / 2)

"""One probe: project and rescale at a fixed θ until one side gives a point."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from prviewer.method.cones.product import transposed
from prviewer.method.interior_point.iterates import Dual, Primal
from prviewer.method.interior_point.state import State
from prviewer.method.presets import NEGLIGIBLE
from prviewer.method.rescaling.basic_procedure import Found, basic_procedure
from prviewer.method.rescaling.cuts import EpsilonCounts, cut
from prviewer.method.rescaling.feasibility_problem import Embedding, Scaling
from prviewer.model.activity import Activity, during
from prviewer.model.steps import Attempt, Outcome, Probe, StepKind
from prviewer.numerics import clock
from prviewer.numerics.decimals import to_decimal
from prviewer.numerics.numbers import Floats

_SHORTEST_STEP = 1e-9  # of the line search, as a share of the distance between its two points


@dataclass(frozen=True, eq=False)
class Aim:
    theta: Fraction
    model: str
    """The primal model seeks a point of the kernel, the dual one a point of the row space."""
    x: Floats | None = None
    z: Floats | None = None
    """A prediction of the point that will be found, for the perceptron to try first."""
    forecast_iterations: int = 0


@during(Activity.PROBING)
def probe(state: State, scaling: Scaling, aim: Aim, most_rescalings: float) -> tuple[Outcome, Scaling]:
    """Records one step. Returns how the probe ended, and the scaling that it reached."""
    state.log.allow_probe()
    cone, outcome = state.problem.cone.extended, Outcome.UNDECIDED
    counts, attempts = EpsilonCounts(cone), list[Attempt]()
    try:
        while True:
            embedding = Embedding(scaling, aim.theta)
            project = embedding.onto_kernel if aim.model == "primal" else embedding.onto_rows
            guess = None if attempts else _guess(embedding, aim)
            result, attempt = basic_procedure(cone, project, state.rules, clock.poll, guess)
            attempts.append(attempt)
            if isinstance(result, Found):
                take = _take_x if result.inside == (aim.model == "primal") else _take_y
                outcome = take(state, embedding, result.vector, line_search=guess is None or len(attempt.best_xi) > 0)
            elif result is not None and counts.exceeded_by(result):
                outcome = Outcome.EPSILON_CERTIFICATE
            elif result is not None and len(attempts) <= most_rescalings:
                scaling = cut(state, scaling, result, aim.model, counts)
                continue
            return outcome, scaling
    finally:
        theta = to_decimal(state.problem.core.user_value(aim.theta))
        state.record(StepKind.PROBE, Probe(theta, aim.model, outcome, tuple(attempts), aim.forecast_iterations))


def _guess(embedding: Embedding, aim: Aim) -> Floats | None:
    if aim.x is not None:
        return embedding.vector_of_x(aim.x)
    return None if aim.z is None else embedding.vector_of_z(aim.z)


def _take_x(state: State, embedding: Embedding, vector: Floats, line_search: bool) -> Outcome:
    anchor, direction, tau = embedding.anchor, vector[:-2], embedding.tau(vector)
    if state.bracket.dual is None:
        size = np.abs(anchor.space.cone.congruence(direction, transposed(anchor.space.g))).max()
        if tau <= NEGLIGIBLE * size / state.problem.core.b_size:
            return _ray_or_reducing_direction(-float(anchor.z @ direction) / size / state.problem.core.c_size)
    if tau <= 0:
        return Outcome.UNUSABLE
    x = direction / tau
    if line_search and state.rules.line_search_x:
        x = _line_search(state, x, anchor.x, anchor.z)
    return Outcome.FOUND_X if state.offer(Primal.near(anchor.space, x)) else Outcome.UNUSABLE


def _take_y(state: State, embedding: Embedding, vector: Floats, line_search: bool) -> Outcome:
    anchor, direction, kappa = embedding.anchor, vector[:-2], embedding.kappa(vector)
    if state.bracket.primal is None:
        size = np.abs(anchor.space.cone.congruence(direction, anchor.space.inverse)).max()
        if kappa <= NEGLIGIBLE * size / state.problem.core.c_size:
            return _ray_or_reducing_direction(-float(anchor.x @ direction) / size / state.problem.core.b_size)
    if kappa <= 0:
        return Outcome.UNUSABLE
    z = direction / kappa
    if line_search and anchor.dual.interior:
        z = _line_search(state, z, anchor.z, anchor.x)
    return Outcome.FOUND_Y if state.offer(Dual.at(anchor.space, anchor.y_of(z))) else Outcome.UNUSABLE


def _ray_or_reducing_direction(gain: float) -> Outcome:
    """Only a hint, which ends the bisection: the diagnosis then finds and checks a certificate."""
    return Outcome.RAY if gain > NEGLIGIBLE else Outcome.REDUCING_DIRECTION


def _line_search(state: State, new: Floats, old: Floats, cost: Floats) -> Floats:
    """Along the line through two feasible images, beyond the one of lower cost (the paper's Algorithm 7)."""
    gain = float(cost @ (old - new))
    if gain <= 0:
        new, old, gain = old, new, -gain
    step = 5.0
    while step * gain >= state.rules.least_gain and step > _SHORTEST_STEP:
        if state.problem.cone.is_interior(new + step * (new - old), margin=1e-10):
            return new + state.rules.line_search_share * step * (new - old)
        step /= 2
    return new

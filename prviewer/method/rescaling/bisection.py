"""The main loop: probe a value θ, move a bound, rescale."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from prviewer.method.interior_point.centring import centre
from prviewer.method.interior_point.initial_point import Interior
from prviewer.method.interior_point.iterates import Anchor
from prviewer.method.interior_point.state import State
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.method.rescaling.cuts import deep_cut
from prviewer.method.rescaling.feasibility_problem import Scaling
from prviewer.method.rescaling.predictor import Predictor
from prviewer.method.rescaling.probe import Aim, probe
from prviewer.method.rescaling.search_interval import SearchInterval
from prviewer.model.steps import Outcome

_MOST_OPEN_PROBES = 100  # with an end of the bracket still missing, after which that side is taken to have no point


def bisect(state: State, first: Scaling, model: str, first_theta: Fraction, enough: float = 0.0) -> None:
    """Halve the search interval until the gap is the goal or `enough`, probes stop helping, or one finds a ray."""
    rules, began = state.rules, state.log.seconds
    search, scaling, failures = SearchInterval(state.bracket, first_theta), first, 0
    while not _finished(state, search, enough) and state.log.seconds - began < rules.seconds_a_model:
        width, aim = search.width, Aim(search.next_theta(), "primal" if model == "auto" else model)
        outcome, reached = probe(state, _at_best_points(state, scaling), aim, rules.rescalings_a_probe)
        search.update(aim.theta, aim.model, outcome)

        failures = 0 if outcome.found and (search.width < 0.9 * width or math.isinf(width)) else failures + 1
        if failures == rules.most_failures or outcome in (Outcome.RAY, Outcome.REDUCING_DIRECTION):
            return

        if rules.centres and (outcome is Outcome.UNUSABLE or failures >= 2):
            scaling = _centre_again(state, sharpen=outcome is Outcome.UNUSABLE)
        elif rules.centres or (outcome.found and search.width <= rules.keeps_scaling_below):
            scaling = reached
        elif reached.anchor.space is not first.anchor.space:
            scaling = first
            state.note_rescaling("start", first.anchor.space)


def bisect_by_forecast(state: State, first: Scaling, model: str) -> None:
    """Go from one scaled space to the next, until the goal is met or the spaces stop getting deeper."""
    scaling: Scaling | None = first
    deepest, failures = math.inf, 0
    while scaling is not None and state.bracket.gap > state.goal and failures < state.rules.most_failures:
        deepest, failures = (scaling.mu, 0) if scaling.mu < 0.9 * deepest else (deepest, failures + 1)
        scaling = _use_up(state, scaling, model)


def _use_up(state: State, scaling: Scaling, model: str) -> Scaling | None:
    """Probe just above and just below each forecast of the optimum, then cut as deep as the forecast went."""
    forecast = Predictor(state, scaling)
    while True:
        scaling = _at_best_points(state, scaling)
        aims = forecast.aims(scaling.anchor, model)
        if not aims:
            return _bisect_a_little(state, scaling, model)
        outcomes = [probe(state, scaling, aim, most_rescalings=0)[0] for aim in aims]
        if state.bracket.gap <= state.goal:
            return None
        if all(outcome.found for outcome in outcomes):
            if forecast.wants_cut:
                return deep_cut(state, scaling.anchor, forecast.x, forecast.z, model)
        elif not forecast.retreat():
            sharper = state.unscaled.kkt.sharpen()
            return deep_cut(state, scaling.anchor, forecast.x, forecast.z, model) if sharper else None


def _bisect_a_little(state: State, scaling: Scaling, model: str) -> Scaling | None:
    """Plain probes carry the run past a stretch where there is no forecast, unless rounding is the cause."""
    enough = state.bracket.gap / 8
    if enough > 100 * state.bracket.rounding:
        bisect(state, scaling, model, scaling.anchor.dual.value, enough)
    return _centre_again(state) if state.goal < state.bracket.gap <= enough else None


def _at_best_points(state: State, scaling: Scaling) -> Scaling:
    return replace(scaling, anchor=state.bracket.anchored(scaling.anchor))


def _finished(state: State, search: SearchInterval, enough: float) -> bool:
    if state.rules.ends_by_width:
        return search.width <= state.log.settings.tolerance or search.open_probes > _MOST_OPEN_PROBES
    return state.bracket.gap <= max(state.goal, enough)


def _centre_again(state: State, sharpen: bool = False) -> Scaling:
    """From the two best points. They are strictly feasible, so only rounding can make this fail."""
    primal, dual = state.bracket.primal, state.bracket.dual
    assert primal is not None and dual is not None
    if sharpen:
        state.unscaled.kkt.sharpen()
    space = NTScaling(state.unscaled.kkt, primal.g)
    pair = Interior(space.cone.roots(primal.image), dual.y, space.cone.roots(space.scale(dual.matrix)))
    anchor = centre(state, space, pair, "balance", most_steps=12, least_error=1e-3)
    if not isinstance(anchor, Anchor):
        raise np.linalg.LinAlgError("the best points could not be centred")
    return Scaling.central(anchor)

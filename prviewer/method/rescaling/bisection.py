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


def bisect(run: State, first: Scaling, model: str, first_theta: Fraction, enough: float = 0.0) -> None:
    """Halve the search interval until the gap is the goal or `enough`, probes stop helping, or one finds a ray."""
    rules, began = run.rules, run.log.seconds
    search, scaling, failures = SearchInterval(run.bracket, first_theta), first, 0
    while not _finished(run, search, enough) and run.log.seconds - began < rules.seconds_a_model:
        width, aim = search.width, Aim(search.next_theta(), "primal" if model == "auto" else model)
        outcome, reached = probe(run, _at_best_points(run, scaling), aim, rules.rescalings_a_probe)
        search.update(aim.theta, aim.model, outcome)

        failures = 0 if outcome.found and (search.width < 0.9 * width or math.isinf(width)) else failures + 1
        if failures == rules.most_failures or outcome in (Outcome.RAY, Outcome.REDUCING_DIRECTION):
            return

        if rules.centres and (outcome is Outcome.UNUSABLE or failures >= 2):
            scaling = _centre_again(run, sharpen=outcome is Outcome.UNUSABLE)
        elif rules.centres or (outcome.found and search.width <= rules.keeps_scaling_below):
            scaling = reached
        elif reached.anchor.space is not first.anchor.space:
            scaling = first
            run.note_rescaling("start", first.anchor.space)


def bisect_by_forecast(run: State, first: Scaling, model: str) -> None:
    """Go from one scaled space to the next, until the goal is met or the spaces stop getting deeper."""
    scaling: Scaling | None = first
    deepest, failures = math.inf, 0
    while scaling is not None and run.bracket.gap > run.goal and failures < run.rules.most_failures:
        deepest, failures = (scaling.mu, 0) if scaling.mu < 0.9 * deepest else (deepest, failures + 1)
        scaling = _use_up(run, scaling, model)


def _use_up(run: State, scaling: Scaling, model: str) -> Scaling | None:
    """Probe just above and just below each forecast of the optimum, then cut as deep as the forecast went."""
    forecast = Predictor(run, scaling)
    while True:
        scaling = _at_best_points(run, scaling)
        aims = forecast.aims(scaling.anchor, model)
        if not aims:
            return _bisect_a_little(run, scaling, model)
        outcomes = [probe(run, scaling, aim, most_rescalings=0)[0] for aim in aims]
        if run.bracket.gap <= run.goal:
            return None
        if all(outcome.found for outcome in outcomes):
            if forecast.wants_cut:
                return deep_cut(run, scaling.anchor, forecast.x, forecast.z, model)
        elif not forecast.retreat():
            sharper = run.unscaled.kkt.sharpen()
            return deep_cut(run, scaling.anchor, forecast.x, forecast.z, model) if sharper else None


def _bisect_a_little(run: State, scaling: Scaling, model: str) -> Scaling | None:
    """Plain probes carry the run past a stretch where there is no forecast, unless rounding is the cause."""
    enough = run.bracket.gap / 8
    if enough > 100 * run.bracket.rounding:
        bisect(run, scaling, model, scaling.anchor.dual.value, enough)
    return _centre_again(run) if run.goal < run.bracket.gap <= enough else None


def _at_best_points(run: State, scaling: Scaling) -> Scaling:
    return replace(scaling, anchor=run.bracket.anchored(scaling.anchor))


def _finished(run: State, search: SearchInterval, enough: float) -> bool:
    if run.rules.ends_by_width:
        return search.width <= run.log.settings.tolerance or search.open_probes > _MOST_OPEN_PROBES
    return run.bracket.gap <= max(run.goal, enough)


def _centre_again(run: State, sharpen: bool = False) -> Scaling:
    """From the two best points. They are strictly feasible, so only rounding can make this fail."""
    primal, dual = run.bracket.primal, run.bracket.dual
    assert primal is not None and dual is not None
    if sharpen:
        run.unscaled.kkt.sharpen()
    space = NTScaling(run.unscaled.kkt, primal.g)
    pair = Interior(space.cone.roots(primal.image), dual.y, space.cone.roots(space.scale(dual.matrix)))
    anchor = centre(run, space, pair, "balance", most_steps=12, least_error=1e-3)
    if not isinstance(anchor, Anchor):
        raise np.linalg.LinAlgError("the best points could not be centred")
    return Scaling.central(anchor)

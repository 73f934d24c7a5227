"""The main loop: probe a value θ, move a bound, rescale."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from prviewer.method.interior_point.bracket import Bracket
from prviewer.method.interior_point.centring import centre
from prviewer.method.interior_point.initial_point import Interior
from prviewer.method.interior_point.iterates import Anchor
from prviewer.method.interior_point.state import State
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.method.rescaling.cuts import deep_cut
from prviewer.method.rescaling.feasibility_problem import Scaling
from prviewer.method.rescaling.predictor import Predictor
from prviewer.method.rescaling.probe import Aim, probe
from prviewer.model.steps import Outcome

_MOST_OPEN_PROBES = 100  # with an end of the bracket still missing, after which that side is taken to have no point
_TIMID_PROBES = 20  # with an end still open, θ stays beside the start for so long, and then takes whole strides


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


def predict_and_probe(state: State, first: Scaling, model: str) -> None:
    """Go from one scaled space to the next, until the goal is met or the spaces stop getting deeper."""
    scaling: Scaling | None = first
    deepest, failures = math.inf, 0
    while scaling is not None and state.bracket.gap > state.goal and failures < state.rules.most_failures:
        deepest, failures = (scaling.mu, 0) if scaling.mu < 0.9 * deepest else (deepest, failures + 1)
        scaling = _use_up(state, scaling, model)


def _use_up(state: State, scaling: Scaling, model: str) -> Scaling | None:
    """Probe just above and just below each prediction of the optimum, then cut as deep as the prediction went."""
    predictor = Predictor(state, scaling)
    while True:
        scaling = _at_best_points(state, scaling)
        aims = predictor.aims(scaling.anchor, model)
        if not aims:
            return _bisect_a_little(state, scaling, model)
        outcomes = [probe(state, scaling, aim, most_rescalings=0)[0] for aim in aims]
        if state.bracket.gap <= state.goal:
            return None
        if all(outcome.found for outcome in outcomes):
            if predictor.wants_cut:
                return deep_cut(state, scaling.anchor, predictor.x, predictor.z, model)
        elif not predictor.retreat():
            sharper = state.unscaled.kkt.sharpen()
            return deep_cut(state, scaling.anchor, predictor.x, predictor.z, model) if sharper else None


def _bisect_a_little(state: State, scaling: Scaling, model: str) -> Scaling | None:
    """Plain probes carry the run past a stretch where there is no prediction, unless rounding is the cause."""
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


class SearchInterval:
    """Where θ is looked for. Heuristics may move it; only points move the bracket."""

    def __init__(self, bracket: Bracket, first_theta: Fraction) -> None:
        self._bracket, self._theta = bracket, first_theta
        self._low, self._high = bracket.lower, bracket.upper
        self._share = Fraction(1, 2)
        self.open_probes = 0
        """Those made while an end was infinite."""

    @property
    def width(self) -> float:
        return float("inf") if self._low is None or self._high is None else float(self._high - self._low)

    def next_theta(self) -> Fraction:
        if self._low is not None and self._high is not None:
            return self._low + self._share * (self._high - self._low)
        self.open_probes += 1
        stride = max(abs(self._theta) / 10**6, Fraction(1) if self.open_probes > _TIMID_PROBES else Fraction(1, 10**12))
        if self._low is not None and self._low >= self._theta:
            return self._low + stride
        if self._high is not None and self._high <= self._theta:
            return self._high - stride
        return self._theta

    def update(self, theta: Fraction, model: str, outcome: Outcome) -> None:
        """After a probe with no answer, the next θ is three quarters of the way to where the model has room."""
        self._theta, self._share = theta, Fraction(1, 2)
        gave_up = outcome is Outcome.EPSILON_CERTIFICATE
        if outcome is Outcome.FOUND_X or (gave_up and model == "dual"):
            self._high = theta
        elif outcome is Outcome.FOUND_Y or gave_up:
            self._low = theta
        if not outcome.found:
            self._share = Fraction(3 if model == "primal" else 1, 4)
        self._low = max((end for end in (self._low, self._bracket.lower) if end is not None), default=None)
        self._high = min((end for end in (self._high, self._bracket.upper) if end is not None), default=None)

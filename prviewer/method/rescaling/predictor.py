"""Predicts the optimum from projections in the present space, to aim the probes and deepen the cuts.

Any difference X̃ - Z̃ splits into complementary points, with X̃Z̃ = μe, by one eigendecomposition.
Any sum X̃ + Z̃ splits into feasible points by one projection. Alternating the two (a preconditioned
Douglas-Rachford iteration) makes them agree, and μ is lowered whenever they do. Nothing here moves
a bound: a wrong prediction only costs a probe.
"""

import math
from fractions import Fraction

import numpy as np

from prviewer.method.interior_point.iterates import Anchor
from prviewer.method.interior_point.state import State
from prviewer.method.kkt.solver import GOOD_ENOUGH
from prviewer.method.rescaling.complementary import Split
from prviewer.method.rescaling.feasibility_problem import Scaling
from prviewer.method.rescaling.probe import Aim
from prviewer.model import activity
from prviewer.model.activity import Activity, Gauge, during
from prviewer.numerics import clock
from prviewer.numerics.anderson import Anderson
from prviewer.numerics.numbers import Floats

_DIGITS_A_ROUND = 5.0  # the most between two pairs of probes, so that a stopped run has lost little
_COSTLY_ORDER, _DIGITS_A_COSTLY_ROUND = 200, 9.0  # a pair of probes on such a block is a sixth of the run
_FEWEST_DIGITS = 0.7  # of a round; for less, a rescaling is the better bet
_DEEPEST = 1e-11  # μ relative to that of the scaling; below it the images' small eigenvalues drown
_LEAST_PATIENCE, _MOST_PATIENCE = 5, 60  # iterations with no agreement, before a rescaling is preferred


class Predictor:
    """Belongs to one scaled space, in which the anchor's two points are equal and interior."""

    def __init__(self, state: State, scaling: Scaling) -> None:
        self._run, self._space, self._cone = state, scaling.anchor.space, scaling.anchor.space.cone
        self.x, self.z = scaling.anchor.x, scaling.anchor.z
        """The latest prediction: a feasible, interior pair."""
        self._first_mu = self._mu
        self._split: Split | None = None
        self._previous: tuple[Floats, Floats, Split | None] = self.x, self.z, None
        self._mixer = Anderson(self._cone.length)
        self._arrived, self._iterations = False, 0
        is_costly = any(order >= _COSTLY_ORDER for _, order in self._cone.groups)
        self._digits = _DIGITS_A_COSTLY_ROUND if is_costly else _DIGITS_A_ROUND
        # In iterations, each of which pays for Python, for LAPACK's calls and for about twenty products.
        iteration_flops = 1e7 + sum(count * (1e5 * (n > 1) + 4e3 * n**2 + 40 * n**3) for count, n in self._cone.groups)
        iteration_flops += 2e3 * self._cone.lorentz.length if self._cone.lorentz else 0
        self._factorisation_cost = self._space.kkt.flops / iteration_flops

    @property
    def _mu(self) -> float:
        return float(self.x @ self.z) / self._cone.rank

    @during(Activity.FORECASTING)
    def aims(self, anchor: Anchor, model: str) -> list[Aim]:
        """A probe on each side of the optimum, or none if the prediction is no better than bisection."""
        before, self._previous = self._mu, (self.x, self.z, self._split)
        if not before > 0:
            return []
        self._descend(anchor, self._next_level())
        if not self._mu < 0.8 * before:
            return []
        x, z = self._spread_over_goal(anchor) if self._mu * self._cone.rank < self._run.goal else (self.x, self.z)
        above, below = float(anchor.z @ x) + self._mu, float((anchor.z - z) @ anchor.x) - self._mu
        x_model, z_model = ("primal", "dual") if model == "auto" else (model, model)
        return [
            Aim(anchor.dual.value + Fraction(above), x_model, x=x, forecast_iterations=self._iterations),
            Aim(anchor.dual.value + Fraction(below), z_model, z=z),
        ]

    def retreat(self) -> bool:
        """Take back the last prediction, which the probes did not bear out. False if a smaller one is not worth it."""
        too_deep = self._mu
        self.x, self.z, self._split = self._previous
        self._digits = math.log10(self._mu / too_deep) / 2
        return self._digits > _FEWEST_DIGITS

    def _spread_over_goal(self, anchor: Anchor) -> tuple[Floats, Floats]:
        """Back off towards the anchor until the optimum is in the middle of the goal, far from both bounds.

        Each pair of eigenvalues adds μ to the gap, on the side of the smaller.
        """
        assert self._split is not None
        gap = self._mu * self._cone.rank
        above = gap * float(np.mean(self._split.z / (self._split.x + self._split.z)))
        half = min(0.475 * self._run.goal, 0.95 * self._run.goal - max(above, gap - above))
        x_share = _share(half - above, float(anchor.z @ (anchor.x - self.x)))
        z_share = _share(half - (gap - above), float(anchor.x @ (anchor.z - self.z)))
        return self.x + x_share * (anchor.x - self.x), self.z + z_share * (anchor.z - self.z)

    def _next_level(self) -> float:
        """The μ that divides what is left to do into equal rounds, none deeper than the projection is accurate."""
        now = self._mu
        last = min(0.35 * self._run.goal / self._cone.rank, now / 4)
        level = now * (last / now) ** (1 / math.ceil(math.log10(now / last) / self._digits))
        return max(level, min(now / 3, 300 * self._space.projector.error * now), _DEEPEST * self._first_mu)

    def _descend(self, anchor: Anchor, level: float) -> None:
        """Lower μ towards `level`, for as long as that is cheaper than a rescaling."""
        cone, patience = self._cone, np.clip(self._factorisation_cost, _LEAST_PATIENCE, _MOST_PATIENCE)
        if self._split is None:
            mu, point = max(level, self._mu / 10), (self.x + self.z)[cone.diagonal_indices] / 2
            x, z = self._feasible_pair(anchor, cone.diagonal(point + mu / point), anchor.z)
            split, fallbacks = Split.of(cone, x - z, mu), [(x, z)]
        else:
            z, split, fallbacks = anchor.z, self._split.at_level(max(level, self._split.mu / 30)), []
        self._mixer.shift()
        self._arrived, self._iterations, idle = False, 0, 0
        while idle < patience:
            clock.poll()
            self._split, self._iterations = split, self._iterations + 1
            activity.report(Gauge.GAP, split.mu * cone.rank)
            x, z = self._feasible_pair(anchor, cone.compose(split.x + split.z, split.frames), z)
            mismatch = cone.diagonal(split.z) - cone.congruence(z, split.frames)
            if x @ z < 2 * cone.rank * split.mu and split.tolerates(mismatch):
                self.x, self.z, self._arrived, idle = x, z, split.mu <= level, 0
                if self._arrived:
                    return
                lower = split.mu * np.clip(0.06 * split.relative_size(mismatch), 1e-3, 0.1)
                split = split.moved(mismatch, self._mixer).at_level(max(level, lower))
                self._mixer.shift()
            elif (idle := idle + 1) < patience:
                split = split.moved(mismatch, self._mixer)
        pairs = [self._towards(*pair) for pair in [(x, z), *fallbacks]]
        self.x, self.z = min(pairs, key=lambda pair: float(pair[0] @ pair[1]))

    def _feasible_pair(self, anchor: Anchor, total: Floats, z: Floats) -> tuple[Floats, Floats]:
        """The feasible X̃ and Z̃ whose sum is `total`, found from any feasible Z̃: the nearer, the more accurately."""
        z = z + self._space.projector.project_roughly(total - z - anchor.x)
        return total - z, z

    def _towards(self, x: Floats, z: Floats) -> tuple[Floats, Floats]:
        """The pair furthest towards one outside the cone that stays well inside."""
        sides, rest = ((self.x, x), (self.z, z)), max(1e-3, float(x @ z) / float(self.x @ self.z))
        while rest < 1 and any(self._cone.cholesky(rest / 2 * old + (1 - rest) * new) is None for old, new in sides):
            rest *= 1.4
        return (rest * self.x + (1 - rest) * x, rest * self.z + (1 - rest) * z) if rest < 1 else (self.x, self.z)

    @property
    def wants_cut(self) -> bool:
        """Yes if this space is used up, or if a new one is cheap and will still factorise accurately."""
        depth = self._mu / self._first_mu
        if not self._arrived or depth < 10 * _DEEPEST:
            return True
        return self._factorisation_cost < self._iterations and self._space.projector.rough_error < GOOD_ENOUGH * depth


def _share(wanted: float, available: float) -> float:
    return min(max(wanted / available, 0.0), 1.0) if available > 0 else 0.0

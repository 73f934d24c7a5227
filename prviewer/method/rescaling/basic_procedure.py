"""The basic procedure: the smooth perceptron finds an interior point of a subspace or of its complement, or a cut."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain

import numpy as np

from prviewer.method.cones.product import Cone, Stacks
from prviewer.method.presets import NEGLIGIBLE, XI, Rules
from prviewer.model import activity
from prviewer.model.activity import Gauge
from prviewer.model.steps import Attempt
from prviewer.numerics.numbers import Floats

Projection = Callable[[Floats], Floats]

_MOST_ITERATIONS = 5000  # a cut comes within some tens, unless rounding prevents it
_ALL_REPORTED = 10  # iterations; after them, only one in so many
_ROUNDING = 1e-14  # of a trial point: an eigenvalue below it has no sign


@dataclass(frozen=True, eq=False)
class Found:
    vector: Floats
    inside: bool
    """Whether it lies in the subspace sought, rather than in its complement."""


@dataclass(frozen=True, eq=False)
class Cuts:
    """Every solution whose eigenvalues are at most 1 has q'Xq <= ξ, for each column q of the frames."""

    xi: Floats
    frames: Stacks


def basic_procedure(
    cone: Cone, project: Projection, rules: Rules, poll: Callable[[], None], guess: Floats | None = None
) -> tuple[Found | Cuts | None, Attempt]:
    """`guess`, a point of the cone, is tried before the perceptron's own."""
    best_xi: list[float] = []
    for iteration, (w, z) in enumerate(
        chain([] if guess is None else [(guess, project(guess))], _trials(cone, project))
    ):
        poll()
        v, rounding = w - z, _ROUNDING * np.abs(w).max()
        if cone.cholesky(z, rounding) is not None:
            return Found(z, inside=True), Attempt(tuple(best_xi), "inside")
        if cone.cholesky(v, rounding) is not None:
            return Found(v, inside=False), Attempt(tuple(best_xi), "alternative")
        if w is guess:
            continue
        values, frames = cone.decompose(v)
        if values.min() > -rounding and np.abs(v[-2:]).min() < NEGLIGIBLE * values.max() > rounding:
            return Found(v, inside=False), Attempt(tuple(best_xi), "alternative")
        xi = _xi(values)
        best_xi.append(float(xi.min()))
        if iteration < _ALL_REPORTED or iteration % _ALL_REPORTED == 0:
            activity.report(Gauge.XI, best_xi[-1])
        threshold = XI if iteration < rules.relax_after else np.nextafter(1, 0)
        if best_xi[-1] <= threshold:
            xi = np.where(xi <= (1 if rules.cuts_all else threshold), np.maximum(xi, rules.least_xi), 1.0)
            return Cuts(xi, frames), Attempt(tuple(best_xi), "cut")
    return None, Attempt(tuple(best_xi), "exhausted")


def _trials(cone: Cone, project: Projection) -> Iterator[tuple[Floats, Floats]]:
    """Points w of the cone with trace 1, whose projections Pw shrink towards the least possible."""
    middle = cone.identity / cone.rank

    def smoothed(projected: Floats, mu: float) -> tuple[Floats, Floats]:
        values, frames = cone.decompose(middle - projected / mu)
        s = cone.compose(_onto_simplex(values), frames)
        return s, project(s)

    mu, pu = 2.0, project(middle)
    w, pw = s, ps = smoothed(pu, mu)
    for k in range(_MOST_ITERATIONS):
        yield w, pw
        t = 2 / (k + 3)
        pu, mu = (1 - t) * (pu + t * pw) + t * t * ps, (1 - t) * mu
        s, ps = smoothed(pu, mu)
        w, pw = (1 - t) * w + t * s, (1 - t) * pw + t * ps


def _onto_simplex(values: Floats) -> Floats:
    shift = ((np.cumsum(np.sort(values)[::-1]) - 1) / np.arange(1, len(values) + 1)).max()
    return np.maximum(values - shift, 0)


def _xi(values: Floats) -> Floats:
    """For each eigenvalue of a vector orthogonal to the subspace; huge where it gives no bound."""
    values = values if values.sum() > 0 else -values
    negative = np.maximum(-values, 0).sum()
    return np.divide(negative, values, out=np.full(len(values), 1e30), where=values > 1e-30 * negative)

"""Any start, or none, as a pair of interior points given by their roots: X = LL' and Z = RR'."""

from typing import NamedTuple

import numpy as np

from prviewer.method.cones.layout import ConeLayout
from prviewer.method.cones.product import Stacks
from prviewer.method.kkt.nt_scaling import NTScaling
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats

_ROOMY = 1e4  # a start that is too large costs a few probes; one that is too small never becomes feasible
_COSTLY = 100  # times the gap
_IN_STEP = 1e-2  # the least ratio of <X,Z> to what the residuals add to the gap


class Interior(NamedTuple):
    x_root: Stacks
    y: DD
    z_root: Stacks


def cold(problem: ConeLayout, roominess: float = _ROOMY) -> Interior:
    """Multiples of the identity, so many times larger than the data."""
    x_root, z_root = (problem.cone.multiple(np.sqrt(roominess * size)) for size in natural_sizes(problem))
    return Interior(x_root, DD.zeros(problem.m), z_root)


def completed(unscaled: NTScaling, start: Solution) -> Solution:
    """Fit what is missing by least squares, weighted by the side that is given so as to be complementary to it."""
    problem, (x, y) = unscaled.problem, (None if part is None else part.plain for part in (start.x, start.y))
    x_size, z_size = natural_sizes(problem)
    if y is None and start.z is not None:
        y = unscaled.projector.multipliers((problem.c - problem.from_core(start.z.plain)).hi)
    if y is None:
        of_x = _Spectrum.of(problem, DD.zeros(problem.cone.length) if x is None else problem.from_core(x), x_size)
        space = unscaled.rescaled(of_x.power(0.5, max(of_x.outside, 1e-10)))
        y = space.projector.multipliers(space.scale(problem.c))
    if x is None:
        of_z = _Spectrum.of(problem, problem.slack(y), z_size)
        space = unscaled.rescaled(of_z.power(-0.5, max(of_z.outside, 1e-10)))
        x = problem.to_core(space.unscale(space.projector.least_norm(problem.b)))
    return Solution(x, y, start.z)


def lifted(problem: ConeLayout, start: Solution, least_error: float, for_residuals: bool = True) -> Interior:
    """The start with its eigenvalues lifted to the size of its own errors. A missing part counts as zero."""
    (x, y, z), (x_size, z_size) = _parts(problem, start), natural_sizes(problem)
    of_x, of_z = _Spectrum.of(problem, x, x_size), _Spectrum.of(problem, z, z_size)
    error = max(least_error, of_x.outside, of_z.outside)
    if for_residuals:
        residual = (np.abs(problem.residual(x).hi) / problem.row_norms).max(initial=0) / of_x.size
        error = max(error, np.abs((problem.slack(y) - z).hi).max() / of_z.size, residual / 1000)
    return Interior(of_x.power(0.5, error), y, of_z.power(0.5, error))


def is_better_unlifted(problem: ConeLayout, start: Solution, roomy: Interior) -> bool:
    """An interior-point solver keeps its gap in step with its residuals, and so has left room just where it is needed.

    Lifting all eigenvalues alike throws that away if they are of very different sizes.
    """
    (x, y, z), square = _parts(problem, start), problem.cone.square
    is_in_step = x.dot(z) > _IN_STEP * abs(problem.value(x) - problem.b.dot(y) - x.dot(z))
    return is_in_step and float(square(roomy.x_root) @ square(roomy.z_root)) > _COSTLY * float(x.dot(z))


def _parts(problem: ConeLayout, start: Solution) -> tuple[DD, DD, DD]:
    x = DD.zeros(problem.cone.length) if start.x is None else problem.from_core(start.x.plain)
    y = problem.admissible(DD.zeros(problem.m) if start.y is None else start.y.plain)
    return x, y, problem.slack(y) if start.z is None else problem.from_core(start.z.plain)


def natural_sizes(problem: ConeLayout) -> tuple[float, float]:
    x_size = (np.abs(problem.b.hi) / problem.row_norms).max(initial=0)
    return float(x_size or 1), float(np.abs(problem.c.hi).max() or 1)


class _Spectrum(NamedTuple):
    problem: ConeLayout
    values: Floats
    frames: Stacks
    size: float

    @staticmethod
    def of(problem: ConeLayout, point: DD, size_if_zero: float) -> "_Spectrum":
        """Doubles are used unless the least eigenvalue is beyond them."""
        size = float(np.abs(point.hi).max())
        values, frames = problem.cone.decompose(point.hi)
        if abs(values.min()) < 1e-14 * size:
            values, frames = problem.cone.decompose(point)
        return _Spectrum(problem, values, frames, size or size_if_zero)

    @property
    def outside(self) -> float:
        return float(-self.values.min() / self.size)

    def power(self, exponent: float, error: float) -> Stacks:
        """The frames, stretched by this power of the eigenvalues once they are lifted above the error."""
        values = np.maximum(self.values, 0) + 10 * error * self.size
        return self.problem.cone.stretched(self.frames, values**exponent)

"""Rescaling: cuts change the factors G, so that the solutions left lie nearer the middle of the cone."""

import numpy as np

from prviewer.method.cones.product import Cone, Stacks, products, transposed
from prviewer.method.interior_point.iterates import Anchor
from prviewer.method.interior_point.state import State
from prviewer.method.presets import EPSILON, XI
from prviewer.method.rescaling.basic_procedure import Cuts
from prviewer.method.rescaling.feasibility_problem import Scaling
from prviewer.model.activity import Activity, during
from prviewer.numerics.numbers import Floats


@during(Activity.RESCALING)
def cut(state: State, scaling: Scaling, cuts: Cuts, model: str, counts: "EpsilonCounts") -> Scaling:
    """G becomes G g^(1/2) in the primal model and G g^(-1/2) in the dual one, with g = Σ ξ qq'."""
    anchor, cone, space = scaling.anchor, state.problem.cone, scaling.anchor.space
    stretch = cuts.xi ** (0.5 if model == "primal" else -0.5)
    tau, rho = scaling.tau * stretch[-2] ** 2, scaling.rho * stretch[-1] ** 2
    forth, back = cone.extended.stretch(stretch, cuts.frames, [*space.g, None])
    if blocks_are_cut := cuts.xi[:-2].min() < 1:
        space = space.rescaled(forth[:-1])
    else:
        forth[:-1] = back[:-1] = cone.multiple(1.0)
    counts.carry(back if model == "primal" else forth)
    state.note_rescaling(f"{model}_cut", space, tau, rho, (cuts.xi[:-2], cuts.frames[:-1]))
    if blocks_are_cut:
        anchor = Anchor.near(space, cone.congruence(anchor.x, back[:-1]), anchor.dual.y)
    return Scaling(anchor, tau, rho)


@during(Activity.RESCALING)
def deep_cut(state: State, anchor: Anchor, x: Floats, z: Floats, model: str) -> Scaling:
    """Rescale so that a feasible, interior pair becomes central.

    The ξ are then the pair's own sizes, up to r times smaller than those that hold for every solution.
    """
    cone = state.problem.cone
    factors, diagonal = cone.balance(cone.roots(x), cone.roots(z), anchor.space.g)
    space, mu = anchor.space.rescaled(factors), float(np.mean(diagonal**2))
    tau, rho = mu**-0.5, mu**0.5
    sizes, frames = cone.decompose(cone.square(factors))
    sizes = np.maximum(sizes, EPSILON * sizes.max()) ** (-1 if model == "dual" else 1)
    cause = "dual_cut" if model == "dual" else "primal_cut"
    state.note_rescaling(cause, space, tau, rho, (sizes / sizes.max(), frames))
    return Scaling(Anchor.near(space, cone.diagonal(diagonal), anchor.y_of(z)), tau, rho)


class EpsilonCounts:
    """For each block, the squared lengths of its cuts, carried back through the rescalings so far."""

    def __init__(self, cone: Cone) -> None:
        self._cone = cone
        self._counts = [np.ones(part.count) for part in cone.parts]
        self._back: Stacks | None = None

    def exceeded_by(self, cuts: Cuts) -> bool:
        cone, exceeded = self._cone, False
        carried = cuts.frames if self._back is None else products(self._back, cuts.frames)
        squares = cone.split_values(cone.square(transposed(carried))[cone.diagonal_indices])
        for counts, lengths, xi in zip(self._counts, squares, cone.split_values(cuts.xi), strict=True):
            counts += (lengths * (xi < 1)).sum(1)
            exceeded |= counts.max() >= xi.shape[1] * XI * (1 - EPSILON) / ((1 - XI) * EPSILON)
        return bool(exceeded)

    def carry(self, factors: Stacks) -> None:
        """`factors` is g^(-1/2), for the cuts that were last counted."""
        self._back = factors if self._back is None else products(self._back, factors)

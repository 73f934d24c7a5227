"""A direction along which the objective improves for ever, in which few of the user's variables move."""

from dataclasses import replace

import numpy as np

from prviewer.method.conflicts.subsystem import Subsystem, System
from prviewer.method.conflicts.trials import Met, least_shifts
from prviewer.model.cones import Cone, ConeKind
from prviewer.model.limits import EQUAL, UPPER, Limits
from prviewer.model.model import Model
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.sparse import Sparse

_NEGLIGIBLE = 1e-6  # of the largest entry of an interior-point method's direction


def runaway(model: Model) -> tuple[tuple[str, float], ...]:
    """The variables that move and their rates, of which the largest is 1 in size. Their sum is least for the gain."""
    lengths, limited = np.diff(model.starts)[: len(model.variable_cones)], model.limited
    is_own = np.repeat([not cone.is_auxiliary for cone in model.variable_cones], lengths)
    priced = np.flatnonzero(is_own & np.repeat([cone.is_polyhedral for cone in model.variable_cones], lengths))
    parts = [model.a, model.quadratic or Sparse.zeros((0, model.width)), model.cost.signed(model.sense)]
    parts.append(Sparse.selection(priced, model.width))
    tops = np.cumsum([0, *(part.shape[0] for part in parts)]).tolist()
    added, is_gain = model.width + np.arange(tops[1], tops[-1]), np.arange(tops[1], tops[-1]) == tops[2]
    limits = replace(limited.limits, values=DD.zeros(len(limited.limits)))
    directions = replace(
        limited,
        row_cones=[*limited.row_cones, Cone(ConeKind.SCALARS, len(added))],
        a=lossless.joined((tops[-1], model.width), [(part, top, 0) for part, top in zip(parts, tops, strict=False)]),
        constant=Sparse.zeros((1, tops[-1])),
        limits=limits.followed_by(Limits(added, np.where(is_gain, UPPER, EQUAL), DD.of(-1.0 * is_gain))),
        quadratic=None,
    )
    system = System(directions)
    is_priced = system.scalars >= model.width + tops[3]
    subsystem = Subsystem(system, system.every, np.where(is_priced, np.cumsum(is_priced) - 1, -1))
    if not isinstance(found := least_shifts(subsystem), Met):
        return ()
    rates = subsystem.lift_values(found.values).hi * is_own
    for cone, start in zip(model.variable_cones, model.starts.tolist(), strict=False):
        if cone.kind is ConeKind.PSD_WHOLE:
            rates[start : start + cone.length] *= np.tri(cone.size).T.ravel()
    rates = rates / (np.abs(rates).max() or 1)
    moving = np.flatnonzero(np.abs(rates) > (0 if model.is_polyhedral else _NEGLIGIBLE))
    return tuple(sorted(zip(model.names(moving), rates[moving].tolist(), strict=True), key=lambda each: -abs(each[1])))

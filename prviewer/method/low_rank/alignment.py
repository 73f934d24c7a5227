"""Turns parts of V that lie so far apart that they hardly meet.

The wrong angle between them costs too little for a descent in doubles to mend, and yet leaves Z outside the cone.
"""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.sparse.csgraph import breadth_first_order, connected_components, minimum_spanning_tree

from prviewer.method.low_rank.quadratic import Quadratic
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats
from prviewer.numerics.sparse_spectrum import Deflation

_APART = 1e-5  # the overlap of two unit vectors
_NO_GAIN = 1e-20  # relative to the trace of X


def aligned(quadratic: Quadratic, v: Floats, z: Any) -> Floats | None:
    """None if there is nothing to gain."""
    pattern, turned = quadratic.pattern, v.copy()
    for rows, part in zip(pattern.components, pattern.parts(DD.of(z.data)), strict=True):
        with suppress(np.linalg.LinAlgError):
            if len(rows) - len((found := Deflation(part, 0)).rest) > v[rows].any(0).sum():
                turned[rows] += _change(found, v[rows])
    return turned if (turned != v).any() else None


def _change(found: Deflation, v: Floats) -> Floats:
    """Null vectors of Z that overlap are one part. Each turns to suit its parent in a tree of the strongest links."""
    scales, basis = np.ldexp(1.0, found.shifts)[:, None], found.rough_basis
    weights, links = (v / scales)[found.others], found.balanced.rounded()[found.others] @ basis
    sizes = np.abs(basis) / np.linalg.norm(basis, axis=0)
    count, labels = connected_components(sizes.T @ sizes > _APART, directed=False)
    members = (labels == np.arange(count)[:, None]) * np.linalg.norm(weights, axis=1)
    strengths = members @ np.abs(links) @ members.T
    order, parents = breadth_first_order(minimum_spanning_tree(1 + 1 / (strengths + 1e-100)), 0, directed=False)
    turned, gain = weights.copy(), 0.0
    for part in order[1:]:
        own, other = labels == part, labels == parents[part]
        pull = -weights[own].T @ links[own][:, other]
        left, values, right = np.linalg.svd(pull @ turned[other])
        turned[own], gain = weights[own] @ left @ right, gain + values.sum() - np.trace(pull @ weights[other])
    return scales * (basis @ (turned - weights)) * (gain > _NO_GAIN * np.vdot(v, v))

"""Subspaces of a block, whether guessed or checked: a face by its span, and a change of basis."""

from dataclasses import dataclass

import numpy as np

from prviewer.numerics.numbers import Floats, Ints
from prviewer.numerics.rational import Rational

Bases = list[tuple[Ints, Floats]]
"""For the PSD blocks of each order, their (count, n, n) indices in a flat vector, and their V."""


@dataclass(frozen=True, eq=False)
class Span:
    """A face of one block, by a basis N that is the identity on some rows: N U N', or N u, with U in the cone."""

    kept: np.ndarray
    """For each row, whether it is one of those."""
    rest: Rational | None = None
    """N on the other rows; None for zero."""


def turned(rows: Floats, bases: Bases) -> Floats:
    """V'MV for each PSD block M of each row."""
    rows = rows.copy()
    for indices, v in bases:
        rows[..., indices] = v.mT @ rows[..., indices] @ v
    return rows

"""A change of basis in each PSD block of a flat vector."""

from prviewer.numerics.numbers import Floats, Ints

Bases = list[tuple[Ints, Floats]]
"""For the PSD blocks of each order, their (count, n, n) places in a flat vector, and their V."""


def turned(rows: Floats, bases: Bases) -> Floats:
    """V'MV for each PSD block M of each row."""
    rows = rows.copy()
    for indices, v in bases:
        rows[..., indices] = v.mT @ rows[..., indices] @ v
    return rows

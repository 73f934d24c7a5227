"""A guess at which sparse rows are combinations of the others, with short fractions for weights."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpq

from prviewer.numerics import clock
from prviewer.numerics.numbers import Ints
from prviewer.numerics.rational import Rational, exactly, simplified
from prviewer.numerics.sparse import Sparse
from prviewer.numerics.sparse_spectrum import shifted
from prviewer.numerics.superlu import Ordering

_SHIFT, _ZERO = 1e-13, 1e-9  # for rows whose largest entries are near 1
_AT_ONCE = 64


def independent_rows(rows: Any) -> Any:
    """For each row of a CSR array, whether it seems to add to those that are eliminated before it."""
    return Ordering().factorise(shifted(rows @ rows.T, _SHIFT)).pivots > _ZERO


def combinations(rows: Any, kept: Ints, dropped: Ints) -> Iterator[tuple[Ints, Sparse]]:
    """A few of the dropped rows at a time, and for each its weights on the rows that are kept."""
    basis = rows[kept]
    solve = Ordering().factorise(basis @ basis.T).solve
    for some in np.array_split(dropped, 1 + len(dropped) // _AT_ONCE):
        clock.poll()
        weights = solve((basis @ rows[some].T).toarray()).T
        i, j = np.nonzero(np.abs(weights) > _ZERO)
        short = [simplified(each, abs(each) * fmpq(1, 10**12)) for each in map(exactly, weights[i, j].tolist())]
        yield some, Sparse((len(some), rows.shape[0]), i, kept[j], Rational(short))

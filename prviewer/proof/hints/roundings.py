"""Short fractions near a point."""

from collections.abc import Iterator

import numpy as np

from prviewer.numerics.long import Long
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.rational import Rational

_SHORT_BITS = (0, 8, 40)
"""A point that has room is rounded to so few bits first, which keeps certificates short."""

_DIRECTION_BITS = 400  # dividing by its largest entry has made a direction's fractions long


def roundings(point: Numbers, units: Ints, is_direction: bool) -> Iterator[Rational]:
    """With ever more bits, in its natural units, and at last as it is. A direction's largest entry becomes 1."""
    scaled = Rational.of(point).doubled(-units)
    if is_direction and scaled.nonzero.any():
        scaled = Rational(scaled.exact / np.abs(scaled.exact).max())
    rough = scaled.hi
    for bits in _SHORT_BITS[not is_direction :] if np.isfinite(rough).all() else ():
        yield Rational.of(np.rint(np.ldexp(rough, bits))).doubled(units - bits)
    yield Long.nearest(scaled, _DIRECTION_BITS).rational().doubled(units) if is_direction else Rational.of(point)

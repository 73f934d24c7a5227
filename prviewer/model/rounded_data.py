"""How far each datum may be from the number that its author meant."""

import numpy as np

from prviewer.numerics.decimals import DOUBLE_DIGITS, parse
from prviewer.numerics.numbers import Floats, Numbers
from prviewer.numerics.rational import Rational

_SHORT_DIGITS = 12
_SHORT_BITS = 32
"""A number that is no longer than either is unlikely to be a double rounded from something else."""

_SAME_DECIMAL = 1e-30  # double-doubles this close stand for one decimal


def doubts_of(data: Numbers) -> Floats:
    """Integers, short decimals and short fractions are meant as they are.

    The double nearest to a short decimal means that decimal. Anything else is known to half a unit in its last place.
    """
    doubt = np.zeros(len(data))
    unsure = (np.ldexp(np.frexp(data.hi)[0], _SHORT_BITS) % 1 != 0) | (data.lo != 0)
    unsure &= (data.hi % 1 != 0) | (data.lo % 1 != 0)
    if isinstance(data, Rational):
        unsure[unsure] = [_is_decimal(int(value.q)) for value in data.exact[unsure]]
    distinct, position = np.unique(np.abs(data.hi[unsure]), return_inverse=True)
    last_place, short_lo = np.spacing(distinct) / 2, np.zeros(len(distinct))
    left = np.flatnonzero([float(f"{value:.{DOUBLE_DIGITS}g}") == value for value in distinct.tolist()])
    for digits in range(_SHORT_DIGITS, DOUBLE_DIGITS + 1):
        decimals = parse([f"{value:.{digits}g}" for value in distinct[left].tolist()])
        fits = (decimals.hi == distinct[left]) & ((digits == _SHORT_DIGITS) | (decimals.lo != 0))
        found, left = left[fits], left[~fits]
        unit = 0.0 if digits == _SHORT_DIGITS else 10.0 ** (np.floor(np.log10(distinct[found])) + 1 - digits)
        last_place[found], short_lo[found] = unit / 2, decimals.lo[fits]
    is_short = (last_place == 0)[position]
    from_short = np.abs(data.lo[unsure] * np.sign(data.hi[unsure]) - short_lo[position])
    is_double = data.lo[unsure] == 0
    long = np.where(is_double, np.spacing(distinct)[position] / 2, last_place[position])
    doubt[unsure] = np.where(is_short, from_short * (from_short > _SAME_DECIMAL * distinct[position]), long)
    return doubt


def _is_decimal(denominator: int) -> bool:
    return 10 ** denominator.bit_length() % denominator == 0

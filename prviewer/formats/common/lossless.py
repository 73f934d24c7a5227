"""Arithmetic on a problem's data that loses nothing.

Data are held in one of two forms: a plain `DD` whose entries are doubles or short decimals, from which the
numbers as written can be recovered, or else a `Rational`. Everything here takes and gives data in those forms.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from prviewer.formats.common import limits
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem, Readout
from prviewer.numerics import decimals
from prviewer.numerics.numbers import Ints, Numbers
from prviewer.numerics.rational import Rational

_SHORT_DIGITS = 30  # a decimal this short can be recovered from its double-double
_TINY = 1e-150  # below this, a short decimal's distance from the nearest double may underflow

exact = Rational.of_short_decimals


def of_words(words: Sequence[str]) -> Numbers:
    """Decimals and fractions as written. The caller refuses those that are out of range."""
    if decimals.are_short(words, _SHORT_DIGITS):
        values = decimals.parse(words)
        if not (values.nonzero & (np.abs(values.hi) < _TINY)).any():
            return values
    return simplest(decimals.parse_exactly(words))


def simplest(values: Rational) -> Numbers:
    """The plain form, if these very numbers can be recovered from it."""
    with suppress(ValueError, OverflowError):
        if exact(values.plain).equals(values).all():
            return values.plain
    return values


def alike(*parts: Numbers) -> Sequence[Numbers]:
    """The parts in one form."""
    return [exact(part) for part in parts] if any(isinstance(part, Rational) for part in parts) else parts


def concatenated(parts: Sequence[Numbers]) -> Numbers:
    first, *others = alike(*parts)
    return first.followed_by(*others)


def added(first: Numbers, second: Numbers) -> Numbers:
    if _are_doubles(first) and _are_doubles(second):
        total = first + second
        return total if _are_doubles(total) else Rational.of(total)
    return simplest(Rational(exact(first).exact + exact(second).exact))


def summed(values: Numbers, index: Ints, count: int) -> Numbers:
    """Entry k of the result is the sum of the entries whose index is k."""
    return simplest(exact(values).summed(index, count))


def halved(values: Numbers) -> Numbers:
    if _are_doubles(values) and (half := values.doubled(-1)).doubled(1).equals(values).all():
        return half
    return simplest(exact(values).doubled(-1))


def _are_doubles(values: Numbers) -> bool:
    return not isinstance(values, Rational) and not values.lo.any()


def require_held(values: Numbers, name: str) -> Numbers:
    """The values themselves, unless one is so small that its double-double is not within 2^-104 of it."""
    if isinstance(values, Rational):
        tiny = values[values.nonzero & (np.abs(values.hi) < limits.SMALLEST)]
        if len(lost := tiny[~tiny.equals(tiny.rounded())]):
            number = decimals.texts(lost[:1], 3)[0]
            raise InputError(f"{name} holds {number}, which is below the limit of {limits.SMALLEST:g} in size")
    return values


def settled(problem: Problem) -> Problem:
    """The problem with all of its data in one form, and with `short_decimals` saying which."""
    parts = {"C": problem.c, "A": problem.a.values, "b": problem.b}
    c, values, b = alike(*(require_held(part, name) for name, part in parts.items()))
    if not isinstance(c, Rational):
        return replace(problem, short_decimals=True)
    readouts = tuple(map(_exact_readout, problem.readouts))
    return replace(problem, c=c, a=problem.a.with_values(values), b=b, readouts=readouts, short_decimals=False)


def _exact_readout(readout: Readout) -> Readout:
    fields = {heading: matrix.with_values(exact(matrix.values)) for heading, matrix in readout.fields.items()}
    return replace(readout, fields=fields)

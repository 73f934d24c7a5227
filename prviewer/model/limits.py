"""Limits on single scalars: as a list of those that are finite, and as an interval for each scalar."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prviewer.model.cones import ConeKind
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Bools, Floats, Ints, Numbers
from prviewer.numerics.rational import ZERO, Objects, as_floats

LOWER, UPPER, EQUAL, NONE = range(4)
"""How a scalar is limited. The first two also index the ends of an interval."""
RELATIONS = (ConeKind.NONNEGATIVE, ConeKind.NONPOSITIVE, ConeKind.ZERO, ConeKind.FREE)
"""For each of those, the cone of the scalar less its limit."""


@dataclass(frozen=True, eq=False)
class Limits:
    """Their order is that of the standard form. A scalar has at most one lower and one upper limit."""

    scalars: Ints
    relations: Ints
    values: Numbers

    @staticmethod
    def none() -> Limits:
        return Limits(np.arange(0), np.arange(0), DD.zeros(0))

    def __len__(self) -> int:
        return len(self.scalars)

    def __getitem__(self, chosen: Ints | Bools) -> Limits:
        return Limits(self.scalars[chosen], self.relations[chosen], self.values[chosen])

    def followed_by(self, other: Limits) -> Limits:
        values = lossless.concatenated([self.values, other.values])
        return Limits(np.append(self.scalars, other.scalars), np.append(self.relations, other.relations), values)


@dataclass(frozen=True, eq=False)
class Intervals:
    """Both arrays have a row of lower ends and a row of upper ones. An end that is missing is held as zero."""

    ends: Objects
    present: Bools

    @staticmethod
    def of(lower: Bools, upper: Bools, value: Objects | None = None) -> Intervals:
        """Where there is an end, it is `value`, or zero."""
        present, zero = np.stack([lower, upper]), np.array(ZERO)
        return Intervals(np.where(present, zero if value is None else value, zero), present)

    def __getitem__(self, index: slice | Ints) -> Intervals:
        return Intervals(self.ends[:, index], self.present[:, index])

    def followed_by(self, *others: Intervals) -> Intervals:
        parts = (self, *others)
        return Intervals(np.hstack([part.ends for part in parts]), np.hstack([part.present for part in parts]))

    @cached_property
    def meet(self) -> Bools:
        return self.present.all(0) & (self.ends[LOWER] == self.ends[UPPER])

    @property
    def cross(self) -> Bools:
        return self.present.all(0) & (self.ends[LOWER] > self.ends[UPPER])

    def rounded(self) -> Floats:
        """With infinities for the ends that are missing."""
        return np.where(self.present, as_floats(self.ends.ravel()).reshape(2, -1), [[-np.inf], [np.inf]])

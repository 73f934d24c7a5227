"""From values to pixels and back. A logarithmic scale has room for zero and for negative values."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from prviewer.numerics.numbers import Floats

_FAR = 1e5
"""In pixels. Qt loses lines whose ends lie much further off."""


@dataclass(frozen=True)
class Scale:
    """The places from `low` to `high` lie evenly on the pixels from `start` to `end`."""

    low: float = 0
    high: float = 1
    exponent: int | None = None
    """With None, a value is its own place. Otherwise v lies at ±log10(1 + |v| / 10^exponent): zero at 0, and a
    decade to each unit away from there."""
    start: float = 0
    end: float = 1

    @staticmethod
    def logarithmic(values: Floats, least: float) -> Scale:
        """It holds these finite values. The smallest stands clear of zero, unless it is below `least`."""
        logs = np.log10(np.abs(values[values != 0]))
        exponent = math.floor(max(logs.min() - 1 - np.ptp(logs) / 16, math.log10(least))) if len(logs) else -16
        low, high = Scale(exponent=exponent).place([values.min(), values.max()] if len(values) else [0, 0])
        margin = max(0.07 * (high - low), 0.6)
        return Scale(low - margin, high + margin, exponent)

    @property
    def per_pixel(self) -> float:
        return (self.high - self.low) / abs(self.end - self.start)

    def place(self, values: ArrayLike) -> Floats:
        """On a logarithmic scale, anything that is not finite becomes NaN."""
        values = np.asarray(values, dtype=np.float64)
        if self.exponent is None:
            return values
        places = np.sign(values) * (np.log10(np.abs(values) + 10.0**self.exponent) - self.exponent)
        return np.where(np.isfinite(values), places, np.nan)

    def pixels(self, values: ArrayLike) -> Floats:
        shares = (self.place(values) - self.low) / (self.high - self.low)
        return np.clip(self.start + shares * (self.end - self.start), -_FAR, _FAR)

    def value_at(self, pixel: float) -> float:
        place = self._place_at(pixel)
        if self.exponent is None:
            return place
        return math.copysign(10.0 ** min(abs(place) + self.exponent, 308) - 10.0**self.exponent, place)

    def stretched(self, factor: float, about: float, shift: float = 0) -> Scale:
        """Over `factor` times as many places, with the one at the pixel `about` moved by `shift` pixels."""
        fixed, moved = self._place_at(about), self._place_at(about + shift)
        return replace(self, low=fixed + factor * (self.low - moved), high=fixed + factor * (self.high - moved))

    def _place_at(self, pixel: float) -> float:
        return self.low + (self.high - self.low) * (pixel - self.start) / (self.end - self.start)

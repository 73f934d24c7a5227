"""A logarithmic scale that has room for zero and for negative values, and its axis."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from prviewer.gui.kit.axes import LogAxis, Ticks, power_text
from prviewer.numerics.numbers import Floats

_LABEL_PIXELS = 20  # the least distance between two labels


@dataclass(frozen=True)
class SignedLog:
    """A value v lies at ±log10(1 + |v| / 10^exponent): zero at 0, and a decade to each unit away from there."""

    exponent: int = -16

    @staticmethod
    def fitting(values: Floats, least: float = 1e-80) -> SignedLog:
        """The scale on which the smallest value stands clear of zero, unless it is below `least`."""
        sizes = np.abs(values)
        logs = np.log10(sizes[np.isfinite(sizes) & (sizes > 0)])
        if not len(logs):
            return SignedLog()
        return SignedLog(math.floor(max(logs.min() - 1 - np.ptp(logs) / 16, math.log10(least))))

    def place(self, values: ArrayLike) -> Floats:
        """Anything that is not finite becomes NaN."""
        values = np.asarray(values, dtype=np.float64)
        places = np.sign(values) * (np.log10(np.abs(values) + 10.0**self.exponent) - self.exponent)
        return np.where(np.isfinite(values), places, np.nan)


class SignedLogAxis(LogAxis):
    def __init__(self) -> None:
        super().__init__("left")
        self.signed_log = SignedLog()
        self.plus = ""
        """What stands before a positive label."""
        self._labels: dict[float, str] = {}

    def set_scale(self, scale: SignedLog, plus: str) -> None:
        if (scale, plus) != (self.signed_log, self.plus):
            self.signed_log, self.plus, self.picture = scale, plus, None
            self.update()

    def tickValues(self, minVal: float, maxVal: float, size: float) -> Ticks:
        low, high = sorted((minVal, maxVal))
        if not (high > low and size > 0):
            return []
        apart = (high - low) * _LABEL_PIXELS / size
        spacing = self.spacing(max(apart, 1)) if apart <= 10 else 10 * math.ceil(apart / 10)  # 50 might leave no label
        origin = self.signed_log.exponent
        labels = {0.0: "0"}
        nearest, furthest = origin + max(0.75 * apart, 0.5), min(origin + max(high, -low), 300)
        for multiple in range(math.ceil(nearest / spacing), math.floor(furthest / spacing) + 1):
            place, text = float(self.signed_log.place(10.0 ** (multiple * spacing))), power_text(multiple * spacing)
            labels |= {place: self.plus + text, -place: "−" + text}
        self._labels = {place: text for place, text in labels.items() if low <= place <= high}
        return [(spacing, list(self._labels))]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [self._labels.get(value, "") for value in values]

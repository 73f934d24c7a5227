"""How the value depends on the size of the point: where it rests, and where it goes from there."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from prviewer.analysis.wording.digits import decimal_text
from prviewer.analysis.wording.words import rough
from prviewer.model.result import Nearby, Result
from prviewer.model.verdict import scale_of
from prviewer.numerics.numbers import Bools, Floats

RESTING = 1e-4
"""A value this near the nearby one, at the problem's scale, is on the plateau."""


@dataclass(frozen=True, eq=False)
class Plateau:
    nearby: Nearby
    sizes: Floats
    values: Floats
    resting: Bools

    @property
    def text(self) -> str:
        value, sizes = _short(self.nearby.objective), self.sizes[self.resting]
        if not len(sizes):
            return f"No plateau shows: the nearby value is {value}, and the values at other sizes differ from it."
        first, last = rough(sizes[0]), rough(sizes[-1])
        text = f"The value rests near {value} for points of size {first}" + f" to {last}" * (first != last)
        if self.resting[-1]:
            return f"{text}. No larger point was met."
        way = "rises" if self.values[-1] > self.nearby.objective else "falls"
        return f"{text}, and then {way} to {_short(Decimal(self.values[-1]))} at size {rough(self.sizes[-1])}."


def plateau_of(result: Result) -> Plateau | None:
    if (nearby := result.nearby) is None or not result.values_by_size:
        return None
    sizes, values = np.array(result.values_by_size).T
    allowed = RESTING * float(scale_of(result.problem, nearby.objective))
    return Plateau(nearby, sizes, values, np.abs(values - float(nearby.objective)) <= allowed)


def _short(value: Decimal) -> str:
    return decimal_text(Decimal(f"{value:.6e}").normalize())

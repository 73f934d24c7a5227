"""A run as columns, one row a step, so that the plots never walk the steps themselves."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from decimal import Context, Decimal
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from prviewer.analysis.selection import may_have_optimum, select
from prviewer.analysis.wording.digits import length
from prviewer.gui.state.late_columns import GAUGES, LateColumns
from prviewer.model.activity import Gauge
from prviewer.model.result import Result
from prviewer.model.steps import Outcome, Step
from prviewer.numerics.numbers import Floats

OUTCOMES = tuple(Outcome)

_HALF_WAY_SECONDS = 3.0  # after so long in a step, the line of the clock is half way to the next

_LONG = "O"  # a Decimal, or None
_ROW = np.dtype(
    [
        ("seconds", "f8"),
        ("dimacs", "f8", 6),
        ("eigenvalue_x", "f8"),
        ("eigenvalue_z", "f8"),
        ("lower", _LONG),
        ("upper", _LONG),
        ("objective_x", _LONG),
        ("objective_y", _LONG),
        ("theta", _LONG),
        ("outcome", "i1"),
        ("primal_cuts", "i4"),
        ("dual_cuts", "i4"),
        ("rescalings", "i4"),
        ("digits", "i4"),
    ]
)


@dataclass(frozen=True, eq=False)
class History:
    """A step's objectives are kept only while it lacks a bound."""

    result: Result
    title: str
    finished: bool
    """False before and during the run, when `result` is only its steps so far."""
    rows: NDArray[np.void]
    late: LateColumns
    """Shared with our extensions."""
    number: int = 0
    """Its place in the list of runs, which gives it a letter and a colour."""

    @staticmethod
    def of(result: Result, title: str = "", finished: bool = True, late: LateColumns | None = None) -> History:
        late = late or LateColumns(result.start, result.moments if finished else ())
        return History(result, title or result.problem.name, finished, _tabulate(result.steps), late)

    def extended(self, result: Result, finished: bool) -> History:
        """The history of a result whose first steps are ours."""
        new = _tabulate(result.steps[index] for index in range(len(self), len(result.steps)))
        return replace(self, result=result, finished=finished, rows=np.concatenate([self.rows, new]))

    def __len__(self) -> int:
        return len(self.rows)

    def positions(self, in_seconds: bool) -> Floats:
        """Where each step lies on the x axis."""
        return self.rows["seconds"] if in_seconds else np.arange(len(self), dtype=np.float64)

    @property
    def stops(self) -> int:
        """The places on the timeline: one for each step, and one more for the result of a run that has ended."""
        return len(self) + self.finished

    def is_outcome(self, index: int) -> bool:
        """Whether this place stands for the run's best point and proved bounds."""
        return index >= len(self)

    @cached_property
    def best_step(self) -> int | None:
        """The one that holds the result's point. There is none if the problem has no optimum."""
        if not may_have_optimum(self.result):
            return None
        errors, quality = np.abs(self.rows["dimacs"]).max(axis=1), self.result.quality
        return len(self) - 1 - int(np.abs(errors - quality.worst_error)[::-1].argmin())

    @cached_property
    def centre(self) -> Decimal:
        """The best estimate of the optimum: the best point's value, unless the latest bounds rule that out."""
        latest = select(self.result, -1)
        quality, lower, upper = self.result.quality, latest.lower_bound, latest.upper_bound
        value = _middle(quality.objective_x, quality.objective_y)
        ends = [bound for bound in (lower, upper) if bound is not None]
        is_ruled_out = (lower is not None and value < lower) or (upper is not None and value > upper)
        return _middle(ends[0], ends[-1]) if is_ruled_out else value

    def places_of(self, seconds: Floats, in_seconds: bool) -> Floats:
        """Where times lie on the x axis. After the last step they creep towards the place of the next."""
        if in_seconds:
            return seconds
        ends = self.rows["seconds"]
        beyond = np.maximum(seconds - ends[-1], 0)
        return np.interp(seconds, ends, np.arange(len(ends))) + beyond / (beyond + _HALF_WAY_SECONDS)

    def readings(self, gauge: Gauge, in_seconds: bool) -> tuple[Floats, Floats]:
        """Where a gauge was read, and its values, with a gap between one step's and the next's."""
        activity = self.late.activity()
        read = activity[activity["gauge"] == GAUGES.index(gauge)]
        x, firsts = self.places_of(read["seconds"], in_seconds), np.searchsorted(self.rows["seconds"], read["seconds"])
        gaps = np.flatnonzero(np.diff(firsts)) + 1
        return np.insert(x, gaps, x[gaps]), np.insert(read["value"], gaps, np.nan)

    def step_or_outcome(self, index: int) -> int | None:
        """A step as the diagnosis views want it."""
        return None if self.is_outcome(index) else index

    @property
    def is_behind(self) -> bool:
        return len(self.late.scales) < len(self)

    def catch_up(self, seconds: float = math.inf) -> None:
        self.late.catch_up(self.result.steps, seconds)


def offsets(values: NDArray[np.object_], centre: Decimal) -> Floats:
    """Decimals less the centre, which keeps all their digits, and NaN for None."""
    return np.array([math.nan if value is None else value - centre for value in values], dtype=np.float64)


def _tabulate(steps: Iterable[Step]) -> NDArray[np.void]:
    return np.array([_row(step) for step in steps], dtype=_ROW)


def _row(step: Step) -> tuple[object, ...]:
    quality, probe = step.quality, step.probe
    bracketed = step.lower_bound is not None and step.upper_bound is not None
    causes = [rescaling.cause for rescaling in step.rescalings]
    return (
        step.seconds,
        quality.dimacs,
        quality.min_eigenvalue_x,
        quality.min_eigenvalue_z,
        step.lower_bound,
        step.upper_bound,
        None if bracketed else quality.objective_x,
        None if bracketed else quality.objective_y,
        probe.theta if probe else None,
        OUTCOMES.index(probe.outcome) if probe else -1,
        causes.count("primal_cut"),
        causes.count("dual_cut"),
        len(causes),
        step.digits,
    )


def _middle(first: Decimal, second: Decimal) -> Decimal:
    wide = Context(length(first, second) + 2, traps=[])
    middle = wide.divide(wide.add(first, second), 2)
    return middle if middle.is_finite() else Decimal(0)

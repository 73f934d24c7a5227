"""A run as its user sees it: the steps, the clock and the limits."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from time import perf_counter

import numpy as np

from prviewer.model import activity
from prviewer.model.errors import InputError
from prviewer.model.footprint import require_room_for_a_point
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import Quality, digits_for, measure
from prviewer.model.result import Result, Termination
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.model.steps import DOUBLE_DOUBLE, Probe, Rescaling, Step, StepKind
from prviewer.numerics import clock
from prviewer.numerics.dd import DD
from prviewer.numerics.decimals import to_decimal

OnStep = Callable[[Step], object]
ShouldStop = Callable[[], bool]

_GRACE_SECONDS, _GRACE_SHARE = 1.0, 0.1
"""What the proof may take after a stop or the time limit: so long, or this share of the run if that is more."""

_ASKING_SECONDS = 0.002  # `should_stop` is asked no more often than this, short of a new step
_OPERATIONS_A_PLACE = 5e3  # of measuring a point


class Halt(Exception):
    """A limit was reached, or the user asked to stop."""

    def __init__(self, termination: Termination) -> None:
        self.termination = termination


class IterationLog:
    """Points are those of the user's problem. A `Result` as the start is continued, with fresh limits."""

    def __init__(
        self,
        problem: Problem,
        start: Solution | Result | None,
        settings: Settings,
        on_step: OnStep | None = None,
        should_stop: ShouldStop | None = None,
    ) -> None:
        if not problem.is_large_and_sparse:
            require_room_for_a_point(problem)
        self.problem, self.settings, self._on_step, self._should_stop = problem, settings, on_step, should_stop
        self.earlier = start if isinstance(start, Result) else None
        self.start = start.start if isinstance(start, Result) else start
        self.steps: list[Step] = list(self.earlier.steps) if self.earlier else []
        self.activity = list(self.earlier.moments) if self.earlier else []
        self.probes = self.rescalings = 0
        """Made since this journal was opened."""
        self.lower_bound = self.steps[-1].lower_bound if self.steps else None
        self.upper_bound = self.steps[-1].upper_bound if self.steps else None
        """For the steps to show. Only the prover's are the result's."""
        self.notes: list[str] = []
        """Sentences for the user about how the problem was taken."""
        self.halt: Termination | None = None
        self._pending: list[Rescaling] = []
        self._opened = self._next_asking = perf_counter()
        self._deadline, self._proving = np.inf, False
        given = self.earlier.solution if self.earlier else self.start
        self.given = given if given and given.given else None
        """The point to refine. Nothing that an earlier run claimed about it is trusted."""
        _require_fit(problem, self.given or Solution())
        self.best = self.given or Solution.of_factor(
            Solution().compact(problem) or DD.zeros(problem.length), DD.zeros(problem.m)
        )
        places = len(problem.pattern) if self.best.compact(problem) else problem.length
        self.best_quality = clock.aside(self._measure_start, _OPERATIONS_A_PLACE * places)
        """The point with the least error."""
        self.measured = [(self.best, self.best_quality)]
        """Every point since this journal was opened."""

    def _measure_start(self) -> Quality:
        """Until this is done there is no result, so only the caller's listener can give up a long one."""
        with clock.listening(None):
            return measure(self.problem, self.best)

    @property
    def seconds(self) -> float:
        return perf_counter() - self._opened + (self.earlier.seconds if self.earlier else 0)

    @property
    def is_finished_already(self) -> bool:
        """Whether this continues a run that was optimal, to no tighter a tolerance than its point meets."""
        was_optimal = self.earlier is not None and self.earlier.termination is Termination.OPTIMAL
        return was_optimal and self.best_quality.worst_error <= self.settings.tolerance

    def recording(self) -> AbstractContextManager[None]:
        return activity.recording(self.activity, lambda: self.seconds)

    def begin(self) -> None:
        """Record the start as step 0, unless this run continues another."""
        if not self.steps:
            self.record(StepKind.START, self.best, self.best_quality)

    def poll(self, seconds: float = 0.0) -> None:
        """Raises `Halt` if the run must end, or could not end in time after so many seconds of work without a break.

        Time spent in `should_stop` is a pause, and is not counted.
        """
        now, limit = perf_counter(), self.settings.time_limit_seconds
        if self._should_stop is not None and self.halt is None and now >= self._next_asking:
            stop = self._should_stop()
            self._opened += perf_counter() - now
            self._next_asking = (now := perf_counter()) + _ASKING_SECONDS
            if stop:
                self.end(Termination.INTERRUPTED)
        if limit is not None and now - self._opened + max(seconds - _grace(limit) / 2, 0) >= limit:
            self.end(Termination.TIME_LIMIT)
        if self.halt is not None and (not self._proving or now + seconds > self._deadline):
            raise Halt(self.halt)

    def end(self, termination: Termination) -> None:
        """From now on there is time only for a proof."""
        if self.halt is None:
            limit, used = self.settings.time_limit_seconds, perf_counter() - self._opened
            last = limit if termination is Termination.TIME_LIMIT and limit is not None else used
            self.halt = termination
            self._deadline = self._opened + last + _grace(last)
            if termination not in (Termination.TIME_LIMIT, Termination.INTERRUPTED):
                self._deadline = np.inf if limit is None else self._opened + limit + _grace(limit)

    @contextmanager
    def proving(self) -> Iterator[None]:
        """Work that may go on for a little after the run has been told to end."""
        was, self._proving = self._proving, True
        try:
            yield
        finally:
            self._proving = was

    def allow_probe(self) -> None:
        self._allow(self.probes, self.settings.max_probes)

    def note(self, rescaling: Rescaling) -> None:
        """Call before a rescaling is used: it raises `Halt` if no more are allowed."""
        self._allow(self.rescalings, self.settings.max_rescalings)
        self._pending.append(rescaling)
        self.rescalings += 1

    def _allow(self, count: int, limit: int | None) -> None:
        if limit is not None and count >= limit:
            self.end(Termination.ITERATION_LIMIT)
        self._next_asking = 0.0
        self.poll()

    def show_bound(self, side: Side, user_value: Fraction) -> None:
        """The value of a feasible point of that side."""
        digits = digits_for(self.settings.tolerance)
        if (side is Side.X) == (self.problem.sign > 0):
            bound = to_decimal(user_value, ROUND_CEILING, digits)
            self.upper_bound = bound if self.upper_bound is None else min(bound, self.upper_bound)
        else:
            bound = to_decimal(user_value, ROUND_FLOOR, digits)
            self.lower_bound = bound if self.lower_bound is None else max(bound, self.lower_bound)

    def record(
        self,
        kind: StepKind,
        point: Solution,
        quality: Quality | None = None,
        probe: Probe | None = None,
        digits: int = DOUBLE_DOUBLE,
    ) -> None:
        quality = quality or measure(self.problem, point)
        bounds, rescalings = (self.lower_bound, self.upper_bound), tuple(self._pending)
        step = Step(len(self.steps), self.seconds, kind, point, quality, *bounds, probe, rescalings, digits)
        self.steps.append(step)
        self.measured.append((point, quality))
        self._pending.clear()
        self.probes += probe is not None
        if quality.worst_error <= self.best_quality.worst_error:
            self.best, self.best_quality = point, quality
        if self._on_step is not None:
            self._on_step(step)

    def record_event(self, kind: StepKind, digits: int = DOUBLE_DOUBLE) -> None:
        """A step that brings no new point."""
        self.record(kind, self.best, self.best_quality, digits=digits)


def _grace(seconds: float) -> float:
    return max(_GRACE_SECONDS, _GRACE_SHARE * seconds)


def _require_fit(problem: Problem, start: Solution) -> None:
    if start.factored is not None and start.factored.blocks != problem.blocks:
        raise InputError("the start belongs to another problem: its factor has other blocks")
    x = None if start.factored else start.x
    for name, part, length in ("X", x, problem.length), ("y", start.y, problem.m), ("Z", start.z, problem.length):
        if part is not None and part.shape != (length,):
            raise InputError(
                f"the start belongs to another problem: its {name} has {part.hi.size} entries, not {length}"
            )
        if part is not None and not np.isfinite(part.hi).all():
            raise InputError(f"the start's {name} has an entry that is not a finite number")

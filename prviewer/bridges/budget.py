"""One time limit for a whole job: reading, another solver's start, refining and the report."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TypeVar

from prviewer.model.settings import Settings
from prviewer.numerics import clock

T = TypeVar("T")

_OVERRUN_SECONDS, _OVERRUN_SHARE = 2.0, 0.2  # a command may pass its limit by the larger of these
_SHARE_FOR_REPORT = 0.7  # of that overrun; the rest is kept for writing files and leaving
_GRACE_SECONDS = 0.75  # so that a small job still has something to report


@dataclass(frozen=True)
class Budget:
    settings: Settings
    began: float = field(default_factory=time.monotonic)

    def is_spent(self) -> bool:
        return self._seconds_left() <= 0

    def read(self, reading: Callable[[], T], should_stop: Callable[[], bool] = lambda: False) -> T:
        """On a thread that can be abandoned, so that no reader has to poll, and a silent pipe holds nothing up."""
        with clock.listening(Grace(self, should_stop)):
            return clock.aside(reading, math.inf)

    def left(self) -> Settings:
        """The settings for a run that begins now."""
        seconds = self._seconds_left()
        return self.settings if seconds == math.inf else replace(self.settings, time_limit_seconds=max(seconds, 0.0))

    def seconds_to_report(self) -> float:
        overrun = max(_OVERRUN_SECONDS, _OVERRUN_SHARE * (self.settings.time_limit_seconds or 0))
        return self._seconds_left() + _SHARE_FOR_REPORT * overrun

    def _seconds_left(self) -> float:
        limit = self.settings.time_limit_seconds
        return math.inf if limit is None else limit - (time.monotonic() - self.began)


@dataclass
class Grace:
    """A listener for work that is no run. Soon after a stop it raises `KeyboardInterrupt`, or the limit `OutOfTime`."""

    budget: Budget
    should_stop: Callable[[], bool] = lambda: False
    is_over: bool = False
    _deadline: float = math.inf

    def __call__(self, _: float) -> None:
        if (stopped := self.should_stop()) or self.budget.is_spent():
            self._deadline = min(self._deadline, time.monotonic() + _GRACE_SECONDS)
            self.is_over = time.monotonic() >= self._deadline
            if self.is_over:
                raise KeyboardInterrupt if stopped else clock.OutOfTime

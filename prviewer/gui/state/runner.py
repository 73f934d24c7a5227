"""Run one long computation in a thread, with Pause and Stop, and watch its steps arrive."""

import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from PySide6.QtCore import QObject, QTimer, Signal

from prviewer.gui.kit.background import OnError, run_in_background
from prviewer.gui.state.history import History
from prviewer.gui.state.late_columns import LateColumns
from prviewer.model.activity import Activity, Moment, watching
from prviewer.model.problem import Problem
from prviewer.model.result import Result
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.model.steps import Step

_POLL_MILLISECONDS, _TICK_MILLISECONDS = 50, 250  # for new steps, and for the clock
_REST_PER_DRAWING = 19
"""After drawing a run's progress we rest this many times as long, so the run loses about a twentieth of its time."""
_LONGEST_HOLD_SECONDS = 0.2  # a run waits no longer for a drawing, which a dialog may be holding up
_PATIENCE_MILLISECONDS = 1500  # after Stop: the run's second for a last proof, and a little
_LONGEST_REST_MILLISECONDS = 1000  # longer, and the plots no longer look live


@dataclass(eq=False)
class LiveRun:
    """A run under way. Its thread appends to `steps`."""

    title: str
    problem: Problem
    start: Solution | None
    settings: Settings
    late: LateColumns
    steps: list[Step] = field(default_factory=list)
    known: Result | None = None
    """The run when it last proved something."""

    def record(self, step: Step) -> None:
        self.steps.append(step)
        self.late.catch_up(self.steps)

    def history(self, result: Result, finished: bool) -> History:
        return History.of(result, self.title, finished, self.late)

    def cut_off(self, seconds: float) -> Result:
        """As a run that ended then."""
        return replace(self.so_far(), activity=tuple(self.late.moments), seconds=seconds)

    def so_far(self) -> Result:
        known = self.known  # before the steps, which are then at least as new
        return Result.unfinished(self.problem, self.start, self.settings, self.steps[:], known)


class Control:
    """All that the window and the computation share."""

    def __init__(self, activity: str, seconds: float = 0.0) -> None:
        self.activity = activity
        """What is being done, such as "Refining"."""
        self.run: LiveRun | None = None
        self.stopping = False
        self.resumed = threading.Event()
        self.resumed.set()
        self.drawn = threading.Event()
        self.drawn.set()
        self.moment, self.stage_began = Moment(seconds, Activity.PREPARING), seconds
        """What the computation last said it was doing, with its last reading, and since when."""
        self.without_waiting: Callable[[float], Any] | None = None
        """What stands in for the outcome at so many seconds, if a stop goes unheard."""
        self._origin = time.monotonic() - seconds
        self._held_since: float | None = None

    @property
    def seconds(self) -> float:
        """On the run's own clock, which stands still in a pause."""
        return (self._held_since or time.monotonic()) - self._origin

    def note(self, moment: Moment) -> None:
        if self.run is not None and not math.isnan(moment.seconds):
            self._origin = time.monotonic() - moment.seconds
            self.run.late.moments.append(moment)
        if moment.stage is not self.moment.stage:
            self.stage_began = self.seconds
        self.moment = moment

    def should_stop(self) -> bool:
        """Blocks while the run is paused, and while its progress is drawn: sharing Python's lock would slow both."""
        self._held_since = began = time.monotonic()
        if not self.drawn.wait(_LONGEST_HOLD_SECONDS):
            self.drawn.set()
        self.resumed.wait()
        self._origin, self._held_since = self._origin + time.monotonic() - began, None
        return self.stopping


class Runner(QObject):
    state_changed = Signal()
    """It has started, paused, resumed, begun to stop, or ended."""
    progressed = Signal(object)
    """A `LiveRun` has more steps."""
    gauged = Signal()
    """It has no more steps, but more readings from inside the present one."""
    polled = Signal()
    """A few times a second, for as long as it runs."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.control: Control | None = None
        self._reported: tuple[LiveRun | None, int] = None, 0
        self._timer = QTimer(self, singleShot=True)
        self._timer.timeout.connect(self._report)
        self._ticker = QTimer(self, interval=_TICK_MILLISECONDS)
        self._ticker.timeout.connect(self.polled)
        self._moments_seen = 0
        self._give_up: Callable[[], None] = self.abandon

    @property
    def running(self) -> bool:
        return self.control is not None

    @property
    def paused(self) -> bool:
        return self.control is not None and not self.control.resumed.is_set()

    @property
    def working(self) -> bool:
        """Whether anything else that we compute would slow a run."""
        return self.running and not self.paused

    @property
    def stopping(self) -> bool:
        return self.control is not None and self.control.stopping

    def start(
        self,
        activity: str,
        work: Callable[[Control], Any],
        on_done: Callable[[Any], object],
        on_error: OnError,
        seconds: float = 0.0,
    ) -> None:
        """The clock begins at `seconds`."""
        self.abandon()
        control = self.control = Control(activity, seconds)

        def watched() -> Any:
            with watching(control.note):
                return work(control)

        def give_up() -> None:
            if control is self.control:
                stand_in, control.run = control.without_waiting, None
                self._end(control, on_done, stand_in(control.seconds)) if stand_in else self.abandon()

        self._give_up = give_up
        self._ticker.start()
        run_in_background(
            self,
            watched,
            lambda result: self._end(control, on_done, result),
            lambda error: self._end(control, on_error, error),
        )
        self._draw(control, self.state_changed.emit)

    def set_paused(self, paused: bool) -> None:
        if self.control is not None and not self.control.stopping:
            self.control.resumed.clear() if paused else self.control.resumed.set()
            self._timer.start(0)
        self.state_changed.emit()

    def stop(self) -> None:
        """Ask the computation to end. Its result still arrives or, if that is slow to come, what it had reached."""
        if self.control is not None:
            QTimer.singleShot(_PATIENCE_MILLISECONDS, self, self._give_up)
            self.control.stopping = True
            self.control.resumed.set()
            self.state_changed.emit()

    def abandon(self) -> None:
        """Stop, and hear no more of it."""
        if self.control is not None:
            self.stop()
            self._release()
            self.state_changed.emit()

    def _release(self) -> None:
        self.control, self._reported = None, (None, 0)
        self._timer.stop()
        self._ticker.stop()

    def _report(self) -> None:
        if (control := self.control) is None:
            return
        before, run = self._reported, control.run
        now = self._reported = (run, len(run.late.scales) if run else 0)
        moments = run.late.moments[self._moments_seen if run is before[0] else 0 :] if run else []
        self._moments_seen = len(run.late.moments) if run else 0
        if now[1] and (now != before or any(moment.gauge for moment in moments)):
            control.drawn.clear()
            self._draw(control, self.gauged.emit if now == before else partial(self.progressed.emit, run))
        else:
            self._timer.start(_POLL_MILLISECONDS)

    def _draw(self, control: Control, announce: Callable[[], object]) -> None:
        began = time.monotonic()
        announce()
        QTimer.singleShot(5, self, partial(self._rest, control, began))  # painting comes first

    def _rest(self, control: Control, drawing_began: float) -> None:
        control.drawn.set()
        if control is self.control:
            rest = round(1000 * _REST_PER_DRAWING * (time.monotonic() - drawing_began))
            self._timer.start(_POLL_MILLISECONDS if self.paused else min(rest, _LONGEST_REST_MILLISECONDS))

    def _end(self, control: Control, receive: Callable[[Any], object], value: Any) -> None:
        if control is self.control:
            if isinstance(value, BaseException):
                self._report()
            self.polled.emit()
            self._release()
            receive(value)
            self.state_changed.emit()

"""Where a run's time goes, and what is measured between its steps. Any code may report, and anyone may watch."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from enum import StrEnum
from typing import NamedTuple, TypeVar

from prviewer.model.steps import Step, StepKind

T = TypeVar("T")


class Activity(StrEnum):
    PREPARING = "preparing"
    PRESOLVING = "presolving"
    SEEKING_A_FACE = "seeking_a_face"
    CENTRING = "centring"
    FACTORISING = "factorising"
    FORECASTING = "forecasting"
    PROBING = "probing"
    RESCALING = "rescaling"
    PIVOTING = "pivoting"
    FOLLOWING_THE_PATH = "following_the_path"
    DEEPENING = "deepening"
    LOW_RANK = "low_rank"
    PROVING = "proving"
    CONCLUDING = "concluding"
    EXPLAINING = "explaining"

    @property
    def text(self) -> str:
        return _WORDS.get(self, self.replace("_", " "))


_WORDS = {
    Activity.SEEKING_A_FACE: "facial reduction",
    Activity.FORECASTING: "estimating the optimum",
    Activity.FOLLOWING_THE_PATH: "interior-point steps",
    Activity.DEEPENING: "raising the precision",
    Activity.CONCLUDING: "finishing",
    Activity.EXPLAINING: "finding the cause",
}


class Gauge(StrEnum):
    EIGENVALUE_X = "eigenvalue_x"
    EIGENVALUE_Z = "eigenvalue_z"
    """The least, of the nearest point that meets the equations: centring's approach to the cone."""
    GAP = "gap"
    """The forecast's μ, times the rank of the cone."""
    XI = "xi"
    """The perceptron's least ξ."""
    ERRORS_LEFT = "errors_left"
    """The share of its first errors that a path still has."""
    FACES = "faces"
    """How many reducing directions have been found."""


class Moment(NamedTuple):
    """The stage lasts until the next moment."""

    seconds: float
    """On the run's clock, or NaN outside a run."""
    stage: Activity
    gauge: Gauge | None = None
    value: float = 0.0


Watcher = Callable[[Moment], object]

_watchers: ContextVar[tuple[Watcher, ...]] = ContextVar("watchers", default=())
_clock: ContextVar[Callable[[], float]] = ContextVar("clock", default=lambda: math.nan)
_stage: ContextVar[Activity] = ContextVar("stage", default=Activity.PREPARING)


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    with _set(_watchers, (*_watchers.get(), watcher)):
        yield


@contextmanager
def unwatched() -> Iterator[None]:
    """For runs inside a stage, whose clocks and stages are their own."""
    with _set(_watchers, ()):
        yield


@contextmanager
def recording(moments: list[Moment], clock: Callable[[], float]) -> Iterator[None]:
    """For the length of a run."""
    with _set(_clock, clock), watching(moments.append), _set(_stage, Activity.PREPARING):
        report()
        yield


@contextmanager
def during(stage: Activity) -> Iterator[None]:
    """Also a decorator. Afterwards the stage is what it was before."""
    if stage is _stage.get():
        yield
        return
    try:
        with _set(_stage, stage):
            report()
            yield
    finally:
        report()


def report(gauge: Gauge | None = None, value: float = 0.0) -> None:
    moment = Moment(_clock.get()(), _stage.get(), gauge, float(value))
    for watcher in _watchers.get():
        watcher(moment)


_STAGES = {
    StepKind.START: Activity.PREPARING,
    StepKind.COLD_START: Activity.CENTRING,
    StepKind.CENTRING: Activity.CENTRING,
    StepKind.PROBE: Activity.PROBING,
    StepKind.PATH_FOLLOWING: Activity.FOLLOWING_THE_PATH,
    StepKind.FACIAL_REDUCTION: Activity.SEEKING_A_FACE,
    StepKind.LOW_RANK: Activity.LOW_RANK,
    StepKind.DEEPENING: Activity.DEEPENING,
}


def implied_by(steps: Sequence[Step]) -> list[Moment]:
    """For a run that was saved without its activity: each step's time goes to the stage that ended it."""
    beginnings = [0.0, *(step.seconds for step in steps)]
    stages = [*(_STAGES.get(step.kind, Activity.PIVOTING) for step in steps), Activity.CONCLUDING]
    return list(map(Moment, beginnings, stages))


@contextmanager
def _set(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)

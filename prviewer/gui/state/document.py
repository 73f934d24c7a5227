"""One entry in the list of runs: a problem, its start, and a run on them."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from prviewer.gui.state.history import History
from prviewer.model.footprint import require_room_to_refine
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import measure
from prviewer.model.result import Diagnosis, Result, Termination
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.model.steps import Step, StepKind


@dataclass(frozen=True, eq=False)
class Document:
    history: History
    """The run. Before there is one, it holds the start alone, as step 0."""
    start: Solution | None
    """The user's own, even if the run began from a solver's."""
    source: Path | None = None
    """The file that the problem came from."""
    start_source: Path | None = None
    session_path: Path | None = None
    """Where Save writes without asking."""
    has_run: bool = False
    unsaved: bool = False
    auxiliary: tuple[History, ...] = ()
    """The runs of a diagnosis."""
    number: int = 0
    given_name: str = ""
    answers: tuple[tuple[Path, Solution], ...] = ()
    """If several were opened together."""

    @property
    def result(self) -> Result:
        return self.history.result

    @property
    def problem(self) -> Problem:
        return self.result.problem

    @property
    def name(self) -> str:
        return self.problem.name or "unnamed problem"

    @property
    def start_name(self) -> str:
        return self.result.start.source if self.result.start else ""

    @property
    def inputs(self) -> list[Path]:
        return [path for path in (self.source, self.start_source, self.session_path, *dict(self.answers)) if path]

    def with_result(self, **changes: Any) -> Document:
        return replace(self, history=replace(self.history, result=replace(self.result, **changes)))

    @staticmethod
    def before_run(
        problem: Problem, start: Solution | None, source: Path | None, start_source: Path | None
    ) -> Document:
        require_room_to_refine(problem)
        point = start or Solution()
        first = Step(0, 0.0, StepKind.START, point, measure(problem, point))
        preview = Result.unfinished(problem, start, Settings(), [first])
        return Document(History.of(preview, finished=False), start, source, start_source)

    @staticmethod
    def of_run(result: Result, path: Path | None = None) -> Document:
        auxiliary = auxiliary_histories(result.problem, result.diagnosis)
        has_run = len(result.steps) > 1 or not (result.diagnosis and result.termination is Termination.INTERRUPTED)
        history = History.of(result, finished=has_run)  # a diagnosis may have been saved with no run
        name = result.name or (path.stem if path and path.stem != result.problem.name else "")
        return Document(history, result.start, path, None, path, has_run, auxiliary=auxiliary, given_name=name)


def auxiliary_title(problem: Problem, side: Side) -> str:
    return f"Feasibility test of {problem.name_of(side)}"


def auxiliary_histories(problem: Problem, diagnosis: Diagnosis | None) -> tuple[History, ...]:
    sides = {Side.X: diagnosis.x_side, Side.Y: diagnosis.y_side} if diagnosis else {}
    return tuple(History.of(side.run, auxiliary_title(problem, key)) for key, side in sides.items() if side.run)

"""Refining and diagnosing: each is begun in the background, and its steps are put into the workspace as they come."""

from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from prviewer.bridges.parameters.catalogue import TITLES
from prviewer.bridges.starts import describe, start_with
from prviewer.gui.kit.notice import Notice
from prviewer.gui.state.document import Document, auxiliary_histories, auxiliary_title
from prviewer.gui.state.late_columns import LateColumns
from prviewer.gui.state.runner import Control, LiveRun
from prviewer.gui.state.workspace import Workspace
from prviewer.method.diagnosis.sides import diagnose
from prviewer.method.solve import keeping_proofs, refine
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Diagnosis, Result
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.model.steps import Step


class Computations(QObject):
    refined = Signal(Document)
    diagnosed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._live: LiveRun | None = None
        """The run whose steps the workspace already holds."""
        self._overlays_its_origin = False
        workspace.runner.progressed.connect(self._show_progress)
        workspace.runner.polled.connect(self._warn_of_failed_checkpoint)
        workspace.runner.state_changed.connect(self._forget_ended_run)

    def refine(self, settings: Settings, start: Solution | None) -> None:
        """Add a run. It appears once it has a step to show."""
        self._refine_afresh(self._take_up(), settings, start)

    def refine_beside(self, document: Document, settings: Settings, start: Solution | None) -> None:
        """Add a run, with this one laid over it."""
        self._refine_afresh(self._take_up(document), settings, start)
        self._overlays_its_origin = True

    def refine_from_solver(self, settings: Settings, solver: str, parameters: str) -> None:
        workspace = self._workspace
        problem = self._take_up().problem

        def solve(control: Control) -> tuple[Solution, bool]:
            return start_with(solver, problem, parameters, control.should_stop), control.stopping

        def go_on(answer: tuple[Solution, bool]) -> None:
            start, stopped = answer
            if stopped:
                workspace.told.emit(Notice("info", f"{TITLES[solver]} was stopped. Nothing has changed."))
                return
            self._refine_afresh(workspace.shelf[workspace.worked_on], settings, start)
            if start.x is None and start.y is None:
                workspace.told.emit(Notice("warning", describe(start)))

        workspace.runner.start(f"Asking {TITLES[solver]} for a start", solve, go_on, workspace.fail)

    def continue_run(self, settings: Settings) -> None:
        document = self._take_up()
        result = document.result
        self._live = LiveRun(
            "", result.problem, result.start, settings, document.history.late, list(result.steps), result
        )
        self._workspace.show_run(0)
        self._refine(self._live, result)

    def diagnose(self, settings: Settings) -> None:
        problem = self._take_up().problem

        def work(control: Control) -> Diagnosis:
            def begin(side: Side, auxiliary: Problem) -> None:
                control.run = LiveRun(auxiliary_title(problem, side), auxiliary, None, Settings(), LateColumns(None))

            def record(step: Step) -> None:
                assert control.run
                control.run.record(step)

            return diagnose(problem, settings, on_run=begin, on_step=record, should_stop=control.should_stop)

        self._workspace.runner.start("Diagnosing", work, self._take_diagnosis, self._workspace.fail)

    def _refine_afresh(self, document: Document, settings: Settings, start: Solution | None) -> None:
        self._refine(LiveRun("", document.problem, start, settings, LateColumns(start)), start)

    def _refine(self, run: LiveRun, origin: Solution | Result | None) -> None:
        workspace = self._workspace
        checkpointer = workspace.checkpoints.begin(run)

        def work(control: Control) -> Result:
            def record(step: Step) -> None:
                if control.run is run:  # or the window has stopped waiting for it
                    run.record(step)
                    control.without_waiting = run.cut_off
                    checkpointer.on_step(step)

            def keep(known: Result) -> None:
                run.known = known
                checkpointer.on_proof(known)

            control.run, control.without_waiting = run, run.cut_off if run.steps else None
            with keeping_proofs(keep):
                return refine(run.problem, origin, run.settings, on_step=record, should_stop=control.should_stop)

        take = partial(self._take, run, finished=True)
        workspace.runner.start("Refining", work, take, workspace.fail, run.known.seconds if run.known else 0.0)

    def _show_progress(self, run: LiveRun) -> None:
        if run.title:
            self._take_auxiliary(run)
        else:
            self._take(run, run.so_far(), finished=False)

    def _warn_of_failed_checkpoint(self) -> None:
        if failure := self._workspace.checkpoints.new_failure():
            text = f"A checkpoint could not be written ({failure}). The run goes on, but a crash would lose it."
            self._workspace.told.emit(Notice("warning", text))

    def _take(self, run: LiveRun, result: Result, finished: bool) -> None:
        workspace = self._workspace
        document, is_new, self._live = workspace.shelf[workspace.worked_on], run is not self._live, run
        is_watched = document.number == workspace.shelf.current
        if result.diagnosis is None or not finished:  # an earlier one is still true of the problem
            result = replace(result, diagnosis=document.result.diagnosis)
        elif result.diagnosis is not document.result.diagnosis:
            document = replace(document, auxiliary=auxiliary_histories(result.problem, result.diagnosis))
            workspace.shown_number = 0 if is_watched else workspace.shown_number
        history = run.history(result, finished) if is_new else document.history.extended(result, finished)
        grown = replace(document, history=history, has_run=True, unsaved=True)
        for path, answer in document.answers:
            grown = replace(grown, start=answer, start_source=path) if answer is run.start else grown
        if is_new and document.has_run:
            workspace.worked_on = workspace.shelf.add(replace(grown, session_path=None, given_name=""))
        else:
            workspace.shelf.put(replace(grown, session_path=None) if is_new else grown)
        workspace.checkpoints.claim(workspace.worked_on)
        if is_new and is_watched:
            workspace.shelf.select(workspace.worked_on)
            workspace.shelf.tick(document.number, self._overlays_its_origin)
            workspace.show_run(0)
        else:
            workspace.changed.emit()
        if finished:
            self.refined.emit(workspace.shelf[workspace.worked_on])

    def _take_auxiliary(self, run: LiveRun) -> None:
        workspace = self._workspace
        document, is_new, self._live = workspace.shelf[workspace.worked_on], run is not self._live, run
        known, result = {each.title: each for each in document.auxiliary}, run.so_far()
        known[run.title] = run.history(result, False) if is_new else known[run.title].extended(result, False)
        workspace.shelf.put(replace(document, auxiliary=tuple(known.values())))
        is_watched = document.number == workspace.shelf.current
        workspace.show_run(1 + list(known).index(run.title)) if is_new and is_watched else workspace.changed.emit()

    def _take_diagnosis(self, diagnosis: Diagnosis) -> None:
        workspace = self._workspace
        document = workspace.shelf[workspace.worked_on]
        document = document.with_result(diagnosis=(diagnosis := diagnosis.over(document.result.diagnosis)))
        workspace.shelf.put(replace(document, auxiliary=auxiliary_histories(document.problem, diagnosis), unsaved=True))
        if document.number == workspace.shelf.current:
            workspace.show_run(0)
            self.diagnosed.emit()

    def _take_up(self, document: Document | None = None) -> Document:
        self._overlays_its_origin = False
        return self._workspace.take_up(document)

    def _forget_ended_run(self) -> None:
        if not self._workspace.runner.running:
            self._live = None

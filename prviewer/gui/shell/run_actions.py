"""Run, Continue, Pause, Stop, Diagnose and Check: when each is allowed, and what it does."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction

from prviewer.analysis.findings.finding import ViewKey
from prviewer.analysis.summaries.blame import amount_text
from prviewer.analysis.wording.methods import FAST, PUBLISHED, Method, method_of
from prviewer.analysis.wording.words import capitalised
from prviewer.gui.files.commands import Files
from prviewer.gui.kit.actions import make_action
from prviewer.gui.kit.notice import Notice
from prviewer.gui.panels.check_sheet import CheckSheet
from prviewer.gui.panels.start_chooser import GIVEN, NOTHING
from prviewer.gui.shell.run_page import RunPage
from prviewer.gui.shell.view_tabs import PROGRESS
from prviewer.gui.solver_widgets.batch_job import BatchJob
from prviewer.gui.state import studies
from prviewer.gui.state.computations import Computations
from prviewer.gui.state.document import Document
from prviewer.model.errors import InputError
from prviewer.model.model import Constraint
from prviewer.model.result import Termination
from prviewer.model.settings import Settings
from prviewer.model.solution import Solution
from prviewer.proof.reformulations.standard_form import in_standard_form


class RunActions(QObject):
    def __init__(self, run_page: RunPage, files: Files) -> None:
        super().__init__(run_page)
        self._page, self._files, self._workspace = run_page, files, run_page.workspace
        self._computations, runner = Computations(self._workspace), self._workspace.runner
        self._computations.diagnosed.connect(self._show_diagnosis)
        self._computations.refined.connect(self._show_outcome)
        self.run = make_action(self, "&Run", "Ctrl+R", self._run, "Add a run, with these settings")
        self.go_on = make_action(
            self, "&Continue", "Ctrl+G", self._continue, "Take this run further, with these settings"
        )
        self.pause = make_action(self, "&Pause", "Ctrl+Shift+R", lambda: runner.set_paused(not runner.paused))
        self.stop = make_action(self, "&Stop", "Ctrl+.", self._stop, "Stop, and keep the best point")
        self.diagnose = make_action(
            self,
            "&Diagnose",
            "Ctrl+D",
            self._diagnose,
            "Test your problem and its dual for feasibility and Slater's condition",
        )
        self.again = make_action(self, "", "Ctrl+Shift+K", self._run_again, "Overlay a run by the other method")
        self.check = make_action(self, "Chec&k", "Ctrl+T", self._check, "Prove this run, or the start, afresh")
        self.check_start = make_action(self, "Check the s&tart", "", lambda: self._check(of_start=True))
        self.find_exact = make_action(self, "Find e&xact points", "", self._find_exact, "Seek an exact certificate")
        self._due: list[tuple[Settings, Solution | None]] = []
        """Runs to add in turn, each laid over the others."""
        self._is_again_due = False
        self._batch: BatchJob | None = None
        self._computations.refined.connect(self._go_on_comparing)
        run_page.tabs.scorecard.refinement_requested.connect(self._refine_all)
        run_page.invitation.button.clicked.connect(self.again.trigger)
        self.pause.setCheckable(True)
        self.all: tuple[QAction, ...] = (self.run, self.go_on, self.pause, self.stop, self.diagnose)
        self.all += (self.check, self.check_start, self.find_exact, self.again)
        run_page.tabs.views[ViewKey.FEASIBILITY].diagnose_requested.connect(self.diagnose.trigger)
        run_page.tabs.views[ViewKey.CONSTRAINTS].relaxation_requested.connect(self._relax_and_run)
        self._workspace.changed.connect(self._update)
        self._update()

    def face_batch(self, job: BatchJob | None) -> None:
        """Stop is for the batch whose page is in front."""
        self._batch = job
        self._update()

    def _update(self) -> None:
        document, runner = self._workspace.in_front, self._workspace.runner
        idle = document is not None and not runner.running
        self.run.setEnabled(idle)
        self.diagnose.setEnabled(idle)
        self.again.setEnabled(idle)
        self.again.setText(f"Run again with the {_other_method(document).short} &method")
        self.go_on.setEnabled(document is not None and (runner.paused or (idle and document.has_run)))
        self.find_exact.setEnabled(idle and self.go_on.isEnabled())
        self.check_start.setEnabled(idle and document is not None and document.result.start is not None)
        self.check.setEnabled(idle and (self.go_on.isEnabled() or self.check_start.isEnabled()))
        self.pause.setChecked(runner.paused)
        self.pause.setText("Res&ume" if runner.paused else "&Pause")
        self.pause.setEnabled(document is not None and runner.running and not runner.stopping)
        self.stop.setEnabled(
            self.pause.isEnabled() or bool(self._batch and self._batch.running and not self._batch.stopped)
        )

    def _stop(self) -> None:
        self._batch.stop() if self._batch else self._workspace.runner.stop()

    def _run(self) -> None:
        document, chooser = self._workspace.document, self._page.start_chooser
        if document is None or (settings := self._settings()) is None:
            return
        self._prepare()
        if chooser.choice in (GIVEN, NOTHING):
            self._computations.refine(settings, document.start if chooser.choice == GIVEN else None)
        else:
            self._computations.refine_from_solver(settings, chooser.choice, chooser.parameters())

    def _relax_and_run(self, shifts: Mapping[Constraint, Decimal]) -> None:
        """By the amounts as they are shown."""
        if self.run.isEnabled() and (document := self._workspace.document) and (settings := self._settings()):
            problem, amounts = (
                document.problem,
                {each: Fraction(amount_text(amount)) for each, amount in shifts.items()},
            )
            relaxed = in_standard_form(
                problem.model.relaxed(amounts), substitutes=getattr(problem.form, "substitutes", False)
            )
            self._workspace.open(
                Document.before_run(
                    relaxed.changed(name=f"{document.given_name or document.name}, relaxed"), None, None, None
                )
            )
            self._prepare()
            self._computations.refine(settings, None)

    def _show_outcome(self, document: Document) -> None:
        if document.number == self._workspace.shelf.current:
            self._page.tabs.open_on_outcome(document.result)

    def _show_diagnosis(self) -> None:
        diagnosis = self._workspace.document and self._workspace.document.result.diagnosis
        self._page.tabs.raise_view(ViewKey.CONSTRAINTS if diagnosis and diagnosis.conflict else ViewKey.FEASIBILITY)

    def _refine_all(self, starts: Sequence[Solution]) -> None:
        if (document := self._workspace.document) and (settings := self._settings()):
            self._prepare()
            self._page.tabs.raise_view(PROGRESS)
            self._due = [(settings, start) for start in starts]
            self._run_next(document)

    def _run_again(self) -> None:
        """With no run yet, the form's method goes first."""
        if (document := self._workspace.document) and document.has_run:
            self._prepare()
            self._due = [(_other_method(document).applied(document.result.settings), document.result.start)]
            self._run_next(document)
        elif document:
            self._run()
            self._is_again_due = self._workspace.runner.running

    def _run_next(self, beside: Document) -> None:
        settings, start = self._due.pop(0)
        self._page.settings_form.set_settings(settings)
        self._computations.refine_beside(beside, settings, start)

    def _go_on_comparing(self, document: Document) -> None:
        if self._is_again_due:
            self._is_again_due = False
            self._due = [(_other_method(document).applied(document.result.settings), document.result.start)]
        if self._due and document.result.termination is not Termination.INTERRUPTED:
            self._run_next(document)

    def _continue(self) -> None:
        if self._workspace.runner.paused:
            self._workspace.runner.set_paused(False)
        elif settings := self._settings():
            self._prepare()
            self._computations.continue_run(settings)

    def _diagnose(self) -> None:
        if settings := self._settings():
            self._prepare()
            self._computations.diagnose(settings)

    def _check(self, of_start: bool = False) -> None:
        if document := self._workspace.document:
            self._files.told.emit(None)
            studies.check(self._workspace, of_start or not document.has_run, self._show_check)

    def _find_exact(self) -> None:
        studies.find_exact(self._workspace, lambda _: self._page.tabs.raise_view(ViewKey.EXACT))

    def _show_check(self, checked: studies.Checked) -> None:
        CheckSheet(checked, self._page.plots.theme, self._page).show()

    def _prepare(self) -> None:
        self._due, self._is_again_due = [], False
        self._files.told.emit(None)
        self._page.window().setFocus()  # a field that was just filled in would take the replay keys
        if self._page.tabs.current_key in (ViewKey.PROBLEM, ViewKey.FEASIBILITY, ViewKey.CONSTRAINTS):
            self._page.tabs.raise_view(PROGRESS)

    def _settings(self) -> Settings | None:
        try:
            return self._page.settings_form.settings()
        except InputError as error:
            self._page.docks["Settings"].show()
            self._files.told.emit(Notice("error", f"{capitalised(str(error))}."))
            return None


def _other_method(document: Document | None) -> Method:
    return FAST if document and method_of(document.result.settings) is PUBLISHED else PUBLISHED

"""The scorecard of several answers to one problem. It is worked out when they are opened, and can be stopped."""

from functools import partial
from html import escape

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QPushButton, QWidget

from prviewer.analysis.reports.scorecard import Score, Scorecard, refine_best, score, scorecard
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.layouts import row, stack
from prviewer.gui.kit.table import Table
from prviewer.gui.kit.tabulation import Tabulation
from prviewer.gui.kit.text_page import TextPage
from prviewer.gui.state import studies
from prviewer.gui.state.runner import Control
from prviewer.gui.state.workspace import Workspace
from prviewer.model.problem import Problem
from prviewer.model.result import Result
from prviewer.model.settings import Settings


class ScorecardPage(QWidget):
    key, title = "scorecard", "Scorecard"

    refinement_requested = Signal(list)

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._scores: dict[object, tuple[list[Score], Result | None]] = {}
        """By the answers of a document."""
        self._drawn: object = None
        self.setAccessibleName(self.title)
        self.label, self.button = plain_label(quiet=True), QPushButton("Refine all")
        self.table, self.notes = Table("Scorecard of the answers", copy_headings=True), TextPage("Notes", fitted=True)
        self.table.setAlternatingRowColors(True)
        self.table.horizontalHeader().setSectionsClickable(False)
        self.button.clicked.connect(self._request_refinement)
        top = row(self.label, self.button, stretch=self.label, margins=(8, 3, 6, 3))
        self.setLayout(stack(top, self.table, self.notes, stretch=self.table))
        workspace.changed.connect(self._update)

    def numbers(self) -> Tabulation:
        return self.table.numbers()

    def _request_refinement(self) -> None:
        if document := self._workspace.document:
            self.refinement_requested.emit([answer for _, answer in document.answers])

    def _update(self) -> None:
        """Answers that were opened during other work are scored once that has ended."""
        workspace, document = self._workspace, self._workspace.document
        self._scores = {
            each.answers: self._scores[each.answers] for each in workspace.shelf if each.answers in self._scores
        }
        if document is None or not (answers := document.answers):
            return
        self.button.setEnabled(not workspace.runner.running)
        if answers not in self._scores and not workspace.runner.running:
            self._scores[answers] = [], None
            QTimer.singleShot(0, self, self._score)
        if (known := self._scores.get(answers, ([], None))) != self._drawn:
            self._drawn = known
            self._draw(document.problem, *known)

    def _score(self) -> None:
        workspace, document = self._workspace, self._workspace.document
        if document is None or workspace.runner.running:
            return
        problem, answers = document.problem, document.answers

        def refine(scores: list[Score], control: Control) -> Result:
            return refine_best(problem, scores, Settings(), control.should_stop)

        def take(scores: list[Score], refined: Result | None = None) -> None:
            self._scores[answers] = scores, refined
            self._update()
            if refined is None:
                studies.study(
                    workspace, "Refining the best answer", partial(refine, scores), partial(take, scores), document
                )

        studies.study(workspace, "Checking the answers", lambda _: [score(problem, each) for _, each in answers], take)

    def _draw(self, problem: Problem, scores: list[Score], refined: Result | None) -> None:
        card = scorecard(problem, scores, refined) if scores else Scorecard([[]], [])
        headings, *rows = card.rows
        self.table.fill(headings, len(rows), lambda row, column: rows[row][column])
        self.label.setText(f"{len(scores)} answers, each checked afresh" if scores else "Not checked yet")
        self.notes.write("<br>".join(map(escape, card.notes)))

"""What is open, in a few lines, and which of its runs is on show."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QComboBox, QSizePolicy, QVBoxLayout, QWidget

from prviewer.analysis.wording.terms import size_text
from prviewer.analysis.wording.words import capitalised
from prviewer.bridges.starts import describe
from prviewer.gui.kit.labels import heading, plain_label, plain_tooltip
from prviewer.gui.state.document import Document
from prviewer.model.problem import Problem


class ProblemPanel(QWidget):
    run_chosen = Signal(int)
    """0 is the document's own run; those of its diagnosis follow."""

    def __init__(self) -> None:
        super().__init__()
        self._problem: Problem | None = None
        self.name, self.sizes, self.inputs = heading(scale=1.25), plain_label(wrap=True), plain_label(wrap=True)
        self.notes, self.runs = plain_label(wrap=True, quiet=True), QComboBox()
        self.name.setWordWrap(True)
        self.runs.setAccessibleName("Run on show")
        self.runs.activated.connect(self.run_chosen)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 6, 8, 6)
        for widget in (self.name, self.runs, self.sizes, self.inputs, self.notes):
            policy = widget.sizePolicy()
            policy.setHorizontalPolicy(QSizePolicy.Policy.Ignored)
            widget.setSizePolicy(policy)
            layout.addWidget(widget)
        layout.addStretch()
        self.notes.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)

    def display(self, document: Document, shown_number: int) -> None:
        problem = document.problem
        if problem is not self._problem:
            self._problem = problem
            self.sizes.setText(capitalised(size_text(problem, "\n")))
            self.notes.setText("\n\n".join(problem.notes))
            self.notes.setVisible(bool(problem.notes))
        self.name.setText(document.name)
        self.name.setToolTip(plain_tooltip(str(document.source or "")))
        self.inputs.setText(f"File: {problem.source}\n" * bool(problem.source) + _start_text(document))
        titles = ["The problem itself", *(run.title for run in document.auxiliary)]
        if titles != [self.runs.itemText(number) for number in range(self.runs.count())]:
            self.runs.clear()
            self.runs.addItems(titles)
        self.runs.setCurrentIndex(shown_number)
        self.runs.setVisible(len(titles) > 1)


def _start_text(document: Document) -> str:
    start = document.result.start
    if start is None:
        return "Warm start: none"
    if start.source:
        return f"Warm start: {start.source}"
    return f"Warm start: {describe(start) or 'kept with the run'}"

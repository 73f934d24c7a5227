"""Where a run begins: at the start that was opened, from nothing, or at a solver's answer."""

from contextlib import suppress

from PySide6.QtGui import QStandardItem, QStandardItemModel
from PySide6.QtWidgets import QComboBox, QDialog, QDialogButtonBox, QPushButton, QWidget

from prviewer.bridges.parameters.catalogue import TITLES
from prviewer.bridges.parameters.parsing import check_parameters
from prviewer.bridges.starts import SOLVERS, why_not
from prviewer.gui.kit.labels import plain_tooltip
from prviewer.gui.kit.layouts import NO_MARGINS, column
from prviewer.gui.solver_widgets.parameter_form import ParameterForm
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.model.solution import Solution

GIVEN, NOTHING = "given", "nothing"
_NO_FILE = "a file"


class StartChooser(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.choices, self.parameters_button = QComboBox(), QPushButton("Parameters…")
        self.forms: dict[str, ParameterForm] = {}
        """Made when first asked for, and kept with their values."""
        self._recalled: dict[str, str] = {}
        """The parameters of solvers that have no form yet, which takes long to make."""
        self.choices.setAccessibleName("Warm start")
        self.choices.setToolTip("Where Run begins: a solution that you opened, nothing, or another solver's answer")
        self.choices.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        for key, title in {GIVEN: _NO_FILE, NOTHING: "none", **TITLES}.items():
            self.choices.addItem(title, key)
        self.choices.currentIndexChanged.connect(self._offer_parameters)
        self.parameters_button.clicked.connect(self._edit_parameters)
        self.setLayout(column(self.choices, self.parameters_button, margins=NO_MARGINS, spacing=4))
        self._offer_parameters()

    @property
    def choice(self) -> str:
        """`GIVEN`, `NOTHING` or one of `SOLVERS`."""
        return str(self.choices.currentData())

    def choose(self, choice: str) -> None:
        self.choices.setCurrentIndex(self.choices.findData(choice))

    def parameters(self) -> str:
        return self.forms[self.choice].text() if self.choice in self.forms else self._recalled.get(self.choice, "")

    def offer(self, problem: Problem, has_start: bool) -> None:
        """Grey out what cannot serve, and say why."""
        reasons = {GIVEN: "" if has_start else "No start has been opened."}
        reasons |= {solver: why_not(solver, problem) for solver in SOLVERS}
        for key, reason in reasons.items():
            item = self._item(key)
            item.setEnabled(not reason)
            item.setToolTip(plain_tooltip(reason))
        if has_start or reasons.get(self.choice):
            self.choose(GIVEN if has_start else NOTHING)

    def name(self, start: Solution | None) -> None:
        self._item(GIVEN).setText((start.source or "as saved") if start else _NO_FILE)

    def recall(self, start: Solution | None) -> None:
        """Choose what a run began from. A solver's parameters come back too, if it would still take them."""
        origin = start.origin if start else None
        solver = next((key for key, title in TITLES.items() if origin and title == origin.solver), None)
        if start is None:
            self.choose(NOTHING)
        elif origin and solver and self._item(solver).isEnabled():
            with suppress(InputError):
                check_parameters(solver, origin.parameters)
                self._recalled[solver] = origin.parameters
                if solver in self.forms:
                    self.forms[solver].set_text(origin.parameters)
                self.choose(solver)

    def _item(self, choice: str) -> QStandardItem:
        model = self.choices.model()
        assert isinstance(model, QStandardItemModel)
        return model.item(self.choices.findData(choice))

    def _offer_parameters(self) -> None:
        self.parameters_button.setVisible(self.choice in SOLVERS)

    def _edit_parameters(self) -> None:
        if self.choice not in self.forms:
            self.forms[self.choice] = ParameterForm(self.choice)
            self.forms[self.choice].set_text(self._recalled.get(self.choice, ""))
            dialog, buttons = QDialog(self), QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
            dialog.setWindowTitle(f"Parameters of {TITLES[self.choice]}")
            buttons.rejected.connect(dialog.close)
            dialog.setLayout(column(self.forms[self.choice], buttons))
            dialog.resize(720, 520)
        self.forms[self.choice].window().show()
        self.forms[self.choice].window().raise_()

"""What a batch is to do: its folders, its solver for missing starts, and its settings."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QLineEdit,
    QPushButton,
    QSpinBox,
    QWidget,
)

from prviewer.analysis.wording.words import capitalised
from prviewer.bridges.parameters.catalogue import TITLES
from prviewer.gui.kit.dialogs import Dialogs
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.layouts import NO_MARGINS, column, row
from prviewer.gui.kit.theme import Theme
from prviewer.gui.panels.settings_form import SettingsForm
from prviewer.gui.solver_widgets.batch_job import USUAL_OUTPUT, BatchOrder
from prviewer.model.errors import InputError


class BatchForm(QDialog):
    ordered = Signal(BatchOrder)

    def __init__(self, dialogs: Dialogs, refuse: Callable[[BatchOrder], None], theme: Theme, parent: QWidget) -> None:
        """`refuse` raises `InputError` for an order that would do harm."""
        super().__init__(parent)
        self._dialogs, self._refuse = dialogs, refuse
        self.setWindowTitle("Run a batch")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.folder, self.output, self.settings_form = QLineEdit(), QLineEdit(), SettingsForm()
        self.folder.setPlaceholderText("a folder of problems, with any starts named after them")
        self.output.setPlaceholderText(f'a folder named "{USUAL_OUTPUT}" inside it')
        self.start_with, self.workers = QComboBox(), QSpinBox()
        self.start_with.addItem("cold start", None)
        for solver, title in TITLES.items():
            self.start_with.addItem(f"ask {title} for one", solver)
        self.workers.setRange(0, 1024)
        self.workers.setSpecialValueText("one for each core")
        self.scheduler = QLineEdit(placeholderText="this machine, or a Dask scheduler such as tcp://host:8786")
        self.scheduler.textChanged.connect(lambda address: self.workers.setDisabled(bool(address.strip())))
        rows = {
            "Problems": self.folder,
            "Results": self.output,
            "With no start": self.start_with,
            "Scheduler": self.scheduler,
            "At once": self.workers,
        }
        for number, (label, field) in enumerate(rows.items()):
            field.setAccessibleName(label)
            widget = (
                self._with_browser(label, field)
                if isinstance(field, QLineEdit) and field is not self.scheduler
                else field
            )
            self.settings_form.form.insertRow(number, label, widget)
        self.settings_form.set_theme(theme)
        self.complaint = plain_label(wrap=True)
        self.complaint.setStyleSheet(f"color: {theme.bad}")
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.run_button = buttons.addButton("Run the batch", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self._order)
        buttons.rejected.connect(self.reject)
        self.setLayout(column(self.settings_form, self.complaint, buttons, stretch=self.settings_form))
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 76))
        self.folder.setFocus()

    def _with_browser(self, label: str, field: QLineEdit) -> QWidget:
        both, button = QWidget(), QPushButton("Choose…")
        button.setAutoDefault(False)
        button.setAccessibleName(f"Choose the folder of {label.lower()}")
        button.clicked.connect(partial(self._browse, label, field))
        both.setLayout(row(field, button, stretch=field, margins=NO_MARGINS))
        return both

    def _browse(self, label: str, field: QLineEdit) -> None:
        self._dialogs.choose_folder(f"The folder of {label.lower()}", self, lambda path: field.setText(str(path)))

    def _order(self) -> None:
        try:
            folder = _path(self.folder.text())
            if folder is None or not folder.is_dir():
                raise InputError("choose the folder that holds the problems")
            output = _path(self.output.text()) or folder / USUAL_OUTPUT
            settings, workers = self.settings_form.settings(), self.workers.value() or None
            solver, scheduler = self.start_with.currentData(), self.scheduler.text().strip() or None
            self._refuse(order := BatchOrder(folder, output, settings, solver, workers, scheduler))
        except (InputError, OSError, RuntimeError) as error:  # the last is for the home of an unknown user
            self.complaint.setText(f"{capitalised(str(error)).rstrip('.')}.")
        else:
            self.accept()
            self.ordered.emit(order)


def _path(text: str) -> Path | None:
    return Path(text.strip()).expanduser().absolute() if text.strip() else None

"""A searchable form with a field for every parameter of a solver."""

from dataclasses import dataclass

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtGui import QWheelEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QGridLayout,
    QLabel,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from prviewer.bridges.parameters.catalogue import TITLES, Parameter, parameters_of, spelling
from prviewer.bridges.parameters.parsing import check_parameters
from prviewer.gui.kit.labels import plain_label, plain_tooltip
from prviewer.gui.kit.layouts import NO_MARGINS, column, row
from prviewer.gui.kit.theme import LIGHT, Theme
from prviewer.model.errors import InputError

_EDITOR_WIDTH = 220


class ParameterForm(QWidget):
    """A field left alone shows its default, and is not sent."""

    changed = Signal()

    def __init__(self, solver: str) -> None:
        super().__init__()
        self.solver = solver
        self.fields = {path: _Field(parameter) for path, parameter in parameters_of(solver).items()}
        self.search = QLineEdit(placeholderText=f"Search {len(self.fields)} parameters of {TITLES[solver]}")
        self.search.setClearButtonEnabled(True)
        self.search.setAccessibleName("Search")
        self.only_changed = QCheckBox("Changed only")
        self.reset = QPushButton("Reset all", autoDefault=False)
        self.complaint = plain_label(wrap=True)
        self._nothing = plain_label("No parameter matches.", quiet=True)
        self._groups: list[_Group] = []

        top = row(self.search, self.only_changed, self.reset)
        self.setLayout(column(top, self._scrolled_fields(), self.complaint, margins=NO_MARGINS))
        self.search.textChanged.connect(self._filter)
        self.only_changed.toggled.connect(self._filter)
        self.reset.clicked.connect(lambda: self.set_text(""))
        self.set_theme(LIGHT)
        self._filter()
        self._check()

    def sizeHint(self) -> QSize:
        return QSize(720, 480)

    def text(self) -> str:
        """What was changed, as `start_with` and the command line take it. `complaint` says if it is wrong."""
        return " ".join(f"{path}: {field.word()}" for path, field in self.fields.items() if field.word())

    def set_text(self, text: str) -> None:
        """Bad text raises `InputError` and changes nothing."""
        values = check_parameters(self.solver, text)
        for path, field in self.fields.items():
            field.set_word(spelling(values.get(path, "")))
        self._filter()

    def set_theme(self, theme: Theme) -> None:
        self.complaint.setStyleSheet(f"color: {theme.bad}")

    def _scrolled_fields(self) -> QScrollArea:
        page = QWidget()
        column = QVBoxLayout(page)
        column.setSpacing(8)
        names = dict.fromkeys(field.group for field in self.fields.values())
        for name in sorted(names, key=lambda name: name.startswith("presolve")):  # PDLP's copy of Glop's goes last
            members = [field for field in self.fields.values() if field.group == name]
            members.sort(key=lambda field: field.parameter.deprecated)
            group = _Group(plain_label(name.replace(".", " › ") or "General"), members)
            group.heading.setStyleSheet("font-weight: bold; margin-top: 6px; border-bottom: 1px solid palette(mid)")
            group.heading.setIndent(0)
            self._groups.append(group)
            column.addWidget(group.heading)
            for field in group.fields:
                column.addWidget(field)
                field.changed.connect(self._check)
        column.addWidget(self._nothing)
        column.addStretch()
        area = QScrollArea(widgetResizable=True)
        area.setWidget(page)
        return area

    def _filter(self) -> None:
        words = self.search.text().lower().split()
        for group in self._groups:
            for field in group.fields:
                wanted = bool(field.word()) or not self.only_changed.isChecked()
                field.setVisible(wanted and all(word in field.searchable for word in words))
            group.heading.setVisible(any(not field.isHidden() for field in group.fields))
        self._nothing.setVisible(all(group.heading.isHidden() for group in self._groups))

    def _check(self) -> None:
        try:
            for field in self.fields.values():
                if field.word():
                    field.parameter.value_of(field.word())
            check_parameters(self.solver, self.text())
            self.complaint.clear()
        except InputError as error:
            self.complaint.setText(f"{error.cause}.")
        self.complaint.setVisible(bool(self.complaint.text()))
        self.reset.setEnabled(bool(self.text()))
        self.changed.emit()


class _Field(QWidget):
    changed = Signal()

    def __init__(self, parameter: Parameter) -> None:
        super().__init__()
        self.parameter = parameter
        self.group, _, name = parameter.path.rpartition(".")
        self.searchable = " ".join([parameter.path, parameter.help, *parameter.choices]).lower()
        default = spelling(parameter.default)
        choices = ("true", "false") if isinstance(parameter.default, bool) else parameter.choices
        self.editor: QComboBox | QLineEdit
        if choices:
            self.editor = _Choice()
            self.editor.addItems([f"default ({default})", *choices])
            self.editor.currentIndexChanged.connect(self._mark)
        else:
            self.editor = QLineEdit(placeholderText=default)
            self.editor.textChanged.connect(self._mark)
        self.editor.setFixedWidth(_EDITOR_WIDTH)
        self.editor.setAccessibleName(parameter.path)
        self.editor.setToolTip(plain_tooltip(f"{parameter.path}\nDefault: {default}"))
        self._name = plain_label(name.replace("_", "_\u200b"), wrap=True)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(0)
        grid.addWidget(self._name, 0, 0)
        if parameter.help:
            grid.addWidget(plain_label(parameter.help, wrap=True, quiet=True), 1, 0)
        grid.addWidget(self.editor, 0, 1, 2, 1, Qt.AlignmentFlag.AlignTop)

    def word(self) -> str:
        if isinstance(self.editor, QComboBox):
            return self.editor.currentText() if self.editor.currentIndex() else ""
        word = self.editor.text().strip()
        return f"[{word.strip('[]')}]" if word and isinstance(self.parameter.default, list) else word

    def set_word(self, word: str) -> None:
        if isinstance(self.editor, QComboBox):
            self.editor.setCurrentIndex(max(0, self.editor.findText(word)))
        else:
            self.editor.setText(word)

    def _mark(self) -> None:
        font = self._name.font()
        font.setBold(bool(self.word()))
        self._name.setFont(font)
        self.changed.emit()


class _Choice(QComboBox):
    """Scrolling the form must not change the values that pass under the pointer."""

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


@dataclass(frozen=True)
class _Group:
    heading: QLabel
    fields: list[_Field]

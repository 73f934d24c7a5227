"""A form with the method, and one field for each other setting."""

from dataclasses import replace
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QComboBox, QFormLayout, QLineEdit, QToolButton, QWidget

from prviewer.analysis.wording.methods import METHOD_SETTINGS, METHODS, Method, method_of
from prviewer.analysis.wording.words import capitalised
from prviewer.gui.kit.labels import plain_label, plain_tooltip
from prviewer.gui.kit.theme import LIGHT, Theme
from prviewer.model.errors import InputError
from prviewer.model.settings import DECLARATIONS, Declaration, Settings

Field = QLineEdit | QComboBox
_OFFERED = {name: declaration for name, declaration in DECLARATIONS.items() if name not in METHOD_SETTINGS}
_CHOICE_WORDS = {"auto": "X and y in turn", "primal": "X only", "dual": "y only", "exact": "as written"}


class SettingsForm(QWidget):
    """A number left blank has its default, which shows in grey and may depend on the method."""

    def __init__(self) -> None:
        super().__init__()
        self.method = QComboBox()
        self.method.setAccessibleName("Method")
        self.method.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 20))
        for number, method in enumerate(METHODS):
            self.method.addItem(method.title)
            self.method.setItemData(number, plain_tooltip(method.help), Qt.ItemDataRole.ToolTipRole)
        self.method.currentIndexChanged.connect(self._check)
        self.fields = {name: self._field(declaration) for name, declaration in _OFFERED.items()}
        self.complaint = plain_label(wrap=True)
        self.advanced = QToolButton(autoRaise=True)
        self.advanced.setText("Advanced")
        self.advanced.setCheckable(True)
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.advanced.toggled.connect(self._show_advanced)
        self.form = QFormLayout(self)
        self.form.setContentsMargins(8, 6, 8, 6)
        self.form.setVerticalSpacing(4)
        self.form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        self.form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        self.form.addRow("Method", self.method)
        for advanced in (False, True):
            for name, declaration in _OFFERED.items():
                if declaration.advanced == advanced:
                    self.form.addRow(
                        declaration.label + (" (s)" if name.endswith("_seconds") else ""), self.fields[name]
                    )
            self.form.addRow(self.complaint if advanced else self.advanced)
        self.set_theme(LIGHT)
        self._show_advanced(False)
        self.set_settings(Settings())

    def settings(self) -> Settings:
        """Raises `InputError` if a field is wrong."""
        values = {name: _value(field, DECLARATIONS[name]) for name, field in self.fields.items()}
        chosen = Settings(
            **{name: value for name, value in values.items() if value is not None}, preset=self._method.preset
        )
        return replace(chosen, forecast=self._method.forecast)

    def set_settings(self, settings: Settings) -> None:
        defaults = Settings(preset=settings.preset)
        self.method.setCurrentIndex(METHODS.index(method_of(settings)))
        for name, field in self.fields.items():
            is_usual = (value := getattr(settings, name)) == getattr(defaults, name)
            if isinstance(field, QComboBox):
                field.setCurrentIndex(field.findData(value))
            else:
                field.setText("" if is_usual else repr(value).removesuffix(".0"))
            if DECLARATIONS[name].advanced and not is_usual:
                self.advanced.setChecked(True)
        self._check()

    @property
    def _method(self) -> Method:
        return METHODS[self.method.currentIndex()]

    def set_theme(self, theme: Theme) -> None:
        self.complaint.setStyleSheet(f"color: {theme.bad}")

    def _field(self, declaration: Declaration) -> Field:
        field: Field
        if declaration.choices:
            field = QComboBox()
            for choice in declaration.choices:
                field.addItem(_CHOICE_WORDS.get(choice, choice), choice)
        else:
            field = QLineEdit()
            field.setAcceptDrops(False)
            field.textChanged.connect(self._check)
        field.setAccessibleName(declaration.label)
        field.setToolTip(plain_tooltip(capitalised(declaration.help)))
        return field

    def _show_advanced(self, shown: bool) -> None:
        self.advanced.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        for name, declaration in _OFFERED.items():
            if declaration.advanced:
                self.form.setRowVisible(self.fields[name], shown)

    def _check(self) -> None:
        defaults = Settings(preset=self._method.preset)
        self.method.setToolTip(plain_tooltip(self._method.help))
        for name, field in self.fields.items():
            if isinstance(field, QLineEdit):
                default = getattr(defaults, name)
                field.setPlaceholderText(DECLARATIONS[name].unset if default is None else repr(default))
        try:
            self.settings()
            self.complaint.clear()
        except InputError as error:
            self.complaint.setText(capitalised(error.cause) + ".")
        self.form.setRowVisible(self.complaint, bool(self.complaint.text()))


def _value(field: Field, declaration: Declaration) -> Any:
    """None for a blank. Text that is no number is passed on, for `Settings` to refuse in its own words."""
    text = field.currentData() if isinstance(field, QComboBox) else field.text().strip()
    try:
        return declaration.kind(text) if text else None
    except ValueError:
        return text

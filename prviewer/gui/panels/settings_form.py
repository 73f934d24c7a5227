"""A form with one field for each declared setting."""

from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QLineEdit, QToolButton, QWidget

from prviewer.analysis.summaries.comparison import in_effect
from prviewer.analysis.wording.words import capitalised
from prviewer.gui.kit.labels import plain_label, plain_tooltip
from prviewer.gui.kit.theme import LIGHT, Theme
from prviewer.model.errors import InputError
from prviewer.model.settings import DECLARATIONS, Declaration, Settings

Field = QLineEdit | QComboBox | QCheckBox


class SettingsForm(QWidget):
    """A number left blank has its default, which shows in grey and may depend on the preset."""

    def __init__(self) -> None:
        super().__init__()
        self._forecast_wanted = True
        """What the box goes back to after the paper's preset, which has no forecast."""
        self.fields = {name: self._field(declaration) for name, declaration in DECLARATIONS.items()}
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
        for advanced in (False, True):
            for name, declaration in DECLARATIONS.items():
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
        return Settings(**{name: value for name, value in values.items() if value is not None})

    def set_settings(self, settings: Settings) -> None:
        defaults = in_effect(Settings(preset=settings.preset))
        for name, value in in_effect(settings).items():
            field = self.fields[name]
            if isinstance(field, QComboBox):
                field.setCurrentText(value)
            elif isinstance(field, QLineEdit):
                field.setText("" if value == defaults[name] else repr(value).removesuffix(".0"))
            if DECLARATIONS[name].advanced and value != defaults[name]:
                self.advanced.setChecked(True)
        self._forecast_wanted = settings.forecast or settings.preset == "paper"
        self._offer_forecast()
        self._check()

    def set_theme(self, theme: Theme) -> None:
        self.complaint.setStyleSheet(f"color: {theme.bad}")

    def _field(self, declaration: Declaration) -> Field:
        field: Field
        if declaration.choices:
            field = QComboBox()
            field.addItems(declaration.choices)
            field.currentIndexChanged.connect(self._offer_forecast)
            field.currentIndexChanged.connect(self._check)
        elif declaration.kind is bool:
            field = QCheckBox()
            field.toggled.connect(self._note_forecast)
        else:
            field = QLineEdit()
            field.setAcceptDrops(False)
            field.textChanged.connect(self._check)
        field.setAccessibleName(declaration.label)
        field.setToolTip(plain_tooltip(capitalised(declaration.help)))
        return field

    def _show_advanced(self, shown: bool) -> None:
        self.advanced.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        for name, declaration in DECLARATIONS.items():
            if declaration.advanced:
                self.form.setRowVisible(self.fields[name], shown)

    def _note_forecast(self, ticked: bool) -> None:
        if self.fields["forecast"].isEnabled():
            self._forecast_wanted = ticked

    def _offer_forecast(self) -> None:
        box, preset = self.fields["forecast"], _value(self.fields["preset"], DECLARATIONS["preset"])
        assert isinstance(box, QCheckBox)
        box.setEnabled(in_effect(Settings(preset=preset))["forecast"])
        box.setChecked(box.isEnabled() and self._forecast_wanted)

    def _check(self) -> None:
        defaults = Settings(preset=_value(self.fields["preset"], DECLARATIONS["preset"]))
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
    if isinstance(field, QCheckBox):
        return field.isChecked()
    text = field.currentText() if isinstance(field, QComboBox) else field.text().strip()
    try:
        return declaration.kind(text) if text else None
    except ValueError:
        return text

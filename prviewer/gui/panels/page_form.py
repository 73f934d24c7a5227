"""The width and the font size of an exported figure."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QDoubleSpinBox, QFormLayout, QWidget

from prviewer.gui.kit.labels import plain_label
from prviewer.gui.plots.pictures import Page

_LEAST_CM_A_POINT = 0.7  # a narrower figure has no room for curves beside its letters


class PageForm(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Export a figure")
        self.width_cm = QDoubleSpinBox(decimals=1, minimum=5, maximum=60, suffix=" cm", value=Page().width_cm)
        self.font_points = QDoubleSpinBox(decimals=1, minimum=5, maximum=24, suffix=" pt", value=Page().font_points)
        self.width_cm.valueChanged.connect(lambda cm: self.font_points.setMaximum(min(24, cm / _LEAST_CM_A_POINT)))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        for label, field in (("Width", self.width_cm), ("Font size", self.font_points)):
            field.setAccessibleName(label)
            field.setKeyboardTracking(False)
            form.addRow(label, field)
        form.addRow(plain_label("A journal's column is about 8.5 cm wide, and its page 17 cm.", quiet=True))
        form.addRow(buttons)

    @property
    def page(self) -> Page:
        return Page(self.width_cm.value(), self.font_points.value())

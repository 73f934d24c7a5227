"""The warning that a run of another problem is laid over the one on show."""

from collections.abc import Sequence

from PySide6.QtGui import QPalette
from PySide6.QtWidgets import (
    QFrame,
    QHBoxLayout,
    QLabel,
)

from prviewer.analysis.summaries.comparison import strangers_text
from prviewer.gui.kit.icons import icon
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.theme import Theme, blend
from prviewer.gui.state.document import Document
from prviewer.gui.state.run_names import run_letter


class StrangerWarning(QFrame):
    """It stands above the plots for as long as a run of another problem is in them."""

    def __init__(self) -> None:
        super().__init__()
        self._symbol, self.label = QLabel(), plain_label(wrap=True)
        self.setAccessibleName("Warning")
        self.setAutoFillBackground(True)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(8, 3, 8, 3)
        layout.addWidget(self._symbol)
        layout.addWidget(self.label, 1)
        self.hide()

    def display(self, strangers: Sequence[Document]) -> None:
        self.label.setText(strangers_text([run_letter(each.number) for each in strangers]))
        self.setVisible(bool(strangers))

    def set_theme(self, theme: Theme) -> None:
        palette = theme.palette()
        palette.setColor(QPalette.ColorRole.Window, blend(theme.warning, theme.background, 0.2))
        self.setPalette(palette)
        self._symbol.setPixmap(icon("warning", theme.warning).pixmap(18, 18))

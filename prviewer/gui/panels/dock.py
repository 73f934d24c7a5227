"""A dock whose title bar follows the theme."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QDockWidget, QFrame, QScrollArea, QToolButton, QWidget

from prviewer.gui.kit.icons import icon
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.layouts import row
from prviewer.gui.kit.theme import Theme


class Dock(QDockWidget):
    """Drag its title to move it; double-click the title to float it."""

    def __init__(self, title: str, widget: QWidget, parent: QWidget) -> None:
        super().__init__(title, parent)
        self.setObjectName(title)
        self.setAccessibleName(title)
        self.setWidget(widget)
        self._closer, bar = QToolButton(autoRaise=True), QWidget()
        self._closer.setIconSize(QSize(12, 12))
        self._closer.setAccessibleName(f"Close {title}")
        self._closer.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._closer.clicked.connect(self.close)
        label = plain_label(title, quiet=True)
        bar.setLayout(row(label, self._closer, stretch=label, margins=(8, 1, 2, 1)))
        self.setTitleBarWidget(bar)

    @property
    def title_height(self) -> int:
        return self.titleBarWidget().sizeHint().height()

    def set_theme(self, theme: Theme) -> None:
        self._closer.setIcon(icon("close", theme.guide))


def scrolling(widget: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidget(widget)
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return area

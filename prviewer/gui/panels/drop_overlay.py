"""Accept files dropped anywhere on a window, and say beforehand what the drop will do."""

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QEvent, QMimeData, QObject, Qt, Signal
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QLabel, QWidget

from prviewer.gui.kit.theme import LIGHT, Theme, translucent


class DropOverlay(QLabel):
    dropped = Signal(list)

    def __init__(self, window: QWidget, describe: Callable[[list[Path]], str]) -> None:
        super().__init__(window)
        self._describe = describe
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setWordWrap(True)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.set_theme(LIGHT)
        self.hide()
        window.setAcceptDrops(True)
        window.installEventFilter(self)

    def set_theme(self, theme: Theme) -> None:
        veil = translucent(theme.background, 0.92)
        self.setStyleSheet(
            f"background: rgba{veil.getRgb()}; color: {theme.text}; border: 3px dashed {theme.primal};"
            "font-size: 15pt; padding: 40px"
        )

    def take_over(self, widget: QWidget) -> None:
        """Text fields would keep drops to themselves."""
        for child in (widget, *widget.findChildren(QWidget)):
            if child.acceptDrops() and child is not self.parentWidget():
                child.setAcceptDrops(False)

    def eventFilter(self, window: QObject, event: QEvent) -> bool:
        kind = event.type()
        if isinstance(event, QDragEnterEvent) and (paths := _local_files(event.mimeData())):
            self.setText(self._describe(paths))
            self.setGeometry(self.window().rect())
            self.raise_()
            self.show()
            event.acceptProposedAction()
        elif kind in (QEvent.Type.DragLeave, QEvent.Type.Drop):
            self.hide()
            if isinstance(event, QDropEvent) and (paths := _local_files(event.mimeData())):
                event.acceptProposedAction()
                self.dropped.emit(paths)
        return False


def _local_files(data: QMimeData) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()]

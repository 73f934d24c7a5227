"""The outcome of a check, in a window of its own that stays open beside the run."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QGuiApplication
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLabel, QPlainTextEdit, QWidget

from prviewer.gui.kit.icons import icon
from prviewer.gui.kit.labels import heading
from prviewer.gui.kit.layouts import column, row
from prviewer.gui.kit.theme import Theme
from prviewer.gui.state.studies import Checked

_MOST_COLUMNS, _MOST_LINES = 102, 30


class CheckSheet(QDialog):
    def __init__(self, checked: Checked, theme: Theme, parent: QWidget) -> None:
        super().__init__(parent)
        self.checked = checked
        self.setWindowTitle(f"Check of {checked.subject}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        symbol, self.verdict, self.report = QLabel(), heading(checked.verdict), QPlainTextEdit(checked.report)
        colour = {"good": theme.good, "warning": theme.warning}.get(checked.level, theme.bad)
        symbol.setPixmap(icon(checked.level, colour).pixmap(22, 22))
        self.verdict.setWordWrap(True)
        self.report.setAccessibleName("Report of the check")
        self.report.setReadOnly(True)
        self.report.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        self.report.document().setDocumentMargin(10)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.rejected.connect(self.reject)
        self.copy_button = buttons.addButton("Copy", QDialogButtonBox.ButtonRole.ActionRole)
        self.copy_button.clicked.connect(self._copy)
        top = row(symbol, self.verdict, stretch=self.verdict)
        self.setLayout(column(top, self.report, buttons, stretch=self.report))
        metrics, lines = self.report.fontMetrics(), checked.report.splitlines()
        columns = min(max(70, *map(len, lines)), _MOST_COLUMNS)
        height = metrics.lineSpacing() * (min(len(lines), _MOST_LINES) + 2) + 8 * self.fontMetrics().height()
        self.resize(metrics.horizontalAdvance("0" * (columns + 10)), height)

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(f"{self.checked.verdict}\n\n{self.checked.report}")

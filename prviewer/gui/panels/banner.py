"""The strip above the plots that says, in a sentence, how things stand."""

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QGuiApplication, QPalette
from PySide6.QtWidgets import QFrame, QLabel, QPushButton, QSizePolicy

from prviewer.gui.kit.glossary import explained
from prviewer.gui.kit.icons import icon
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.layouts import row
from prviewer.gui.kit.notice import Notice
from prviewer.gui.kit.theme import LIGHT, Theme, blend

_LONGEST_TEXT = 1500  # letters; more would push the plots off the screen, and Copy has them all


class Banner(QFrame):
    """It shows the standing verdict. A message, such as an error, covers that until it is dismissed."""

    def __init__(self) -> None:
        super().__init__()
        self.verdict = Notice("info", "")
        self.message: Notice | None = None
        self._theme = LIGHT
        self._expiry = QTimer(self, interval=3000, singleShot=True)
        self._expiry.timeout.connect(self.dismiss)
        self._symbol, self.label = QLabel(), plain_label(wrap=True)
        self.label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.label.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.label.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.copy_button, self.dismiss_button = _button("Copy"), _button("Dismiss")
        self.copy_button.clicked.connect(self._copy)
        self.dismiss_button.clicked.connect(self.dismiss)
        self.details_button = _button("Details")
        self.details_button.setCheckable(True)
        self.details_button.toggled.connect(self._update)
        self.offer_buttons = [_button(""), _button("")]
        for button in self.offer_buttons:
            button.clicked.connect(self._take_offer)
        buttons = *self.offer_buttons, self.details_button, self.copy_button, self.dismiss_button
        self.setLayout(row(self._symbol, self.label, *buttons, stretch=self.label, margins=(10, 4, 8, 4)))
        self.label.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 2)
        self.setAutoFillBackground(True)
        self.setAccessibleName("Status")
        self._shown: tuple[Notice, Theme] | None = None
        self._update()

    @property
    def notice(self) -> Notice:
        return self.message or self.verdict

    def set_verdict(self, verdict: Notice) -> None:
        self.verdict = verdict
        self._update()

    def show_message(self, message: Notice | None) -> None:
        self.message = message
        self._expiry.start() if message and message.fleeting else self._expiry.stop()
        self._update()

    def dismiss(self) -> None:
        self.show_message(None)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._update()

    def _update(self) -> None:
        notice, theme, before = self.notice, self._theme, self._shown
        self._shown = notice, theme
        text = self._all_said() if self.details_button.isChecked() else notice.text
        self.label.setText(text if len(text) < _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…")
        self.label.setToolTip(explained(text))
        self.details_button.setVisible(bool(notice.details))
        self.setAccessibleDescription(f"{notice.level}: {notice.text}")
        self.setHidden(not notice.text)
        self.dismiss_button.setVisible(self.message is not None)
        for number, button in enumerate(self.offer_buttons):
            button.setVisible(number < len(notice.offers))
            button.setText(notice.offers[number][0] if number < len(notice.offers) else "")
        if before is None or (before[0].level, before[1]) != (notice.level, theme):
            colour = {"good": theme.good, "warning": theme.warning, "error": theme.bad, "infeasible": theme.bad}.get(
                notice.level, theme.primal
            )
            palette = theme.palette()
            palette.setColor(QPalette.ColorRole.Window, blend(colour, theme.background, 0.13))
            self.setPalette(palette)
            self._symbol.setPixmap(icon(notice.level, colour).pixmap(22, 22))

    def _all_said(self) -> str:
        return f"{self.notice.text}\n{self.notice.details}".strip()

    def _copy(self) -> None:
        QGuiApplication.clipboard().setText(self._all_said())

    def _take_offer(self) -> None:
        _, act = self.notice.offers[[button is self.sender() for button in self.offer_buttons].index(True)]
        self.dismiss()
        act()


def _button(text: str) -> QPushButton:
    button = QPushButton(text)
    button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    return button

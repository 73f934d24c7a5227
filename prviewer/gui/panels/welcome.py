"""The page that stands in while nothing is open."""

from collections.abc import Sequence
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QBoxLayout,
    QFrame,
    QGridLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from prviewer.gui.files.recent import Entry, entry_exists, entry_text
from prviewer.gui.kit.icons import application_icon
from prviewer.gui.kit.labels import heading, plain_label, plain_tooltip
from prviewer.gui.kit.layouts import column, row
from prviewer.gui.kit.theme import LIGHT, Theme, blend
from prviewer.session.examples import EXAMPLES, RECORDED_SESSION

_RECENT_SHOWN = 6


class Welcome(QScrollArea):
    open_requested = Signal()
    batch_requested = Signal()
    example_chosen = Signal(str)
    files_chosen = Signal(list)

    def __init__(self) -> None:
        super().__init__()
        self.open_button = QPushButton("Open…")
        self.open_button.clicked.connect(self.open_requested)
        self.batch_button = QPushButton("Run a batch…")
        self.batch_button.clicked.connect(self.batch_requested)
        self.example_cards = {
            name: _Card(each.title, each.description.replace(": ", ":\n")) for name, each in EXAMPLES.items()
        }
        for name, card in self.example_cards.items():
            card.clicked.connect(partial(self._choose_example, name))
        self.published_card = _Card(
            "The published algorithm", "Kanoh and Yoshise's bisection and rescaling, step by step, on the control LMI."
        )
        self.replay_card = _Card("A recorded run", "A saved session, to step through with the timeline.")
        self.replay_card.clicked.connect(lambda: self.files_chosen.emit([RECORDED_SESSION]))
        self.recent_cards: list[QPushButton] = []
        self._recent_heading, self._recent_grid = _section("Recent"), QGridLayout()

        examples = QGridLayout()
        for grid in (examples, self._recent_grid):
            grid.setSpacing(8)
        for number, card in enumerate([*self.example_cards.values(), self.published_card, self.replay_card]):
            examples.addWidget(card, *divmod(number, 3))
        column = QWidget()
        column.setMaximumWidth(900)
        layout = QVBoxLayout(column)
        layout.addStretch(2)
        layout.addLayout(self._masthead())
        layout.addSpacing(8)
        layout.addWidget(self._drop_target())
        layout.addWidget(_section("Examples: one click opens and refines"))
        layout.addLayout(examples)
        layout.addWidget(self._recent_heading)
        layout.addLayout(self._recent_grid)
        layout.addStretch(3)
        page = QWidget()
        QHBoxLayout(page).addWidget(column)
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setAccessibleName("Start page")
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.set_theme(LIGHT)
        self.set_recent([])

    def set_recent(self, entries: Sequence[Entry]) -> None:
        for card in self.recent_cards:
            self._recent_grid.removeWidget(card)
            card.deleteLater()
        self.recent_cards = []
        for number, entry in enumerate(entries[:_RECENT_SHOWN]):
            card = _Card(self._shortened(entry_text(entry)), self._shortened(str(entry[0].parent)), wrap=False)
            card.setToolTip(plain_tooltip("\n".join(map(str, entry))))
            card.setEnabled(entry_exists(entry))
            card.clicked.connect(partial(self._choose_files, entry))
            self._recent_grid.addWidget(card, *divmod(number, 3))
            self.recent_cards.append(card)
        for number in range(3):
            self._recent_grid.setColumnStretch(number, 1)
        self._recent_heading.setVisible(bool(entries))
        self._hand_down_palette()

    def set_theme(self, theme: Theme) -> None:
        hover = blend(theme.primal, theme.background, 0.1).name()
        self.setStyleSheet(
            f"#card {{ background: {theme.background}; border: 1px solid {theme.border}; border-radius: 6px }}"
            f"#card:hover, #card:focus {{ background: {hover}; border-color: {theme.primal} }}"
            f"#target {{ border: 1px dashed {theme.guide}; border-radius: 6px }}"
        )
        self.setPalette(theme.palette())
        self._hand_down_palette()

    def _hand_down_palette(self) -> None:
        """A style sheet stops it from being inherited."""
        for child in self.findChildren(QWidget):
            child.setPalette(self.palette())

    def _shortened(self, text: str) -> str:
        return self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, 235)

    def _choose_example(self, name: str, *_: object) -> None:
        self.example_chosen.emit(name)

    def _choose_files(self, entry: Entry, *_: object) -> None:
        self.files_chosen.emit(list(entry))

    def _masthead(self) -> QBoxLayout:
        mark = QLabel(pixmap=application_icon().pixmap(56, 56))
        purpose = plain_label("Refine the solution of a semidefinite program, and prove its bounds.", wrap=True)
        words = column(heading("prviewer", 2.0), purpose, margins=(8, 0, 0, 0), spacing=0)
        return row(mark, words, stretch=words)

    def _drop_target(self) -> QFrame:
        target = QFrame()
        target.setObjectName("target")
        words = plain_label("Drop a problem with one or more solvers' answers, or a saved session, or")
        target.setLayout(row(None, words, self.open_button, self.batch_button, None, margins=(16, 22, 16, 22)))
        return target


class _Card(QPushButton):
    """A button with a title and a line about it."""

    def __init__(self, title: str, detail: str, wrap: bool = True) -> None:
        super().__init__()
        self.setObjectName("card")
        self.setAccessibleName(title)
        self.setAccessibleDescription(detail)
        self.setAutoDefault(True)  # so that Enter presses it
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        labels, layout = (heading(title), plain_label(detail, wrap=wrap, quiet=True)), QVBoxLayout(self)
        labels[1].setAlignment(Qt.AlignmentFlag.AlignTop)
        layout.setSpacing(2)
        for stretch, label in enumerate(labels):
            label.setMinimumWidth(1)
            layout.addWidget(label, stretch)
        self.setFixedHeight(self.fontMetrics().lineSpacing() * (4 if wrap else 2) + 26)


def _section(text: str) -> QLabel:
    label = heading(text)
    label.setContentsMargins(0, 14, 0, 0)
    return label

"""The slider over a run's steps, and the buttons that replay it."""

import time

import numpy as np
from PySide6.QtCore import QLineF, QSignalBlocker, Qt, QTimer, Signal
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QResizeEvent
from PySide6.QtWidgets import QCheckBox, QComboBox, QHBoxLayout, QSlider, QStyle, QToolButton, QVBoxLayout, QWidget

from prviewer.analysis.wording.words import rough
from prviewer.gui.kit.actions import make_action
from prviewer.gui.kit.icons import icon
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.theme import LIGHT, Theme
from prviewer.gui.panels.activity_track import ActivityTrack
from prviewer.gui.state.cursor import Cursor
from prviewer.gui.state.history import History

STEPS_PER_SECOND = 5
"""At normal speed."""
_SPEEDS = (0.25, 0.5, 1, 2, 4, 16, 64, 256)


class Timeline(QWidget):
    in_seconds_chosen = Signal(bool)

    def __init__(self, cursor: Cursor) -> None:
        super().__init__()
        self.step_cursor, self._theme = cursor, LIGHT
        self.first = make_action(self, "&First step", "Home", lambda: self._go_to(0))
        self.previous = make_action(self, "Pre&vious step", "Left", lambda: self._go_to(cursor.selected - 1))
        self.play = make_action(self, "&Play or pause the replay", "Space", lambda: None)
        self.next = make_action(self, "&Next step", "Right", lambda: self._go_to(cursor.selected + 1))
        self.last = make_action(self, "&Latest step, or the result", "End", lambda: cursor.set_live(True))
        self.addActions([self.first, self.previous, self.play, self.next, self.last])
        self.play.setCheckable(True)
        self.play.toggled.connect(self._set_playing)
        self._timer = QTimer(self, interval=25)
        self._timer.timeout.connect(self._advance)
        self._played_until = 0.0

        self.slider, self.position = _MarkedSlider(), plain_label()
        self.track, self.clock = ActivityTrack(cursor), plain_label(quiet=True)
        self._steps = 1
        self.speed, self.axis, self.live = QComboBox(), QComboBox(), QCheckBox("Live")
        for speed in _SPEEDS:
            self.speed.addItem(f"{speed:g}×", speed)
        self.speed.setCurrentIndex(_SPEEDS.index(1))
        self.axis.addItems(["Steps", "Seconds"])
        self.position.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.slider.valueChanged.connect(self._go_to)
        self.live.clicked.connect(cursor.set_live)
        self.axis.currentIndexChanged.connect(lambda index: self.in_seconds_chosen.emit(index == 1))
        cursor.moved.connect(self._follow)
        self._lay_out()
        self.set_theme(LIGHT)
        self._follow()

    def display(self, history: History) -> None:
        self._steps = len(history)
        self.slider.display(history)
        self.track.display(history)
        self._tell_time()

    def show_clock(self, seconds: float | None) -> None:
        """None, unless the run on show is still going."""
        self.track.show_clock(seconds)
        self._tell_time()

    def _tell_time(self) -> None:
        seconds = self.track.seconds
        self.clock.setText(f"{seconds:.1f} s" if seconds >= 1 else f"{rough(seconds)} s" if seconds else "")

    def set_theme(self, theme: Theme) -> None:
        self._theme = self.slider.theme = theme
        for name in ("first", "previous", "next", "last"):
            getattr(self, name).setIcon(icon(name, theme.text))
        self.play.setIcon(icon("pause" if self.play.isChecked() else "play", theme.text))
        self.slider.update()
        self.track.set_theme(theme)

    def _lay_out(self) -> None:
        rows, layout, below = QVBoxLayout(self), QHBoxLayout(), QHBoxLayout()
        rows.setContentsMargins(4, 2, 6, 0)
        rows.setSpacing(0)
        rows.addLayout(layout)
        rows.addLayout(below)
        below.addSpacing(4)
        below.addWidget(self.track, 1)
        below.addWidget(self.clock)
        self.clock.setFont(self.track.font())
        self.clock.setFixedWidth(self.clock.fontMetrics().horizontalAdvance(" 0000.0 s"))
        self.clock.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignTop)
        self.clock.setMargin(2)
        for action in self.actions():
            button = QToolButton(autoRaise=True)
            button.setDefaultAction(action)
            button.setAccessibleName(action.text().replace("&", ""))
            layout.addWidget(button)
        for widget, name in (
            (self.slider, "Selected step"),
            (self.position, "Selected step and last step"),
            (self.speed, "Replay speed"),
            (self.axis, "What the x axis counts"),
            (self.live, "Follow the latest step"),
        ):
            widget.setAccessibleName(name)
            widget.setToolTip(name)
            layout.addSpacing(6)
            layout.addWidget(widget, int(widget is self.slider))

    def _go_to(self, index: int) -> None:
        self.play.setChecked(False)
        self.step_cursor.select(index)

    def _follow(self) -> None:
        cursor = self.step_cursor
        with QSignalBlocker(self.slider):
            self.slider.setMaximum(cursor.last)
            self.slider.setValue(cursor.selected)
        last, widths = self._steps - 1, self.fontMetrics().horizontalAdvance
        self.position.setMinimumWidth(max(widths(f"{last} / {last} "), widths("Result ")))
        self.position.setText("Result" if cursor.selected > last else f"{cursor.selected} / {last}")
        self.live.setChecked(cursor.live)
        if cursor.live:
            self.play.setChecked(False)

    def _set_playing(self, playing: bool) -> None:
        cursor = self.step_cursor
        self.play.setIcon(icon("pause" if playing else "play", self._theme.text))
        if not playing:
            self._timer.stop()
            return
        self._played_until = time.monotonic()
        self._timer.start()
        if cursor.selected == cursor.last:
            cursor.select(0)

    def _advance(self) -> None:
        """Speed is in steps a second, however slowly the frames come."""
        rate, cursor = STEPS_PER_SECOND * self.speed.currentData(), self.step_cursor
        if due := int((time.monotonic() - self._played_until) * rate):
            self._played_until += due / rate
            cursor.select(cursor.selected + due)
        if cursor.selected == cursor.last:
            self.play.setChecked(False)


class _MarkedSlider(QSlider):
    """A mark above the groove shows a step that lowered UB; one below, a step that raised LB."""

    def __init__(self) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self.theme = LIGHT
        self._history: History | None = None
        self._marks: list[list[QLineF]] | None = None
        self.setMinimumHeight(26)

    def display(self, history: History) -> None:
        self._history, self._marks = history, None
        self.update()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._marks = None

    def mousePressEvent(self, event: QMouseEvent) -> None:
        """A click goes straight to its place, not a page towards it."""
        if event.button() == Qt.MouseButton.LeftButton:
            margin = self._margin()
            place, span = round(event.position().x() - margin), round(self.width() - 2 * margin)
            self.setValue(QStyle.sliderValueFromPosition(0, self.maximum(), place, span))
        super().mousePressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._history is not None:
            if self._marks is None:
                self._marks = [self._lines(self._history, *end) for end in (("upper", -9), ("lower", 5))]
            colours = (self.theme.primal, self.theme.dual)[:: self._history.result.problem.sign]
            with QPainter(self) as painter:
                for colour, lines in zip(colours, self._marks, strict=True):
                    painter.setPen(QPen(QColor(colour), 2, c=Qt.PenCapStyle.FlatCap))
                    painter.drawLines(lines)
        super().paintEvent(event)

    def _margin(self) -> float:
        return self.style().pixelMetric(QStyle.PixelMetric.PM_SliderLength) / 2

    def _lines(self, history: History, bound: str, offset: int) -> list[QLineF]:
        values, margin = history.rows[bound], self._margin()
        moved = np.flatnonzero(values[1:] != values[:-1]) + 1
        places = np.unique(np.round(margin + moved * (self.width() - 2 * margin) / max(history.stops - 1, 1)))
        top = self.height() // 2 + offset
        return [QLineF(x, top, x, top + 4) for x in places.tolist()]

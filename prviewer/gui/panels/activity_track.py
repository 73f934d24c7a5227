"""Where the time went: a run's stages along its clock, with its faces and its changes of precision."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QToolTip, QWidget

from prviewer.analysis.wording.words import capitalised, rough
from prviewer.gui.kit.labels import plain_tooltip, small_font
from prviewer.gui.kit.theme import LIGHT, Theme, blend
from prviewer.gui.state.cursor import Cursor
from prviewer.gui.state.history import History
from prviewer.gui.state.late_columns import GAUGES, STAGES
from prviewer.model.activity import Activity, Gauge
from prviewer.model.steps import StepKind
from prviewer.numerics.numbers import Floats, Ints

_HUES = {
    Activity.CENTRING: "#E69F00",
    Activity.FOLLOWING_THE_PATH: "#E69F00",
    Activity.PIVOTING: "#E69F00",
    Activity.FACTORISING: "#0072B2",
    Activity.FORECASTING: "#56B4E9",
    Activity.PROBING: "#D55E00",
    Activity.RESCALING: "#F0E442",
    Activity.SEEKING_A_FACE: "#CC79A7",
    Activity.LOW_RANK: "#3F9C8F",
    Activity.DEEPENING: "#8E6BBF",
    Activity.PROVING: "#009E73",
}
"""The other stages are grey."""


class ActivityTrack(QWidget):
    """A line under the track spans the selected step. A click selects the step that was then being made."""

    def __init__(self, cursor: Cursor) -> None:
        super().__init__()
        self.step_cursor, self._theme = cursor, LIGHT
        self._history: History | None = None
        self._now: float | None = None
        self._pixels: QPixmap | None = None
        self.setFont(small_font())
        self._bar_height = self.fontMetrics().height() + 4
        self.setFixedHeight(2 * self._bar_height + 1)
        self.setAccessibleName("Where the time went")
        cursor.moved.connect(self.update)

    def display(self, history: History) -> None:
        self._history = history
        self._invalidate()

    def show_clock(self, seconds: float | None) -> None:
        self._now = seconds
        self._invalidate()

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._invalidate()

    @property
    def seconds(self) -> float:
        return max(self._now or 0.0, self._history.result.seconds if self._history else 0.0)

    def totals(self) -> dict[Activity, float]:
        """The seconds of each stage, the longest first."""
        edges, stages = self._spans()
        sums = np.bincount(stages, np.diff(edges), len(STAGES))
        return {STAGES[number]: float(sums[number]) for number in np.argsort(-sums) if sums[number] > 0}

    def marks(self) -> list[tuple[float, str]]:
        """When each face was found, and when the arithmetic changed."""
        if self._history is None:
            return []
        activity, steps = self._history.late.activity(), self._history.result.steps
        found = activity[(activity["gauge"] == GAUGES.index(Gauge.FACES)) & (activity["value"] > 0)]["seconds"].tolist()
        if self._history.finished and not self._history.result.activity:
            found = [step.seconds for step in steps if step.kind is StepKind.FACIAL_REDUCTION]
        digits, ends = self._history.rows["digits"], self._history.rows["seconds"]
        rises = [(float(ends[index]), f"{digits[index]} digits") for index in np.flatnonzero(np.diff(digits) > 0) + 1]
        return sorted([*((seconds, "face") for seconds in found), *rises])

    def text_at(self, x: float) -> str:
        (edges, stages), seconds = self._spans(), x / self.width() * self.seconds
        if not len(stages):
            return ""
        stage = STAGES[stages[np.clip(np.searchsorted(edges, seconds) - 1, 0, len(stages) - 1)]]
        near = [text for when, text in self.marks() if abs(self._x_of(when) - x) < 6]
        lines = [f"At {rough(seconds, 3)} s: {stage.text}", *map(_mark_text, dict.fromkeys(near)), ""]
        lines += [
            f"{capitalised(each.text)}: {rough(spent)} s, {spent / self.seconds:.0%}"
            for each, spent in self.totals().items()
        ]
        return "\n".join(lines)

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            QToolTip.showText(event.globalPos(), plain_tooltip(self.text_at(event.pos().x())), self)
            return True
        return super().event(event)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self._history is not None:
            seconds = event.position().x() / self.width() * self.seconds
            self.step_cursor.select(int(np.searchsorted(self._history.rows["seconds"], seconds)))

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        self.mousePressEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        if self._history is None or not self.seconds:
            return
        density = self.devicePixelRatioF()
        if self._pixels is None or self._pixels.size() != self.size() * density:
            self._pixels = QPixmap(self.size() * density)
            self._pixels.setDevicePixelRatio(density)
            self._pixels.fill(Qt.GlobalColor.transparent)
            with QPainter(self._pixels) as painter:
                painter.setFont(self.font())
                self._paint_track(painter)
                self._paint_legend(painter)
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._pixels)
            if (index := self.step_cursor.selected) < self.step_cursor.last:
                ends = self._history.rows["seconds"]
                left, right = self._x_of(ends[index - 1] if index else 0), self._x_of(ends[index])
                painter.fillRect(QRectF(left, self._bar_height, max(right - left, 2), 3), QColor(self._theme.text))

    def _paint_track(self, painter: QPainter) -> None:
        theme, height, taken = self._theme, self._bar_height, dict[tuple[str, float], QRectF]()
        spans = [(QRectF(left, 0, right - left, height), stage) for left, right, stage in self._pixel_spans()]
        for box, stage in spans:
            painter.fillRect(box, self._colour(stage))
        painter.setPen(QPen(QColor(theme.text), 1.5))
        for seconds, text in self.marks():
            x, width = min(self._x_of(seconds), self.width() - 1), self.fontMetrics().horizontalAdvance(text) + 6
            painter.drawLine(QPointF(x, 0), QPointF(x, height))
            box = QRectF(x + 1 if x + width < self.width() else x - width - 1, 0, width, height)
            if not any(box.intersects(other) for other in taken.values()):
                taken[text, seconds] = box
        painter.setPen(QColor(theme.background))
        for (text, _), box in taken.items():
            painter.fillRect(box, QColor(theme.text))
            painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)
        painter.setPen(QColor(theme.text))
        for box, stage in spans:
            label = painter.boundingRect(box, Qt.AlignmentFlag.AlignCenter, stage.text)
            if label.width() + 4 < box.width() and not any(label.intersects(other) for other in taken.values()):
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, stage.text)

    def _paint_legend(self, painter: QPainter) -> None:
        """The stages that took longest, as far as there is room."""
        metrics, x, top = self.fontMetrics(), 0, self._bar_height + 4
        for stage in self.totals():
            if (end := x + 12 + metrics.horizontalAdvance(stage.text)) > self.width():
                break
            painter.fillRect(QRectF(x, top + metrics.height() / 2 - 4, 9, 9), self._colour(stage))
            painter.setPen(QColor(self._theme.guide))
            painter.drawText(QPointF(x + 12, top + metrics.ascent()), stage.text)
            x = end + 10

    def _colour(self, stage: Activity) -> QColor:
        return blend(_HUES.get(stage, self._theme.guide), self._theme.background, 0.4)

    def _spans(self) -> tuple[Floats, Ints]:
        """When each span begins, and the last ends; and its stage."""
        if self._history is None:
            return np.zeros(1), np.zeros(0, np.int64)
        activity = self._history.late.activity()
        edges = np.minimum(np.append(activity["seconds"], np.inf), self.seconds)
        return edges, activity["stage"].astype(np.int64)

    def _pixel_spans(self) -> Iterator[tuple[int, int, Activity]]:
        """Each column of pixels shows the stage at its middle."""
        edges, stages = self._spans()
        if len(stages):
            middles = (np.arange(self.width()) + 0.5) / self.width() * self.seconds
            shown = stages[np.maximum(np.searchsorted(edges, middles) - 1, 0)]
            for left, right in pairwise([0, *(np.flatnonzero(np.diff(shown)) + 1).tolist(), self.width()]):
                yield left, right, STAGES[shown[left]]

    def _x_of(self, seconds: float) -> float:
        return seconds / self.seconds * self.width()

    def _invalidate(self) -> None:
        self._pixels = None
        self.update()


def _mark_text(mark: str) -> str:
    return "A face was found here." if mark == "face" else f"The arithmetic rose to {mark} here."

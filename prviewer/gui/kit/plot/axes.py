"""A plot's axes: what they span, their ticks, and their painting."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from prviewer.gui.kit.labels import small_font
from prviewer.gui.kit.plot.scale import Scale
from prviewer.gui.kit.theme import Theme, translucent

_EXPONENT, _RAISED = re.compile(r"(?<![\w.])(\d+(?:\.\d+)?)e([-+]?\d+)\b"), str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_CENTRED = Qt.AlignmentFlag.AlignCenter
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class Axis:
    label: str = ""
    span: tuple[float, float] | None = None
    """What a linear axis shows. A logarithmic one adds a margin and, given none, fits its marks."""
    log: bool = False
    whole: bool = False
    """Whether a linear axis ticks whole numbers only."""
    signed: bool = False
    """Whether a logarithmic axis has labels below zero too."""
    plus: str = ""
    """What stands before its positive labels."""
    least: float = 1e-300
    """On it, anything smaller may be drawn as zero."""
    grows: bool = False
    """Whether it keeps room for the figures before, so that replay holds still."""
    text: Callable[[float], str] = "{:.10g}".format
    ticks: dict[float, str] | None = None
    """In the place of round numbers."""
    widest: str = "−1e-000"
    """The label that a y axis has room for."""
    shown: bool = True
    in_print: bool = False
    title: str = ""
    """Its label in print, if the screen has no room for one."""


def numbered(label: str, first: float, last: float) -> Axis:
    """For things that stand at whole numbers."""
    margin = 0.5 + (last - first) / 60
    return Axis(label, (first - margin, last + margin), whole=True)


def timeline(first: float, last: float, in_seconds: bool) -> Axis:
    """Of seconds, or else of steps or iterations."""
    last = max(last, first + (1e-3 if in_seconds else 1))
    span = first - 0.03 * (last - first), last + 0.03 * (last - first)
    return (
        Axis(span=span, text="{:.10g} s".format, title="time")
        if in_seconds
        else Axis(span=span, whole=True, title="step")
    )


def typeset(text: str) -> str:
    """With 1e-8 as 10⁻⁸, and 2.5e3 as 2.5×10³."""
    return _EXPONENT.sub(lambda at: f"{at[1]}×" * (at[1] != "1") + "10" + str(int(at[2])).translate(_RAISED), text)


def ticks(axis: Axis, scale: Scale, apart: float) -> dict[float, str]:
    """The values to label, about `apart` pixels from each other or more."""
    least, labels = apart * scale.per_pixel, axis.ticks
    if labels is None and scale.exponent is None:
        spacing = _round_up(max(least, 1) if axis.whole else least)
        multiples = range(math.ceil(scale.low / spacing), math.floor(scale.high / spacing) + 1)
        labels = {k * spacing: axis.text(k * spacing) for k in multiples}
    elif labels is None and scale.exponent is not None:
        decades = next((each for each in (1, 2, 4, 8) if each >= least), 10 * math.ceil(least / 10))
        nearest = scale.exponent + max(0.75 * least, 0.5)
        furthest = min(scale.exponent + max(scale.high, -scale.low), 300)
        labels = {0.0: "0"}
        for power in range(math.ceil(nearest / decades) * decades, math.floor(furthest) + 1, decades):
            text = f"1e{power}" if power else "1"
            labels |= {10.0**power: axis.plus + text} | ({-(10.0**power): "−" + text} if axis.signed else {})
    written = typeset if axis.in_print else str
    return {
        value: written(text) for value, text in (labels or {}).items() if scale.low <= scale.place(value) <= scale.high
    }


def paint_axes(painter: QPainter, box: QRectF, x: tuple[Axis, Scale], y: tuple[Axis, Scale], theme: Theme) -> None:
    """Around `box`, with a grid line at each tick of y."""
    (x_axis, x_scale), (y_axis, y_scale) = x, y
    if not y_axis.shown:
        return
    painter.setFont(small_font())
    line = painter.fontMetrics().height()
    for value, text in ticks(y_axis, y_scale, 20 if y_axis.log else 28).items():
        level = float(y_scale.pixels(value))
        painter.setPen(translucent(theme.guide, 0.18))
        painter.drawLine(QLineF(box.left(), level, box.right(), level))
        painter.setPen(QColor(theme.guide))
        painter.drawText(QRectF(0, level - line, box.left() - 5, 2 * line), _RIGHT, text)
    painter.setPen(QColor(theme.guide))
    painter.drawLine(QLineF(box.left() - 1, box.top(), box.left() - 1, box.bottom()))
    painter.drawLine(QLineF(box.bottomLeft(), box.bottomRight()))
    if x_axis.shown:
        if x_axis.title and not x_axis.label:
            painter.drawText(QRectF(0, box.bottom() + 3, box.left() - 5, line), _RIGHT, x_axis.title)
        for value, text in ticks(x_axis, x_scale, 44 if x_axis.whole else 64).items():
            painter.drawText(QRectF(float(x_scale.pixels(value)) - 60, box.bottom() + 3, 120, line), _CENTRED, text)
        painter.drawText(QRectF(box.left(), box.bottom() + 3 + line, box.width(), line), _CENTRED, x_axis.label)
    painter.save()
    painter.rotate(-90)
    painter.drawText(QRectF(-box.bottom(), 4, box.height(), line), _CENTRED | Qt.TextFlag.TextDontClip, y_axis.label)
    painter.restore()


def _round_up(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)

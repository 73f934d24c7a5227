"""Plots as PNG and SVG. None of this needs a display."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial, reduce
from os import PathLike
from pathlib import Path

from PySide6.QtCore import QBuffer, QIODevice, QPoint, QRect, QSize, Qt
from PySide6.QtGui import QImage, QImageWriter, QPaintDevice, QPainter, QTransform
from PySide6.QtSvg import QSvgGenerator

from prviewer.formats.common.atomic import replacing
from prviewer.gui.kit.plot.widget import Plot
from prviewer.gui.kit.qt_application import application
from prviewer.gui.kit.theme import LIGHT, Theme
from prviewer.gui.plots.progress import PLOT_NAMES, ProgressPlots
from prviewer.gui.state.cursor import Cursor
from prviewer.gui.state.history import History
from prviewer.model.errors import InputError
from prviewer.model.result import Result

KINDS = {"PNG picture": ".png", "SVG drawing": ".svg"}

_ALL_FOUR, _ONE, _ONE_IN_A_REPORT = (1100, 680), (640, 400), (480, 340)
_PIXELS_PER_POINT = 2


def save_plots(result: Result, path: str | PathLike[str]) -> None:
    """Draw the four plots of a run into a PNG or an SVG file, by its suffix."""
    suffix = picture_suffix(path)
    with staged_plots(_measured(result)) as plots:
        write_bytes(path, picture(plots.plots, suffix)())


def plot_pictures(result: Result) -> dict[str, bytes]:
    """Each of the four plots as a PNG, by its title."""
    return encoded(separate_images(_measured(result)))


def encoded(images: dict[str, QImage]) -> dict[str, bytes]:
    """As PNGs. Any thread may do this."""
    return {title: _png(each) for title, each in images.items()}


def separate_images(history: History, overlays: Sequence[History] = ()) -> dict[str, QImage]:
    pictures = {}
    with staged_plots(history) as plots:
        plots.display(history, overlays)
        plots.resize(*_ONE_IN_A_REPORT)
        for number, name in enumerate(PLOT_NAMES):
            plots.enlarge(number)
            plots.settle()
            pictures[name] = image(plots.plots)
    return pictures


@contextmanager
def staged_plots(history: History, like: ProgressPlots | None = None, theme: Theme = LIGHT) -> Iterator[ProgressPlots]:
    """The plots off screen, with no playhead, and otherwise as they are in `like`."""
    application()
    cursor = Cursor()
    plots = ProgressPlots(cursor)
    try:
        plots.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        plots.resize(*(_ALL_FOUR if like is None or like.enlarged is None else _ONE))
        plots.set_theme(theme)
        plots.display(history, like.overlays if like else ())
        plots.show()
        if like:
            plots.imitate(like)
        plots.settle()
        yield plots
    finally:
        plots.hide()
        plots.deleteLater()


def picture_suffix(path: str | PathLike[str]) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in KINDS.values():
        raise InputError("a picture's name must end in .png or .svg", path)
    return suffix


def picture(plots: Sequence[Plot], suffix: str) -> Callable[[], bytes]:
    """Draw the plots as they stand in their window. What is returned encodes them, slowly, in any thread."""
    return _svg(plots).encode if suffix == ".svg" else partial(_png, image(plots))


def image(plots: Sequence[Plot]) -> QImage:
    corners, size = _arranged(plots)
    drawn = QImage(size * _PIXELS_PER_POINT, QImage.Format.Format_RGB32)
    drawn.setDevicePixelRatio(_PIXELS_PER_POINT)
    _paint(drawn, corners, size)
    drawn.setDevicePixelRatio(1)
    return drawn


def write_bytes(path: str | PathLike[str], data: bytes) -> None:
    with replacing(path) as temporary:
        Path(temporary).write_bytes(data)


def _measured(result: Result) -> History:
    history = History.of(result)
    history.catch_up()
    return history


def _png(drawn: QImage) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    QImageWriter(buffer, b"png").write(drawn)
    return bytes(buffer.data().data())


def _svg(plots: Sequence[Plot]) -> str:
    (corners, size), buffer, drawing = _arranged(plots), QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    drawing.setOutputDevice(buffer)
    drawing.setResolution(plots[0].logicalDpiY())  # or its letters would not be as large as they were measured
    drawing.setSize(size)
    drawing.setViewBox(QRect(QPoint(), size))
    _paint(drawing, corners, size)
    family = f'font-family="{plots[0].fontInfo().family()}, sans-serif"'  # Qt writes an alias that only it knows
    return re.sub(r'font-family="[^"]*"', family, bytes(buffer.data().data()).decode())


def _arranged(plots: Sequence[Plot]) -> tuple[dict[Plot, QPoint], QSize]:
    """The corner of each plot that is shown, and the size of the whole."""
    boxes = {plot: QRect(plot.mapTo(plot.window(), QPoint()), plot.size()) for plot in plots if not plot.isHidden()}
    whole = reduce(QRect.united, boxes.values())
    return {plot: box.topLeft() - whole.topLeft() for plot, box in boxes.items()}, whole.size()


def _paint(device: QPaintDevice, corners: dict[Plot, QPoint], size: QSize) -> None:
    with QPainter(device) as painter:
        painter.fillRect(QRect(QPoint(), size), next(iter(corners)).theme.background)
        for plot, corner in corners.items():
            painter.setTransform(QTransform.fromTranslate(corner.x(), corner.y()))
            plot.paint(painter)

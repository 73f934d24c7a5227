"""Plots as PDF, SVG and PNG, at a width and a font size. None of this needs a display."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QPoint, QRect, QSize, QSizeF, Qt
from PySide6.QtGui import QImage, QImageWriter, QPageSize, QPaintDevice, QPainter, QPdfWriter
from PySide6.QtSvg import QSvgGenerator

from prviewer.formats.common.atomic import replacing
from prviewer.gui.kit.labels import small_font
from prviewer.gui.kit.plot.widget import Plot
from prviewer.gui.kit.qt_application import application
from prviewer.gui.kit.theme import LIGHT, Theme
from prviewer.gui.plots.progress import PLOT_NAMES, ProgressPlots
from prviewer.gui.state.cursor import Cursor
from prviewer.gui.state.history import History
from prviewer.model.errors import InputError
from prviewer.model.result import Result

KINDS = {"PDF figure": ".pdf", "SVG drawing": ".svg", "PNG picture": ".png"}
_PIXELS_PER_POINT, _CM_PER_INCH = 2, 2.54
_NARROWEST, _ASPECT = 300, 0.55  # of a plot beside another, in pixels; and the height of its axes over its width


class Page(NamedTuple):
    width_cm: float = 17.0
    font_points: float = 7.0
    """Of the ticks, the axis titles and the legend."""


_ON_A_SCREEN, _IN_A_REPORT = Page(30.0, 8.0), Page(13.0, 8.0)


def save_plots(result: Result, path: str | PathLike[str]) -> None:
    """Draw the four plots of a run into a PDF, SVG or PNG file, by its suffix."""
    suffix = picture_suffix(path)
    with staged_plots(_measured(result)) as plots:
        write_bytes(path, picture(plots.plots, suffix, _ON_A_SCREEN if suffix == ".png" else Page())())


def plot_pictures(result: Result) -> dict[str, bytes]:
    """Each of the four plots as a PNG, by its title."""
    return encoded(separate_images(_measured(result)))


def encoded(images: dict[str, QImage]) -> dict[str, bytes]:
    """As PNGs. Any thread may do this."""
    return {title: _png(each) for title, each in images.items()}


def separate_images(history: History, overlays: Sequence[History] = ()) -> dict[str, QImage]:
    with staged_plots(history) as plots:
        plots.display(history, overlays)
        plots.settle()
        return {name: image([plot], _IN_A_REPORT) for name, plot in zip(PLOT_NAMES, plots.plots, strict=True)}


@contextmanager
def staged_plots(history: History, like: ProgressPlots | None = None, theme: Theme = LIGHT) -> Iterator[ProgressPlots]:
    """The plots off screen, with no playhead, and otherwise as they are in `like`."""
    application()
    cursor = Cursor()
    plots = ProgressPlots(cursor)
    try:
        plots.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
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
        raise InputError("a picture's name must end in .pdf, .png or .svg", path)
    return suffix


def picture(plots: Sequence[Plot], suffix: str, page: Page) -> Callable[[], bytes]:
    """Draw the plots. What is returned encodes them, slowly, in any thread."""
    if suffix == ".png":
        return partial(_png, image(plots, page))
    return partial(bytes, (_svg if suffix == ".svg" else _pdf)(_Sheet(plots, page)))


def image(plots: Sequence[Plot], page: Page = _ON_A_SCREEN) -> QImage:
    sheet = _Sheet(plots, page)
    drawn = QImage(sheet.size * _PIXELS_PER_POINT, QImage.Format.Format_RGB32)
    drawn.setDevicePixelRatio(_PIXELS_PER_POINT)
    sheet.paint(drawn)
    drawn.setDevicePixelRatio(1)
    density = round(drawn.width() / page.width_cm * 100)
    drawn.setDotsPerMeterX(density)
    drawn.setDotsPerMeterY(density)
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


class _Sheet:
    """The plots in a grid, in the screen's pixels and font: as many pixels as give the page its size of font."""

    def __init__(self, plots: Sequence[Plot], page: Page) -> None:
        self.plots = [plot for plot in plots if not plot.isHidden()]
        self.dpi = self.plots[0].logicalDpiY()
        width = round(page.width_cm / _CM_PER_INCH * self.dpi * small_font().pointSizeF() / page.font_points)
        self.columns = 2 if len(self.plots) > 1 and width >= 2 * _NARROWEST else 1
        across = width // self.columns
        down = max(plot.header.height(across) for plot in self.plots) + across * _ASPECT
        self.cell = QSize(across, round(max(down, across if self.plots[0].figure.square else 0)))
        self.size = QSize(width, self.cell.height() * math.ceil(len(self.plots) / self.columns))
        self.millimetres = QSizeF(self.size) * (10 * page.width_cm / width)

    def paint(self, device: QPaintDevice, scale: float = 1.0) -> None:
        with QPainter(device) as painter, ExitStack() as printing:
            painter.scale(scale, scale)
            painter.fillRect(QRect(QPoint(), self.size), self.plots[0].theme.background)
            for plot in self.plots:
                printing.enter_context(plot.in_print(self.cell))
            for number, plot in enumerate(self.plots):
                row, column = divmod(number, self.columns)
                painter.save()
                painter.translate(column * self.cell.width(), row * self.cell.height())
                plot.paint_figure(painter, plot.area)
                painter.restore()


def _pdf(sheet: _Sheet) -> bytes:
    buffer = QBuffer()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(sheet.dpi)  # or its letters would not be as large as they were measured
    writer.setPageSize(
        QPageSize(sheet.millimetres, QPageSize.Unit.Millimeter, "", QPageSize.SizeMatchPolicy.ExactMatch)
    )
    writer.setPageMargins(QMarginsF())
    sheet.paint(writer, writer.width() / sheet.size.width())
    return bytes(buffer.data().data())


def _svg(sheet: _Sheet) -> bytes:
    buffer, drawing = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)
    drawing.setOutputDevice(buffer)
    drawing.setResolution(sheet.dpi)
    drawing.setSize(sheet.size)
    drawing.setViewBox(QRect(QPoint(), sheet.size))
    sheet.paint(drawing)
    family = f'font-family="{sheet.plots[0].fontInfo().family()}, sans-serif"'  # Qt writes an alias that only it knows
    size = f'<svg width="{sheet.millimetres.width():.6g}mm" height="{sheet.millimetres.height():.6g}mm"'
    text = re.sub(r'<svg width="[^"]*" height="[^"]*"', size, bytes(buffer.data().data()).decode(), count=1)
    return re.sub(r'font-family="[^"]*"', family, text).encode()

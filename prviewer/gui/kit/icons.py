"""The window's symbols, drawn as outlines in the theme's colour."""

from itertools import product

from PySide6.QtCore import QByteArray, Qt
from PySide6.QtGui import QIcon, QPainter, QPixmap
from PySide6.QtSvg import QSvgRenderer

from prviewer.session.examples import ICON

_CIRCLE = "M12 3a9 9 0 1 0 0 18a9 9 0 1 0 0-18"
_PATHS = {
    "open": "M3 19V5h6l2 3h10v11z",
    "save": "M4 4h13l3 3v13H4zM8 4v5h7V4M8 20v-6h8v6",
    "export": "M12 15V4M8 8l4-4l4 4M4 14v6h16v-6",
    "play": "M7 4l13 8l-13 8z",
    "continue": "M4 5v14M9 5l11 7l-11 7z",
    "pause": "M8 5v14M16 5v14",
    "stop": "M6 6h12v12H6z",
    "diagnose": "M10 4a6 6 0 1 0 0 12a6 6 0 1 0 0-12M14.5 14.5L20 20",
    "check": "M4 4h16v16H4zM8 12.5l3 3l5-6",
    "shown": "M2 12q10-13 20 0q-10 13-20 0M12 10a2 2 0 1 0 0 4a2 2 0 1 0 0-4",
    "tick": "M4 12.5l6 6l10-12",
    "first": "M6 6v12M17 6l-6 6l6 6",
    "previous": "M15 6l-6 6l6 6",
    "next": "M9 6l6 6l-6 6",
    "last": "M18 6v12M7 6l6 6l-6 6",
    "close": "M5 5l14 14M19 5L5 19",
    "fit": "M4 9V4h5M15 4h5v5M20 15v5h-5M9 20H4v-5",
    "info": _CIRCLE + "M12 11v5M12 8v.01",
    "busy": _CIRCLE + "M12 7v5l3 2",
    "good": _CIRCLE + "M8 12.5l3 3l5-6",
    "warning": "M12 3L2 20h20zM12 10v4M12 17v.01",
    "infeasible": _CIRCLE + "M9 9l6 6M15 9l-6 6",
    "error": _CIRCLE + "M9 9l6 6M15 9l-6 6",
}


def icon(name: str, colour: str) -> QIcon:
    drawing = (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24"><path d="{_PATHS[name]}" fill="none" '
        f'stroke="{colour}" stroke-width="2" stroke-linecap="round" stroke-linejoin="round"/></svg>'
    )
    return _rendered(QSvgRenderer(QByteArray(drawing.encode())), (16, 24, 32, 48))


def application_icon() -> QIcon:
    return _rendered(QSvgRenderer(str(ICON)), (32, 64, 128, 256))


def _rendered(renderer: QSvgRenderer, sizes: tuple[int, ...]) -> QIcon:
    result = QIcon()
    for size, (mode, opacity) in product(sizes, ((QIcon.Mode.Normal, 1.0), (QIcon.Mode.Disabled, 0.35))):
        pixmap = QPixmap(size, size)
        pixmap.fill(Qt.GlobalColor.transparent)
        with QPainter(pixmap) as painter:
            painter.setOpacity(opacity)
            renderer.render(painter)
        result.addPixmap(pixmap, mode)
    return result

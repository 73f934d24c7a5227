"""The light and the dark theme. The hues are Okabe and Ito's, which colour-blind users can tell apart."""

from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QGuiApplication, QPalette
from PySide6.QtWidgets import QApplication


@dataclass(frozen=True)
class Theme:
    """Colours as "#rrggbb". Only `primal`, `dual` and `text` are far enough apart to tell curves by."""

    name: str
    background: str
    """Behind plots, tables and text fields."""
    panel: str
    """Behind everything else."""
    border: str
    text: str
    guide: str
    """Axes, reference lines and secondary text."""
    primal: str
    """X, and the bound that it gives."""
    dual: str
    """y and Z, and the bound that they give."""
    good: str
    warning: str
    bad: str
    """These three always go with a word or a symbol."""

    def palette(self) -> QPalette:
        role = QPalette.ColorRole
        palette = QPalette(QColor(self.panel), QColor(self.panel))
        for colour, roles in (
            (self.background, (role.Base, role.ToolTipBase, role.HighlightedText)),
            (self.panel, (role.AlternateBase,)),
            (self.border, (role.Mid, role.Midlight)),
            (self.text, (role.Text, role.WindowText, role.ButtonText, role.ToolTipText)),
            (self.guide, (role.PlaceholderText,)),
            (self.primal, (role.Highlight, role.Link, role.LinkVisited, role.Accent)),
        ):
            for each in roles:
                palette.setColor(each, QColor(colour))
        for each in (role.Text, role.WindowText, role.ButtonText):
            palette.setColor(QPalette.ColorGroup.Disabled, each, blend(self.guide, self.panel, 0.65))
        return palette

    def apply(self) -> None:
        """Fusion draws edges and handles in shades of the window's colour, which a dark theme loses."""
        QApplication.setPalette(self.palette())
        role = QPalette.ColorRole
        for kind, faint in (("QMenu", role.Window), ("QCheckBox", role.Window), ("QSlider", role.Button)):
            palette = self.palette()
            palette.setColor(faint, QColor(self.guide if self.name == "dark" else self.panel))
            QApplication.setPalette(palette, kind)  # type: ignore[arg-type]


LIGHT = Theme(
    name="light",
    background="#FFFFFF",
    panel="#F3F4F6",
    border="#D1D5DB",
    text="#222222",
    guide="#6B7280",
    primal="#0072B2",
    dual="#D55E00",
    good="#007A5A",
    warning="#9A6700",
    bad="#B42318",
)
DARK = Theme(
    name="dark",
    background="#1B1E23",
    panel="#262A31",
    border="#434954",
    text="#E8E8E8",
    guide="#9AA3AF",
    primal="#56B4E9",
    dual="#E69F00",
    good="#3CCB9F",
    warning="#F0E442",
    bad="#FF8A80",
)


def theme_named(name: str) -> Theme:
    """The light or the dark theme; for any other name, the one that the system prefers."""
    if name not in (LIGHT.name, DARK.name):
        return DARK if QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else LIGHT
    return DARK if name == DARK.name else LIGHT


def translucent(colour: str, opacity: float) -> QColor:
    result = QColor(colour)
    result.setAlphaF(opacity)
    return result


def blend(colour: str, onto: str, share: float) -> QColor:
    """The opaque colour that is `share` of the way from `onto` to `colour`."""
    top, bottom = QColor(colour), QColor(onto)
    pairs = ((top.red(), bottom.red()), (top.green(), bottom.green()), (top.blue(), bottom.blue()))
    red, green, blue = (round(share * over + (1 - share) * under) for over, under in pairs)
    return QColor(red, green, blue)

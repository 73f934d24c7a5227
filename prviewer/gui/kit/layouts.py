"""Widgets in a row or a column."""

from PySide6.QtWidgets import QBoxLayout, QLayout, QWidget

Part = QWidget | QLayout | None
"""None is empty space, which stretches."""
Margins = tuple[int, int, int, int]
"""Left, top, right and bottom."""

NO_MARGINS = (0, 0, 0, 0)


def row(*parts: Part, stretch: Part = None, margins: Margins | None = None, spacing: int = -1) -> QBoxLayout:
    """`stretch` is the part that takes the spare room. Margins and spacing are the style's unless they are given."""
    layout = QBoxLayout(QBoxLayout.Direction.LeftToRight)
    layout.setSpacing(spacing)
    if margins:
        layout.setContentsMargins(*margins)
    for part in parts:
        if part is None:
            layout.addStretch()
        elif isinstance(part, QLayout):
            layout.addLayout(part, int(part is stretch))
        else:
            layout.addWidget(part, int(part is stretch))
    return layout


def column(*parts: Part, stretch: Part = None, margins: Margins | None = None, spacing: int = -1) -> QBoxLayout:
    layout = row(*parts, stretch=stretch, margins=margins, spacing=spacing)
    layout.setDirection(QBoxLayout.Direction.TopToBottom)
    return layout


def stack(*parts: Part, stretch: Part = None) -> QBoxLayout:
    """A column with no room around or between its parts."""
    return column(*parts, stretch=stretch, margins=NO_MARGINS, spacing=0)

"""The manual's window: its contents, one page, a way back, and a search in that page."""

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QTextCursor
from PySide6.QtWidgets import (
    QFrame,
    QLineEdit,
    QSplitter,
    QToolButton,
    QTreeWidget,
    QTreeWidgetItem,
    QWidget,
)

from prviewer.gui.kit.actions import make_action
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.layouts import row, stack
from prviewer.gui.manual.contents import Place, anchor_of, pages, sections
from prviewer.gui.manual.reader import Reader


class ManualWindow(QWidget):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, Qt.WindowType.Window)
        self.setWindowTitle("prviewer manual")
        self._trail: list[tuple[Place, int]] = []
        """The places left behind, and how far each was scrolled."""
        self._items: dict[Place, QTreeWidgetItem] = {}
        self.reader, self.contents = Reader(), self._make_contents()
        self.reader.anchorClicked.connect(self._follow)
        self.back = make_action(self, "‹ Back", "Alt+Left", self._go_back)
        self.search = QLineEdit(placeholderText="Find in this page", clearButtonEnabled=True)
        self.search.setMaximumWidth(240)
        self.search.setAccessibleName("Find in this page")
        self.search.textChanged.connect(lambda: self._find(again=False))
        self.search.returnPressed.connect(lambda: self._find(again=True))
        self.outcome = plain_label(quiet=True)
        self.addActions([self.back, make_action(self, "Find", "Ctrl+F", self.search.setFocus)])
        self.addActions([make_action(self, "Close", keys, self.close) for keys in ("Esc", "Ctrl+W")])
        self._lay_out()
        self.resize(1020, 680)

    def open(self, place: Place) -> None:
        if self.reader.place is not None:
            self._trail.append((self.reader.place, self.reader.verticalScrollBar().value()))
        self.show()
        self._go(place)
        self.raise_()
        self.activateWindow()

    def _make_contents(self) -> QTreeWidget:
        tree = QTreeWidget()
        tree.setHeaderHidden(True)
        tree.setIndentation(14)
        tree.setFrameShape(QFrame.Shape.NoFrame)
        tree.setAccessibleName("Contents")
        for page, title in pages().items():
            top = self._items[Place(page)] = QTreeWidgetItem(tree, [title])
            self._items |= {Place(page, anchor_of(each)): QTreeWidgetItem(top, [each]) for each in sections(page)}
        tree.currentItemChanged.connect(self._choose)
        return tree

    def _lay_out(self) -> None:
        button, splitter = QToolButton(autoRaise=True), QSplitter(childrenCollapsible=False)
        button.setDefaultAction(self.back)
        bar = row(button, None, self.outcome, self.search, stretch=self.search, margins=(6, 4, 6, 4), spacing=8)
        splitter.addWidget(self.contents)
        splitter.addWidget(self.reader)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([230, 790])
        self.setLayout(stack(bar, splitter, stretch=splitter))
        self.reader.setFocus()

    def _go(self, place: Place) -> None:
        self.reader.open(place)
        self.outcome.clear()
        self.back.setEnabled(bool(self._trail))
        if item := self._items.get(place) or self._items.get(Place(place.page)):
            self.contents.currentItemChanged.disconnect(self._choose)
            self.contents.setCurrentItem(item)
            self.contents.currentItemChanged.connect(self._choose)
            item.setExpanded(True)

    def _choose(self, item: QTreeWidgetItem) -> None:
        self.open(next(place for place, each in self._items.items() if each is item))

    def _follow(self, url: QUrl) -> None:
        if url.scheme():
            QDesktopServices.openUrl(url)
        elif self.reader.place and (place := self.reader.place.following(url.toString())).page.suffix == ".md":
            self.open(place)
        else:
            self.outcome.setText(f"{url.fileName()} is in the source, and not in the manual.")

    def _go_back(self) -> None:
        place, position = self._trail.pop()
        self._go(place)
        self.reader.verticalScrollBar().setValue(position)

    def _find(self, again: bool) -> None:
        """From the match on show, and then from the top."""
        wanted, cursor, document = self.search.text(), self.reader.textCursor(), self.reader.document()
        found = document.find(wanted, cursor.selectionEnd() if again else cursor.selectionStart())
        found = document.find(wanted) if found.isNull() else found
        if found.isNull():
            cursor.clearSelection()
        self.reader.setTextCursor(QTextCursor(cursor if found.isNull() else found))
        self.outcome.setText("Not in this page" if wanted and found.isNull() else "")

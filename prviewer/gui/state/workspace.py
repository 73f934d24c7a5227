"""The open runs, which of them is on show, and which is being worked on."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from prviewer.gui.kit.background import LatestOnly, error_text
from prviewer.gui.kit.notice import Notice
from prviewer.gui.state.document import Document
from prviewer.gui.state.history import History
from prviewer.gui.state.runner import Runner
from prviewer.gui.state.safekeeping import Safekeeping
from prviewer.gui.state.shelf import Shelf
from prviewer.model.result import Exact, Result


class Workspace(QObject):
    selected = Signal(Document)
    """The user has turned to another document."""
    switched = Signal()
    """Another run is on show."""
    changed = Signal()
    """Anything at all is different."""
    told = Signal(Notice)

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.shelf = Shelf()
        self.shown_number = 0
        """Which of `runs` is on show."""
        self.is_hidden = False
        """Whether a log's or a batch's page is in front of the runs."""
        self.worked_on = 0
        """The number of the document that the latest computation is for. It need not be on show."""
        self.runner = Runner(self)
        self.runner.state_changed.connect(self.changed)
        self._late_columns = LatestOnly(self)
        self._only_studying = False
        self.checkpoints = Safekeeping(self)
        self._catching_up_due = QTimer(self, interval=30, singleShot=True)  # so that the first frame comes first
        self._catching_up_due.timeout.connect(self._catch_up)
        self.changed.connect(self._catching_up_due.start)

    @property
    def document(self) -> Document | None:
        """The one on show."""
        return self.shelf.get(self.shelf.current)

    @property
    def in_front(self) -> Document | None:
        """The one that menus and keys act on."""
        return None if self.is_hidden else self.document

    @property
    def runs(self) -> list[History]:
        """The document's own run, then those of its diagnosis."""
        return [self.document.history, *self.document.auxiliary] if self.document else []

    @property
    def shown(self) -> History | None:
        return self.runs[self.shown_number] if self.document else None

    @property
    def overlays(self) -> list[History]:
        """None while an auxiliary run is on show, since its problem is another."""
        return [] if self.shown_number else [document.history for document in self.shelf.overlaid]

    @property
    def growing(self) -> int | None:
        """The number of the document to which steps are being added."""
        return self.worked_on if self.runner.running and not self._only_studying else None

    @property
    def at_risk(self) -> list[Document]:
        """Those whose closing would lose work."""
        return [document for document in self.shelf if document.unsaved or document.number == self.growing]

    def open(self, document: Document, checkpoint: Path | None = None) -> None:
        """Add it and show it. A `checkpoint` that it came from is kept until it is saved."""
        for other in self.shelf:
            if not other.has_run and self._is_spare(other):
                self._drop(other.number)
        number = self._add(document)
        if checkpoint:
            self.checkpoints.adopt(number, checkpoint)
        self.select(number)

    def overlay(self, document: Document) -> None:
        if self.document is None or (self._is_copy(self.document, document) and self._is_spare(self.document)):
            self.open(document)
        else:
            self.tick(self._add(document), document.has_run)

    def select(self, number: int) -> None:
        self.shelf.select(number)
        self._turn_to_current()

    def show_run(self, number: int) -> None:
        self.shown_number = number
        self.switched.emit()
        self.changed.emit()

    def set_hidden(self, hidden: bool) -> None:
        self.is_hidden = hidden
        self.changed.emit()

    def tick(self, number: int, ticked: bool) -> None:
        self.shelf.tick(number, ticked)
        self.changed.emit()

    def compare_all(self) -> None:
        self.shelf.tick_all_alike()
        self.changed.emit()

    def end_comparison(self) -> None:
        self.shelf.ticked.clear()
        self.changed.emit()

    def rename(self, number: int, name: str) -> None:
        document = self.shelf[number]
        is_news = document.has_run and name != document.given_name
        self.shelf.put(replace(document, given_name=name, unsaved=document.unsaved or is_news))
        self.changed.emit()

    def remove(self, number: int) -> None:
        was_current = number == self.shelf.current
        self._drop(number)
        self._turn_to_current() if was_current else self.changed.emit()

    def clear(self) -> None:
        self.runner.abandon()
        for document in self.shelf:
            self._drop(document.number)
        self._turn_to_current()

    def mark_saved(self, result: Result, path: Path) -> None:
        """The run may have gone on, or been removed, while it was being written."""
        for document in self.shelf:
            if document.result.steps[0] is result.steps[0]:
                is_whole = document.result is result and document.number != self.growing
                if is_whole:
                    self.checkpoints.release(document.number)
                self.shelf.put(replace(document, session_path=path, unsaved=document.unsaved and not is_whole))
                self.changed.emit()

    def keep_exact(self, number: int, exact: Exact) -> None:
        self.shelf.put(self.shelf[number].with_result(exact=exact))
        self.changed.emit()

    def take_up(self, document: Document | None = None, only_studying: bool = False) -> Document:
        """The next computation is for this one, or for the one on show. A study adds no step to it."""
        document = document or self.document
        assert document
        self.worked_on, self._only_studying = document.number, only_studying
        return document

    def fail(self, error: BaseException) -> None:
        self.checkpoints.claim(self.worked_on)
        self.told.emit(Notice("error", error_text(error)))

    def _add(self, document: Document) -> int:
        """A session that is opened again takes the place of its earlier copy."""
        for other in self.shelf:
            if self._is_copy(other, document) and self._is_spare(other):
                self._drop(other.number)
        return self.shelf.add(document)

    @staticmethod
    def _is_copy(one: Document, other: Document) -> bool:
        return one.session_path is not None and one.session_path == other.session_path

    def _is_spare(self, document: Document) -> bool:
        return not document.unsaved and not (self.runner.running and document.number == self.worked_on)

    def _drop(self, number: int) -> None:
        if number == self.worked_on:
            self.runner.abandon()
            self.checkpoints.claim(number)
            self.checkpoints.forget_latest()
        if number == self.shelf.current:
            self.shown_number = 0
        self.checkpoints.release(number)
        self.shelf.remove(number)

    def _turn_to_current(self) -> None:
        self.shown_number = 0
        if self.document:
            self.selected.emit(self.document)
        self.show_run(0)

    def _catch_up(self) -> None:
        behind = next((history for history in (*self.runs, *self.overlays) if history.is_behind), None)
        if behind and not self._late_columns.busy:
            self._late_columns.request(partial(behind.catch_up, 1.0), self._caught_up)

    def _caught_up(self, _: object) -> None:
        QTimer.singleShot(0, self, self.changed.emit)

"""Opening, saving and recovering. The disk is touched only in the background, and no work is lost unasked."""

import re
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from prviewer.analysis.wording.words import counted
from prviewer.formats.common.atomic import same_file
from prviewer.gui.files.guard import Guard
from prviewer.gui.files.opening import Opened, Plan, carry_out, plan_for
from prviewer.gui.files.recent import RecentFiles
from prviewer.gui.kit.background import LatestOnly, error_text, run_in_background
from prviewer.gui.kit.dialogs import Dialogs, Then
from prviewer.gui.kit.notice import Notice
from prviewer.gui.state.document import Document
from prviewer.gui.state.workspace import Workspace
from prviewer.model.errors import InputError
from prviewer.session.checkpoints import recoverable
from prviewer.session.examples import EXAMPLES, RECORDED_SESSION
from prviewer.session.load import load_session
from prviewer.session.save import save_session

_ANY_FILE = "All files (*)"
_SESSIONS = "Sessions (*.h5 *.hdf5)"
_PROBLEMS = "Problems (*.dat-s *.dat-c *.dat *.sdpa *.cbf *.mps *.qps *.lp *.mat *.gz *.bz2 *.xz)"
_STARTS = "Starts (*.sol *.ini *.ini-s *.out *.result *.bas *.attr *.json *.csv *.mat *.npz *.h5 *.gz *.bz2 *.xz)"
_RECORDS = "Batch summaries and PDLP logs (*.csv *.pb *.textproto *.json)"


class Files(QObject):
    told = Signal(object)
    """A `Notice`, or None to withdraw the last one."""
    overlaid = Signal()
    solve_log_opened = Signal(Path, object)
    summary_opened = Signal(Path)

    def __init__(self, workspace: Workspace, dialogs: Dialogs, recent: RecentFiles, parent: QObject) -> None:
        super().__init__(parent)
        self.workspace, self.dialogs, self.recent = workspace, dialogs, recent
        self._reader, self._writing = LatestOnly(self), threading.Lock()
        self.guard = Guard(workspace, dialogs, self.save_run, self)
        self._recovered: set[Path] = set()
        self.other_inputs: Callable[[], list[Path]] = list
        """The open files that belong to no run."""

    def choose_and_open(self) -> None:
        filters = [_ANY_FILE, _PROBLEMS, _STARTS, _SESSIONS, _RECORDS]
        self.dialogs.choose_files("Open a problem and its start, or a session", filters, self.open, True)

    def choose_start(self) -> None:
        self.dialogs.choose_files("Open a start", [_ANY_FILE, _STARTS], lambda paths: self.open_start(paths[0]), False)

    def choose_overlays(self) -> None:
        self.dialogs.choose_files("Compare with sessions", [_SESSIONS, _ANY_FILE], self.overlay, True)

    def open(self, paths: Sequence[Path], then: Then | None = None) -> None:
        self._read(lambda: plan_for(paths), then)

    def open_start(self, path: Path) -> None:
        self._read(lambda: Plan(start=path))

    def overlay(self, paths: Sequence[Path]) -> None:
        self._read(lambda: Plan(overlays=list(paths)))

    def open_example(self, name: str, then: Then) -> None:
        example = EXAMPLES[name]
        self._read(lambda: Plan(example.problem_path, example.start_path), then, remember=False)

    def close(self) -> None:
        self.guard.ask(self.workspace.clear)

    def remove(self, number: int) -> None:
        self.guard.ask(partial(self.workspace.remove, number), only=number)

    def shut(self) -> None:
        """Open nothing more. What is being written is finished."""
        self._reader.cancel()
        self.guard.cancel()

    def save(self) -> None:
        assert self.workspace.document
        self.save_run(self.workspace.document)

    def save_run(self, document: Document, then: Then | None = None) -> None:
        path = document.session_path
        self.save_to(path, then, document) if path and path != RECORDED_SESSION else self.save_as(then, document)

    def save_as(self, then: Then | None = None, document: Document | None = None) -> None:
        document = document or self.workspace.document
        name, kinds = self.suggested_name(".h5", document), {"Session": ".h5"}
        self.dialogs.choose_target("Save the session", name, kinds, lambda path, _: self.save_to(path, then, document))

    def save_to(self, path: Path, then: Then | None = None, document: Document | None = None) -> None:
        """The run on show, unless another is given. It is saved as it stands now, and may replace its own session."""
        document = self.workspace.shelf.get(document.number) if document else self.workspace.document
        assert document
        result = document.result

        def saved() -> None:
            self.workspace.mark_saved(result, path)
            self.recent.add([path])
            if then:
                then()

        own = None if document.session_path == RECORDED_SESSION else document.session_path
        self.write(path, lambda: save_session(path, replace(result, name=document.given_name)), saved, replacing=own)

    def write(self, path: Path, work: Then, then: Then | None = None, replacing: Path | None = None) -> None:
        """Do the `work` of writing one file, and say how it went. It harms no open file but `replacing`."""
        inputs = self.inputs()

        def in_turn() -> None:
            with self._writing:
                if not (replacing and same_file(path, replacing)):
                    refuse_inputs(path, inputs)
                work()

        def written(_: None) -> None:
            self.told.emit(Notice("info", f"Saved {path}.", fleeting=True))
            if then:
                then()

        self.told.emit(Notice("busy", f"Saving {path.name}…"))
        run_in_background(self, in_turn, written, self.report)

    def inputs(self) -> list[Path]:
        return [*(path for document in self.workspace.shelf for path in document.inputs), *self.other_inputs()]

    def suggested_name(self, ending: str, document: Document | None = None) -> Path:
        """Runs of one problem get different names."""
        document = document or self.workspace.document
        assert document
        difference = self.workspace.shelf.distinctions.get(document.number)
        name = document.given_name or "-".join(filter(None, [document.name, difference]))
        return Path(re.sub(r"[^\w.+-]+", "_", name).strip("._")[:80] + ending)

    def report(self, error: BaseException) -> None:
        self.told.emit(Notice("error", error_text(error)))

    def offer_recovery(self) -> None:
        run_in_background(self, recoverable, self._offer, self.report)

    def _offer(self, checkpoints: list[Path]) -> None:
        if checkpoints := [each for each in checkpoints if each not in self._recovered]:
            newest, others = checkpoints[0], len(checkpoints) - 1
            text = f"A run was cut off before it was saved, and left the checkpoint {newest.stem}."
            text += f" {counted(others, 'older checkpoint')} will be offered next." if others else ""
            offers = (("Recover", lambda: self._recover(newest)), ("Delete", lambda: self._delete(newest)))
            self.told.emit(Notice("warning", text, offers))

    def _recover(self, checkpoint: Path) -> None:
        def take(document: Document) -> None:
            self._recovered.add(checkpoint)
            self.workspace.open(replace(document, unsaved=True), checkpoint)
            self.offer_recovery()

        self._reader.request(lambda: Document.of_run(load_session(checkpoint)), take, self.report)

    def _delete(self, checkpoint: Path) -> None:
        def delete() -> list[Path]:
            try:
                checkpoint.unlink(missing_ok=True)
            except OSError as error:
                raise InputError(f"cannot be deleted: {error.strerror}", checkpoint) from None
            return recoverable()

        run_in_background(self, delete, self._offer, self.report)

    def _read(self, make_plan: Callable[[], Plan], then: Then | None = None, remember: bool = True) -> None:
        current = self.workspace.document

        def take(opened: Opened) -> None:
            self.told.emit(None)
            if document := opened.document:
                self.workspace.open(document)
                if remember and document.source:
                    self.recent.add([path for path in (document.source, document.start_source) if path])
            for overlay in opened.overlays:
                self.workspace.overlay(overlay)
            if opened.overlays:
                self.overlaid.emit()
            for path, log in opened.solve_logs.items():
                self.solve_log_opened.emit(path, log)
            for path in opened.summaries:
                self.summary_opened.emit(path)
            for path in (*opened.solve_logs, *opened.summaries):
                self.recent.add([path])
            if then:
                then()

        self.told.emit(Notice("busy", "Opening…"))
        self._reader.cancel()
        self._reader.request(lambda: carry_out(make_plan(), current), take, self.report)


def refuse_inputs(path: Path, inputs: Sequence[Path]) -> None:
    if any(same_file(path, each) for each in inputs):
        raise InputError("this file is open as an input, so it was not overwritten; choose another name", path)

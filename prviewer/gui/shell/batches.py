"""Starting a batch from the window, and asking before one is cut short."""

from PySide6.QtCore import QObject

from prviewer.bridges import extras
from prviewer.formats.common.atomic import same_file
from prviewer.gui.files.commands import Files
from prviewer.gui.kit.actions import make_action
from prviewer.gui.kit.dialogs import Then
from prviewer.gui.kit.notice import Notice
from prviewer.gui.panels.batch_form import BatchForm
from prviewer.gui.shell.page_tabs import PageTabs
from prviewer.gui.solver_widgets.batch_job import BatchJob, BatchOrder
from prviewer.gui.solver_widgets.batch_table import BatchTable
from prviewer.model.errors import InputError


def going(tables: list[BatchTable]) -> list[BatchJob]:
    return [table.job for table in tables if table.job and table.job.running and not table.job.stopped]


class Batches(QObject):
    def __init__(self, files: Files, pages: PageTabs) -> None:
        super().__init__(pages)
        self._files, self._pages = files, pages
        self.start = make_action(self, "Run a &batch…", "Ctrl+B", self._ask, "Refine every problem in a folder")

    def guard(self, tables: list[BatchTable], go_on: Then) -> None:
        """Go on once none of these is running any more, if the user agrees."""
        jobs = going(tables)

        def stop() -> None:
            for job in jobs:
                job.stop()
            go_on()

        question = "A batch is still running. Stop it? The problems that have ended are kept."
        self._files.dialogs.confirm("A running batch", question, "&Stop it", stop) if jobs else go_on()

    def _ask(self) -> None:
        if missing := extras.missing("dask"):
            self._files.told.emit(Notice("error", f"A batch needs Dask, and {missing}"))
            return
        form = BatchForm(self._files.dialogs, self._refuse, self._pages.theme, self._pages)
        form.ordered.connect(self._begin)
        form.open()

    def _begin(self, order: BatchOrder) -> None:
        self._pages.add_batch(order)
        self._files.recent.add([order.summary])

    def _refuse(self, order: BatchOrder) -> None:
        if any(table.running and same_file(table.path, order.summary) for table in self._pages.tables):
            raise InputError("another batch is writing its results to that folder")
        for start in (document.start_source for document in self._files.workspace.shelf):
            if start and same_file(start.resolve().parent, order.output):
                raise InputError(f"the results might overwrite {start.name}, which is open; choose another folder")

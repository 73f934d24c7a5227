"""The main window, which only puts the parts together."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QByteArray, QSettings, QSize, Signal
from PySide6.QtGui import QCloseEvent, QGuiApplication
from PySide6.QtWidgets import QMainWindow, QWidget

from prviewer.analysis.wording.methods import PUBLISHED
from prviewer.analysis.wording.words import listed
from prviewer.gui.files.commands import Files
from prviewer.gui.files.opening import plan_for
from prviewer.gui.files.recent import RecentFiles
from prviewer.gui.kit.actions import KeysYield
from prviewer.gui.kit.dialogs import Dialogs
from prviewer.gui.kit.icons import application_icon
from prviewer.gui.kit.layouts import stack
from prviewer.gui.kit.notice import Notice
from prviewer.gui.kit.theme import theme_named
from prviewer.gui.panels.banner import Banner
from prviewer.gui.panels.drop_overlay import DropOverlay
from prviewer.gui.panels.welcome import Welcome
from prviewer.gui.shell.batches import Batches, going
from prviewer.gui.shell.menus import Menus
from prviewer.gui.shell.page_tabs import PageTabs
from prviewer.gui.shell.run_actions import RunActions
from prviewer.gui.shell.run_page import RunPage
from prviewer.gui.shell.status import status
from prviewer.gui.shell.tab_commands import TabCommands
from prviewer.gui.state.run_names import run_label
from prviewer.gui.state.workspace import Workspace
from prviewer.model.errors import InputError
from prviewer.model.settings import Settings


class MainWindow(QMainWindow):
    closed = Signal()

    def __init__(self, preferences: QSettings) -> None:
        super().__init__()
        self.preferences, self.theme_name = preferences, str(preferences.value("theme", "system"))
        self.workspace = Workspace(self)
        self.files = Files(self.workspace, Dialogs(self, preferences), RecentFiles(preferences, self), self)
        self.banner, self.welcome, self.run_page = (
            Banner(),
            Welcome(),
            RunPage(self.workspace, preferences.value("docks")),
        )
        self.pages = PageTabs(self.welcome, self.run_page)
        self.run_actions = RunActions(self.run_page, self.files)
        self.batches = Batches(self.files, self.pages)
        self.tab_commands = TabCommands(self, self.files, self.pages, self.run_page.tabs, self.run_page.step_table)
        self.menus = Menus(
            self, self.files, self.run_page, self.run_actions, self.tab_commands, self.batches.start, self.theme_name
        )

        self.setCentralWidget(centre := QWidget())
        centre.setLayout(stack(self.banner, self.pages, stretch=self.pages))
        self.drop_overlay = DropOverlay(self, _describe_drop)
        KeysYield(self)
        self.setWindowIcon(application_icon())
        self._connect()
        self._restore()
        self._apply_theme()
        self._list_recent()
        self._update()
        self.setFocus()

    def launch(self, paths: Sequence[Path], example: str | None) -> None:
        """Open what was asked for, and then offer to recover any run that was cut off."""

        def go_on() -> None:
            if example:
                self.run_actions.run.trigger()
            self.files.offer_recovery()

        if example:
            self.files.open_example(example, go_on)
        elif paths:
            self.files.open(paths, go_on)
        else:
            go_on()

    def run_example(self, name: str) -> None:
        self.files.open_example(name, then=self._run_if_idle)

    def run_published(self) -> None:
        def run() -> None:
            self.run_page.settings_form.set_settings(PUBLISHED.applied(Settings()))
            self._run_if_idle()

        self.files.open_example("control", then=run)

    def close_page(self, index: int) -> None:
        tables = [table for table in self.pages.tables if self.pages.indexOf(table) == index]
        self.batches.guard(tables, partial(self.pages.close_page, index)) if index else self.files.close()

    def choose_theme(self, name: str) -> None:
        self.theme_name = name
        self.preferences.setValue("theme", name)
        self._apply_theme()

    def close_unasked(self) -> None:
        self.workspace.clear()
        for job in going(self.pages.tables):
            job.stop()
        self.close()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.workspace.at_risk or going(self.pages.tables):
            event.ignore()
            self.files.guard.ask(lambda: self.batches.guard(self.pages.tables, self.close_unasked))
            return
        self.preferences.setValue("geometry", self.saveGeometry())
        self.preferences.setValue("docks", self.run_page.saved_arrangement())
        self.files.shut()
        self.workspace.clear()
        self.closed.emit()

    def _connect(self) -> None:
        files = self.files
        self.workspace.changed.connect(self._update)
        self.workspace.runner.polled.connect(self._update)
        self.workspace.told.connect(self.banner.show_message)
        files.told.connect(self.banner.show_message)
        self.workspace.selected.connect(lambda: self.pages.setCurrentIndex(0))
        self.workspace.selected.connect(lambda: self.banner.dismiss())  # it spoke of another run
        self.run_page.run_list.removal_requested.connect(files.remove)
        files.other_inputs = self.pages.paths
        files.overlaid.connect(self._announce_overlays)
        files.solve_log_opened.connect(self.pages.add_solve_log)
        files.summary_opened.connect(self.pages.add_summary)
        files.recent.changed.connect(self._list_recent)
        self.menus.close_requested.connect(lambda: self.close_page(self.pages.currentIndex()))
        self.menus.example_chosen.connect(self.run_example)
        self.menus.theme_chosen.connect(self.choose_theme)
        self.pages.open_requested.connect(files.open)
        self.pages.failed.connect(files.report)
        self.pages.tabCloseRequested.connect(self.close_page)
        self.pages.export_requested.connect(self.tab_commands.export.trigger)
        self.pages.batch_changed.connect(self._update)
        self.pages.currentChanged.connect(self._turn_page)
        self.drop_overlay.take_over(self.pages)
        self.drop_overlay.dropped.connect(files.open)
        self.welcome.files_chosen.connect(files.open)
        self.welcome.example_chosen.connect(self.run_example)
        self.welcome.published_card.clicked.connect(self.run_published)
        self.welcome.open_requested.connect(files.choose_and_open)
        self.welcome.batch_requested.connect(self.batches.start.trigger)
        QGuiApplication.styleHints().colorSchemeChanged.connect(self._apply_theme)

    def _restore(self) -> None:
        self.resize(QSize(1280, 720).boundedTo(self.screen().availableSize()))
        if isinstance(geometry := self.preferences.value("geometry"), QByteArray):
            self.restoreGeometry(geometry)

    def _apply_theme(self) -> None:
        theme = theme_named(self.theme_name)
        theme.apply()
        for part in (self.banner, self.pages, self.menus, self.drop_overlay):
            part.set_theme(theme)

    def _list_recent(self) -> None:
        self.welcome.set_recent(self.files.recent.entries())

    def _run_if_idle(self) -> None:
        if self.workspace.runner.running:
            self.banner.show_message(Notice("info", "It is open. Run can begin once the present work has ended."))
        self.run_actions.run.trigger()

    def _turn_page(self, index: int) -> None:
        self.banner.dismiss()
        self.drop_overlay.take_over(self.pages)
        self.workspace.set_hidden(index > 0)

    def _announce_overlays(self) -> None:
        tabs, labels = self.run_page.tabs, [run_label(each) for each in self.workspace.overlays]
        self.pages.setCurrentIndex(0)
        if labels:
            offer = ("Show the differences", lambda: tabs.raise_view(tabs.comparison.key))
            self.banner.show_message(Notice("info", f"Laid over this run: {listed(labels)}.", (offer,), fleeting=True))

    def _update(self) -> None:
        document = self.workspace.document
        self.pages.show_document(document.name if document else None)
        self.banner.set_verdict(self.pages.front_notice() or status(self.workspace, self.run_actions.go_on.trigger))
        self.run_actions.face_batch(self.pages.front_job)
        title = self.pages.front_title or (document and document.name)
        self.setWindowTitle(f"{title}[*] – prviewer" if title else "prviewer[*]")
        self.setWindowModified(not self.workspace.is_hidden and any(each.unsaved for each in self.workspace.shelf))


def _describe_drop(paths: list[Path]) -> str:
    try:
        return f"Drop to open {plan_for(paths)}"
    except InputError as error:
        return str(error)

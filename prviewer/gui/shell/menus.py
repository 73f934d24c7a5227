"""The menu bar and the tool bar."""

from collections.abc import Iterator
from functools import partial
from html import escape

from PySide6.QtCore import QObject, QSize, Qt, Signal
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import (
    QMainWindow,
    QMenu,
    QMessageBox,
    QToolBar,
    QToolButton,
)

from prviewer import __version__
from prviewer.gui.files.commands import Files
from prviewer.gui.files.recent import Entry, entry_exists, entry_text
from prviewer.gui.kit.actions import make_action
from prviewer.gui.kit.icons import icon
from prviewer.gui.kit.labels import menu_text, plain_tooltip
from prviewer.gui.kit.theme import Theme
from prviewer.gui.plots.progress import PLOT_NAMES
from prviewer.gui.shell.export_menu import ExportMenu
from prviewer.gui.shell.run_actions import RunActions
from prviewer.gui.shell.run_page import RunPage
from prviewer.gui.shell.tab_commands import TabCommands
from prviewer.gui.shell.view_tabs import PROGRESS
from prviewer.session.examples import EXAMPLES


class Menus(QObject):
    close_requested = Signal()
    example_chosen = Signal(str)
    theme_chosen = Signal(str)

    def __init__(
        self,
        window: QMainWindow,
        files: Files,
        page: RunPage,
        run_actions: RunActions,
        of_tab: TabCommands,
        batch: QAction,
        theme_name: str,
    ) -> None:
        super().__init__(window)
        self._window, self._files, self._page, self._run_actions = window, files, page, run_actions
        self._listed: list[Entry] = []
        self.batch = batch
        self.open = make_action(self, "&Open…", "Ctrl+O", files.choose_and_open, "Open a problem, a start or a session")
        self.open_start = make_action(self, "Open a warm s&tart…", "Ctrl+Shift+O", files.choose_start)
        self.compare = make_action(self, "Co&mpare with sessions…", "Ctrl+K", files.choose_overlays)
        self.compare_all = make_action(self, "Compare a&ll its runs", "Ctrl+L", files.workspace.compare_all)
        self.end_comparison = make_action(self, "End the compariso&n", "", files.workspace.end_comparison)
        self.save = make_action(self, "&Save", "Ctrl+S", files.save, "Save the session")
        self.save_as = make_action(self, "Save &as…", "Ctrl+Shift+S", files.save_as)
        self.close = make_action(self, "&Close", "Ctrl+W", self.close_requested.emit)
        self.fit = make_action(self, "Fi&t all plots", "F", page.tabs.fit, "Undo every zoom")
        self.fit.setIconText("Fit")
        self.exports, self.recent, self.themes = ExportMenu(files, page.tabs), QMenu("&Recent"), QActionGroup(self)
        _fill(self.exports, [of_tab.export, of_tab.copy, of_tab.latex])
        self.recent.setToolTipsVisible(True)
        self.recent.aboutToShow.connect(self._list_recent)
        self.recent.triggered.connect(self._open_recent)
        self._menus = [self._file_menu(), self._run_menu(), self._view_menu(theme_name), self._help_menu(of_tab.help)]
        page.plots.addActions([of_tab.copy, of_tab.export])
        page.inspector.exact_requested.connect(self.exports.exact.trigger)
        page.plots.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        page.plots.addActions([self.fit, self.exports.copy_plots, self.exports.plots])
        page.run_list.more_actions += [self.save, run_actions.again, self.compare_all, self.end_comparison]
        self._bar = self._make_tool_bar()
        files.workspace.changed.connect(self._update)
        self._update()

    def set_theme(self, theme: Theme) -> None:
        for name, action in self._tools.items():
            action.setIcon(icon(name, theme.text))
        self._bar.setStyleSheet(
            f"QToolBar {{ background: {theme.panel}; border: none; border-bottom: 1px solid {theme.border} }}"
            f"QToolBar::separator {{ background: {theme.border}; width: 1px; margin: 5px 6px }}"
        )
        for widget in (self._bar, *self._bar.findChildren(QToolButton)):  # a style sheet hides the application's
            widget.setPalette(theme.palette())

    def shortcuts(self) -> Iterator[tuple[str, str]]:
        """Each key, and what it does."""
        for action in (each for menu in self._menus for each in _all_actions(menu)):
            if keys := action.shortcut().toString(QKeySequence.SequenceFormat.NativeText):
                yield keys, (action.statusTip() or action.text()).replace("&", "").rstrip("…")

    def _file_menu(self) -> QMenu:
        menu, examples = self._window.menuBar().addMenu("&File"), QMenu("E&xamples", self._window)
        for name, example in EXAMPLES.items():
            examples.addAction(make_action(self, menu_text(example.title), "", partial(self.example_chosen.emit, name)))
        leave = make_action(self, "&Quit", "Ctrl+Q", self._window.close)
        _fill(
            menu,
            [self.open, self.open_start, self.recent.menuAction(), examples.menuAction()],
            [self.compare_all, self.compare, self.end_comparison],
            [self.save, self.save_as, self.exports.menuAction()],
            [self.close, leave],
        )
        return menu

    def _run_menu(self) -> QMenu:
        menu = self._window.menuBar().addMenu("&Run")
        runs = self._page.run_list
        _fill(
            menu, list(self._run_actions.all), [self.batch], [runs.rename, runs.remove], self._page.timeline.actions()
        )
        return menu

    def _view_menu(self, theme_name: str) -> QMenu:
        window, page = self._window, self._page
        menu, themes = window.menuBar().addMenu("&View"), QMenu("T&heme", window)
        for name in ("system", "light", "dark"):
            action = make_action(self, f"&{name.capitalize()}", "", partial(self.theme_chosen.emit, name))
            action.setCheckable(True)
            action.setChecked(name == theme_name)
            themes.addAction(self.themes.addAction(action))
        views = QMenu("&Go to", window)
        views.addActions(list(page.tabs.raisers.values()))
        enlargers = [
            make_action(self, f"Enlarge: {name}", str(number + 1), partial(self._enlarge, number))
            for number, name in enumerate(PLOT_NAMES)
        ]
        _fill(
            menu,
            [
                views.menuAction(),
                self.fit,
                *enlargers,
                make_action(self, "&Copy the inspector", "Ctrl+Shift+C", page.inspector.copy),
            ],
            [dock.toggleViewAction() for dock in page.docks.values()],
            [make_action(self, "&Reset the layout", "", page.reset_layout), themes.menuAction()],
        )
        return menu

    def _help_menu(self, manual: QAction) -> QMenu:
        menu = self._window.menuBar().addMenu("&Help")
        menu.addAction(manual)
        menu.addAction(make_action(self, "&Shortcuts", "Shift+F1", self._show_shortcuts))
        menu.addAction(make_action(self, "&About prviewer", "", self._show_about))
        return menu

    def _make_tool_bar(self) -> QToolBar:
        bar, actions = self._window.addToolBar("Tools"), self._run_actions
        bar.setObjectName("Tools")
        bar.setMovable(False)
        bar.toggleViewAction().setVisible(False)
        bar.setIconSize(QSize(16, 16))
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        groups = (
            {"open": self.open, "save": self.save, "export": self.exports.menuAction()},
            dict(zip(("play", "continue", "pause", "stop"), actions.all, strict=False)),
            {"diagnose": actions.diagnose, "check": actions.check},
            {"fit": self.fit},
        )
        self._tools = {name: action for group in groups for name, action in group.items()}
        for group in groups:
            if bar.actions():
                bar.addSeparator()
            bar.addActions(list(group.values()))
        for button in bar.findChildren(QToolButton):
            button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
            button.setAccessibleName(button.text().replace("&", "") or "More tools")
        return bar

    def _update(self) -> None:
        workspace = self._files.workspace
        document = workspace.in_front
        runs, replay = self._page.run_list, self._page.timeline.actions()
        for action in (
            self.open_start,
            self.compare,
            self.fit,
            runs.rename,
            runs.remove,
            *replay,
            *self._page.tabs.raisers.values(),
        ):
            action.setEnabled(document is not None)
        for action in (self.save, self.save_as):
            action.setEnabled(document is not None and (document.has_run or document.result.diagnosis is not None))
        self.compare_all.setEnabled(document is not None and len(workspace.shelf) > 1)
        self.end_comparison.setEnabled(document is not None and bool(workspace.overlays))

    def _list_recent(self) -> None:
        self.recent.clear()
        entries = self._files.recent.entries()
        for number, entry in enumerate(entries):
            action = self.recent.addAction(menu_text(entry_text(entry)))
            action.setToolTip(plain_tooltip("\n".join(map(str, entry))))
            action.setEnabled(entry_exists(entry))
            action.setData(number)
        self.recent.addSeparator()
        self.recent.addAction("Clear").setEnabled(bool(entries))
        self._listed = entries

    def _open_recent(self, action: QAction) -> None:
        files = self._files
        files.recent.clear() if action.data() is None else files.open(self._listed[action.data()])

    def _enlarge(self, number: int) -> None:
        self._page.tabs.raise_view(PROGRESS)
        self._page.plots.enlarge(number)

    def _show_shortcuts(self) -> None:
        rows = (
            f"<tr><td><b>{escape(keys)}</b>&emsp;</td><td>{escape(text)}</td></tr>" for keys, text in self.shortcuts()
        )
        self._tell("Shortcuts", f"<table>{''.join(rows)}</table>")

    def _show_about(self) -> None:
        self._tell(
            "About prviewer",
            f"<h3>prviewer {__version__}</h3><p>Refines the solution of a semidefinite program by Kanoh and "
            "Yoshise's projection and rescaling, and proves its bounds.</p><p>MIT licence.</p>",
        )

    def _tell(self, title: str, html: str) -> None:
        box = QMessageBox(QMessageBox.Icon.NoIcon, title, html, QMessageBox.StandardButton.Close, self._window)
        box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        box.open()


def _fill(menu: QMenu, *groups: list[QAction]) -> None:
    for group in groups:
        menu.addSeparator()
        menu.addActions(group)


def _all_actions(menu: QMenu) -> Iterator[QAction]:
    for action in menu.actions():
        submenu = QMenu.menuInAction(action)
        yield from _all_actions(submenu) if submenu else [action]

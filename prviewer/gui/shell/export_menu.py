"""The Export menu. The solution and certificates are the user's problem's; the rest is of the run on show."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtGui import QGuiApplication, QKeySequence
from PySide6.QtWidgets import QMenu

from prviewer.analysis.reports.csv_tables import write_history_csv, write_values_csv
from prviewer.analysis.reports.latex import write_latex
from prviewer.analysis.reports.web_page import html_report
from prviewer.formats.writing import FORMATS, format_for, refuse_problem_suffix, write_certificate, write_solution
from prviewer.gui.files.commands import Files
from prviewer.gui.files.exact_export import export_exact
from prviewer.gui.kit.notice import Notice
from prviewer.gui.kit.plot.widget import Plot
from prviewer.gui.kit.theme import LIGHT
from prviewer.gui.panels.page_form import PageForm
from prviewer.gui.plots import pictures
from prviewer.gui.shell.view_tabs import PROGRESS, ViewTabs
from prviewer.gui.state.history import History
from prviewer.gui.state.run_names import run_label
from prviewer.model.errors import InputError
from prviewer.model.result import Certificate, Result
from prviewer.session.audit import saved_certificates

Drawing = TypeVar("Drawing")

_CSV = {"CSV table": ".csv"}


class ExportMenu(QMenu):
    def __init__(self, files: Files, tabs: ViewTabs) -> None:
        super().__init__("&Export")
        self._files, self._tabs, self._workspace = files, tabs, files.workspace
        self.solution = self.addAction("&Solution…", self._export_solution)
        self.solution.setShortcut(QKeySequence("Ctrl+E"))
        self.solution.setStatusTip("Export the solution")
        self.certificates = self.addMenu("&Certificate")
        self.exact = self.addAction("E&xact certificate and verifier…", self._export_exact)
        self.folder = self.addAction("&Folder for a paper…", self._export_folder)
        self.values = self.addAction("&Named values as CSV…", self._export_values)
        self.addSeparator()
        self.history = self.addAction("&History as CSV…", self._export_history)
        self.report = self.addAction("&Report as HTML…", self._export_report)
        self.latex = self.addAction("Result as La&TeX…", self._export_latex)
        self.addSeparator()
        self.page_form = PageForm(tabs)
        self.plots = self.addAction("&Plots as PDF, SVG or PNG…", self.page_form.open)
        self.copy_plots = self.addAction("Copy p&lots", self._copy_plots)
        self.page_form.accepted.connect(self._export_plots)
        self._offered: list[Certificate] = []
        self.certificates.triggered.connect(lambda action: self._export_certificate(self._offered[action.data()]))
        self._workspace.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        document = self._workspace.in_front
        self.menuAction().setEnabled(document is not None or self._workspace.is_hidden)  # other pages have numbers
        for action in (self.history, self.report, self.plots, self.copy_plots):
            action.setEnabled(document is not None)
        self.solution.setEnabled(document is not None and document.has_run)
        self.exact.setEnabled(self.solution.isEnabled() and not self._workspace.runner.running)
        self.folder.setEnabled(self.exact.isEnabled())
        self.latex.setEnabled(self.solution.isEnabled())
        self.values.setEnabled(document is not None)
        certificates = saved_certificates(document.result) if document else []
        self.certificates.setEnabled(bool(certificates))
        if certificates != self._offered:
            self._offered = certificates
            self.certificates.clear()
            for number, each in enumerate(certificates):
                side = self._result.problem.name_of(each.side)
                self.certificates.addAction(f"{number + 1}: {each.kind.replace('_', ' ')} for {side}…").setData(number)

    @property
    def _result(self) -> Result:
        return self._workspace.runs[0].result

    @property
    def _shown(self) -> History:
        return self._workspace.runs[self._workspace.shown_number]

    def _ask(self, title: str, ending: str, kinds: Mapping[str, str], then: Callable[[Path, str], object]) -> None:
        name = self._files.suggested_name(ending + next(iter(kinds.values())))
        self._files.dialogs.choose_target(f"Export the {title}", name, kinds, then)

    def _ask_and_write(self, title: str, ending: str, kinds: Mapping[str, str], write: Callable[[Path], None]) -> None:
        self._ask(title, ending, kinds, lambda path, _: self._files.write(path, partial(write, path)))

    def _export_solution(self) -> None:
        """The start's own format comes first. A suffix that names a format outweighs the chosen filter."""
        document, result = self._workspace.document, self._result
        usual = format_for((document and document.start_source) or "")
        kinds = {usual.title: usual.suffix} | {each.title: each.suffix for each in FORMATS.values()}

        def write(path: Path, kind: str) -> None:
            by_suffix = format_for(path).suffix in path.suffixes and kinds.get(kind) not in path.suffixes
            name = None if by_suffix else next((key for key, each in FORMATS.items() if each.title == kind), None)

            def work() -> None:
                refuse_problem_suffix(path, None)
                write_solution(path, result, name)

            self._files.write(path, work)

        self._ask("solution", "-refined", kinds, write)

    def _export_certificate(self, certificate: Certificate) -> None:
        problem, kinds = self._result.problem, {each.title: each.suffix for each in FORMATS.values()}
        ending = f"-{self._offered.index(certificate) + 1}-{certificate.kind}"
        self._ask_and_write("certificate", ending, kinds, lambda path: write_certificate(path, problem, certificate))

    def _export_exact(self) -> None:
        self._ask("exact certificate", "-exact", {"JSON": ".json"}, lambda path, _: export_exact(self._files, path))

    def _export_folder(self) -> None:
        export = partial(export_exact, self._files, as_folder=True)
        self._files.dialogs.choose_folder("Choose an empty folder", self._tabs.window(), export)

    def _export_latex(self) -> None:
        self._ask_and_write("result", "-result", {"LaTeX": ".tex"}, partial(write_latex, result=self._result))

    def _export_values(self) -> None:
        self._ask_and_write("named values", "-values", _CSV, partial(write_values_csv, result=self._result))

    def _export_history(self) -> None:
        self._ask_and_write("history", "-history", _CSV, partial(write_history_csv, result=self._shown.result))

    def _export_report(self) -> None:
        def write(path: Path, _: str) -> None:
            shown, overlays = self._shown, self._workspace.overlays
            drawn = pictures.separate_images(shown, overlays)
            compared = {run_label(run): run.result for run in (shown, *overlays) if overlays}

            def work() -> None:
                page = html_report(shown.result, pictures.encoded(drawn), compared)
                pictures.write_bytes(path, page.encode(errors="replace"))

            self._files.write(path, work)

        self._ask("report", "-report", {"Web page": ".html"}, write)

    def _export_plots(self) -> None:
        def write(path: Path, _: str) -> None:
            try:
                encode = self._with_plots(
                    partial(pictures.picture, suffix=pictures.picture_suffix(path), page=self.page_form.page)
                )
            except InputError as error:
                self._files.report(error)
            else:
                self._files.write(path, lambda: pictures.write_bytes(path, encode()))

        self._ask("plots", f"-{self._tabs.current_key}", pictures.KINDS, write)

    def _copy_plots(self) -> None:
        QGuiApplication.clipboard().setImage(self._with_plots(pictures.image))
        self._files.told.emit(Notice("info", "The plots are on the clipboard.", fleeting=True))

    def _with_plots(self, draw: Callable[[list[Plot]], Drawing]) -> Drawing:
        """The plots of the tab in front or, if it has none, those of the run, in the light theme."""
        key = self._tabs.current_key
        view = self._tabs.views.get(key)
        if key != PROGRESS and view and (own := [plot for plot in getattr(view, "plots", list)() if plot.isVisible()]):
            view.set_theme(LIGHT)
            try:
                return draw(own)
            finally:
                view.set_theme(self._tabs.plots.theme)
        with pictures.staged_plots(self._shown, like=self._tabs.plots) as plots:
            return draw(plots.plots)

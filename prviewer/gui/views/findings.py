"""The findings in sentences, each with a link to the view that shows it."""

from functools import partial
from html import escape

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.findings.gathering import findings
from prviewer.analysis.selection import Selection
from prviewer.analysis.wording.words import counted
from prviewer.gui.kit.tabulation import Tabulation
from prviewer.gui.kit.text_page import TextPage, coloured, heading, link
from prviewer.gui.views.base import NO_POINT, Task, View


class FindingsView(View[list[Finding]]):
    key, title = ViewKey.FINDINGS, "Findings"

    def __init__(self) -> None:
        super().__init__()
        self.page = TextPage("Findings")
        self.page.document().setDocumentMargin(6)
        self.page.followed.connect(self._activate)
        self.body.addWidget(self.page)

    def task(self, selection: Selection) -> Task[list[Finding]]:
        result = selection.result
        inputs = (
            selection.point,
            selection.step_index,
            selection.is_last,
            result.message * selection.is_last,
            result.diagnosis,
        )
        return Task((*inputs, result.certificates), partial(findings, result, selection.step_index))

    def draw(self, data: list[Finding], selection: Selection) -> None:
        if not data:
            self.say("Nothing stands out at this step." if selection.has_point else NO_POINT)
            return
        warnings = sum(finding.warning for finding in data)
        note = coloured(counted(warnings, "warning") if warnings else "no warnings", self.theme.guide)
        rows = "".join(self._row(number, finding) for number, finding in enumerate(data))
        title = selection.label if selection.has_point else "The data"
        self.page.write(f'{heading(title, note)}<table width="100%" cellspacing="0">{rows}</table>')

    def tabulate(self, data: list[Finding], selection: Selection) -> Tabulation:
        return Tabulation(("finding", "warning", "view"), [(each.text, int(each.warning), each.view) for each in data])

    def _row(self, number: int, finding: Finding) -> str:
        mark = f"<b>{coloured('⚠', self.theme.warning)}</b>" if finding.warning else coloured("•", self.theme.guide)
        cell = f'style="padding: 4px 0; border-top: 1px solid {self.theme.border}"'
        sentence = f"{escape(finding.text)} {link(finding.view.capitalize(), str(number), self.theme)}"
        return f'<tr><td width="18" {cell}>{mark}</td><td {cell}>{sentence}</td></tr>'

    def _activate(self, number: str) -> None:
        if self.shown is not None:
            self.finding_activated.emit(self.shown[0][int(number)])

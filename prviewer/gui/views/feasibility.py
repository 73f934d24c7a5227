"""For each side: whether it has a strictly feasible point, and the certificate."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from functools import partial

from PySide6.QtCore import Signal

from prviewer.analysis.findings.finding import ViewKey
from prviewer.analysis.selection import Selection
from prviewer.analysis.summaries.feasibility import SideAccount, certificate_entries, result_accounts
from prviewer.gui.kit.tabulation import Cell, Tabulation
from prviewer.gui.kit.text_page import TextPage, coloured, facts, heading, link
from prviewer.gui.views.base import Task, View
from prviewer.model.result import Result, SideStatus, Termination
from prviewer.numerics.decimals import DIGITS, texts

_DIAGNOSE = "diagnose"
_VERDICTS = {
    Termination.INFEASIBLE: "The problem is infeasible, so it has no optimum.",
    Termination.UNBOUNDED: "The problem is unbounded, as its dual is infeasible.",
    Termination.INFEASIBLE_OR_UNBOUNDED: "The problem is infeasible or unbounded, as its dual is infeasible.",
}


class FeasibilityView(View[list[SideAccount]]):
    key, title = ViewKey.FEASIBILITY, "Feasibility"

    diagnose_requested = Signal()
    run_requested = Signal(object)
    """The Result of an auxiliary run, to be plotted like any other."""

    def __init__(self) -> None:
        super().__init__()
        self.page = TextPage("Feasibility")
        self.page.followed.connect(self._follow)
        self.body.addWidget(self.page)

    def task(self, selection: Selection) -> Task[list[SideAccount]]:
        result = selection.result
        bounded = result.lower_bound is None, result.upper_bound is None
        return Task(
            (result.diagnosis, result.certificates, result.proof, result.termination, bounded),
            partial(result_accounts, result),
        )

    def draw(self, data: list[SideAccount], selection: Selection) -> None:
        parts = [self._side(number, account) for number, account in enumerate(data)]
        if verdict := _VERDICTS.get(selection.result.termination):
            parts[0] = f'<p style="font-size: large; margin-bottom: 12px"><b>{verdict}</b></p>{parts[0]}'
        if not any(account.diagnosed for account in data):
            purpose = coloured("It tests Slater's condition, and seeks a Farkas certificate.", self.theme.guide)
            parts.append(f"{link('Diagnose your problem and its dual', _DIAGNOSE, self.theme)}&nbsp;&nbsp; {purpose}")
        self.page.write('<p style="font-size: 8px">&nbsp;</p>'.join(parts))

    def tabulate(self, data: list[SideAccount], selection: Selection) -> Tabulation:
        return Tabulation(("side", "of", "what", "value"), _rows(selection.result, data))

    def _side(self, number: int, account: SideAccount) -> str:
        theme = self.theme
        mark, colour = {
            SideStatus.STRICTLY_FEASIBLE: ("✓", theme.good),
            SideStatus.INFEASIBLE: ("✕", theme.bad),
            SideStatus.NO_INTERIOR: ("⚠", theme.warning),
        }.get(account.status or SideStatus.UNDECIDED, ("?", theme.guide))
        after = f"<b>{coloured(f'{mark} {account.status_text}', colour)}</b>"
        if account.run is not None:
            after += f"&nbsp;&nbsp;&nbsp; {link('Plot this test', str(number), theme)}"
        return heading(account.title, after) + facts(account.lines, theme)

    def _follow(self, target: str) -> None:
        if target == _DIAGNOSE:
            self.diagnose_requested.emit()
        elif self.shown is not None:
            self.run_requested.emit(self.shown[0][int(target)].run)


def _rows(result: Result, accounts: list[SideAccount]) -> Iterator[Sequence[Cell]]:
    """What the page says, and then each certificate's entries that are not zero."""
    for account in accounts:
        yield from ([account.title, "summary", *line] for line in [("Status", account.status_text), *account.lines])
    for account in accounts:
        for number, certificate in enumerate(account.certificates, 1):
            entries, kind = certificate_entries(result.problem, certificate), certificate.kind.replace("_", " ")
            values = texts(certificate.vector[list(entries)], max(DIGITS, result.solution.digits)) if entries else []
            for name, value in zip(entries.values(), values, strict=True):
                yield [account.title, f"{kind} {number}", name, Decimal(value)]

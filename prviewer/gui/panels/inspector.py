"""Every digit of the selected step, beside the start."""

import re
from html import escape

from PySide6.QtCore import Signal
from PySide6.QtGui import QFontDatabase, QGuiApplication, QShowEvent, QTextOption
from PySide6.QtWidgets import QMenu, QToolButton, QWidget

from prviewer.analysis.measures.residuals import error_in_doubles
from prviewer.analysis.wording.digits import agreeing_digits, decimal_text, split_agreeing, width_text
from prviewer.analysis.wording.words import capitalised, counted, rough
from prviewer.gui.kit.background import LatestOnly
from prviewer.gui.kit.glossary import explained
from prviewer.gui.kit.labels import heading
from prviewer.gui.kit.layouts import row, stack
from prviewer.gui.kit.text_page import TextPage, coloured, link
from prviewer.gui.kit.theme import LIGHT, Theme, blend
from prviewer.gui.panels.step_facts import PROVED, StepFacts
from prviewer.gui.state.history import History
from prviewer.model.solution import Solution

_LONG, _GROUP = 39, 10  # a number of more characters would overflow a line, so it is set in groups


class Inspector(QWidget):
    exact_requested = Signal()
    """The user wants the exact certificate, with its verifier."""

    def __init__(self) -> None:
        super().__init__()
        self.facts: StepFacts | None = None
        self._theme, self._rounding = LIGHT, LatestOnly(self)
        self._rounded: tuple[Solution, float] | None = None
        self.title, self.page = heading(), TextPage("Bounds and errors of the selected step")
        self.title.setMinimumWidth(1)
        self.page.setWordWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
        self.page.followed.connect(self.exact_requested)
        self.page.document().setDocumentMargin(8)
        self.copy_button = QToolButton(autoRaise=True)
        self.copy_button.setText("Copy")
        self.copy_button.setAccessibleName("Copy digits")
        self.copy_button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.copy_menu = QMenu(self.copy_button)
        for text in ("Agreeing digits", "Lower bound", "Upper bound", "Objective", "Exact fraction", "Everything"):
            self.copy_menu.addAction(text).setData(text)
        self.copy_menu.triggered.connect(lambda action: self.copy(action.data()))
        self.copy_button.setMenu(self.copy_menu)
        top = row(self.title, self.copy_button, stretch=self.title, margins=(8, 0, 2, 0))
        self.setLayout(stack(top, self.page))

    def display(self, history: History, index: int) -> None:
        self.facts = StepFacts(history, index)
        self._render()

    def measure_in_doubles(self) -> None:
        """Fill in the one row that takes long."""
        if self.facts and self._in_doubles(self.facts) == "…":
            problem, point = self.facts.problem, self.facts.for_doubles
            self._rounding.request(lambda: (point, error_in_doubles(problem, point)), self._take, lambda _: None)

    def set_theme(self, theme: Theme) -> None:
        self._theme = theme
        self._render()

    def copy(self, what: str = "Everything") -> None:
        if facts := self.facts:
            lower, upper = facts.bounds
            texts = {"Agreeing digits": facts.agreed, "Lower bound": lower, "Upper bound": upper}
            texts |= {"Objective": decimal_text(facts.objective), "Everything": facts.text()}
            texts["Exact fraction"] = facts.fraction
            QGuiApplication.clipboard().setText(texts[what])

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._render()

    def _render(self) -> None:
        if self.facts is None or not self.isVisible():
            return
        facts = self.facts
        self.title.setText(facts.title)
        self.title.setToolTip(explained(facts.title, facts.title))
        offered = (facts.agreed, *[facts.has_optimum] * 3, facts.fraction, True)
        for action, is_offered in zip(self.copy_menu.actions(), offered, strict=True):
            action.setEnabled(bool(is_offered))
        paragraphs = [*(self._digits(facts) if facts.has_optimum else []), *self._more(facts)]
        html = "".join(f'<p style="margin: 0 0 6px 0">{paragraph}</p>' for paragraph in paragraphs)
        html += self._table(facts) if facts.has_optimum or not facts.is_result else ""
        self.page.write(html)

    def _digits(self, facts: StepFacts) -> list[str]:
        """Green is kept for what is proved."""
        theme, paragraphs = self._theme, []
        hue = theme.good if facts.proof.complete else theme.guide
        marked = f"font-weight: bold; background-color: {blend(hue, theme.background, 0.2).name()}"
        lower, upper = split_agreeing(facts.lower, facts.upper)
        ends = zip(("Lower", "Upper"), (lower, upper), facts.standings(), strict=True)
        for end, (shared, rest), standing in reversed(list(ends)):
            note = coloured("✓ proved", theme.good) if standing == PROVED else self._quiet(standing)
            digits = "" if rest == "none" else "<br>" + self._number(shared + rest, len(shared), marked)
            paragraphs.append(f"{end} bound&ensp;{note}{digits}")
        if distance := width_text(facts.lower, facts.upper):
            count = agreeing_digits(facts.lower, facts.upper) if facts.lower != facts.upper else 0
            agreement = f"; they agree on {_span(marked, counted(count, 'digit'))}" if count else ""
            agreement += " once rounded" * (lower[0] != upper[0]) + ", unproved" * (not facts.proof.complete)
            paragraphs.append(f"Width {distance}{agreement}")
        name, value = ("Objective", facts.objective) if facts.theta is None else ("Trial value θ", facts.theta)
        name += _span(f"color: {theme.warning}", f"&ensp;⚠ {facts.excluded}") if facts.excluded else ""
        return [*paragraphs, f"{name}<br>{self._number(decimal_text(value))}"]

    def _more(self, facts: StepFacts) -> list[str]:
        if not facts.has_optimum:
            return [f"<b>{escape(label)}</b><br>{escape(capitalised(text))}." for label, text in facts.more]
        paragraphs = [f"{label}&ensp;{self._quiet(_shortened(text))}" for label, text in facts.more]
        if facts.is_result and facts.proof.complete and facts.problem.exact is not None:
            paragraphs.append(link("Export an exact certificate and its verifier", "exact", self._theme))
        return paragraphs

    def _number(self, text: str, agreeing: int = 0, style: str = "") -> str:
        """The first `agreeing` characters have this style. A long number's decimals are set in groups."""
        first = text.find(".") + 1 + _GROUP if len(text) > _LONG else len(text)
        gaps = range(first, len(text.partition("e")[0]), _GROUP)
        spaced = [" " * (place in gaps) + letter for place, letter in enumerate(text)]
        family = QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family()
        fixed = f"font-family: '{family}', monospace; font-size: {0.95 * self.font().pointSizeF():.1f}pt"
        return _span(fixed, _span(style, "".join(spaced[:agreeing])) + "".join(spaced[agreeing:]))

    def _quiet(self, text: str) -> str:
        return coloured(text, self._theme.guide)

    def _table(self, facts: StepFacts) -> str:
        def row(name: str, start: str, here: str, style: str = "") -> str:
            cells = f'<td align="right" width="22%">{start}</td><td align="right" width="24%">{here}</td>'
            return f'<tr style="{style}"><td>{name}</td>{cells}</tr>'

        worst = rough(facts.first.worst_error), rough(facts.quality.worst_error)
        rows = [
            row("", "at step 0", "here", f"color: {self._theme.guide}"),
            row("Worst error", *worst, "font-weight: bold"),
        ]
        rows.append(row("…rounded to doubles", "", self._in_doubles(facts)))
        rows += [row(name, rough(start), rough(here)) for name, start, here in facts.measures()]
        return f'<table width="100%" cellspacing="0" cellpadding="0" style="line-height: 110%">{"".join(rows)}</table>'

    def _in_doubles(self, facts: StepFacts) -> str:
        return rough(self._rounded[1]) if self._rounded and self._rounded[0] is facts.for_doubles else "…"

    def _take(self, rounded: tuple[Solution, float]) -> None:
        if self.facts and rounded[0] is self.facts.for_doubles:
            self._rounded = rounded
            self._render()


def _span(style: str, html: str) -> str:
    return f'<span style="{style}">{html}</span>'


def _shortened(text: str) -> str:
    """A fraction can have thousands of digits. Copy has them all."""
    return re.sub(r"\d{60,}", lambda run: f"{run[0][:20]}…({len(run[0]):,} digits)", text)

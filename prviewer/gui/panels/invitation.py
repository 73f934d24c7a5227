"""The offer of a run by the published method, under a view to which this run gives little to show."""

from PySide6.QtWidgets import QFrame, QPushButton

from prviewer.analysis.findings.finding import ViewKey
from prviewer.analysis.wording.methods import PUBLISHED, method_of
from prviewer.analysis.wording.words import counted
from prviewer.gui.kit.labels import plain_label
from prviewer.gui.kit.layouts import row
from prviewer.gui.state.history import History

_FEW = 20  # probes or rescalings, which show no trend


class Invitation(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.label, self.button = plain_label(wrap=True), QPushButton("Run again with the published method")
        self.setLayout(row(self.label, self.button, stretch=self.label, margins=(8, 3, 6, 3)))
        self.hide()

    def display(self, key: str, run: History, is_idle: bool) -> None:
        result = run.result
        count, noun = (result.probes, "probe") if key == ViewKey.PROBE else (result.rescalings, "rescaling")
        is_thin = key in (ViewKey.PROBE, ViewKey.SCALING) and count < _FEW and run.finished
        self.label.setText(f"This run needed {'only ' + counted(count, noun) if count else 'no ' + noun}.")
        self.setVisible(is_thin and is_idle and method_of(result.settings) is not PUBLISHED)

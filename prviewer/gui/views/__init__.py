"""The diagnosis views. Each follows the selected step, and each works alone."""

from prviewer.gui.views.base import View
from prviewer.gui.views.constraints import ConstraintsView
from prviewer.gui.views.exact import ExactView
from prviewer.gui.views.feasibility import FeasibilityView
from prviewer.gui.views.findings import FindingsView
from prviewer.gui.views.matrices import MatricesView
from prviewer.gui.views.plateau import PlateauView
from prviewer.gui.views.probe import ProbeView
from prviewer.gui.views.problem import ProblemView
from prviewer.gui.views.residuals import ResidualsView
from prviewer.gui.views.scaling import ScalingView
from prviewer.gui.views.spectra import SpectraView
from prviewer.gui.views.values import ValuesView

VIEWS: tuple[type[View], ...] = (
    FindingsView,
    ConstraintsView,
    SpectraView,
    ResidualsView,
    MatricesView,
    ScalingView,
    ProbeView,
    ValuesView,
    ExactView,
    FeasibilityView,
    PlateauView,
    ProblemView,
)

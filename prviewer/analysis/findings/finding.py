"""One thing worth knowing about a run, and where to see it."""

from dataclasses import dataclass
from enum import StrEnum


class ViewKey(StrEnum):
    FINDINGS = "findings"
    SPECTRA = "spectra"
    RESIDUALS = "residuals"
    MATRICES = "matrices"
    SCALING = "scaling"
    PROBE = "probe"
    CONSTRAINTS = "constraints"
    VALUES = "values"
    EXACT = "exact"
    FEASIBILITY = "feasibility"
    PLATEAU = "plateau"
    PROBLEM = "problem"


class Measure(StrEnum):
    RESIDUAL = "Residual"
    RELATIVE = "Relative"
    ROW_NORM = "Row norm"
    Y = "y"


@dataclass(frozen=True)
class Finding:
    text: str
    view: ViewKey
    warning: bool = False
    """True if it is a reason to doubt the answer or to change the model."""
    block: int | None = None
    constraint: int | None = None
    """Both count from 0."""
    measure: Measure = Measure.RESIDUAL
    """What to plot by constraint."""
    of_violations: bool = False
    """Whether `constraint` counts the rows and bounds of a program whose columns are y."""
    name: str = ""
    """The user's own, of the constraint."""

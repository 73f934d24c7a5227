"""The two presets: constants and switches for one and the same bisection."""

import math
from dataclasses import dataclass

XI = 0.25
"""A direction whose ξ is at most this is a cut."""
EPSILON = 1e-16
"""An ε-certificate says that no solution has λmin/λmax above this."""
NEGLIGIBLE = 1e-12
"""κ, τ or an objective this near zero makes a ray or a reducing direction."""


@dataclass(frozen=True)
class Rules:
    centres: bool
    """Whether Newton steps give the first scaling, and a new one after a failure. Else the start gives it."""
    predicts: bool
    relax_after: int
    """Iterations after which any ξ below 1 is a cut."""
    cuts_all: bool
    """Whether one cut brings with it every direction whose ξ is below 1."""
    least_xi: float
    rescalings_a_probe: float
    keeps_scaling_below: float
    """The width of the search interval below which a probe's scaling goes to the next."""
    usable_error: float
    """A point this far from feasible still moves the search interval, though never the bracket."""
    line_search_x: bool
    line_search_share: float
    """How much to take of the longest step found."""
    least_gain: float
    """The line search gives up below this."""
    most_failures: int
    seconds_a_model: float
    ends_by_width: bool
    """Whether the tolerance is on the search interval's width, rather than on the worst error."""


PRESETS = {
    "default": Rules(
        centres=True,
        predicts=True,
        relax_after=20,
        cuts_all=True,
        least_xi=1e-4,
        rescalings_a_probe=3,
        keeps_scaling_below=math.inf,
        usable_error=0.0,
        line_search_x=True,
        line_search_share=0.5,
        least_gain=0.0,
        most_failures=6,
        seconds_a_model=math.inf,
        ends_by_width=False,
    ),
    "paper": Rules(
        centres=False,
        predicts=False,
        relax_after=100,
        cuts_all=False,
        least_xi=1e-16,
        rescalings_a_probe=math.inf,
        keeps_scaling_below=1.0,
        usable_error=1e-4,
        line_search_x=False,
        line_search_share=1.0,
        least_gain=1e-16,
        most_failures=30,
        seconds_a_model=1800.0,
        ends_by_width=True,
    ),
}

"""The parts of a run's plots that take long to work out, and so are filled in off the GUI thread."""

import math
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from prviewer.bridges.solve_log.timeline import Curve, lead_in, parse_solve_log
from prviewer.model.activity import Activity, Gauge, Moment
from prviewer.model.errors import InputError
from prviewer.model.solution import Solution
from prviewer.model.steps import Rescaling, Step

STAGES, GAUGES = tuple(Activity), (None, *Gauge)

_MOMENT = np.dtype([("seconds", "f8"), ("stage", "i1"), ("gauge", "i1"), ("value", "f8")])
_UNKNOWN = (math.nan, math.nan)


class LateColumns:
    """They only ever grow, so the GUI thread may read them at any time."""

    def __init__(self, start: Solution | None, moments: Sequence[Moment] = ()) -> None:
        self.moments = list(moments)
        """The run's activity. Its thread adds to them."""
        self.scales: list[tuple[float, float]] = []
        """The least and greatest singular value of G after each step."""
        self.solver_log = start.origin.log if start and start.origin else b""
        self.lead_in: dict[bool, list[Curve]] = {}
        """PDLP's errors before step 0: under True over its seconds, and under False squeezed into [-1, 0]."""
        self._writing = threading.Lock()
        self._tabulated = np.zeros(0, _MOMENT)

    def activity(self) -> NDArray[np.void]:
        """The moments as columns. Stages and gauges are places in `STAGES` and `GAUGES`. For the GUI thread."""
        if new := self.moments[len(self._tabulated) :]:
            rows = [(seconds, STAGES.index(stage), GAUGES.index(gauge), value) for seconds, stage, gauge, value in new]
            self._tabulated = np.concatenate([self._tabulated, np.array(rows, _MOMENT)])
        return self._tabulated

    def catch_up(self, steps: Sequence[Step], seconds: float = math.inf) -> None:
        """Work until all these steps are covered, or for about this long."""
        with self._writing:
            if self.solver_log and not self.scales:
                with suppress(InputError):  # the log's own view says what is wrong
                    log = parse_solve_log(self.solver_log)
                    self.lead_in = {True: lead_in(log), False: lead_in(log, span=1.0)}
            deadline = time.monotonic() + seconds
            while len(self.scales) < len(steps) and time.monotonic() < deadline:
                rescalings, before = steps[len(self.scales)].rescalings, self.scales[-1] if self.scales else _UNKNOWN
                self.scales.append(_extreme_singular_values(rescalings[-1]) if rescalings else before)


def _extreme_singular_values(rescaling: Rescaling) -> tuple[float, float]:
    stacks = [factors.g for factors in rescaling.factors if factors.g.size]
    if not stacks or not all(np.isfinite(g).all() for g in stacks):
        return _UNKNOWN
    try:
        values = np.concatenate([np.linalg.svd(g, compute_uv=False).ravel() for g in stacks])
    except np.linalg.LinAlgError:
        return _UNKNOWN
    return float(values.min()), float(values.max())

"""How many threads a run is given."""

from prviewer.model.footprint import most_coupled
from prviewer.model.problem import Problem
from prviewer.model.settings import Settings
from prviewer.numerics.threads import idle_threads

_LARGE_ORDER, _MANY_COUPLED = 300, 1000  # below these, threads cost as much as they save


def threads_for(problem: Problem, settings: Settings) -> int:
    """Only large dense matrices gain from more than one."""
    if settings.threads is not None:
        return settings.threads
    order = max((block.size for block in problem.blocks if block.is_matrix), default=0)
    return idle_threads() if order >= _LARGE_ORDER or (order and most_coupled(problem) >= _MANY_COUPLED) else 1

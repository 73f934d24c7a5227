"""Everything worth saying about a run at one step. The window and the terminal print the same sentences."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager

from prviewer.analysis.findings import of_run
from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.findings.of_factor import factor_findings
from prviewer.analysis.findings.of_problem import data_findings, feasibility_findings
from prviewer.analysis.findings.of_ranks import rank_findings
from prviewer.analysis.selection import Selection, select
from prviewer.analysis.wording.words import listed
from prviewer.model.constraint_table import tight
from prviewer.model.result import Result
from prviewer.numerics.clock import listening, poll

_MOST_NAMES = 8
_SPECTRUM_OPERATIONS = 25  # times the cube of the order, for the eigenvalues of a block in double-double


class _OutOfTime(Exception):
    pass


def findings(result: Result, step_index: int | None = None) -> list[Finding]:
    """Warnings first. With no step, they speak of the best point."""
    selection = select(result, step_index)
    found = [*feasibility_findings(result), *data_findings(result.problem)]
    try:
        for finding in _of_the_point(selection) if selection.has_point else ():
            found.append(finding)
    except _OutOfTime:
        text = "There was no time for the remaining findings. 'prviewer show' gives them for a saved session."
        found.append(Finding(text, ViewKey.FINDINGS))
    return sorted(found, key=lambda finding: not finding.warning)


def hurrying(seconds: float) -> AbstractContextManager[None]:
    """Within this, findings that would not be ready in so many seconds from now are left out."""
    deadline = time.monotonic() + seconds

    def listener(ahead: float) -> None:
        if time.monotonic() + ahead > deadline:
            raise _OutOfTime

    return listening(listener)


def _of_the_point(selection: Selection) -> Iterator[Finding]:
    """The cheap ones come first."""
    yield from of_run.outside_findings(selection)
    yield from of_run.plateau_findings(selection)
    yield from of_run.unbacked_findings(selection)
    yield from (growing := list(of_run.growth_findings(selection)))
    yield from of_run.start_findings(selection)
    yield from of_run.limit_findings(selection)
    if selection.step_index is None:
        for status, names in tight(selection.result).items():
            yield Finding(f"{status.capitalize()} at the optimum: {listed(names, _MOST_NAMES)}.", ViewKey.CONSTRAINTS)
    if selection.is_near_optimum and selection.point.factored:
        yield from factor_findings(selection.point.factored, selection.is_accurate)
    elif selection.is_near_optimum:
        spectrum = _SPECTRUM_OPERATIONS * sum(b.size**3 for b in selection.result.problem.blocks if b.is_matrix)
        poll(4 * spectrum)
        yield from rank_findings(selection, converging=not growing)
        poll(4 * spectrum)
        yield from of_run.rounding_findings(selection)

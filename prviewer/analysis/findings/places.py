"""Where one of the user's constraints is to be found in each view."""

from prviewer.analysis.findings.finding import Finding, ViewKey
from prviewer.analysis.wording.terms import block_names, names_of
from prviewer.model.problem import Problem


def place_of(problem: Problem, name: str) -> Finding:
    block = next(
        (index for index, each in block_names(problem).items() if each in (name, name.rpartition("[")[0])), None
    )
    is_own = {f"row {name}", f"column {name}", f"bound of column {name}"}.__contains__
    row = next((index for index, each in names_of(problem).constraints.items() if is_own(each)), None)
    return Finding("", ViewKey.CONSTRAINTS, block=block, constraint=row, name=name)


def place_of_block(problem: Problem, block: int | None) -> Finding:
    return Finding(
        "", ViewKey.CONSTRAINTS, block=block, name=block_names(problem).get(-1 if block is None else block, "")
    )

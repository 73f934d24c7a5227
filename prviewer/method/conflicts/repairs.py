"""How far constraints must give way. Each amount is that of a point that is proved feasible, rounded up."""

from collections.abc import Iterator
from dataclasses import replace
from decimal import ROUND_CEILING, Decimal
from fractions import Fraction

import numpy as np

from prviewer.method.conflicts.subsystem import Subsystem, System
from prviewer.method.conflicts.trials import Met, Refuted, least_cost, least_shifts
from prviewer.model.conflict import Conflict
from prviewer.model.limits import LOWER, Intervals
from prviewer.model.linear.program import Program
from prviewer.numerics.decimals import to_decimal
from prviewer.numerics.numbers import Ints
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse, positions

NEVER = Decimal("inf")

_EXACT_DIGITS, _DIGITS = 15, 8  # of a linear program's amounts, and of the others
_HAIR = Fraction(1, 10**12)  # of the total: a point in double-double is far nearer than this to the one proved
_NEGLIGIBLE = 1e-7  # of the total: an interior-point method leaves less than this on the constraints that need none


def with_repair(system: System, conflict: Conflict) -> Conflict:
    """The least total shift."""
    model = system.model
    moved = np.flatnonzero([not model.cones[k].is_auxiliary for k in system.cones.tolist()])
    is_elastic = model.is_polyhedral and not model.intervals.cross.any()
    found = least_cost(_elastic(system, moved)) if is_elastic else _shifted_apart(system, moved)
    if isinstance(found, Met) and not model.is_polyhedral:
        needed = moved[found.values.hi[-len(moved) :] > _NEGLIGIBLE * float(found.cost)]
        if 0 < len(needed) < len(moved):
            found = _shifted_apart(system, moved := needed)
    if not isinstance(found, Met):
        return conflict
    amounts = zip(moved.tolist(), found.values[-len(moved) :].fractions(), strict=True)
    hair = 0 if isinstance(found.values, Rational) else _HAIR * found.cost
    shifts = tuple((model.constraints[k], _rounded_up(system, amount + hair)) for k, amount in amounts if amount + hair)
    return replace(conflict, repair=_rounded_up(system, found.cost), shifts=shifts)


def _shifted_apart(system: System, moved: Ints) -> Met | Refuted | None:
    return least_shifts(Subsystem(system, system.every, positions(moved, len(system.every))))


def with_each_amount(system: System, conflict: Conflict, refutations: list[Ints]) -> Iterator[Conflict]:
    """With one more member's `relax_by` each time, rows first. No amount helps one that a known ray does without."""
    numbers = {constraint: k for k, constraint in enumerate(system.model.constraints)}
    members, needed = list(conflict.members), [set(each.tolist()) for each in refutations]
    for index in sorted(range(len(members)), key=lambda k: (members[k].kind == "column", -members[k].weight)):
        moved, amount = [numbers[each] for each in members[index].relaxes], None
        if any(each.isdisjoint(moved) for each in needed):
            amount = NEVER
        elif [numbers[each] for each, _ in conflict.shifts] == moved:
            amount = conflict.repair
        elif isinstance(found := least_shifts(Subsystem(system, system.every, np.isin(system.every, moved) - 1)), Met):
            amount = _rounded_up(system, found.cost)
        elif isinstance(found, Refuted):
            amount = NEVER
            needed += [set(found.kept.tolist())] * found.is_vertex
        members[index] = replace(members[index], relax_by=amount)
        yield replace(conflict, members=tuple(members))


def _elastic(system: System, moved: Ints) -> Program:
    """With a column for each limit that may move, and no further row: a variable stands for itself once shifted."""
    program, width = Program.of(system.model), system.model.width
    a, scalars, each = program.matrix, system.scalars[moved], np.arange(len(moved))
    signs = Rational.of(np.where(system.ends[moved] == LOWER, 1.0, -1.0))
    moves = Sparse.from_entries((width + a.shape[0], len(moved)), scalars, each, signs)
    columns = moves.take_rows(width + np.arange(a.shape[0])) + -(a @ moves.take_rows(np.arange(width)))
    nonnegative = Intervals.of(each >= 0, each < 0)
    return Program(
        Rational.of(np.repeat([0.0, 1.0], [width, len(moved)])),
        a.transposed.stacked(columns.transposed).transposed,
        program.bounds.followed_by(nonnegative, program.row_limits),
    )


def _rounded_up(system: System, amount: Fraction) -> Decimal:
    digits = _EXACT_DIGITS if system.model.is_polyhedral else _DIGITS
    return to_decimal(amount, ROUND_CEILING, digits)

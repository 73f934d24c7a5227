"""The claims of a saved conflict, proved afresh."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction

import numpy as np

from prviewer.method.conflicts.subsystem import System
from prviewer.method.conflicts.trials import Met, Refuted, decide
from prviewer.model.conflict import Conflict
from prviewer.model.model import Constraint, Model
from prviewer.proof.conflicts import is_circuit


def false_conflict(model: Model, conflict: Conflict) -> Iterator[str]:
    """That the amounts are enough is checked, but not that they are least."""
    system, numbers = System(model), {each: k for k, each in enumerate(model.constraints)}
    parts = [np.array([numbers.get(each, -1) for each in member.parts]) for member in conflict.members]
    kept = np.unique(np.concatenate(parts))
    if kept[0] < 0 or not isinstance(found := decide(system, kept), Refuted):
        yield "the members of its conflict could not be proved to conflict"
        return
    is_single = found.is_vertex and len(found.kept) == len(parts) == len(kept)
    if (
        conflict.irreducible
        and len(parts) > 1
        and not (is_single and is_circuit(model, [model.constraints[k] for k in kept]))
    ):
        subsets = (np.unique(np.concatenate(parts[:k] + parts[k + 1 :])) for k in range(len(parts)))
        if not all(isinstance(decide(system, others), Met) for others in subsets):
            yield "its conflict could not be proved irreducible"
    amounts = [
        dict.fromkeys(each.relaxes, each.relax_by)
        for each in conflict.members
        if each.relax_by and each.relax_by.is_finite()
    ]
    if not all(_is_enough(model, shifts) for shifts in [*amounts, dict(conflict.shifts)] if shifts):
        yield "a repair of its conflict could not be proved to give a feasible model"


def _is_enough(model: Model, shifts: Mapping[Constraint, Decimal]) -> bool:
    system = System(model.relaxed({each: Fraction(amount) for each, amount in shifts.items()}))
    return isinstance(decide(system, system.every), Met)

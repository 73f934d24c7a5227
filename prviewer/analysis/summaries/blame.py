"""A conflict, a runaway direction or a lack of interior, in the user's own names."""

from collections.abc import Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

import numpy as np

from prviewer.analysis.wording.digits import decimal_text
from prviewer.analysis.wording.words import block_shape, counted, listed, rough
from prviewer.model.conflict import Conflict, Member
from prviewer.model.limits import LOWER
from prviewer.model.model import Model
from prviewer.model.result import Diagnosis
from prviewer.numerics.decimals import to_decimal
from prviewer.numerics.rational import as_fraction

HEADINGS = ("Constraint", "As written", "Weight", "Alone, it must give way by")

_IRREDUCIBLE = "That is proved, and so is that without any one of them the others can hold."
_DIGITS, _MOST_TERMS, _MOST_NAMES = 8, 4, 12


def conflict_sentence(conflict: Conflict) -> str:
    count, names = len(conflict.members), listed([member.name for member in conflict.members], _MOST_NAMES)
    if count == 1:
        return f"One constraint cannot hold, even alone: {names}."
    if conflict.irreducible:
        return f"{count:,} constraints conflict: {names}. {_IRREDUCIBLE}"
    return f"{count:,} constraints conflict: {names}. That is proved, but not that they are irreducible."


def member_row(model: Model, member: Member) -> list[str]:
    """Under `HEADINGS`."""
    written, limit, sign = _as_written(model, member)
    if member.relax_by is None or member.relax_by.is_infinite():
        amount = "not worked out" if member.relax_by is None else "no amount is enough"
    elif limit is None:
        amount = amount_text(member.relax_by) + " × identity" * (member.relaxes[0].end is None)
    else:
        moved = to_decimal(
            limit + sign * Fraction(member.relax_by), ROUND_CEILING if sign > 0 else ROUND_FLOOR, _DIGITS
        )
        amount = f"{amount_text(member.relax_by)}, to {_plain(moved)}"
    return [member.name, written, f"{member.weight:.2g}", amount]


def repair_sentence(model: Model, conflict: Conflict) -> str:
    if conflict.repair is None or conflict.repair.is_infinite():
        return ""
    largest = sorted(conflict.shifts, key=lambda each: -each[1])
    shifts = [f"{model.name_of(each)} by {amount_text(amount)}" for each, amount in largest[:_MOST_NAMES]]
    shifts += [""] * (len(largest) - len(shifts))
    total, parts = amount_text(conflict.repair), listed(shifts, _MOST_NAMES)
    return f"The least total change that makes the model feasible is {total}: relax {parts}."


def degeneracy_sentences(diagnosis: Diagnosis) -> Iterator[str]:
    if diagnosis.runaway:
        rates = [f"{name} at {'+' * (rate > 0)}{rough(rate, 6)}" for name, rate in diagnosis.runaway]
        yield f"These variables can run away together, and gain for ever: {listed(rates, _MOST_NAMES)}."
    if names := diagnosis.never_strict:
        yield f"{listed(names, _MOST_NAMES)} can never hold strictly, so Slater's condition fails."
    if sets := diagnosis.dependent:
        others = f" There {'is' if len(sets) == 2 else 'are'} {counted(len(sets) - 1, 'more such set')}." * (
            len(sets) > 1
        )
        yield f"These equations depend on each other: {listed(sets[0], _MOST_NAMES)}.{others}"


def incidence(model: Model, conflict: Conflict) -> tuple[list[str], np.ndarray]:
    """The variables that the members involve, and a row of their numbers over a row of the members'."""
    names, pairs = dict[str, int](), set()
    for index, member in enumerate(conflict.members):
        stops = (
            scalar + 1 if end is not None else model.starts[model.cone_of(scalar) + 1] for scalar, end in member.parts
        )
        scalars = np.concatenate([np.arange(part.scalar, stop) for part, stop in zip(member.parts, stops, strict=True)])
        used = np.unique(model.gradients(scalars).columns)
        for scalar, name in zip(used.tolist(), model.names(used), strict=True):
            if not (cone := model.cones[model.cone_of(scalar)]).is_auxiliary:
                whole = cone.name if not model.is_polyhedral else ""
                pairs.add((names.setdefault(whole or name, len(names)), index))
    return list(names), np.array(sorted(pairs)).reshape(-1, 2).T


def amount_text(amount: Decimal) -> str:
    return _plain(Context(_DIGITS, ROUND_CEILING).plus(amount))


def _plain(value: Decimal) -> str:
    value = value.normalize(Context(_DIGITS * 3))
    return f"{value:f}" if value and 0 <= value.adjusted() < 3 * _DIGITS else decimal_text(value)


def _as_written(model: Model, member: Member) -> tuple[str, Fraction | None, int]:
    """With its limit, if it has just one, and the way in which that gives."""
    if not member.relaxes:
        return "the domain of its atoms", None, 0
    if entries := [each[max(each.rfind("["), 0) :] for each in member.entries]:
        return f"{'entry' if len(entries) == 1 else 'entries'} {listed(entries)}", None, 0
    scalar, end = next((each for each in member.parts if each in member.relaxes), member.relaxes[0])
    cone = model.cones[model.cone_of(scalar)]
    if end is None:
        return block_shape(cone.block) if cone.block else "", None, 0
    row, limit = model.gradients(np.array([scalar])), as_fraction(model.intervals.ends[end, scalar])
    flip = -1 if (cone.owners or cone.kind != "scalars") and (row.values.hi[:1] < 0).all() else 1
    sign = flip * (-1 if end == LOWER else 1)
    is_plain = len(row.columns) <= _MOST_TERMS and not any(
        model.cones[model.cone_of(k)].is_auxiliary for k in row.columns
    )
    terms = zip(model.names(row.columns), (flip * row.values.hi).tolist(), strict=True) if is_plain else [("…", 1.0)]
    left = " ".join(
        f"{'-' if factor < 0 else '+'} {f'{abs(factor):g} ' * (abs(factor) != 1)}{name}" for name, factor in terms
    )
    relation = "=" if model.intervals.meet[scalar] else "<=" if sign > 0 else ">="
    has_side = sum(part.scalar == scalar for part in member.parts) < 2
    return (
        f"{left.removeprefix('+ ') or 0} {relation} {float(flip * limit):.12g}",
        flip * limit if has_side else None,
        sign,
    )

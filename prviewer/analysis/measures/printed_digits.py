"""How many digits a solver's file prints, and whether that is what makes its errors."""

from decimal import Context, Decimal

import numpy as np

from prviewer.model.problem import Problem
from prviewer.model.quality import Quality, rounding_loss
from prviewer.model.solution import Solution
from prviewer.numerics.decimals import DIGITS, texts
from prviewer.numerics.numbers import Numbers

_SAMPLE = 200  # entries of each part
_SOUND = 28  # digits that a double-double gives back as they were read
_FEW = range(3, 13)  # with fewer a point was written by hand, and with more no ordinary solver loses any
_SLACK = 1e3  # the loss from rounding is a worst case, of which real errors may be this small a share


def printed_digits(point: Solution) -> int | None:
    """The most significant digits of any entry. None for binary doubles, and for a point that is all zero."""
    parts = (part for part in (point.held_x, point.y, point.z) if isinstance(part, Numbers))
    samples = [part[np.flatnonzero(part.hi)[:_SAMPLE]] for part in parts]
    context = Context(point.digits if point.digits > DIGITS else _SOUND)
    written = [context.normalize(Decimal(text)) for each in samples for text in texts(each, context.prec)]
    most = max((len(value.as_tuple().digits) for value in written), default=0)
    return None if not most or (most > 17 and not any(each.lo.any() for each in samples)) else most


def too_few_digits(problem: Problem, point: Solution, quality: Quality) -> str:
    """What to say of a file whose rounding accounts for its errors, after its name. Otherwise it is empty."""
    if not point.source or (digits := printed_digits(point)) is None or digits not in _FEW:
        return ""
    loss = 5 * 10.0**-digits * rounding_loss(problem, point)
    if not loss / _SLACK <= quality.worst_error <= 2 * loss:
        return ""
    cause = f"prints only {digits} digits, and that rounding alone can make errors this large"
    is_sdpa = point.origin is not None and point.origin.solver.startswith("SDPA")
    cure = "set the print formats in param.sdpa to %+.16e" if is_sdpa else "have it print 17 digits"
    return f"{cause}. They measure the file, not the solver: {cure}."

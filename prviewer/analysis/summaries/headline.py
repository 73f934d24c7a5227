"""A run's verdict in one or two plain sentences, and how far it can be trusted."""

from decimal import ROUND_CEILING, Decimal
from fractions import Fraction
from typing import Literal, NamedTuple

from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.wording.digits import agreeing_digits, bound_texts, decimal_text, width
from prviewer.analysis.wording.words import counted, ending_words, rough
from prviewer.method.messages import decided_by_rounding, nearby_value
from prviewer.model.result import Result, Termination
from prviewer.model.verdict import relative_width
from prviewer.numerics.decimals import to_decimal

_MOST_DIGITS = 20  # more are not read in a sentence
_WIDE = 1e-9  # a session of file version 1 may be `optimal` with bounds that are further apart, or not proved

_SHORT_OF_AN_ANSWER = {
    Termination.NO_INTERIOR: "No answer to the tolerance: your problem or its dual seems to fail Slater's condition.",
    Termination.STALLED: "No answer to the tolerance: the run stalled.",
    Termination.TIME_LIMIT: "Time ran out.",
    Termination.ITERATION_LIMIT: "A limit on probes or rescalings was reached.",
    Termination.INTERRUPTED: "Stopped, with the best point kept.",
    Termination.NUMERICAL_ERROR: "A stage broke down, and the best point is kept.",
}


class Headline(NamedTuple):
    standing: Literal["proved", "conditional", "open"]
    text: str


def headline(result: Result) -> Headline:
    if decided := decided_by_rounding(result):
        return Headline("conditional", decided)
    if not may_have_optimum(result):
        return _without_optimum(result)
    optimum = "maximum" if result.problem.is_maximum else "minimum"
    if result.termination is not Termination.OPTIMAL:
        return Headline("open", f"{_SHORT_OF_AN_ANSWER[result.termination]} {_what_is_known(result, optimum)}")
    if result.nearby and result.answers_for_nearby:
        caveat = "That holds for points of moderate size, and is not proved of the data as written."
        return Headline("conditional", f"Before the data were rounded, the {optimum} was {_nearby(result)}. {caveat}")
    if relative_width(result.problem, result.proof) > max(_WIDE, 10 * result.settings.tolerance):
        return Headline("open", f"The errors are small, but the value is not proved. {_what_is_known(result, optimum)}")
    count = agreeing_digits(result.lower_bound, result.upper_bound)
    if result.exact and result.exact.sharp and result.exact.lower_bound is not None:
        value = _fraction_text(result.exact.lower_bound)
    elif result.exact and result.exact.lower_bound and result.exact.optimum(result.problem) is not None:
        near = to_decimal(result.exact.lower_bound, digits=_MOST_DIGITS)
        value = f"an algebraic number near {decimal_text(near)}, proved exactly"
    elif count and result.lower_bound != result.upper_bound:
        value = f"{_cut(result.objective, count)}, proved to {counted(count, 'digit')}"
    elif count:
        value = f"{_cut(result.objective, _MOST_DIGITS)}, proved"
    else:
        shown = Decimal(decimal_text(result.objective, 2))
        doubt = max(width(result.lower_bound, shown) or 0, width(shown, result.upper_bound) or 0)
        value = f"{_cut(shown, 2)}, proved to within {rough(doubt, rounding=ROUND_CEILING)}"
    if result.nearby:
        nearby = f"That is of the data as written; among points of moderate size it is {_nearby(result)}."
        return Headline("proved", f"The {optimum} is {value}. {nearby}")
    return Headline("proved", f"The {optimum} is {value}. {_progress(result)}")


def _fraction_text(value: Fraction) -> str:
    near = to_decimal(value, digits=_MOST_DIGITS)
    if max(abs(value.numerator), value.denominator) >= 10**_MOST_DIGITS:
        text = _cut(near, _MOST_DIGITS) if Fraction(near) == value else f"a long fraction near {decimal_text(near)}"
        return f"{text}, proved exactly"
    return f"exactly {value}{f' (about {decimal_text(near.normalize(), 12)})' * (value.denominator > 100)}, proved"


def _without_optimum(result: Result) -> Headline:
    claim = ending_words(result)
    if result.verdict_proved:
        return Headline("proved", f"The problem is {claim}. A Farkas certificate proves it.")
    return Headline("conditional", f"The problem seems {claim}. Its certificate is checked, but not proved.")


def _what_is_known(result: Result, optimum: str) -> str:
    lower, upper = result.proof.lower_bound, result.proof.upper_bound
    low, high = bound_texts(lower, upper, min(max(agreeing_digits(lower, upper) + 2, 10), _MOST_DIGITS))
    if lower is not None and upper is not None:
        return f"The {optimum} is proved to lie between {low} and {high}."
    if lower is not None or upper is not None:
        return f"The {optimum} is proved only to be {f'at most {high}' if lower is None else f'at least {low}'}."
    return f"No bound is proved, and the worst error is {rough(result.quality.worst_error)}."


def _nearby(result: Result) -> str:
    assert result.nearby is not None
    return "{}, to within {}".format(*nearby_value(result.nearby))


def _progress(result: Result) -> str:
    first, error = result.steps[0].quality.worst_error, result.quality.worst_error
    if result.start is None or first <= error:
        return f"The worst error is {rough(error)}."
    return f"The worst error fell from {rough(first)} to {rough(error)}."


def _cut(value: Decimal, digits: int) -> str:
    """To that many digits, or to as many as a sentence can hold."""
    text = decimal_text(value, min(digits, _MOST_DIGITS))
    is_whole = Decimal(text) == value
    if is_whole and "." in text and "e" not in text:
        return text.rstrip("0").rstrip(".")
    return text if is_whole or digits < _MOST_DIGITS else f"about {text}"

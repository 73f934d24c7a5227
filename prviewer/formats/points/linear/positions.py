"""Answers with no names, whose columns and rows are taken in the problem's order."""

import numpy as np

from prviewer.formats.common.messages import ANOTHER_PROBLEM
from prviewer.formats.common.words import parse_point_words, shown
from prviewer.formats.points.linear.answer import PRINTING_ERROR, Answer, Line
from prviewer.formats.points.linear.names import Names
from prviewer.model.errors import InputError
from prviewer.numerics.numbers import Floats


def places_for(names: Names, count: int) -> list[int]:
    """Of a list that has so many."""
    if count not in (len(names), len(names.kept)):
        raise InputError(f"it has {count:,} {names.noun}s, but the problem has {len(names):,}: {ANOTHER_PROBLEM}")
    return list(range(count) if count == len(names) else names.kept)


def add_in_order(answer: Answer, columns: list[Line], rows: list[Line]) -> None:
    """A column's words begin with its value. A row's are its activity, and its dual if it has one.

    The activities show whether the order is ours, and which row is the objective if one is.
    """
    for place, (line, words) in zip(places_for(answer.columns, len(columns)), columns, strict=True):
        answer.values.add(place, words[0], line)
    matrix, values = answer.model.a.rounded(), answer.values.numbers()[0].hi
    printed = parse_point_words([words[0] for _, words in rows], [line for line, _ in rows])[0].hi
    counts = len(answer.rows), len(answer.rows.kept)
    fits = []
    for spare in (0, 1):
        if len(rows) - spare in counts:
            indices = places_for(answer.rows, len(rows) - spare)
            activities, sizes = (matrix @ values)[indices], 1 + (abs(matrix) @ np.abs(values))[indices]
            own = np.delete(np.arange(len(rows)), _objective_row(rows, printed, activities, sizes) if spare else [])
            fits.append((np.abs(printed[own] - activities) / sizes, indices, own))
    if not fits:
        places_for(answer.rows, len(rows))
    misses, indices, own = min(fits, key=lambda fit: fit[0].max(initial=0))
    for place, k, miss in zip(indices, own, misses, strict=True):
        line, words = rows[k]
        if miss > PRINTING_ERROR:
            cause = f"this is not the activity of the row {shown(answer.rows.names[place])} at the file's values"
            raise InputError(f"{cause}: {ANOTHER_PROBLEM}, or has another order", line=line)
        if words[1:]:
            answer.duals.add(place, words[1], line)


def _objective_row(rows: list[Line], printed: Floats, activities: Floats, sizes: Floats) -> int:
    """The one without which the others fit best. It has no dual, which settles a tie."""
    before, after = (np.abs(part - activities) > PRINTING_ERROR * sizes for part in (printed[:-1], printed[1:]))
    misfits = np.append(0, np.cumsum(before) - np.cumsum(after))
    return int(np.argmin(2 * misfits + [words[1:] not in ([], ["0"], ["-0"]) for _, words in rows]))

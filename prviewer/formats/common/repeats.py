"""Entries that a text file gives more than once."""

import numpy as np

from prviewer.formats.common.words import refuse_first
from prviewer.numerics.numbers import Ints, Numbers


def distinct(keys: Ints, spellings: Ints, values: Numbers, lines: Ints) -> tuple[Ints, list[str]]:
    """The index of the first entry with each key, and a note if one was repeated in the same spelling.

    Two values for one key are refused, since programs disagree on what that means.
    """
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    earlier, later = order[repeats], order[repeats + 1]
    refuse_first(
        ~values[earlier].equals(values[later]),
        lines[later],
        lambda k: (
            f"this entry {_disagreement(values.hi[later[k]], values.hi[earlier[k]])} on line "
            f"{lines[earlier[k]]}. Some programs add the two and some keep the last; give it once"
        ),
    )
    twice = np.flatnonzero((spellings[earlier] == spellings[later]) & (values.hi[later] != 0))
    notes = [
        f"Line {lines[later[k]]} repeats the entry on line {lines[earlier[k]]} ({len(twice)} repeated in all). "
        "A repeated entry counts once here; some programs add the two."
        for k in twice[:1]
    ]
    return np.delete(order, repeats + 1), notes


def _disagreement(here: float, there: float) -> str:
    first, second = f"{here:.15g}", f"{there:.15g}"
    return "differs in its later digits from the one" if first == second else f"is {first} here and {second}"

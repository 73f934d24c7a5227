"""Indices where Z is the same for every y but for its sign, as it is for the two halves of a free variable."""

from typing import Any

import numpy as np

from prviewer.model.problem import Problem
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints


def repeated_indices(problem: Problem, among: Any) -> tuple[Ints, Floats]:
    """For each index, the first of those marked that has the same stored data, or their negatives, and that sign.

    It is the index itself if there is none. A random sum proposes the pairs, and every entry is then compared.
    """
    a, own, costly = problem.a, np.arange(problem.length), np.flatnonzero(among & problem.c.nonzero)
    here = among[a.columns]
    indices, rows = np.append(a.columns[here], costly), np.append(a.rows[here], np.full(len(costly), problem.m))
    order = np.argsort(indices, kind="stable")
    indices, rows, parts = indices[order], rows[order], [a.values[here], problem.c[costly]]
    values = DD.concatenate([part.plain for part in parts])[order]
    whole = np.concatenate([part.equals(part.plain) for part in parts])[order]  # a fraction may have more digits
    used, starts, owners, lengths = np.unique(indices, return_index=True, return_inverse=True, return_counts=True)
    keys = np.bincount(owners, values.hi * np.random.default_rng(0).normal(size=problem.m + 1)[rows], len(used))
    _, firsts, classes = np.unique(np.abs(keys), return_index=True, return_inverse=True)
    firsts = np.where(lengths[firsts[classes]] == lengths, firsts[classes], np.arange(len(used)))
    signs, twins = np.where(keys == keys[firsts], 1.0, -1.0), np.arange(len(rows)) + (starts[firsts] - starts)[owners]
    agree = (rows == rows[twins]) & whole & whole[twins]
    agree &= values.equals(values[twins].map(lambda part: part * signs[owners]))
    same, all_signs = np.bincount(owners[~agree], minlength=len(used)) == 0, np.ones(problem.length)
    own[used[same]], all_signs[used[same]] = used[firsts[same]], signs[same]
    return own, all_signs

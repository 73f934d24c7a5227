"""The singular values of each block's factor G over a run's rescalings, and where the cuts fell."""

import math
from dataclasses import dataclass
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from prviewer.model.result import Result
from prviewer.model.steps import Factors, Rescaling
from prviewer.numerics.numbers import Floats, Ints

_MOST_COLUMNS, _LEAST_COLUMNS = 1024, 16  # about the pixels of a plot; enough to show a trend
_MOST_WORK = 2e9  # the sum of n³ over all the decompositions of one picture
_CALL_WORK = 1000  # what any decomposition costs, however small
_MOST_CELLS = 2e6  # about the pixels of a screen


@dataclass(frozen=True, eq=False)
class ScalingHistory:
    """Column k is rescaling `k * stride`, counted from 0. Rows run through the blocks, largest value first."""

    logs: Floats
    """log10 σ, or NaN where a block has shrunk."""
    xi: Floats
    """ξ of the cut that lies closest to this singular vector, or 1."""
    starts: Ints
    """The first row of each of the user's blocks, and then the end."""
    stride: int
    steps: Ints
    causes: list[str]
    """The step and the cause of every rescaling, whether or not it has a column."""

    def span(self, step: int) -> tuple[int, int]:
        """The rescalings of a step: the first, and the one after the last."""
        return int(np.searchsorted(self.steps, step)), int(np.searchsorted(self.steps, step, "right"))


class _Column(NamedTuple):
    owners: Ints
    logs: Floats
    xi: Floats


_known_columns: WeakKeyDictionary[Rescaling, _Column] = WeakKeyDictionary()


def scaling_history(result: Result) -> ScalingHistory:
    """A long or large run is sampled. The stride is a power of two, so a growing run reuses its columns."""
    rescalings = [rescaling for step in result.steps for rescaling in step.rescalings]
    steps = np.repeat(np.arange(len(result.steps)), [len(step.rescalings) for step in result.steps])
    stride = _stride(rescalings)
    columns = [_column(rescaling) for rescaling in rescalings[::stride]]
    count = len(result.problem.blocks)
    heights = np.max([np.zeros(count, np.intp), *(np.bincount(each.owners, minlength=count) for each in columns)], 0)
    starts = np.concatenate([[0], np.cumsum(heights)])
    logs, xi = np.full((starts[-1], len(columns)), np.nan), np.ones((starts[-1], len(columns)))
    for index, column in enumerate(columns):
        place_in_block = np.arange(len(column.owners)) - np.searchsorted(column.owners, column.owners)
        rows = starts[column.owners] + place_in_block
        logs[rows, index], xi[rows, index] = column.logs, column.xi
    return ScalingHistory(logs, xi, starts, stride, steps, [rescaling.cause for rescaling in rescalings])


def _stride(rescalings: list[Rescaling]) -> int:
    shapes = [factors.g.shape for rescaling in rescalings[:1] for factors in rescaling.factors]
    work, rows = (
        sum(count * (n**3 + _CALL_WORK * (n > 1)) for count, n, _ in shapes),
        sum(count * n for count, n, _ in shapes),
    )
    columns = max(_LEAST_COLUMNS, min(_MOST_COLUMNS, _MOST_WORK / max(work, 1), _MOST_CELLS / max(rows, 1)))
    return 2 ** math.ceil(math.log2(max(len(rescalings) / columns, 1)))


def _column(rescaling: Rescaling) -> _Column:
    if (known := _known_columns.get(rescaling)) is None:
        nothing = _Column(np.empty(0, np.intp), np.empty(0), np.empty(0))
        owners, logs, xi = map(np.concatenate, zip(nothing, *map(_decomposed, rescaling.factors), strict=True))
        order = np.lexsort((-logs, owners))
        known = _known_columns[rescaling] = _Column(owners[order], logs[order], xi[order])
    return known


def _decomposed(factors: Factors) -> _Column:
    g = np.nan_to_num(factors.g, nan=0.0, posinf=0.0, neginf=0.0)
    xi = np.ones(g.shape[:2])
    if factors.xi is None or factors.directions is None:
        values = np.linalg.svd(g, compute_uv=False)
    else:
        _, values, right = np.linalg.svd(g)
        closest = np.abs(right @ factors.directions).argmax(axis=1)
        np.minimum.at(xi, (np.arange(len(g))[:, None], closest), factors.xi)
    logs = np.log10(np.where(values > 0, values, np.nan))
    return _Column(np.repeat(factors.owners, g.shape[1]), logs.ravel(), xi.ravel())

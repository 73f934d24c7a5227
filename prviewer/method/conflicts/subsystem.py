"""Some of a model's constraints as a model of their own, in which some may be shifted at a cost."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from prviewer.model.cones import Cone, ConeKind
from prviewer.model.limits import EQUAL, LOWER, NONE, UPPER, Limits
from prviewer.model.model import Model
from prviewer.numerics import lossless
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats, Ints, N, Numbers
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse, largest_by, positions, runs


class System:
    """A model's constraints as arrays, numbered as in `Model.constraints`. A cone's end is `NONE`."""

    def __init__(self, model: Model) -> None:
        self.model = model
        pairs = [(scalar, NONE if end is None else end) for scalar, end in model.constraints]
        self.scalars, self.ends = np.array(pairs, dtype=np.intp).reshape(-1, 2).T
        self.cones = np.searchsorted(model.starts, self.scalars, side="right") - 1
        self.every = np.arange(len(pairs))
        self.bounds = np.flatnonzero((self.scalars < model.width) & (self.ends != NONE))

    @cached_property
    def sizes(self) -> Floats:
        """A power of two near each one's largest coefficient."""
        model = self.model
        of_scalars = np.append(np.ones(model.width), largest_by(model.a.rows, model.a.values.hi, model.height))
        of_cones = largest_by(
            np.repeat(np.arange(len(model.cones)), np.diff(model.starts)), of_scalars, len(model.cones)
        )
        largest = np.where(self.ends == NONE, of_cones[self.cones], of_scalars[self.scalars])
        return np.ldexp(1.0, np.frexp(np.where(largest > 0, largest, 1))[1] - 1)

    def multipliers(self, kept: Ints, duals: Floats, at: Ints) -> Floats:
        """Of these constraints, whose scalars' duals begin `at` these places. A cone's is its dual's trace."""
        found = np.maximum(np.where(self.ends[kept] == UPPER, -1, 1) * duals[at], 0)
        for k in np.flatnonzero(self.ends[kept] == NONE):
            found[k] = abs(duals[at[k] + self.model.cones[self.cones[kept[k]]].diagonal].sum())
        return found


class Subsystem:
    """min Σ t, with t ≥ 0, where each kept constraint that has a shift gives way by that t times its rate.

    Its variables are those that the constraints use, and then t. A cone of variables stands for them once shifted.
    """

    def __init__(self, system: System, kept: Ints, shifts: Ints | int = -1, rates: Floats | float = 1.0) -> None:
        self.system, self.kept, whole = system, kept, system.model
        scalars, ends, cones = system.scalars[kept], system.ends[kept], system.cones[kept]
        shifts, rates = np.broadcast_to(shifts, len(kept)), np.broadcast_to(rates, len(kept))
        self.count, lengths = int(shifts.max(initial=-1)) + 1, np.diff(whole.starts)[cones]
        is_cone, is_variable, is_shifted = ends == NONE, scalars < whole.width, shifts >= 0
        self.rigid = kept[~is_shifted]
        of_variables, of_rows = is_cone & is_variable, is_cone & ~is_variable
        in_cones = runs(scalars[of_variables], lengths[of_variables])
        is_bound = ~is_cone & is_variable & ~is_shifted & ~np.isin(scalars, in_cones)
        is_row = ~is_cone & ~is_bound

        # A limit that is shifted has a row to itself.
        keys, row_of = np.unique((3 * scalars + np.where(is_shifted, ends, EQUAL))[is_row], return_inverse=True)
        self._rows = np.append(keys // 3, runs(scalars[of_rows], lengths[of_rows]))
        a = whole.exact.gradients(self._rows)
        loose = np.setdiff1d(np.append(a.columns, scalars[is_bound]), in_cones)
        self._variables = np.append(in_cones, loose)
        width, height = len(self._variables) + self.count, len(self._rows)
        self._at = at = np.zeros(len(kept), dtype=np.intp)
        at[is_variable] = positions(self._variables, whole.width)[scalars[is_variable]]
        at[is_row] = width + row_of
        at[of_rows] = width + len(keys) + np.cumsum(lengths[of_rows]) - lengths[of_rows]

        moved = np.flatnonzero(is_shifted)
        diagonals = [whole.cones[cones[k]].diagonal if is_cone[k] else [0] for k in moved.tolist()]
        owner = np.repeat(moved, list(map(len, diagonals))).astype(np.intp)
        moves = Sparse.from_entries(
            (width + height, self.count),
            at[owner] + np.concatenate([np.arange(0), *diagonals]),
            shifts[owner],
            Rational.of(np.where(ends == UPPER, -rates, rates)[owner]),
        )
        a = a.take_columns(self._variables)
        columns = moves.take_rows(width + np.arange(height)) + -(a @ moves.take_rows(np.arange(a.shape[1])))
        a = lossless.joined((height, width), [(a, 0, 0), (columns, 0, a.shape[1])])
        each, constant = np.arange(self.count), whole.constant.take_columns(self._rows[len(keys) :] - whole.width)
        limits = _limits(at[~is_cone], ends[~is_cone], whole.intervals.ends[ends[~is_cone], scalars[~is_cone]])
        self.model = Model(
            [*(whole.cones[k] for k in cones[of_variables]), Cone(ConeKind.SCALARS, len(loose) + self.count)],
            [Cone(ConeKind.SCALARS, len(keys)), *(whole.cones[k] for k in cones[of_rows])],
            Sparse((1, width), 0 * each, len(self._variables) + each, DD.of(np.ones(self.count))),
            a,
            replace(constant, shape=(1, height), columns=constant.columns + len(keys)),
            limits.followed_by(Limits(len(self._variables) + each, 0 * each + LOWER, DD.zeros(self.count))),
        )

    def multipliers(self, duals: Floats) -> Floats:
        """For all the system's constraints, from the duals of all our scalars."""
        found = np.zeros(len(self.system.every))
        found[self.kept] = self.system.multipliers(self.kept, duals, self._at)
        return found

    def lift_values(self, values: N) -> N:
        return values[: len(self._variables)].scattered(self._variables, self.system.model.width)

    def lift_duals(self, duals: Numbers) -> Numbers:
        whole = self.system.model
        return duals.summed(self._rows, whole.width + whole.height)[whole.width :].signed(whole.sense)


def _limits(scalars: Ints, ends: Ints, values: np.ndarray) -> Limits:
    """Two that meet are an equation."""
    order = np.lexsort((ends, scalars))
    scalars, ends, values = scalars[order], ends[order], values[order]
    first = np.flatnonzero((scalars[:-1] == scalars[1:]) & (values[:-1] == values[1:]))
    ends[first] = EQUAL
    return Limits(scalars, ends, Rational(values))[np.delete(np.arange(len(ends)), first + 1)]

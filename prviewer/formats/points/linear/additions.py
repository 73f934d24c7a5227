"""What a solver adds to its model to write it as an LP file, and then leaves out of its answers."""

import numpy as np

from prviewer.model.model import Model
from prviewer.numerics.rational import Rational


class Additions:
    def __init__(self, model: Model) -> None:
        self._model, matrix, width, is_fixed = model, model.a, model.width, model.intervals.meet
        columns, rows = model.variable_names, model.row_names
        self.counts = np.bincount(matrix.columns, minlength=width)
        """Of each column's entries."""
        self.constants = [k for k, name in enumerate(columns) if name == "Constant" and is_fixed[k]]
        """Gurobi's column for the objective's constant."""
        lone = (self.counts[matrix.columns] == 1) & (matrix.values.hi == -1) & is_fixed[width + matrix.rows]
        entries = zip(matrix.columns[lone].tolist(), matrix.rows[lone].tolist(), strict=True)
        self.slacks = {k: row for k, row in entries if columns[k] == "Rg" + rows[row]}
        """CPLEX's column for each range, with its row."""
        rounded = matrix.rounded()
        pairs = (k for k, name in enumerate(rows[:-1]) if name.endswith("lo") and rows[k + 1] == name[:-2] + "up")
        self.halves = {k: k + 1 for k in pairs if not (rounded[[k]] != rounded[[k + 1]]).nnz}
        """HiGHS's two rows for each range."""

    def fill_values(self, values: Rational, given: dict[int, str]) -> None:
        ends = Rational(self._model.intervals.ends[0])
        constants, slacks = ([k for k in columns if k not in given] for columns in (self.constants, self.slacks))
        values.exact[constants] = ends.exact[constants]
        if rows := [self.slacks[k] for k in slacks]:
            values.exact[slacks] = (self._model.a.times(values) - ends[len(values) :]).exact[rows]

    def share_duals(self, duals: Rational, given: dict[int, str]) -> None:
        """That of a range, held by its lower half, goes to the half on which it presses."""
        for low, high in self.halves.items():
            if high not in given and self._model.sense * duals.exact[low] < 0:
                duals.exact[[low, high]] = duals.exact[[high, low]]

"""Anderson's acceleration of a fixed-point iteration."""

import numpy as np

from prviewer.numerics.numbers import Floats

_MEMORY = 16  # iterations; each costs two vectors
_RIDGE = 1e-8  # keeps the mix modest when the changes are nearly dependent


class Anderson:
    """Learns from the latest iterations how a change of the point changes the step."""

    def __init__(self, length: int) -> None:
        self._moves, self._changes = np.empty((2, _MEMORY, length))
        self._gram = np.empty((_MEMORY, _MEMORY))
        self._count = 0
        self._last: tuple[Floats, Floats] | None = None

    def next(self, point: Floats, step: Floats) -> Floats:
        """`point + step`, corrected by the mix of earlier moves that best cancels the step."""
        plain = point + step
        if self._last is not None:
            self._learn(plain - self._last[0], step - self._last[1])
        self._last, known = (plain, step), min(self._count, _MEMORY)
        if not known:
            return plain
        gram = self._gram[:known, :known] + _RIDGE * np.eye(known)
        return plain - np.linalg.solve(gram, self._changes[:known] @ step) @ self._moves[:known]

    def shift(self) -> None:
        """The fixed point has moved. What was learnt about the map is kept."""
        self._last = None

    def _learn(self, move: Floats, change: Floats) -> None:
        size, slot = float(np.linalg.norm(change)), self._count % _MEMORY
        if size > 0:
            self._moves[slot], self._changes[slot] = move / size, change / size
            self._count += 1
            known = min(self._count, _MEMORY)
            self._gram[slot, :known] = self._gram[:known, slot] = self._changes[:known] @ self._changes[slot]

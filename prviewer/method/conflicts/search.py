"""A small irreducible conflict: guess where a sparse ray rests, and then try to do without each member in turn."""

from collections.abc import Iterable, Sequence

import numpy as np

from prviewer.method.conflicts.subsystem import System
from prviewer.method.conflicts.trials import Met, Refuted, decide, fewer_rows, guess, is_linear, ray_of
from prviewer.model.conflict import Conflict, Group, Member, groups_of
from prviewer.model.problem import Problem
from prviewer.model.result import Certificate
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.rational import Rational
from prviewer.proof.conflicts import is_circuit

_NEGLIGIBLE = 1e-5  # of the largest multiplier of an interior-point method's rough ray


class Search:
    """It may be cut short at any time, and `conflict` is then the smallest so far."""

    def __init__(self, problem: Problem, chain: Sequence[Certificate]) -> None:
        """`chain` is what has shown the problem to be infeasible, if anything has."""
        self.system, self._groups = System(problem.model), groups_of(problem.model)
        self.best: Refuted | None = None
        self.refutations: list[Ints] = []
        """Every set of constraints that is proved to conflict."""
        self._members = list(range(len(self._groups)))
        self._points: dict[int, Numbers] = {}
        self._is_circuit = False
        if chain and all(each.proved for each in chain):
            every, (ray, duals) = self.system.every, ray_of(problem, chain[-1])
            multipliers = self.system.multipliers(every, duals, self.system.scalars)
            is_exact = len(chain) == 1 and isinstance(ray, Rational) and not problem.model.intervals.cross.any()
            kept = np.flatnonzero(multipliers) if is_exact else every
            self._accept(Refuted(kept, multipliers, ray if len(chain) == 1 else None))

    def run(self) -> None:
        system = self.system
        if not (len(system.every) and self._thin(system.every)) and system.model.is_polyhedral:
            self._try(self.best.kept if self.best else system.every)
        if (best := self.best) is None:
            return
        if best.is_vertex and all(self._is_scalar(self._groups[k]) for k in self._members):
            self._is_circuit = is_circuit(system.model, [system.model.constraints[k] for k in best.kept])
            return
        self._delete()
        assert self.best is not None
        if not self.best.is_vertex and any(len(self._groups[k].own) > 1 for k in self._members):
            self._thin(self.best.kept)

    def conflict(self) -> Conflict | None:
        if (best := self.best) is None:
            return None
        kept, weights, members = set(best.kept.tolist()), self._weights(), []
        for k in self._members:
            group = self._groups[k]
            parts = sorted(
                (each for each in group.own + group.auxiliary if each in kept), key=lambda each: -best.multipliers[each]
            )
            members.append(Member.of(self.system.model, group, parts, weights[k], self._points.get(k)))
        return Conflict(tuple(members), self._is_circuit or self._points.keys() >= set(self._members), best.ray)

    def _thin(self, kept: Ints) -> bool:
        """Whether the constraints that a sparse ray seems to rest on do conflict."""
        system, sizes = self.system, self.system.sizes
        multipliers = guess(system, kept) * sizes
        if not is_linear(system, kept):
            used = np.flatnonzero(multipliers > _NEGLIGIBLE * multipliers.max())
        else:
            used = fewer_rows(system, np.flatnonzero(multipliers))
        return bool(len(used)) and isinstance(self._try(used), Refuted)

    def _delete(self) -> None:
        """The lightest go first, many at a time while that succeeds. Members count whole, with all their entries."""
        weights = self._weights()
        queue = sorted(self._members, key=weights.__getitem__)
        count = max(1, sum(weights[k] < _NEGLIGIBLE for k in queue))
        while queue:
            dropped = queue[:count]
            found = self._try(self._whole(others := [k for k in self._members if k not in dropped]), others)
            if isinstance(found, Refuted):
                queue, count = [k for k in queue if k in self._members], 2 * count
            elif len(dropped) > 1:
                count = len(dropped) // 2
            else:
                self._points |= {queue[0]: found.values} if found else {}
                queue, count = queue[1:], 1

    def _try(self, kept: Ints, among: list[int] | None = None) -> Refuted | Met | None:
        found = decide(self.system, kept) if len(kept) else Met(Rational.zeros(self.system.model.width))
        if isinstance(found, Refuted):
            self._accept(found, among)
        return found

    def _accept(self, found: Refuted, among: list[int] | None = None) -> None:
        kept, groups = set(found.kept.tolist()), self._groups
        among = among or (self._members if self._points else list(range(len(groups))))
        self._members = [k for k in among if not kept.isdisjoint(groups[k].own + groups[k].auxiliary)]
        self.best = found
        self.refutations.append(found.kept)

    def _whole(self, members: Iterable[int]) -> Ints:
        return np.unique([each for k in members for each in self._groups[k].own + self._groups[k].auxiliary])

    def _is_scalar(self, group: Group) -> bool:
        return not group.auxiliary and len(set(self.system.scalars[group.own].tolist())) == 1

    def _weights(self) -> dict[int, float]:
        assert self.best is not None
        scaled: Floats = self.best.multipliers * self.system.sizes
        weights = {k: float(scaled[self._groups[k].own or self._groups[k].auxiliary].sum()) for k in self._members}
        total = sum(weights.values()) or 1.0
        return {k: weight / total for k, weight in weights.items()}

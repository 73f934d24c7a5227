"""The problem that the method works on: real cones, and independent constraints."""

from dataclasses import dataclass
from typing import Protocol

from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD, Ints


class Reduction(Protocol):
    """A problem rewritten as `core`, and the way between the two.

    `core` has no Hermitian blocks, only rotated Lorentz cones, and linearly independent constraints. It may have no
    constraints or no blocks. Its `side`, `sign` and `offset` make its values the user's.
    """

    @property
    def core(self) -> Problem: ...

    @property
    def owners(self) -> Ints:
        """For each block of `core`, the user's block that it comes from."""

    @property
    def is_exact(self) -> bool:
        """False if an equation was dropped that may not follow from the others."""

    def restrict(self, start: Solution) -> Solution:
        """The user's point as a point of `core`. Missing parts stay missing, interior ones interior."""

    def lift_x(self, x: DD, ray: bool = False) -> DD:
        """An X of `core` as the user's. A ray is lifted with b taken as zero."""

    def lift_y(self, y: DD, ray: bool = False) -> DD:
        """A y of `core` as the user's. A ray is lifted with C taken as zero."""


@dataclass(frozen=True, eq=False)
class Contradiction:
    """The equations of one side have no solution, whatever the cone."""

    side: Side
    ray: DD
    """In the user's problem, as `CertificateKind.RAY` describes."""

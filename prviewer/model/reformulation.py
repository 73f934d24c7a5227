"""An exact change of a problem's form, and the way of its points there and back. `proof/reformulations` has them."""

from typing import TYPE_CHECKING, Protocol, TypeVar

from prviewer.model.model import Model, Point
from prviewer.numerics.numbers import Floats, Ints

if TYPE_CHECKING:
    from prviewer.model.problem import Problem
    from prviewer.model.solution import Solution

Above = TypeVar("Above")


class Reformulation(Protocol[Above]):
    """Feasible points keep their values either way, exact points stay exact, and missing parts stay missing."""

    @property
    def core(self) -> "Problem": ...

    def restrict(self, point: Above, /) -> "Solution": ...

    def lift(self, solution: "Solution", /) -> Above: ...


class Form(Reformulation[Point], Protocol):
    """The first of them, from the user's model. A `ray` is taken with no constants, limits or costs."""

    @property
    def model(self) -> Model: ...

    @property
    def doubts(self) -> tuple[Floats, Floats, Floats]:
        """Those of the model's data, for C, the entries of A, and b."""

    @property
    def scalars(self) -> tuple[Ints, Ints]:
        """The model's scalar that each entry of X, and each of y, is the value or the dual of; -1 for none."""

    def restrict(self, point: Point, /, ray: bool = False) -> "Solution": ...

    def lift(self, solution: "Solution", /, ray: bool = False) -> Point: ...

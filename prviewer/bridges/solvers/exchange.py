"""What passes between `starts` and a solver's process: a problem in doubles, and an answer."""

from dataclasses import dataclass
from fractions import Fraction

from prviewer.bridges.child import Message
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.numerics.dd import DD
from prviewer.numerics.numbers import Floats
from prviewer.numerics.sparse import Sparse


@dataclass(frozen=True, eq=False)
class Answer:
    """A solver's claims, in our blocks and signs."""

    status: str
    iterations: int
    x: Floats | None = None
    y: Floats | None = None
    z: Floats | None = None
    is_ray: bool = False
    """Whether x or y, whichever is given, is meant as a ray."""
    log: bytes = b""


def pack_problem(problem: Problem) -> Message:
    return {
        "blocks": [(block.kind, int(block.size)) for block in problem.blocks],
        "c": problem.c.hi,
        "rows": problem.a.rows,
        "columns": problem.a.columns,
        "values": problem.a.values.hi,
        "b": problem.b.hi,
        "side": problem.side,
        "sign": int(problem.sign),
        "offset": float(problem.offset),
        "name": problem.name,
    }


def unpack_problem(message: Message) -> Problem:
    c, b = DD.of(message["c"]), DD.of(message["b"])
    return Problem(
        tuple(Block(BlockKind(kind), size) for kind, size in message["blocks"]),
        c,
        Sparse((len(b), len(c)), message["rows"], message["columns"], DD.of(message["values"])),
        b,
        Side(message["side"]),
        message["sign"],
        Fraction(message["offset"]),
        message["name"],
    )

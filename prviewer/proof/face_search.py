"""Offers guessed reducing directions to `Faces.cut`, which checks each one."""

from contextlib import suppress
from dataclasses import replace

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Side
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational
from prviewer.proof.exact_points import on_guessed_faces
from prviewer.proof.hints.directions import semidefinite_rows, zero_diagonals
from prviewer.proof.reformulations.faces import Faces
from prviewer.proof.unproved import Unproved


def partially_reduced(faces: Faces, only: Side | None = None) -> Faces:
    """Partial facial reduction: restricted for as long as the data themselves show a direction."""
    for side in [only] if only else (faces.problem.side, faces.problem.side.opposite):
        core = faces.core
        for direction in semidefinite_rows(core) if side is Side.X else zero_diagonals(core, bool(faces.links)):
            with suppress(Unproved):
                return partially_reduced(faces.cut(side, Rational.of(direction)), only)
    return faces


def reduced_near(faces: Faces, side: Side, vector: Numbers) -> Faces | None:
    """Restricted by an exact direction near a rough one of `faces.core`, if there is one to be guessed."""
    if (problem := faces.core.exact) is None or not vector.nonzero.any():
        return None
    if side is Side.X:  # b'y = 0 is one more free variable, and <C,X> = 0 one more constraint
        blocks, a = (*problem.blocks, Block(BlockKind.FREE, 1)), problem.a.with_column(problem.b)
        directions = replace(problem, blocks=blocks, a=a, c=Rational.zeros(problem.length + 1))
    else:
        a = problem.a.with_row(problem.c)
        directions = replace(problem, a=a, b=Rational.zeros(problem.m + 1))
    for direction in on_guessed_faces(directions, side.opposite, vector, is_direction=True):
        with suppress(Unproved):
            return faces.cut(side, direction)
    return None

"""The problem in a session, checked for everything that the method and the prover assume of one."""

from fractions import Fraction

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Readout, Side
from prviewer.numerics.sparse import Sparse
from prviewer.session.hdf5.node import Node

_LEAST_SIZE = {BlockKind.ROTATED_LORENTZ: 2}


def load_problem(node: Node) -> Problem:
    kinds = node["blocks"].texts("kind", None)
    blocks = tuple(map(Block, map(BlockKind, kinds), node["blocks"].ints("size", len(kinds)).tolist()))
    node.require(all(block.size >= _LEAST_SIZE.get(block.kind, 1) for block in blocks), "has a block with no size")
    c, b = node.long_vector("c", sum(block.length for block in blocks)), node.long_vector("b", None)
    sign, offset = node.integer("sign"), node.fraction("offset")
    node.require(sign in (1, -1), "has a sign other than 1 or -1")
    node.require(offset is not None, "has no offset")
    problem = Problem(
        blocks,
        c,
        _sparse(node["a"], (len(b), len(c))),
        b,
        Side(node.text("side")),
        sign,
        offset or Fraction(0),
        node.text("name"),
        tuple(node.texts("notes", None)),
        tuple(_readout(readout, len(c) + len(b) + 1) for readout in node.numbered("readouts")),
        bool(node.integer("short_decimals")),
        node.text_or_nothing("source"),
    )
    node.require(all(np.isfinite(data.hi).all() for data in (c, problem.a.values, b)), "has data beyond all doubles")
    node.require(_is_symmetric(problem), "has a matrix that is not symmetric")
    return problem


def _readout(node: Node, width: int) -> Readout:
    names = tuple(node.texts("names", None))
    fields = {field.text("heading"): _sparse(field, (len(names), width)) for field in node.numbered("fields")}
    return Readout(node.text("title"), names, fields)


def _sparse(node: Node, shape: tuple[int, int]) -> Sparse:
    values = node.long_vector("value", None)
    rows, columns = node.indices("row", shape[0], len(values)), node.indices("column", shape[1], len(values))
    node.require((np.diff(rows * shape[1] + columns) > 0).all(), "has entries out of order")
    return Sparse(shape, rows, columns, values)


def _is_symmetric(problem: Problem) -> bool:
    mirror, a = problem.indices.mirror, problem.a
    mirrored_keys = a.rows * problem.length + mirror[a.columns]
    order = np.argsort(mirrored_keys)
    return bool(
        np.array_equal(mirrored_keys[order], a.rows * problem.length + a.columns)
        and a.values.equals(a.values[order]).all()
        and problem.c.equals(problem.c[mirror]).all()
    )

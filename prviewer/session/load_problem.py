"""The problem in a session, checked for everything that the method and the prover assume of one."""

from contextlib import suppress
from fractions import Fraction

import numpy as np

from prviewer.formats.common.layout import Layout
from prviewer.formats.common.limits import MOST_INDICES
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.cones import Cone, ConeKind, cone_starts
from prviewer.model.errors import require_memory
from prviewer.model.limits import RELATIONS, Limits
from prviewer.model.model import Model
from prviewer.model.problem import BYTES_PER_INDEX, Problem, Readout, Side
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.standard_form import in_standard_form
from prviewer.session.hdf5.node import Node
from prviewer.session.migration import program_of_readouts

_LEAST_SIZE = {BlockKind.ROTATED_LORENTZ: 2}


def load_problem(node: Node) -> Problem:
    kinds = node["blocks"].texts("kind", None)
    blocks = tuple(map(Block, map(BlockKind, kinds), node["blocks"].ints("size", len(kinds)).tolist()))
    node.require(all(block.size >= _LEAST_SIZE.get(block.kind, 1) for block in blocks), "has a block with no size")
    length, b = sum(block.length for block in blocks), node.long_vector("b", None)
    node.require(length * (len(b) + 1) < MOST_INDICES, "has more entries than can be numbered")
    cost = (
        _sparse(node["cost"], (1, length)) if "cost" in node else Sparse.from_dense(node.long_vector("c", length)[None])
    )
    sign, offset = node.integer("sign"), node.fraction("offset")
    node.require(sign in (1, -1), "has a sign other than 1 or -1")
    node.require(offset is not None, "has no offset")
    problem = Problem.of_rows(
        blocks,
        cost,
        _sparse(node["a"], (len(b), length)),
        b,
        side=Side(node.text("side")),
        sign=sign,
        offset=offset or Fraction(0),
        name=node.text("name"),
        notes=tuple(node.texts("notes", None)),
        readouts=tuple(_readout(readout, length + len(b) + 1) for readout in node.numbered("readouts")),
        short_decimals=bool(node.integer("short_decimals")),
        source=node.text_or_nothing("source"),
    )
    node.require(
        all(np.isfinite(data.hi).all() for data in (cost.values, problem.a.values, b)), "has data beyond all doubles"
    )
    node.require(
        all(_is_symmetric(Layout(blocks), each) for each in (cost, problem.a)), "has a matrix that is not symmetric"
    )
    if "model" in node:
        style = bool(node["model"].integer("substitutes")), 1 if node["model"].integer("y_sign") > 0 else -1
        modelled = _if_same(problem, in_standard_form(_model(node["model"], problem), problem.side, *style))
        node.require(modelled is not None, "is not the standard form of its model")
        return modelled or problem
    with suppress(ValueError, LookupError):
        return _if_same(problem, in_standard_form(program_of_readouts(problem), problem.side)) or problem
    return problem


def _if_same(problem: Problem, posed: Problem) -> Problem | None:
    """The standard form of a model, if that is the stored problem: what is proved of the one must hold of the other."""
    is_same = (posed.blocks, posed.side, posed.sign, posed.m) == (problem.blocks, problem.side, problem.sign, problem.m)
    own, stored = (
        (posed, problem) if posed.short_decimals == problem.short_decimals else (posed.rational, problem.rational)
    )
    if is_same and own.cost.equals(stored.cost) and own.a.equals(stored.a) and own.b.equals(stored.b).all():
        return posed.changed(name=problem.name, notes=problem.notes, source=problem.source)
    return None


def _model(node: Node, problem: Problem) -> Model:
    (variable_cones, variable_names), (row_cones, row_names) = _cones(node["variables"]), _cones(node["rows"])
    width, height = (sum(cone.length for cone in cones) for cones in (variable_cones, row_cones))
    require_memory(BYTES_PER_INDEX * (width + height), "its model")
    values = (table := node["limits"]).long_vector("value", None)
    scalars, relations = (
        table.indices("scalar", width + height, len(values)),
        table.indices("relation", len(RELATIONS), len(values)),
    )
    return Model(
        variable_cones,
        row_cones,
        _sparse(node["cost"], (1, width)),
        _sparse(node["a"], (height, width)),
        _sparse(node["constant"], (1, height)),
        Limits(scalars, relations, values),
        problem.is_maximum,
        problem.offset,
        _sparse(node["quadratic"], (width, width)) if "quadratic" in node else None,
        variable_names,
        row_names,
        bool(node.integer("is_program")),
    )


def _cones(node: Node) -> tuple[list[Cone], list[str]]:
    table, names = node["cones"], node.texts("names", None)
    lengths = table.ints("length", None).tolist()
    cones = list(
        map(Cone, map(ConeKind, table.texts("kind", len(lengths))), lengths, table.texts("name", len(lengths)))
    )
    if "owners" in node:
        owners, numbers = [list[str]() for _ in cones], node["owners"].indices("cone", len(cones), None).tolist()
        for number, name in zip(numbers, node["owners"].texts("name", len(numbers)), strict=True):
            owners[number].append(name)
        flags = (
            table.ints(name, len(cones)) > 0 if name in table else np.zeros(len(cones), bool)
            for name in ("is_auxiliary", "is_complex")
        )
        rows = zip(cones, map(tuple, owners), *(each.tolist() for each in flags), strict=True)
        cones = [Cone(cone.kind, cone.length, cone.name, *fields) for cone, *fields in rows]
    node.require(all(cone.length >= 0 and cone.is_possible for cone in cones), "has a cone of an impossible length")
    node.require(len(names) in cone_starts(cones), "has names that do not fit its cones")
    return cones, names


def _readout(node: Node, width: int) -> Readout:
    names = tuple(node.texts("names", None))
    fields = {field.text("heading"): _sparse(field, (len(names), width)) for field in node.numbered("fields")}
    return Readout(node.text("title"), names, fields)


def _sparse(node: Node, shape: tuple[int, int]) -> Sparse:
    values = node.long_vector("value", None)
    rows, columns = node.indices("row", shape[0], len(values)), node.indices("column", shape[1], len(values))
    node.require((np.diff(rows * shape[1] + columns) > 0).all(), "has entries out of order")
    return Sparse(shape, rows, columns, values)


def _is_symmetric(layout: Layout, rows: Sparse) -> bool:
    images = np.where(layout.in_hermitian(rows.columns), rows.columns, layout.mirror(rows.columns))
    return rows.equals(Sparse.from_entries(rows.shape, rows.rows, images, rows.values))

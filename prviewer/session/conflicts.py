"""What a diagnosis says of the user's own constraints, to and from a session."""

import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from prviewer.model.conflict import Conflict, Member
from prviewer.model.model import Constraint, Model
from prviewer.model.problem import Problem
from prviewer.model.result import Diagnosis
from prviewer.session.hdf5.node import Node
from prviewer.session.hdf5.tree import Tree, text_column


def explanation_tree(problem: Problem, diagnosis: Diagnosis) -> Tree:
    runaway, dependent = diagnosis.runaway, diagnosis.dependent
    return {
        "conflict": diagnosis.conflict and _conflict_tree(problem.model, diagnosis.conflict),
        "never_strict": text_column(diagnosis.never_strict),
        "dependent": _lists(dependent, text_column([name for names in dependent for name in names])),
        "runaway": {
            "name": text_column([name for name, _ in runaway]),
            "rate": np.array([rate for _, rate in runaway], float),
        },
    }


def load_explanation(node: Node, problem: Problem) -> dict[str, Any]:
    """The fields of a `Diagnosis` that earlier versions lack."""
    if "never_strict" not in node:
        return {}
    names = node["runaway"].texts("name", None)
    return {
        "conflict": _conflict(node["conflict"], problem.model) if "conflict" in node else None,
        "never_strict": tuple(node.texts("never_strict", None)),
        "dependent": tuple(_split(node["dependent"], node["dependent"].texts("item", None), None)),
        "runaway": tuple(zip(names, node["runaway"].floats("rate", len(names)).tolist(), strict=True)),
    }


def _conflict_tree(model: Model, conflict: Conflict) -> Tree:
    members, numbers = conflict.members, {each: k for k, each in enumerate(model.constraints)}

    def numbered(lists: Sequence[Sequence[Constraint]]) -> Tree:
        return _lists(lists, np.array([numbers[each] for own in lists for each in own], np.int64))

    texts = {
        name: text_column(["" if (value := getattr(each, name)) is None else str(value) for each in members])
        for name in ("name", "kind", "limit", "relax_by")
    }
    return {
        "irreducible": conflict.irreducible,
        "ray": conflict.ray,
        "repair": "" if conflict.repair is None else str(conflict.repair),
        "shifted": np.array([numbers[each] for each, _ in conflict.shifts], np.int64),
        "shift": text_column([str(amount) for _, amount in conflict.shifts]),
        **texts,
        "weight": np.array([each.weight for each in members], float),
        "entries": _lists(
            [each.entries for each in members], text_column([name for each in members for name in each.entries])
        ),
        "parts": numbered([each.parts for each in members]),
        "relaxes": numbered([each.relaxes for each in members]),
        "points": {str(k): each.point for k, each in enumerate(members)},
    }


def _conflict(node: Node, model: Model) -> Conflict:
    count, points = len(names := node.texts("name", None)), node["points"]

    def constraints(table: Node, name: str) -> list[Constraint]:
        return [model.constraints[k] for k in table.indices(name, len(model.constraints), None).tolist()]

    def amount(text: str) -> Decimal | None:
        node.require(
            re.fullmatch(r"|Infinity|\d+(\.\d+)?(E[-+]\d{1,4})?", text) is not None, "has an impossible amount"
        )
        return Decimal(text) if text else None

    parts, relaxes = (_split(node[name], constraints(node[name], "item"), count) for name in ("parts", "relaxes"))
    node.require(count > 0 and all(parts), "has a member that is no constraint")
    members = map(
        Member,
        names,
        node.texts("kind", count),
        [each or None for each in node.texts("limit", count)],
        _split(node["entries"], node["entries"].texts("item", None), count),
        parts,
        relaxes,
        node.floats("weight", count).tolist(),
        map(amount, node.texts("relax_by", count)),
        [points.long_vector(str(k), model.width) if str(k) in points else None for k in range(count)],
    )
    shifted, ray = constraints(node, "shifted"), node.long_vector("ray", model.height) if "ray" in node else None
    shifts = tuple(zip(shifted, node.decimals("shift", len(shifted)), strict=True))
    return Conflict(tuple(members), bool(node.integer("irreducible")), ray, amount(node.text("repair")), shifts)


def _lists(lists: Sequence[Sequence[Any]], items: Any) -> Tree:
    return {"length": np.array(list(map(len, lists)), np.int64), "item": items}


def _split(node: Node, items: list[Any], count: int | None) -> list[tuple[Any, ...]]:
    ends = np.cumsum(lengths := node.indices("length", len(items) + 1, count))
    node.require(lengths.sum() == len(items), "has lengths that do not fit its items")
    return [tuple(items[end - length : end]) for end, length in zip(ends.tolist(), lengths.tolist(), strict=True)]

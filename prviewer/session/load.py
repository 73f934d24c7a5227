"""A session file as a `Result`. Whatever loads is consistent in its shapes and indices; its claims are not checked."""

import json
from os import PathLike

import numpy as np

from prviewer.model.activity import Activity, Gauge, Moment
from prviewer.model.errors import InputError
from prviewer.model.factored import Factored
from prviewer.model.linear.vertex import Basis
from prviewer.model.pattern import has_pattern, row_starts
from prviewer.model.problem import Problem, Side
from prviewer.model.result import (
    Certificate,
    CertificateKind,
    Diagnosis,
    Exact,
    Nearby,
    Proof,
    Result,
    SideDiagnosis,
    SideStatus,
    Termination,
)
from prviewer.model.settings import DECLARATIONS, Settings
from prviewer.model.solution import Origin, Solution
from prviewer.numerics.algebraic import Field
from prviewer.numerics.integer_relations import MOST_DEGREE
from prviewer.numerics.rational import Rational
from prviewer.session.conflicts import load_explanation
from prviewer.session.hdf5.node import Node, pick
from prviewer.session.hdf5.safety import open_session
from prviewer.session.load_problem import load_problem
from prviewer.session.load_steps import load_qualities, load_steps


def load_session(path: str | PathLike[str]) -> Result:
    """Read a saved run, all of it, and close the file. A damaged or unsafe file raises `InputError`."""
    with open_session(path) as root:
        return _run(root)


def _run(run: Node) -> Result:
    problem = load_problem(run["problem"])
    points = _points(run, problem)
    rows = [run.integer(name) for name in ("start", "solution", "solution_for_doubles", "bounding_point")]
    start, solution, for_doubles, bounding_point = pick(points, rows, optional=True)
    run.require(solution is not None, "has no solution")
    proof, diagnosis = run["proof"], run.get("diagnosis")
    return Result(
        problem,
        start,
        _settings(run),
        load_steps(run, problem, points),
        Termination(run.text("termination")),
        run.text("message"),
        solution,
        load_qualities(run["quality"], 1)[0],
        run.decimal("lower_bound"),
        run.decimal("upper_bound"),
        Proof(
            proof.decimal("lower_bound"),
            proof.decimal("upper_bound"),
            proof.text("why_no_lower"),
            proof.text("why_no_upper"),
            proof.number("seconds"),
        ),
        run.number("seconds"),
        run.integer("probe_count"),
        run.integer("rescaling_count"),
        for_doubles,
        _certificates(run, problem),
        None
        if diagnosis is None
        else Diagnosis(
            _side(diagnosis["x_side"], problem),
            _side(diagnosis["y_side"], problem),
            **load_explanation(diagnosis, problem),
        ),
        bounding_point,
        _nearby(run["nearby"], points) if "nearby" in run else None,
        tuple(map(tuple, run.floats("values_by_size", None, 2).tolist())) if "values_by_size" in run else (),
        _exact(run["exact"], problem) if "exact" in run else None,
        _activity(run["activity"]) if "activity" in run else (),
        name=run.text_or_nothing("name"),
    )


def _activity(table: Node) -> tuple[Moment, ...]:
    seconds = table.floats("seconds", None)
    table.require(np.isfinite(seconds).all(), "has a time that is not a number")
    stages = map(Activity, table.texts("stage", len(seconds)))
    gauges = (Gauge(name) if name else None for name in table.texts("gauge", len(seconds)))
    return tuple(map(Moment, seconds.tolist(), stages, gauges, table.floats("value", len(seconds)).tolist()))


def _nearby(node: Node, points: list[Solution]) -> Nearby:
    values = [node.decimal(name) for name in ("objective", "lower_bound", "upper_bound", "size")]
    node.require(None not in values, "lacks a number")
    objective, lower, upper, size = (value for value in values if value is not None)
    is_on_a_face = node.has_attribute("is_on_a_face") and bool(node.integer("is_on_a_face"))
    return Nearby(objective, lower, upper, size, pick(points, [node.integer("point")])[0], is_on_a_face)


def _exact(node: Node, problem: Problem) -> Exact:
    field, infeasible, chain = None, None, tuple[Rational, ...]()
    if "field" in node:
        low, high, *polynomial = node.rationals("field", None).exact
        node.require(len(polynomial) <= MOST_DEGREE + 1, "has a field of too high a degree")
        field = Field(tuple(map(int, polynomial)), (low, high))

    def vector(name: str, length: int | None) -> Rational:
        return field.numbers(node.rationals(name, field.degree, length)) if field else node.rationals(name, length)

    if "chain" in node:
        infeasible = Side(node.text("infeasible"))
        chain = tuple(
            map(
                Rational, vector("chain", None).exact.reshape(-1, problem.m if infeasible is Side.X else problem.length)
            )
        )
    x, y = (vector(name, n) if name in node else None for name, n in (("x", problem.length), ("y", problem.m)))
    return Exact(
        x, y, node.fraction("lower_bound"), node.fraction("upper_bound"), infeasible, chain, _basis(node, problem)
    )


def _basis(node: Node, problem: Problem) -> Basis | None:
    if "basis" not in node:
        return None
    model = problem.model
    codes = node.indices("basis", 3, model.width + model.height)
    node.require(model.is_polyhedral and np.sum(codes == 1) == model.height, "has a basis that does not fit")
    return Basis(codes == 1, codes == 2)


def _settings(run: Node) -> Settings:
    """A setting that the file lacks has its default, and one that we lack is passed over."""
    stored = json.loads(run.text("settings"))
    run.require(isinstance(stored, dict), "has no table of settings")
    try:
        return Settings(**{name: value for name, value in stored.items() if name in DECLARATIONS})
    except InputError as error:
        raise InputError(f"the session is damaged: in its settings, {error.cause}") from None


def _points(run: Node, problem: Problem) -> list[Solution]:
    table = run["points"]
    count = len(table.ints("origin", None))
    columns = []
    for name, length in (("x", problem.length), ("y", problem.m), ("z", problem.length)):
        vectors = run["vectors"].long_rows(name, length)
        columns.append(pick(vectors, table.ints(name, count).tolist(), optional=True))
    if "factored" in table:
        factored = [_factored(node, problem) for node in run["vectors"].numbered("factored")]
        chosen = pick(factored, table.ints("factored", count).tolist(), optional=True)
        columns[0] = [each or x for each, x in zip(chosen, columns[0], strict=True)]
    origins = [_origin(node) for node in run.numbered("origins")]
    columns.append(pick(origins, table.ints("origin", count).tolist(), optional=True))
    sources = table.texts("source", count) if "source" in table else [""] * count
    return list(map(Solution, *columns, table.digits(count, Solution.digits), sources))


def _factored(node: Node, problem: Problem) -> Factored:
    order, v = int(row_starts(problem.blocks)[-1]), node.long_vector("v", None)
    node.require(has_pattern(problem.blocks) and 0 < order <= len(v) and len(v) % order == 0, "does not fit the blocks")
    return Factored(problem.blocks, v.reshape(order, -1), node.long_vector("d", order))


def _origin(node: Node) -> Origin:
    return Origin(
        node.text("solver"),
        node.text("status"),
        node.integer("iterations") if node.has_attribute("iterations") else None,
        node.number("seconds") if node.has_attribute("seconds") else None,
        node.array("log", np.uint8, None).tobytes(),
        node.text_or_nothing("parameters"),
    )


def _side(node: Node, problem: Problem) -> SideDiagnosis:
    run = node.get("run")
    return SideDiagnosis(
        SideStatus(node.text("status")),
        node.number("margin"),
        node.text("message"),
        _certificates(node, problem),
        None if run is None else _run(run),
    )


def _certificates(parent: Node, problem: Problem) -> tuple[Certificate, ...]:
    return tuple(_certificate(node, problem) for node in parent.numbered("certificates"))


def _certificate(node: Node, problem: Problem) -> Certificate:
    kind, side = CertificateKind(node.text("kind")), Side(node.text("side"))
    is_an_x = (kind is CertificateKind.INTERIOR_POINT) == (side is Side.X)
    face = tuple(node.ints("face", None).tolist())
    node.require(len(face) in (0, len(problem.blocks)), "has a face that does not fit the blocks")
    vector = node.long_vector("vector", problem.length if is_an_x else problem.m)
    return Certificate(kind, side, vector, bool(node.integer("proved")), face)

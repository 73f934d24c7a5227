"""A `Result` as a session file. docs/sessions.md describes the layout."""

import json
import platform
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from decimal import Decimal
from fractions import Fraction
from os import PathLike
from typing import Any

import h5py
import numpy as np
import scipy
from numpy.typing import NDArray

from prviewer import __version__
from prviewer.formats.common.atomic import replacing
from prviewer.model.activity import Moment
from prviewer.model.cones import Cone
from prviewer.model.problem import Problem, Readout
from prviewer.model.quality import Quality
from prviewer.model.reformulation import Form
from prviewer.model.result import Certificate, Exact, Nearby, Result, SideDiagnosis
from prviewer.model.solution import Origin, Solution
from prviewer.model.steps import Step
from prviewer.numerics.numbers import Floats, Ints, Numbers
from prviewer.numerics.rational import Rational, exactly
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.standard_form import StandardForm
from prviewer.session import ABSENT, FILE_FORMAT, FILE_VERSION
from prviewer.session.conflicts import explanation_tree
from prviewer.session.hdf5.fraction_bytes import FractionBytes
from prviewer.session.hdf5.tree import Joined, Tree, text_column, write_tree


def save_session(path: str | PathLike[str], result: Result) -> None:
    """Write the whole run to one HDF5 file. A failure raises `InputError` and leaves an earlier file as it was."""
    tree = {"format": FILE_FORMAT, "version": FILE_VERSION, "versions": _versions(), **_run(result)}
    with replacing(path) as temporary:
        write_tree(temporary, tree)


def _versions() -> Tree:
    return {
        "prviewer": __version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
        "h5py": h5py.__version__,
    }


class _Pool:
    """Lays objects end to end, each once however often it is added."""

    def __init__(self) -> None:
        self.items: list[Any] = []
        self._places: dict[int, int] = {}
        self._end = 0

    def add(self, item: Any, size: int = 1) -> int:
        """Where the item begins."""
        if item is None:
            return ABSENT
        if id(item) not in self._places:
            self._places[id(item)] = self._end
            self._end += size
            self.items.append(item)
        return self._places[id(item)]


def _run(result: Result) -> Tree:
    points, diagnosis = _Pool(), result.diagnosis
    return {
        "termination": result.termination,
        "message": result.message,
        "name": result.name or None,
        "lower_bound": _decimal(result.lower_bound),
        "upper_bound": _decimal(result.upper_bound),
        "seconds": float(result.seconds),
        "probe_count": result.probes,
        "rescaling_count": result.rescalings,
        "settings": json.dumps(asdict(result.settings)),
        "problem": _problem(result.problem),
        "steps": _steps(result.steps, points),
        **_probes(result.steps),
        **_scalings(result.steps),
        "activity": _activity(result.activity),
        "start": points.add(result.start),
        "solution": points.add(result.solution),
        "solution_for_doubles": points.add(result.solution_for_doubles),
        "bounding_point": points.add(result.bounding_point),
        "nearby": result.nearby and _nearby(result.nearby, points),
        "values_by_size": _floats(result.values_by_size).reshape(-1, 2),
        "exact": result.exact and _exact(result.exact),
        **_points(points.items, result.problem),
        "quality": _qualities([result.quality]),
        "proof": {
            "lower_bound": _decimal(result.proof.lower_bound),
            "upper_bound": _decimal(result.proof.upper_bound),
            "why_no_lower": result.proof.why_no_lower,
            "why_no_upper": result.proof.why_no_upper,
            "seconds": float(result.proof.seconds),
        },
        "certificates": _numbered(map(_certificate, result.certificates)),
        "diagnosis": diagnosis
        and {
            "x_side": _side(diagnosis.x_side),
            "y_side": _side(diagnosis.y_side),
            **explanation_tree(result.problem, diagnosis),
        },
    }


def _activity(moments: Sequence[Moment]) -> Tree:
    return {
        "seconds": _floats([moment.seconds for moment in moments]),
        "stage": text_column([moment.stage for moment in moments]),
        "gauge": text_column([moment.gauge or "" for moment in moments]),
        "value": _floats([moment.value for moment in moments]),
    }


def _nearby(nearby: Nearby, points: _Pool) -> Tree:
    numbers = {name: _decimal(getattr(nearby, name)) for name in ("objective", "lower_bound", "upper_bound", "size")}
    return {**numbers, "point": points.add(nearby.point), "is_on_a_face": nearby.is_on_a_face}


def _exact(exact: Exact) -> Tree:
    field = exact.field

    def stored(vector: Rational | None) -> FractionBytes | None:
        return None if vector is None else FractionBytes.of(field.coefficients(vector) if field else vector)

    return {
        "x": stored(exact.x),
        "y": stored(exact.y),
        "field": field and FractionBytes.of(Rational.from_fractions([*field.interval, *field.polynomial])),
        "infeasible": exact.infeasible,
        "chain": stored(Rational.concatenate(exact.chain)) if exact.chain else None,
        "basis": exact.basis and _ints(exact.basis.basic + 2 * exact.basis.at_upper),
        "lower_bound": _fraction(exact.lower_bound),
        "upper_bound": _fraction(exact.upper_bound),
    }


def _problem(problem: Problem) -> Tree:
    return {
        "name": problem.name,
        "source": problem.source,
        "side": problem.side,
        "sign": problem.sign,
        "offset": _fraction(problem.offset),
        "short_decimals": bool(problem.short_decimals),
        "notes": text_column(problem.notes),
        "blocks": {
            "kind": text_column([block.kind for block in problem.blocks]),
            "size": _ints([block.size for block in problem.blocks]),
        },
        "cost": _sparse(problem.cost),
        "a": _sparse(problem.a),
        "b": problem.b,
        "model": problem.reformulation and _model(problem.reformulation),
        "readouts": _numbered(map(_readout, problem.readouts)),
    }


def _model(form: Form) -> Tree:
    assert isinstance(form, StandardForm)
    model, limits = form.model, form.model.limits
    return {
        "is_program": model.is_program,
        "substitutes": form.substitutes,
        "y_sign": form.y_sign,
        "variables": _cones(model.variable_cones, model.variable_names),
        "rows": _cones(model.row_cones, model.row_names),
        "cost": _sparse(model.cost),
        "a": _sparse(model.a),
        "constant": _sparse(model.constant),
        "quadratic": model.quadratic and _sparse(model.quadratic),
        "limits": {"scalar": _ints(limits.scalars), "relation": _ints(limits.relations), "value": limits.values},
    }


def _cones(cones: Sequence[Cone], names: Sequence[str]) -> Tree:
    table = {name: text_column([getattr(cone, name) for cone in cones]) for name in ("kind", "name")}
    owners = {
        "cone": _parents([len(cone.owners) for cone in cones]),
        "name": text_column([name for cone in cones for name in cone.owners]),
    }
    numbers = {
        name: _ints([getattr(cone, name) for cone in cones]) for name in ("length", "is_auxiliary", "is_complex")
    }
    return {"cones": table | numbers, "owners": owners, "names": text_column(names)}


def _readout(readout: Readout) -> Tree:
    fields = ({"heading": heading, **_sparse(matrix)} for heading, matrix in readout.fields.items())
    return {"title": readout.title, "names": text_column(readout.names), "fields": _numbered(fields)}


def _sparse(matrix: Sparse) -> Tree:
    return {"row": _ints(matrix.rows), "column": _ints(matrix.columns), "value": matrix.values}


def _points(points: Sequence[Solution], problem: Problem) -> Tree:
    table, vectors, origins, factored = dict[str, NDArray[Any]](), {}, _Pool(), _Pool()
    for name, length in (("x", problem.length), ("y", problem.m), ("z", problem.length)):
        pool = _Pool()
        parts = (None if name == "x" and point.factored else getattr(point, name) for point in points)
        table[name] = _ints([pool.add(part) for part in parts])
        vectors[name] = _stacked(pool.items, length)
    table["factored"] = _ints([factored.add(point.factored) for point in points])
    vectors["factored"] = _numbered({"v": x.v.reshape(-1), "d": x.d} for x in factored.items)
    table["origin"] = _ints([origins.add(point.origin) for point in points])
    table["digits"] = _ints([point.digits for point in points])
    table["source"] = text_column([point.source for point in points])
    return {"points": table, "vectors": vectors, "origins": _numbered(map(_origin, origins.items))}


def _stacked(vectors: Sequence[Numbers], length: int) -> Tree:
    nearest = {part: Joined([getattr(vector, part)[None] for vector in vectors], (length,)) for part in ("hi", "lo")}
    exact = {row: vector.exact for row, vector in enumerate(vectors) if isinstance(vector, Rational)}
    if not exact:
        return nearest
    return {**nearest, "exact_rows": _ints(list(exact)), "exact": FractionBytes.of(Rational(list(exact.values())))}


def _origin(origin: Origin) -> Tree:
    return {
        "solver": origin.solver,
        "parameters": origin.parameters,
        "status": origin.status,
        "iterations": origin.iterations,
        "seconds": origin.seconds,
        "log": np.frombuffer(origin.log, np.uint8),
    }


def _steps(steps: Sequence[Step], points: _Pool) -> Tree:
    return {
        "seconds": _floats([step.seconds for step in steps]),
        "kind": text_column([step.kind for step in steps]),
        "point": _ints([points.add(step.point) for step in steps]),
        "lower_bound": _decimals(step.lower_bound for step in steps),
        "upper_bound": _decimals(step.upper_bound for step in steps),
        "digits": _ints([step.digits for step in steps]),
        **_qualities([step.quality for step in steps]),
    }


def _qualities(qualities: Sequence[Quality]) -> Tree:
    return {
        "dimacs": _floats([quality.dimacs for quality in qualities]),
        "min_eigenvalue_x": _floats([quality.min_eigenvalue_x for quality in qualities]),
        "min_eigenvalue_z": _floats([quality.min_eigenvalue_z for quality in qualities]),
        "objective_x": _decimals(quality.objective_x for quality in qualities),
        "objective_y": _decimals(quality.objective_y for quality in qualities),
    }


def _probes(steps: Sequence[Step]) -> Tree:
    probes = [step.probe for step in steps if step.probe is not None]
    attempts = [attempt for probe in probes for attempt in probe.attempts]
    return {
        "probes": {
            "step": _parents([step.probe is not None for step in steps]),
            "theta": _decimals(probe.theta for probe in probes),
            "model": text_column([probe.model for probe in probes]),
            "outcome": text_column([probe.outcome for probe in probes]),
            "forecast_iterations": _ints([probe.forecast_iterations for probe in probes]),
        },
        "attempts": {
            "probe": _parents([len(probe.attempts) for probe in probes]),
            "ending": text_column([attempt.ending for attempt in attempts]),
        },
        "iterations": {
            "attempt": _parents([len(attempt.best_xi) for attempt in attempts]),
            "best_xi": _floats([xi for attempt in attempts for xi in attempt.best_xi]),
        },
    }


def _scalings(steps: Sequence[Step]) -> Tree:
    rescalings = [rescaling for step in steps for rescaling in step.rescalings]
    groups = [factors for rescaling in rescalings for factors in rescaling.factors]
    owners, entries = _Pool(), _Pool()

    def offsets(pool: _Pool, name: str) -> Ints:
        arrays = (getattr(factors, name) for factors in groups)
        return _ints([ABSENT if array is None else pool.add(array, array.size) for array in arrays])

    return {
        "rescalings": {
            "step": _parents([len(step.rescalings) for step in steps]),
            "cause": text_column([rescaling.cause for rescaling in rescalings]),
            "tau": _floats([rescaling.tau for rescaling in rescalings]),
            "rho": _floats([rescaling.rho for rescaling in rescalings]),
        },
        "factors": {
            "rescaling": _parents([len(rescaling.factors) for rescaling in rescalings]),
            "count": _ints([len(factors.g) for factors in groups]),
            "order": _ints([factors.g.shape[-1] for factors in groups]),
            "owners": offsets(owners, "owners"),
            **{name: offsets(entries, name) for name in ("g", "xi", "directions")},
        },
        "factor_owners": np.concatenate([_ints([]), *owners.items]),
        "factor_entries": Joined([array.ravel() for array in entries.items]),
    }


def _side(side: SideDiagnosis) -> Tree:
    return {
        "status": side.status,
        "margin": float(side.margin),
        "message": side.message,
        "certificates": _numbered(map(_certificate, side.certificates)),
        "run": side.run and _run(side.run),
    }


def _certificate(certificate: Certificate) -> Tree:
    return {
        "kind": certificate.kind,
        "side": certificate.side,
        "proved": bool(certificate.proved),
        "vector": certificate.vector,
        "face": _ints(certificate.face),
    }


def _numbered(trees: Iterable[Tree]) -> Tree:
    return {str(number): tree for number, tree in enumerate(trees)}


def _parents(child_counts: Sequence[int]) -> Ints:
    """For each row of a table, the row of its parent table that it belongs to."""
    return np.repeat(_ints(range(len(child_counts))), _ints(child_counts))


def _ints(values: Sequence[int] | Ints) -> Ints:
    return np.asarray(values, dtype=np.int64)


def _floats(values: Sequence[Any]) -> Floats:
    return np.array(values, dtype=np.float64)


def _decimal(value: Decimal | None) -> str:
    return "" if value is None else str(value)


def _fraction(value: Fraction | None) -> str:
    return "" if value is None else str(exactly(value))  # Python itself refuses to write a long integer


def _decimals(values: Iterable[Decimal | None]) -> NDArray[np.bytes_]:
    return text_column([_decimal(value) for value in values])

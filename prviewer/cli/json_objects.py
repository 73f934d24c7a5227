"""The objects that --json prints. Scripts depend on their keys, so none is ever removed or changed."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from prviewer.analysis.findings.gathering import findings
from prviewer.analysis.measures.closed_form import closed_form
from prviewer.cli import terminal
from prviewer.formats.points.exact_certificate import bounds_object
from prviewer.model.conflict import END_NAMES, Conflict
from prviewer.model.problem import Problem
from prviewer.model.result import Certificate, Diagnosis, Exact, Nearby, Proof, Result, SideDiagnosis, exclusion

if TYPE_CHECKING:
    from prviewer.session.audit import Audit


def print_object(value: dict[str, Any]) -> None:
    terminal.answer(json.dumps(value, allow_nan=False))


def run_object(result: Result) -> dict[str, Any]:
    return {
        "termination": result.termination,
        "verdict_proved": result.verdict_proved,
        "message": result.message,
        "objective": _decimal(result.objective),
        "objective_note": exclusion(result) or None,
        "lower_bound": _decimal(result.lower_bound),
        "upper_bound": _decimal(result.upper_bound),
        "proved": result.proved,
        "nearby": _nearby(result.nearby),
        **_exact_keys(result.problem, result.proof, result.exact),
        "dimacs": _numbers(result.dimacs),
        "start_dimacs": None if result.start_dimacs is None else _numbers(result.start_dimacs),
        "probes": int(result.probes),
        "rescalings": int(result.rescalings),
        "seconds": _number(result.seconds),
        **_blame(result.problem, result.diagnosis),
        "findings": [finding.text for finding in findings(result)],
        "notes": result.problem.notes,
    }


def check_object(problem: Problem, found: "Audit", exact: Exact | None) -> dict[str, Any]:
    quality, proof = found.quality, found.proof
    return {
        "objective": _decimal(quality.objective(problem.side)),
        "lower_bound": _decimal(proof.lower_bound),
        "upper_bound": _decimal(proof.upper_bound),
        "proved": proof.complete,
        **_exact_keys(problem, proof, exact),
        "dimacs": _numbers(quality.dimacs),
        "why_no_lower_bound": proof.why_no_lower or None,
        "why_no_upper_bound": proof.why_no_upper or None,
        "certificates": [_certificate(certificate) for certificate in found.certificates],
        "failed_claims": found.failed_claims,
        "notes": [*problem.notes, *filter(None, [found.remark])],
    }


def diagnosis_object(problem: Problem, diagnosis: Diagnosis) -> dict[str, Any]:
    return {"x_side": _side(diagnosis.x_side), "y_side": _side(diagnosis.y_side), **_blame(problem, diagnosis)}


def _blame(problem: Problem, diagnosis: Diagnosis | None) -> dict[str, Any]:
    return {
        "conflict": diagnosis and diagnosis.conflict and _conflict(problem, diagnosis.conflict),
        "never_strict": diagnosis.never_strict if diagnosis else [],
        "dependent": diagnosis.dependent if diagnosis else [],
        "runaway": dict(diagnosis.runaway if diagnosis else ()),
    }


def _conflict(problem: Problem, conflict: Conflict) -> dict[str, Any]:
    members = [
        {
            "name": each.name,
            "kind": each.kind,
            "limit": each.limit,
            "entries": each.entries,
            "relax_by": _amount(each.relax_by),
        }
        for each in conflict.members
    ]
    shifts = [
        {"name": problem.model.name_of(each), "limit": END_NAMES[each.end], "by": _amount(amount)}
        for each, amount in conflict.shifts
    ]
    return {
        "members": members,
        "irreducible": conflict.irreducible,
        "repair": _amount(conflict.repair),
        "shifts": shifts,
    }


def _amount(value: Decimal | None) -> str | None:
    return "inf" if value is not None and value.is_infinite() else _decimal(value)


def _nearby(nearby: Nearby | None) -> dict[str, str] | None:
    keys = "objective", "lower_bound", "upper_bound", "size"
    return None if nearby is None else {key: str(getattr(nearby, key)) for key in keys}


def _exact_keys(problem: Problem, proof: Proof, exact: Exact | None) -> dict[str, Any]:
    form = closed_form(problem, proof, exact)
    return {"exact": exact and bounds_object(exact), "closed_form": form and asdict(form)}


def _side(side: SideDiagnosis) -> dict[str, Any]:
    return {
        "status": side.status,
        "margin": _number(side.margin),
        "message": side.message,
        "certificates": [_certificate(certificate) for certificate in side.certificates],
    }


def _certificate(certificate: Certificate) -> dict[str, Any]:
    return {
        "kind": certificate.kind,
        "side": certificate.side,
        "proved": bool(certificate.proved),
        "face": list(map(int, certificate.face)),
    }


def _decimal(value: Decimal | None) -> str | None:
    return None if value is None else str(value)


def _number(value: float) -> float | None:
    """JSON has no infinity and no NaN."""
    return float(value) if math.isfinite(value) else None


def _numbers(values: Sequence[float]) -> list[float | None]:
    return [_number(value) for value in values]

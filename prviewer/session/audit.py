"""Prove a saved run again, and say which of its claims do not hold.

A claim stands only if it is proved here. The saved points are tried first. If they fall short, as those of another
release or machine may, the run is continued: a true claim then gets a second chance, and a false one none.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from prviewer.method.conflicts.rechecks import false_conflict
from prviewer.model.footprint import is_worth_writing_out
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import Quality, digits_for, measure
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
from prviewer.model.solution import Solution
from prviewer.model.verdict import relative_width, scale_of, verdict
from prviewer.numerics import clock
from prviewer.numerics.decimals import to_decimal
from prviewer.proof.bounds import prove
from prviewer.proof.certificates import prove_interior, replayed
from prviewer.proof.reformulations.faces import Faces
from prviewer.session.rechecks import (
    excess,
    false_certificates,
    false_exact,
    false_measures,
    false_nearby,
    repeatable_share,
)

_MARGIN = 10
"""One digit. A second run aims this far beyond the saved tolerance, so that its bounds can fall inside those claimed.
A bracket this much wider than the tolerance can still judge a bound, and a slack this much narrower cannot hide one."""

_SAME_FACE = Fraction(1, 10**11)
"""Of the problem's scale, by which two runs may differ on the value of a face that the data have only roughly."""

_SECONDS = (10.0, 600.0)
"""A second run may take as long as the saved one did, within these limits."""

_LATE = "time ran out before all its claims were checked"


@dataclass(frozen=True)
class Audit:
    """Everything here was computed afresh."""

    quality: Quality
    proof: Proof
    certificates: tuple[Certificate, ...]
    """Those that were proved again."""
    failed_claims: tuple[str, ...]
    remark: str = ""
    """How far a candidate is from the optimum."""


def audit(problem: Problem, saved: Result, should_stop: Callable[[], bool] | None = None) -> Audit:
    """`problem` need not be the copy in the session, but must have its shape. A stop raises `KeyboardInterrupt`."""
    with np.errstate(all="ignore"):
        with clock.listening(None):
            quality = measure(problem, saved.solution)
        try:
            return _Auditor(replace(saved, problem=problem), should_stop).audit(quality)
        except clock.OutOfTime:
            return Audit(quality, Proof(why_no_lower="time ran out", why_no_upper="time ran out"), (), (_LATE,))


def audit_point(problem: Problem, solution: Solution) -> Audit:
    """A point claims nothing. Its X or its y may be a ray, as in an exported certificate or a solver's."""
    from prviewer.method.candidate import check

    checked = check(problem, solution)
    if checked.remark or solution.factored or (solution.compact(problem) and not is_worth_writing_out(problem)):
        return Audit(checked.quality, checked.proof, (), (), checked.remark)
    x, y = solution.pair(problem)
    rays = [Certificate(CertificateKind.RAY, side, vector, False) for side, vector in ((Side.X, y), (Side.Y, x))]
    passed = list[Certificate]()
    with np.errstate(all="ignore"), suppress(clock.OutOfTime):
        passed = [] if checked.proof.complete else replayed(Faces(problem), rays)[1]
    return Audit(checked.quality, checked.proof, tuple(each for each in passed if each.proved), ())


def saved_certificates(result: Result) -> list[Certificate]:
    """For each side, those that back the ending, or else those of the diagnosis."""
    backed = {certificate.side for certificate in result.certificates}
    told = [each for side, found in _sides(result.diagnosis) if side not in backed for each in found.certificates]
    return [*result.certificates, *told]


class _Auditor:
    def __init__(self, saved: Result, should_stop: Callable[[], bool] | None) -> None:
        self._saved, self._problem, self._should_stop = saved, saved.problem, should_stop
        own_first = sorted(saved.certificates, key=lambda each: each.side is not saved.problem.side)
        self._faces, self._in_turn = replayed(Faces(saved.problem), own_first)
        self._share = repeatable_share(saved)

    def audit(self, quality: Quality) -> Audit:
        saved = self._saved
        claims = saved_certificates(saved)
        passed = [each for side in Side for each in self._passed(side, claims)]
        failures = [
            *false_measures(saved, quality),
            *false_certificates(claims, passed),
            *self._false_statuses(),
            *false_nearby(saved),
            *false_exact(saved),
            *(
                false_conflict(self._problem.model, conflict)
                if (conflict := saved.diagnosis and saved.diagnosis.conflict)
                else ()
            ),
        ]
        proof, has_unproved_bound = Proof(), _bracket(saved) != _bracket(saved.proof)
        for found, ending in self._evidence():
            proof = _narrowest(proof, found)
            doubts = [*self._false_bounds(proof), *self._false_ending(proof, ending)]
            is_narrow = relative_width(self._problem, proof) <= _MARGIN * saved.settings.tolerance
            if not doubts and (is_narrow or not has_unproved_bound):
                break
            if clock.stopper()():
                doubts = [_LATE]
                break
        return Audit(quality, proof, tuple(each for each in passed if each.proved), (*doubts, *failures))

    def _evidence(self) -> Iterator[tuple[Proof, Termination | None]]:
        """Cheapest first. A second run comes with its own verdict."""
        from prviewer.method.certify import certify
        from prviewer.method.solve import refine

        saved, problem = self._saved, self._problem
        for faces in dict.fromkeys([self._faces, self._faces.first(0)]):
            yield prove(problem, saved.bounding_point or saved.solution, saved.steps, faces), None
        unfinished = replace(saved, termination=Termination.STALLED, settings=self._settings, seconds=0.0, exact=None)
        if not saved.solution.factored or is_worth_writing_out(problem):
            yield self._proof_of(certify(unfinished, should_stop=self._should_stop).exact), None
        again = refine(problem, saved, self._settings, should_stop=self._should_stop)
        if again.termination is Termination.INTERRUPTED:
            clock.poll()
            raise KeyboardInterrupt
        if again.proof is not saved.proof:  # or else it had no time to check the claims, and only repeats them
            yield again.proof, again.termination

    def _proof_of(self, exact: Exact | None) -> Proof:
        digits = digits_for(self._saved.settings.tolerance)
        lower, upper = (exact.lower_bound, exact.upper_bound) if exact else (None, None)
        return Proof(
            None if lower is None else to_decimal(lower, ROUND_FLOOR, digits),
            None if upper is None else to_decimal(upper, ROUND_CEILING, digits),
        )

    @property
    def _settings(self) -> Settings:
        seconds = float(np.clip(np.nan_to_num(self._saved.seconds), *_SECONDS))
        tolerance = np.clip(
            self._saved.settings.tolerance / _MARGIN, DECLARATIONS["tolerance"].least, Settings().tolerance
        )
        return Settings(tolerance=float(tolerance), time_limit_seconds=seconds)

    def _passed(self, side: Side, claims: list[Certificate]) -> list[Certificate]:
        """A side's chain may stand on the user's faces, on its own, or without the links that were never proved."""
        own = [each for each in claims if each.side is side]
        proved = [each for each in own if each.proved]
        best = [each for each in self._in_turn if each.side is side and any(each.vector is c.vector for c in own)]
        for chain in (own, proved):
            if len(best) < len(own):
                best = max(replayed(Faces(self._problem), chain)[1], best, key=len)
        return best

    def _false_bounds(self, proof: Proof) -> Iterator[str]:
        """A bound that a session does not call proved is false only if it is shown to be."""
        saved, (lower, upper) = self._saved, _bracket(self._saved.proof)
        width = (
            None
            if proof.lower_bound is None or proof.upper_bound is None
            else excess(proof.upper_bound, proof.lower_bound)
        )

        def above(first: Decimal | None, second: Decimal | None) -> bool:
            if first is None or second is None:
                return False
            slack = self._share * scale_of(self._problem, second)
            return excess(first, second) > (slack if width is None else min(slack, width / _MARGIN))

        def excludes_optimum(bounds: tuple[Decimal | None, Decimal | None]) -> bool:
            return above(bounds[0], proof.upper_bound) or above(proof.lower_bound, bounds[1])

        if lower is not None and (proof.lower_bound is None or above(lower, proof.lower_bound)):
            yield f"its points do not prove the lower bound {lower}"
        if upper is not None and (proof.upper_bound is None or above(proof.upper_bound, upper)):
            yield f"its points do not prove the upper bound {upper}"
        if lower not in (None, saved.lower_bound) or upper not in (None, saved.upper_bound):
            yield "its bounds are not those of its own proof"
        if excludes_optimum(_bracket(saved)):
            yield "its bounds exclude the optimum"
        elif any(excludes_optimum((step.lower_bound, step.upper_bound)) for step in saved.steps):
            yield "the bounds of a step exclude the optimum"

    def _false_ending(self, proof: Proof, second_ending: Termination | None) -> Iterator[str]:
        """The saved point is judged by the bounds that were proved here, widened to hold its value."""
        saved, claimed, value = self._saved, self._saved.termination, self._saved.objective
        if not claimed.answered:
            return
        lower, upper = _bracket(proof)
        widened = Proof(None if lower is None else min(lower, value), None if upper is None else max(upper, value))
        facts = replace(saved, lower_bound=None, upper_bound=None, proof=widened, nearby=self._nearby)
        found = verdict(replace(facts, certificates=tuple(self._in_turn)))
        shown = {found} | {second_ending} - {Termination.OPTIMAL}
        if shown & {Termination.INFEASIBLE, Termination.UNBOUNDED}:
            shown.add(Termination.INFEASIBLE_OR_UNBOUNDED)
        if claimed not in shown:
            yield f"its points and certificates make it {found}, not {claimed}"

    @cached_property
    def _nearby(self) -> Nearby | None:
        """A face that holds only to within rounding has no certificate, so a second run must come to the same value."""
        from prviewer.method.solve import refine

        saved, claimed = self._saved, self._saved.nearby
        if claimed is None or not claimed.is_on_a_face:
            return claimed
        settings = replace(saved.settings, time_limit_seconds=self._settings.time_limit_seconds)
        found = refine(self._problem, saved.start, settings, should_stop=self._should_stop).nearby
        slack = _SAME_FACE * scale_of(self._problem, claimed.objective)
        return replace(
            claimed,
            is_on_a_face=bool(
                found and found.is_on_a_face and abs(excess(found.objective, claimed.objective)) <= slack
            ),
        )

    def _false_statuses(self) -> Iterator[str]:
        for side, told in _sides(self._saved.diagnosis):
            if told.status is SideStatus.UNDECIDED or told.status in self._shown(side, told):
                continue
            found = dict(_sides(self._second_diagnosis))[side]
            if told.status is not found.status and told.status not in _statuses(list(found.certificates)):
                yield f"nothing backs its diagnosis of side {side} as {told.status}"

    def _shown(self, side: Side, told: SideDiagnosis) -> set[SideStatus]:
        """By its certificates. A run that had no need of one for a strictly feasible side has its points."""
        shown = _statuses(self._passed(side, list(told.certificates)))
        if not shown and not self._faces.of(side):
            saved, faces = self._saved, self._faces
            point = faces.restrict(saved.bounding_point or saved.solution).of(side)
            if point is not None and prove_interior(faces.core, side, point):
                shown.add(SideStatus.STRICTLY_FEASIBLE)
        return shown

    @cached_property
    def _second_diagnosis(self) -> Diagnosis:
        from prviewer.method.diagnosis.sides import diagnose

        return diagnose(self._problem, self._settings)


def _statuses(chain: list[Certificate]) -> set[SideStatus]:
    """What a chain of one side shows, once it has passed its checks."""
    kinds = {each.kind for each in chain}
    if CertificateKind.RAY in kinds:
        return {SideStatus.INFEASIBLE, SideStatus.NO_INTERIOR}
    if CertificateKind.REDUCING_DIRECTION in kinds:
        return {SideStatus.NO_INTERIOR}
    return {SideStatus.STRICTLY_FEASIBLE} if kinds else set()


def _narrowest(first: Proof, second: Proof) -> Proof:
    lower = max((each for each in (first.lower_bound, second.lower_bound) if each is not None), default=None)
    upper = min((each for each in (first.upper_bound, second.upper_bound) if each is not None), default=None)
    why_no_lower = (first.why_no_lower or second.why_no_lower) * (lower is None)
    why_no_upper = (first.why_no_upper or second.why_no_upper) * (upper is None)
    return Proof(lower, upper, why_no_lower, why_no_upper, first.seconds + second.seconds)


def _sides(diagnosis: Diagnosis | None) -> list[tuple[Side, SideDiagnosis]]:
    return [] if diagnosis is None else [(Side.X, diagnosis.x_side), (Side.Y, diagnosis.y_side)]


def _bracket(holder: Result | Proof) -> tuple[Decimal | None, Decimal | None]:
    return holder.lower_bound, holder.upper_bound

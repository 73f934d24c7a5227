"""Every sentence that the method says to a user. What was checked is stated as fact, and the rest is hedged."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from prviewer.model.problem import Problem, Side
from prviewer.model.result import Certificate, CertificateKind, Nearby, Result, SideStatus, Termination, exclusion
from prviewer.model.steps import DOUBLE_DOUBLE, StepKind
from prviewer.model.verdict import unproved_rays
from prviewer.proof.certificates import RAY_DEFECT

_HALTS = {
    Termination.INTERRUPTED: "it was stopped",
    Termination.TIME_LIMIT: "time ran out",
    Termination.ITERATION_LIMIT: "a limit on probes or rescalings was reached",
}
_AS_WRITTEN = "taken exactly as written, the optimum is proved to be "


def subject(problem: Problem, side: Side) -> str:
    """A side's name, to begin a sentence with."""
    return problem.name_of(side).capitalize()


def of_run(run: Result) -> str:
    """The outcome, its evidence and the next move."""
    if run.termination.answered and run.termination is not Termination.OPTIMAL:
        return " ".join(filter(None, [decided_by_rounding(run), _no_optimum(run), _nearby(run)]))
    sentences = [decided_by_rounding(run), _outcome(run), _progress(run), _advice(run), _bounds(run), *_sides(run)]
    return " ".join(filter(None, [*sentences, _size(run), _nearby(run)]))


def decided_by_rounding(run: Result) -> str:
    """The first sentence, if the data as written and the data that were meant have different verdicts."""
    rays, has_ray = unproved_rays(run), run.termination.answered and run.termination is not Termination.OPTIMAL
    if not run.problem.looks_rounded:
        return ""
    if rays and not has_ray and (run.proved or run.settings.data == "rounded"):
        meant = "infeasible" if rays[0].side is run.problem.side else "unbounded or infeasible"
        alone = "Only the rounding of the data gives this problem an optimum: to within that" * run.proved
        return f"{alone or 'To within the rounding of the data'}, it seems {meant}."
    if has_ray and run.nearby is not None:
        value, doubt = nearby_value(run.nearby)
        verdict = f"Only the rounding of the data makes this problem {run.termination.replace('_', ' ')}"
        return f"{verdict}: the value meant seems to be {value}, to within {doubt}, which --data rounded answers with."
    return ""


def nearby_value(nearby: Nearby) -> tuple[str, str]:
    """The value, and how far that very text may be from either bound."""
    width = Context(1, ROUND_CEILING).subtract(nearby.upper_bound, nearby.lower_bound)
    digits = 12 if nearby.is_on_a_face else 9
    shown = Context(min(max(nearby.objective.adjusted() - width.adjusted() + 2, digits), 16)).plus(nearby.objective)
    up = Context(1, ROUND_CEILING)
    return f"{shown:g}", f"{max(up.subtract(nearby.upper_bound, shown), up.subtract(shown, nearby.lower_bound)):g}"


def as_written(relation: str, bound: Decimal) -> str:
    return f"{_AS_WRITTEN}{relation} {_outward(relation, bound)}"


def _outward(relation: str, bound: Decimal) -> str:
    return f"{Context(17, ROUND_FLOOR if relation == 'at least' else ROUND_CEILING).plus(bound):g}"


def _outcome(run: Result) -> str:
    match run.termination:
        case Termination.OPTIMAL:
            return "Refined, for the data as they were meant." if run.answers_for_nearby else "Refined."
        case Termination.TIME_LIMIT:
            is_early = run.seconds < 0.9 * (run.settings.time_limit_seconds or 0)
            return "The next step would have overrun the time limit." if is_early else "Time ran out."
        case Termination.ITERATION_LIMIT:
            return "A limit on probes or rescalings was reached."
        case Termination.INTERRUPTED:
            return "Stopped, with the best point kept."
        case Termination.NUMERICAL_ERROR:
            return "A step failed numerically, and the best point is kept."
    if run.proved and unproved_rays(run):
        return "The point that was found is feasible only as the last bits of the data fell."
    if run.quality.worst_error <= run.settings.tolerance:
        return "The errors are small, but no bounds confirm the value."
    return f"Stalled short of the tolerance {run.settings.tolerance:g}."


def _progress(run: Result) -> str:
    error, first, count = run.quality.worst_error, run.steps[0].quality.worst_error, len(run.steps) - 1
    steps, digits = f"{count} step{'s' * (count != 1)}", max(step.digits for step in run.steps)
    steps += f", with up to {digits} digits" * (digits > DOUBLE_DOUBLE)
    if run.start is None:
        return f"From no start, the worst DIMACS error came to {error:.1e} in {steps}."
    if error == first:
        return f"The start is returned unchanged, with a worst DIMACS error of {error:.1e}."
    if any(step.kind is StepKind.COLD_START for step in run.steps):
        return f"The start had to be dropped. Without it, the worst DIMACS error came to {error:.1e} in {steps}."
    return f"The worst DIMACS error {'fell' if error < first else 'went'} from {first:.1e} to {error:.1e} in {steps}."


def _advice(run: Result) -> str:
    return "Raise the limit to go further." * (run.termination in (Termination.TIME_LIMIT, Termination.ITERATION_LIMIT))


def _bounds(run: Result) -> str:
    lower, upper = run.lower_bound, run.upper_bound
    if excluded := exclusion(run):
        relation, bound = ("at least", lower) if excluded.startswith("below") else ("at most", upper)
        assert bound is not None
        return f"This point's value is not the optimum, which is proved to be {relation} {_outward(relation, bound)}."
    if lower is None or upper is None or run.answers_for_nearby:
        return ""
    if run.termination is Termination.OPTIMAL:
        return "Both bounds are proved."
    if lower == upper:
        return "Both bounds are proved, and equal."
    return f"Both bounds are proved, and lie at most {Context(2, ROUND_CEILING).subtract(upper, lower):.1e} apart."


def _sides(run: Result) -> list[str]:
    sides = (run.diagnosis.x_side, run.diagnosis.y_side) if run.diagnosis else ()
    told = []
    for found in sides:
        if found.status is SideStatus.NO_INTERIOR or (found.status is SideStatus.UNDECIDED and found.certificates):
            told.append(found.message)
    if _both_lack_interior(run) and not run.problem.is_linear and run.proved:
        told.append("The bounds are those of your problem: its dual may have another optimum.")
    return told


def _both_lack_interior(run: Result) -> bool:
    return len({each.side for each in run.certificates if each.kind is CertificateKind.REDUCING_DIRECTION}) == 2


def _size(run: Result) -> str:
    """Completion makes a point huge only if nothing smaller would do."""
    if run.termination is Termination.NO_INTERIOR and run.proved and exclusion(run):
        return "No point near the optimum could be returned. It may be too large: entries are held up to 1e150."
    if run.problem.is_linear or run.bounding_point is None or not run.certificates:
        return ""
    for side in [run.problem.side] if _both_lack_interior(run) else Side:
        sizes = [
            0.0 if part is None else abs(part.hi).max(initial=0)
            for part in (run.solution.of(side), run.bounding_point.of(side))
        ]
        if sizes[1] and sizes[0] > 1e8 * sizes[1]:
            growth = f"{'X' if side is Side.X else 'y'} grew to {sizes[0]:.0e} as the error fell"
            return f"The optimum of {run.problem.name_of(side)} seems not to be attained: {growth}."
    return ""


def _nearby(run: Result) -> str:
    if (nearby := run.nearby) is None:
        return ""
    value, doubt = nearby_value(nearby)
    among = f"Among points of size up to {nearby.size:g} the value is {value}, to within {doubt}"
    rays = [each for each in run.certificates if each.kind is CertificateKind.RAY]
    told = [why for why in (run.proof.why_no_lower, run.proof.why_no_upper) if why.startswith(_AS_WRITTEN)]
    if run.answers_for_nearby and nearby.is_on_a_face:
        among = f"To within their rounding the data have no interior, and on that face the optimum is {value}"
    if run.answers_for_nearby and (rays or told):
        written = told[0] if told else f"taken exactly as written, {run.problem.name_of(rays[0].side)} is infeasible"
        why = "that comes from the rounding of the data, as far as can be told"
        return f"{among}, and that is the answer given. But {written}: {why}."
    if run.answers_for_nearby:
        return f"{among}." if nearby.is_on_a_face else f"{among}, whatever the rounding of the data."
    lower, upper = run.lower_bound, run.upper_bound
    if decided_by_rounding(run):
        return ""
    if (lower is not None and lower > nearby.upper_bound) or (upper is not None and upper < nearby.lower_bound):
        differs = f"{among}. The data as written differ from that by way of huge points or tiny margins"
        if run.settings.data == "rounded" or not run.problem.looks_rounded:
            return f"{differs}, and no rounding of them accounts for it."
        return f"{differs}: they look rounded, so that value may be the one meant, and --data rounded answers with it."
    return f"{among}, if the optimum is attained among them."


def _no_optimum(run: Result) -> str:
    side = run.problem.side if run.termination is Termination.INFEASIBLE else run.problem.side.opposite
    shown, is_ = (
        _evidence([each for each in run.certificates if each.side is side]),
        "is" if run.verdict_proved else "seems",
    )
    subject = "As written, it" if decided_by_rounding(run) else "The problem"
    if run.termination is Termination.INFEASIBLE:
        return f"{subject} {is_} infeasible{': no point meets its constraints' * run.verdict_proved}. {shown}"
    if run.termination is Termination.UNBOUNDED:
        return f"{subject} {is_} unbounded: it has a feasible point, and its dual {is_} infeasible. {shown}"
    return f"{subject} {is_} infeasible or unbounded: its dual {is_} infeasible. {shown} No feasible point was found."


def _evidence(chain: Sequence[Certificate]) -> str:
    """For a chain that ends in a ray."""
    standing = "proved in rigorous arithmetic"
    if not chain[-1].proved:
        left_open = f"points some {1 / RAY_DEFECT:.0e} times larger than the data suggest"
        standing = f"checked but not proved: it leaves open {left_open}"
    if len(chain) == 1:
        return f"A Farkas certificate (a ray) shows this, {standing}."
    return f"That is shown by {_directions(len(chain) - 1)} and a ray on the face that is left, {standing}."


def infeasible(name: str, chain: Sequence[Certificate]) -> str:
    return f"{name} {'is' if chain[-1].proved else 'seems'} infeasible. {_evidence(chain)}"


def suspected(name: str) -> str:
    return f"{name} may be infeasible: it has a ray to 20 digits, which could be neither proved nor refuted."


def infeasible_as_meant(name: str) -> str:
    return f"{name} seems infeasible: it has a ray to within the rounding of the data, though not exactly."


def strictly_feasible(name: str, margin: float | None) -> str:
    room = f", with a margin of {margin:.1e}" if margin else ""
    return f"{name} is strictly feasible{room}. The point is proved."


def no_interior(name: str, directions: int, feasible_on_face: bool) -> str:
    verdict = f"{name} has no interior (Slater's condition fails), as an exact reducing direction proves."
    return (
        f"{verdict} It is feasible, on the face exposed by {_directions(directions)}." if feasible_on_face else verdict
    )


def thin(name: str, margin: float) -> str:
    return (
        f"{name} has no interior to working precision. A strictly feasible point is proved to exist, but the "
        f"margin is at most {_rounded_up(margin)}, which rounding the data to doubles can undo."
    )


def seems_thin(name: str, margin: float) -> str:
    return (
        f"{name} has no interior to working precision: its margin is at most {_rounded_up(margin)}. "
        "It may be weakly feasible or weakly infeasible."
    )


def undecided(name: str, halt: Termination | None) -> str:
    return f"{name} is undecided{f', because {_HALTS[halt]}' if halt in _HALTS else ''}."


def _rounded_up(value: float) -> str:
    return f"{Context(1, ROUND_CEILING).create_decimal_from_float(max(value, 1e-30)):.0e}"


def _directions(count: int) -> str:
    return "one reducing direction" if count == 1 else f"{count} reducing directions"

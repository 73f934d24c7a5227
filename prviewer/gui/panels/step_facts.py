"""What there is to say of one place on the timeline: a step, or the result with its best point and its proof."""

from decimal import Decimal

from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.summaries.feasibility import result_accounts
from prviewer.analysis.summaries.optimum import Lines, further_lines
from prviewer.analysis.wording.digits import agreeing_digits, bound_texts, decimal_text, length
from prviewer.analysis.wording.words import capitalised, counted, ending_words, kind_text
from prviewer.gui.state.history import History
from prviewer.model.problem import Problem, Side
from prviewer.model.quality import Quality, error_names
from prviewer.model.result import Proof, Result, SideStatus, exclusion
from prviewer.model.steps import Outcome, Step
from prviewer.numerics.rational import exactly

PROVED = "proved"

_OUTCOMES = {
    Outcome.EPSILON_CERTIFICATE: "too thin to tell",
    Outcome.UNUSABLE: "unusable point",
    Outcome.UNDECIDED: "undecided",
    Outcome.RAY: "Farkas certificate",
    Outcome.REDUCING_DIRECTION: "reducing direction",
}


def what_happened(problem: Problem, step: Step) -> str:
    if step.probe is None:
        return kind_text(step)
    if side := {Outcome.FOUND_X: Side.X, Outcome.FOUND_Y: Side.Y}.get(step.probe.outcome):
        return f"{problem.name_of(side)}: new point"
    return f"probe: {_OUTCOMES[step.probe.outcome]}"


class StepFacts:
    def __init__(self, history: History, index: int) -> None:
        result, step = history.result, history.result.steps[min(index, len(history) - 1)]
        self.problem, self.first = result.problem, result.steps[0].quality
        self.is_result, self.has_optimum = history.is_outcome(index), may_have_optimum(result)
        self.theta = step.probe.theta if step.probe else None
        self.title = f"Step {index}: {what_happened(result.problem, step)}"
        self.lower, self.upper = step.lower_bound, step.upper_bound
        self.proof = _implied(result.proof, self.lower, self.upper)
        self.quality, self.for_doubles = step.quality, step.point
        self.excluded, self.more = "", []
        if self.is_result:
            self.excluded = exclusion(result)
            self.more = further_lines(result) if self.has_optimum else _evidence(result)
            ending = "" if self.has_optimum else f": {ending_words(result)}"
            self.title, self.theta = f"Result{ending}, after {counted(len(history) - 1, 'step')}", None
            self.lower, self.upper, self.proof = result.lower_bound, result.upper_bound, result.proof
            self.quality, self.for_doubles = result.quality, result.solution_for_doubles or result.solution
        is_sharp = self.is_result and result.exact and result.exact.sharp
        self.fraction = str(exactly(result.exact.lower_bound)) if result.exact and is_sharp else ""
        """The exact optimum."""

    @property
    def objective(self) -> Decimal:
        return self.quality.objective(self.problem.side)

    @property
    def bounds(self) -> tuple[str, str]:
        return bound_texts(self.lower, self.upper, length(self.lower, self.upper))

    @property
    def agreed(self) -> str:
        """The digits of the optimum that the bounds settle."""
        count = agreeing_digits(self.lower, self.upper)
        return decimal_text(self.lower, count) if count and self.lower is not None else ""

    def standings(self) -> tuple[str, str]:
        """Of the lower and of the upper bound."""
        return (
            _standing(self.lower, self.proof.lower_bound, self.proof.why_no_lower),
            _standing(self.upper, self.proof.upper_bound, self.proof.why_no_upper),
        )

    def measures(self) -> list[tuple[str, float, float]]:
        """Each has a name, its value at the start, and its value here."""
        names = [*map(capitalised, error_names(self.problem)), "Least eigenvalue of X", "Least eigenvalue of Z"]
        return list(zip(names, _measures(self.first), _measures(self.quality), strict=True))

    def text(self) -> str:
        if not self.has_optimum and self.is_result:
            return "\n".join([self.title, *map("\t".join, self.more)])
        bounds = zip(("Lower", "Upper"), self.bounds, self.standings(), strict=True)
        lines = [self.title, *(f"{end} bound\t{digits}\t{standing}" for end, digits, standing in bounds)]
        lines += [f"Objective\t{self.objective}\t{self.excluded}".rstrip(), *map("\t".join, self.more)]
        lines += [] if self.theta is None else [f"θ\t{self.theta}"]
        return "\n".join([*lines, *(f"{name}\t{here!r}" for name, _, here in self.measures())])


def _implied(final: Proof, lower: Decimal | None, upper: Decimal | None) -> Proof:
    """A step's bound is proved if it is no tighter than the one that the run ended by proving."""
    return Proof(
        lower if lower is not None and final.lower_bound is not None and lower <= final.lower_bound else None,
        upper if upper is not None and final.upper_bound is not None and upper >= final.upper_bound else None,
    )


def _standing(bound: Decimal | None, proved: Decimal | None, why_not: str) -> str:
    if proved is not None:
        return PROVED
    return ("not proved" if bound is not None else "none") + (f": {why_not}" if why_not else "")


def _measures(quality: Quality) -> list[float]:
    return [*quality.dimacs, quality.min_eigenvalue_x, quality.min_eigenvalue_z]


def _evidence(result: Result) -> Lines:
    """The infeasible side's certificate, and then what is known of the other."""
    accounts = sorted(result_accounts(result), key=lambda account: account.status is not SideStatus.INFEASIBLE)
    return [
        (f"{each.title}: {each.status_text}", "; ".join(text for label, text in each.lines if _is_proof(label)))
        for each in accounts
        if any(_is_proof(label) for label, _ in each.lines)
    ]


def _is_proof(label: str) -> bool:
    return label.startswith(("Certificate", "Evidence"))

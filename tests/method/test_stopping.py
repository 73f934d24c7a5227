"""Stop is heard in every phase, and what was proved is never lost."""

import inspect
from fractions import Fraction
from itertools import count

import numpy as np
import pytest
from ill_posed_problems import bisection, duality_gap, golden, spoiled, weakly_infeasible

from prviewer import Settings, certify, diagnose, refine
from prviewer.model.problem import Side
from prviewer.session.audit import audit

pytestmark = pytest.mark.usefixtures("asked_at_every_poll")


class StopInside:
    """Asks to stop the first time that it is asked from within a module."""

    def __init__(self, module):
        self._module, self.is_heard = f"prviewer.{module}", False

    def __call__(self):
        frame = inspect.currentframe()
        while frame and not self.is_heard:
            self.is_heard, frame = frame.f_globals["__name__"] == self._module, frame.f_back
        return self.is_heard


@pytest.fixture
def no_grace(monkeypatch):
    """No time is left for a proof after a stop."""
    monkeypatch.setattr("prviewer.method.iteration_log._grace", lambda _: 0.0)


@pytest.mark.usefixtures("no_grace")
@pytest.mark.parametrize(
    "module",
    [
        "proof.reformulations.faces",
        "proof.prover",
        "proof.exact_points",
        "numerics.elimination",
        "numerics.definite",
        "numerics.long",
        "method.stages.multiprecision",
    ],
)
def test_a_stop_is_heard_at_once_in_each_phase(module):
    case, stop, late = spoiled(1, Side.X), StopInside(module), []
    result = refine(
        case.problem, None, Settings(tolerance=1e-60), on_step=lambda _: late.append(stop.is_heard), should_stop=stop
    )
    assert stop.is_heard and result.termination == "interrupted" and sum(late) <= 1
    assert result.lower_bound is None or result.lower_bound <= case.optimum
    assert result.upper_bound is None or result.upper_bound >= case.optimum
    assert audit(case.problem, result).failed_claims == ()


@pytest.mark.usefixtures("no_grace")
def test_a_stop_is_heard_while_exact_points_are_sought():
    result, stop = refine(bisection(6)), StopInside("proof.exact_points")
    assert certify(result).exact.sharp
    assert not certify(result, should_stop=stop).exact.sharp and stop.is_heard


@pytest.mark.usefixtures("no_grace")
def test_a_stop_is_heard_while_a_diagnosis_proves_a_face():
    found = diagnose(weakly_infeasible(), should_stop=(stop := StopInside("proof.reformulations.faces")))
    assert stop.is_heard and found.x_side.status != "infeasible" and found.y_side.status == "undecided"


@pytest.mark.usefixtures("no_grace")
def test_a_stop_at_any_moment_gives_a_result_though_one_face_lies_within_another():
    problem, asked = duality_gap(), count()
    refine(problem, should_stop=lambda: next(asked) < 0)
    for moment in np.linspace(0, next(asked), 12).astype(int):
        calls = count()
        result = refine(problem, should_stop=lambda calls=calls, moment=moment: next(calls) >= moment)
        assert result.termination in ("interrupted", "optimal")
        assert (result.lower_bound or 0) <= 1 <= (result.upper_bound or 1)


PROBLEMS = {
    "plain": golden,
    "face": lambda: bisection(6),
    "gap": duality_gap,
    "hidden": lambda: spoiled(1, Side.Y).problem,
}


@pytest.mark.parametrize("tolerance", [1e-16, 1e-60])
@pytest.mark.parametrize("name", PROBLEMS)
def test_a_continued_run_never_loses_a_bound(name, tolerance):
    first = refine(PROBLEMS[name](), settings=Settings(tolerance=tolerance))
    hair = Fraction(tolerance) / 10**8 * (1 + abs(Fraction(first.objective)))
    at_once, further = Settings(tolerance=tolerance, time_limit_seconds=0), Settings(tolerance=1e-80)
    for settings, polls in ((at_once, None), (first.settings, None), (further, 10), (further, 100)):
        asked = count()
        second = refine(first.problem, first, settings, should_stop=lambda a=asked, polls=polls: next(a) == polls)
        held = [second.objective] * (second.termination == "optimal")  # bounds are widened to hold an optimal value
        assert second.lower_bound >= Fraction(min([first.lower_bound, *held])) - hair
        assert second.upper_bound <= Fraction(max([first.upper_bound, *held])) + hair


def test_a_continued_run_never_loses_a_ray():
    first = refine(weakly_infeasible())
    assert refine(first.problem, first, Settings(time_limit_seconds=0)).termination == first.termination == "infeasible"

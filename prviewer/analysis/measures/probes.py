"""What went on inside a probe, and what each probe of a run cost."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from prviewer.analysis.wording.digits import decimal_text
from prviewer.analysis.wording.terms import model_side
from prviewer.analysis.wording.words import counted, rough
from prviewer.method.presets import PRESETS, XI
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Result
from prviewer.model.steps import Attempt, Outcome, Probe
from prviewer.numerics.numbers import Bools, Floats, Ints

_ENDING_WORDS = {
    "inside": "found the point that the model seeks",
    "alternative": "found a point of the other side",
    "cut": "cut, and rescaled",
    "exhausted": "ran out of iterations",
}
_OUTCOME_WORDS = {
    Outcome.FOUND_X: "found a strictly feasible X",
    Outcome.FOUND_Y: "found a strictly feasible y",
    Outcome.EPSILON_CERTIFICATE: "any solution at this θ is too near the boundary to find, which proves no bound",
    Outcome.UNUSABLE: "found a point, which failed its check in double-double",
    Outcome.UNDECIDED: "undecided: it used up its rescalings, or was stopped",
    Outcome.RAY: "found an improving ray",
    Outcome.REDUCING_DIRECTION: "found a reducing direction",
}


@dataclass(frozen=True, eq=False)
class ProbeCosts:
    steps: Ints
    iterations: Ints
    outcomes: NDArray[np.str_]


@dataclass(frozen=True, eq=False)
class ProbeTrace:
    """One entry for each iteration, through all the probe's attempts."""

    xi: Floats
    """NaN at an iteration that found a point."""
    attempts: Ints
    cuts: Bools
    thresholds: Floats
    """What ξ had to be below for a cut."""

    @property
    def continues(self) -> Bools:
        """Whether the next ξ belongs to the same attempt."""
        same = (np.diff(self.attempts) == 0) & ~np.isnan(self.xi[1:] + self.xi[:-1])
        return np.append(same, False)[: len(self.xi)]


def iterations(probe: Probe) -> int:
    return sum(attempt.iterations for attempt in probe.attempts)


def probe_costs(result: Result) -> ProbeCosts:
    probes = {index: step.probe for index, step in enumerate(result.steps) if step.probe}
    return ProbeCosts(
        np.array(list(probes), np.intp),
        np.array([iterations(probe) for probe in probes.values()], np.intp),
        np.array([probe.outcome.value for probe in probes.values()], np.str_),
    )


def probe_trace(probe: Probe, preset: str) -> ProbeTrace:
    lengths = np.array([attempt.iterations for attempt in probe.attempts], np.intp)
    xi, cuts = np.full(lengths.sum(), np.nan), np.zeros(lengths.sum(), bool)
    for attempt, first in zip(probe.attempts, np.cumsum(lengths) - lengths, strict=True):
        end = first + len(attempt.best_xi)
        xi[first:end] = attempt.best_xi
        if attempt.ending == "cut" and attempt.best_xi:
            cuts[end - 1] = True
    thresholds = np.concatenate([np.empty(0), *(_thresholds(attempt, preset) for attempt in probe.attempts)])
    return ProbeTrace(xi, np.repeat(np.arange(len(lengths)), lengths), cuts, thresholds)


def threshold_text(preset: str) -> str:
    return f"a cut needs ξ ≤ ¼, or ξ < 1 after {PRESETS[preset].relax_after} iterations"


def ending_text(probe: Probe, attempt: int) -> str:
    ending = probe.attempts[attempt].ending
    if ending == "cut" and attempt + 1 == len(probe.attempts):
        return "a cut, at which the probe ended"
    return _ENDING_WORDS.get(ending, ending)


def preset_of(probe: Probe, last_preset: str) -> str:
    """A run keeps only its last settings, and may have begun with another preset. Its cuts then show which."""
    presets = sorted(PRESETS, key=lambda name: name != last_preset)
    fitting = (name for name in presets if all(_fits(each, _thresholds(each, name)) for each in probe.attempts))
    return next(fitting, presets[0])


def _thresholds(attempt: Attempt, preset: str) -> Floats:
    """A forecast's trial point counts as an iteration and leaves no ξ, so the relaxed rule may come one sooner."""
    iteration, relax_after = np.arange(attempt.iterations), PRESETS[preset].relax_after
    sooner = attempt.ending == "cut" and attempt.iterations == relax_after and attempt.best_xi[-1] > XI
    return np.where(iteration < relax_after - sooner, XI, 1.0)


def _fits(attempt: Attempt, thresholds: Floats) -> bool:
    xi = np.array(attempt.best_xi)
    below = (xi <= thresholds[: len(xi)]) & (xi < 1)
    return np.flatnonzero(below).tolist() == [len(xi) - 1] * (attempt.ending == "cut")


def probe_facts(problem: Problem, probe: Probe) -> list[tuple[str, str]]:
    least = min((xi for attempt in probe.attempts for xi in attempt.best_xi), default=None)
    work = f"{counted(iterations(probe), 'iteration')} on {counted(len(probe.attempts), 'scaling')}"
    if probe.forecast_iterations:
        work += f", after {counted(probe.forecast_iterations, 'projection')} for the forecast"
    sought = "X" if model_side(probe.model) is Side.X else "y"
    model = f"seeking a point {sought} of {problem.name_of(model_side(probe.model))} that does better"
    return [
        ("Trial value", f"θ = {decimal_text(probe.theta, 24)}, {model}"),
        ("Outcome", _OUTCOME_WORDS[probe.outcome]),
        ("Work", work),
        ("Best ξ", "none, as no cut was sought" if least is None else rough(least, 3)),
    ]

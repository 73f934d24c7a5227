"""Several runs side by side."""

from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from prviewer.analysis.selection import select
from prviewer.analysis.summaries.optimum import objective_text
from prviewer.analysis.wording.digits import agreeing_digits, bound_texts, width_text
from prviewer.analysis.wording.methods import METHOD_SETTINGS, method_of
from prviewer.analysis.wording.terms import size_text
from prviewer.analysis.wording.words import ending_words, listed, rough
from prviewer.model.problem import Problem
from prviewer.model.result import Result
from prviewer.model.settings import DECLARATIONS, Settings
from prviewer.model.solution import Solution


class Row(NamedTuple):
    label: str
    cells: tuple[str, ...]
    """One for each run."""
    differs: bool


def differences(results: Sequence[Result], finished: Sequence[bool] = ()) -> list[Row]:
    """The problem, the start and the outcome of each run, and the settings on which they differ."""
    columns = [_column(result, results[0]) for result in results]
    for column, has_ended in zip(columns, finished, strict=False):
        column["Termination"] = column["Termination"] if has_ended else "none yet"
    rows = [_row(label, [column[label] for column in columns]) for label in (columns[0] if columns else ())]
    chosen = [setting_texts(result.settings) for result in results]
    settings = [_row(label, [each[label] for each in chosen]) for label in setting_texts(Settings())]
    return [*rows[:4], *(row for row in settings if row.differs), *rows[4:]]


def setting_texts(settings: Settings) -> dict[str, str]:
    """By label."""
    others = {DECLARATIONS[name].label: setting_text(value) for name, value in _beside_method(settings).items()}
    return {"Method": method_of(settings).title} | others


def _beside_method(settings: Settings) -> dict[str, Any]:
    return {name: value for name, value in asdict(settings).items() if name not in METHOD_SETTINGS}


def recipe(result: Result, in_full: bool = False) -> str:
    """Such as "published, cold start". Settings that are as usual are left out, but for the tolerance `in_full`."""
    traits = _traits(result)
    return ", ".join(words for name, (words, usual) in traits.items() if not usual or (in_full and name == "tolerance"))


def distinctions(runs: Sequence[Result]) -> list[str]:
    """A few words for each run on how it differs from the others."""
    traits = [_traits(run) for run in runs]
    telling = [
        name
        for name in (traits[0] if traits else ())
        if len({each[name][0] for each in traits}) > 1 and not all(each[name][1] for each in traits)
    ]
    if "start" in telling and all(_same_start(run, runs[0]) for run in runs):
        telling.remove("start")
    return [", ".join(filter(None, (each[name][0] for name in telling))) for each in traits]


def strangers_text(names: Sequence[str]) -> str:
    """The warning about runs that are compared with one of another problem."""
    subject = f"Run {names[0]} is" if len(names) == 1 else f"Runs {listed(names)} are"
    return f"{subject} of another problem. Each bracket is drawn about its own value." if names else ""


def _traits(result: Result) -> dict[str, tuple[str, bool]]:
    """For each thing that makes a run what it is: some words, and whether it goes without saying."""
    start, values = result.start, _beside_method(result.settings)
    usual, origin = (
        asdict(Settings(preset=result.settings.preset)),
        f"from {_start_name(start)}" if start else "cold start",
    )
    traits = {"method": (method_of(result.settings).short, False), "start": (origin, False)}
    parameters = " ".join(start.origin.parameters.split()) if start and start.origin else ""
    traits["parameters"] = parameters, not parameters
    for name, value in values.items():
        label = "tol" if name == "tolerance" else DECLARATIONS[name].label.lower()
        traits[name] = f"{label} {setting_text(value)}", value == usual[name]
    return traits


def _start_name(start: Solution) -> str:
    return start.source or (start.origin.solver if start.origin else "a start")


def _same_start(one: Result, other: Result) -> bool:
    """A session and a file may name one point differently."""
    return one.start is other.start or (one.start_dimacs is not None and one.start_dimacs == other.start_dimacs)


def _row(label: str, cells: list[str]) -> Row:
    return Row(label, tuple(cells), len(set(cells)) > 1)


def _column(result: Result, first: Result) -> dict[str, str]:
    problem, start, lower, upper = result.problem, result.start, result.lower_bound, result.upper_bound
    low, high = bound_texts(lower, upper)
    proof, dropped = result.proof, ", dropped" * (select(result, None).start_dropped_at is not None)
    proved = [name for name, bound in (("lower", proof.lower_bound), ("upper", proof.upper_bound)) if bound is not None]
    renamed = problem.name == first.problem.name and not same_problem(problem, first.problem)
    return {
        "Problem": (problem.name or "unnamed") + " (other data)" * renamed,
        "Size": size_text(problem),
        "Start": "none" if start is None else _start_name(start) + dropped,
        "Start's worst error": "none" if start is None else rough(result.steps[0].quality.worst_error),
        "Termination": ending_words(result),
        "Worst error": rough(result.quality.worst_error),
        "Objective": objective_text(result),
        "Difference from the first run's": rough(result.objective - first.objective),
        "Lower bound": low,
        "Upper bound": high,
        "Width": width_text(lower, upper) or "none",
        "Agreeing digits": str(agreeing_digits(lower, upper)),
        "Bounds proved": "both" if len(proved) == 2 else f"{proved[0]} only" if proved else "neither",
        "Steps": f"{len(result.steps) - 1:,}",
        "Probes": f"{result.probes:,}",
        "Rescalings": f"{sum(len(step.rescalings) for step in result.steps):,}",
        "Seconds": rough(result.seconds, 3),
    }


def setting_text(value: object) -> str:
    if isinstance(value, bool):
        return "on" if value else "off"
    return "none" if value is None else f"{value:g}" if isinstance(value, float) else str(value)


def same_problem(one: Problem, other: Problem) -> bool:
    def arrays(problem: Problem) -> tuple[np.ndarray, ...]:
        data = problem.b, problem.cost.values, problem.a.values
        return (
            problem.a.rows,
            problem.a.columns,
            problem.cost.columns,
            *(part for each in data for part in (each.hi, each.lo)),
        )

    alike = (one.blocks, one.sign, one.offset) == (other.blocks, other.sign, other.offset)
    return one is other or (alike and all(map(np.array_equal, arrays(one), arrays(other))))

"""PDLP's SolveLog, read in any of its three forms and laid out as series over one timeline.

PDLP counts the iterations and seconds of each feasibility-polishing phase apart from the main
run's. Here they are put in the order in which they happened.
"""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from prviewer.bridges import extras
from prviewer.formats.common.source import FilePath, blaming, decode, read_bytes
from prviewer.model.errors import InputError
from prviewer.numerics.numbers import Floats

ERRORS = ("primal residual", "dual residual", "duality gap")
"""Quantities that we derive, scaled as the DIMACS errors are. All others have PDLP's field names."""

_PER_ITERATION = ("step_size", "primal_weight")


@dataclass(frozen=True, eq=False)
class Series:
    quantity: str
    candidate: str
    """The kind of point measured, such as "average iterate"; empty for what belongs to the iteration."""
    phase: int
    """0 for the main run; k for the kth polishing phase, which solves a problem of its own."""
    iterations: Floats
    seconds: Floats
    values: Floats


@dataclass(frozen=True)
class Phase:
    """One phase of feasibility polishing."""

    kind: str
    termination: str
    iterations: tuple[float, float]
    seconds: tuple[float, float]


@dataclass(frozen=True, eq=False)
class Curve:
    label: str
    x: Floats
    values: Floats


class SolveLog:
    """A view of one protobuf message, which is kept whole in `message`."""

    def __init__(self, message: Any) -> None:
        self.message = message
        self.termination = enum_words(message, "termination_reason")
        self.phases = tuple(self._phases())

    @property
    def summary(self) -> str:
        log = self.message
        detail = f" ({log.termination_string})" if log.termination_string else ""
        effort = f"{log.iteration_count:,} iterations in {log.solve_time_sec:.2g} s"
        return f'PDLP ended with "{self.termination}"{detail} after {effort}.'

    @cached_property
    def series(self) -> tuple[Series, ...]:
        """Every number that was logged along the way. Restarts are series of ones, with their kind as candidate."""
        rows: dict[tuple[str, str, int], list[tuple[float, float, float]]] = defaultdict(list)
        for phase, iteration, seconds, stats in self._timeline():
            for quantity, candidate, value in self._measurements(stats):
                rows[quantity, candidate, phase].append((iteration, seconds, value))
        return tuple(Series(*key, *np.array(table, dtype=float).T) for key, table in rows.items())

    def of(self, quantity: str) -> list[Series]:
        return [series for series in self.series if series.quantity == quantity]

    def errors(self, measured: Any) -> tuple[float, float, float]:
        """`ERRORS` of one candidate."""
        sizes, primal, dual = self.message.original_problem_stats, measured.primal_objective, measured.dual_objective
        return (
            measured.l2_primal_residual / (1 + sizes.combined_bounds_max),
            measured.l2_dual_residual / (1 + sizes.objective_vector_abs_max),
            abs(primal - dual) / (1 + abs(primal) + abs(dual)),
        )

    def _phases(self) -> Iterator[Phase]:
        main = self.message.iteration_stats
        iterations, seconds = 0, 0.0
        for phase in self.message.feasibility_polishing_details:
            before = bisect_right(main, phase.main_iteration_count, key=lambda stats: stats.iteration_number)
            first = phase.main_iteration_count + iterations
            began = seconds + (main[before - 1].cumulative_time_sec if before else 0.0)
            kind, ending = enum_words(phase, "polishing_phase_type"), enum_words(phase, "termination_reason")
            yield Phase(kind, ending, (first, first + phase.iteration_count), (began, began + phase.solve_time_sec))
            iterations, seconds = iterations + phase.iteration_count, seconds + phase.solve_time_sec

    def _timeline(self) -> Iterator[tuple[int, float, float, Any]]:
        log, details = self.message, self.message.feasibility_polishing_details
        done, iterations, seconds, reached = 0, 0, 0.0, -1
        for stats in log.iteration_stats:
            while done < len(details) and details[done].main_iteration_count < stats.iteration_number:
                iterations += details[done].iteration_count
                seconds += details[done].solve_time_sec
                done += 1
            reached = stats.iteration_number + iterations
            yield 0, reached, stats.cumulative_time_sec + seconds, stats
        for number, (phase, detail) in enumerate(zip(self.phases, details, strict=True), 1):
            for stats in detail.iteration_stats:
                yield (
                    number,
                    phase.iterations[0] + stats.iteration_number,
                    phase.seconds[0] + stats.cumulative_time_sec,
                    stats,
                )
        if log.HasField("solution_stats") and log.solution_stats.iteration_number > reached:
            yield 0, log.solution_stats.iteration_number, log.solution_stats.cumulative_time_sec, log.solution_stats

    def _measurements(self, stats: Any) -> Iterator[tuple[str, str, float]]:
        for quantity in _PER_ITERATION:
            yield quantity, "", getattr(stats, quantity)
        if stats.restart_used > 1:  # neither unspecified nor NO_RESTART
            yield "restart", enum_words(stats, "restart_used"), 1.0
        if not stats.convergence_information:
            return
        yield "cumulative_kkt_matrix_passes", "", stats.cumulative_kkt_matrix_passes
        yield "cumulative_rejected_steps", "", stats.cumulative_rejected_steps
        for measured in stats.convergence_information:
            candidate = enum_words(measured, "candidate_type")
            yield from ((name, candidate, value) for name, value in zip(ERRORS, self.errors(measured), strict=True))
        for kind, records in (
            ("candidate_type", [*stats.convergence_information, *stats.infeasibility_information]),
            ("point_type", stats.point_metadata),
        ):
            for record in records:
                candidate = enum_words(record, kind)
                yield from ((name, candidate, value) for name, value in numbers_in(record).items())


def numbers_in(record: Any) -> dict[str, float]:
    """The plain numbers that are set in a message."""
    fields = record.ListFields()
    return {field.name: value for field, value in fields if isinstance(value, int | float) and not field.enum_type}


def enum_words(record: Any, name: str) -> str:
    """An enumerated field in plain words: POINT_TYPE_AVERAGE_ITERATE is "average iterate"."""
    enum = record.DESCRIPTOR.fields_by_name[name].enum_type
    prefix = enum.values[0].name.removesuffix("UNSPECIFIED")
    return str(enum.values_by_number[getattr(record, name)].name.removeprefix(prefix).replace("_", " ").lower())


def lead_in(log: SolveLog, span: float | None = None) -> list[Curve]:
    """`ERRORS` of the best candidate along the main run, ending at x = 0, where our own steps begin.

    x is in seconds or, given `span`, PDLP's iterations are squeezed into [-span, 0].
    """
    columns = [[series for series in log.of(name) if series.phase == 0] for name in ERRORS]
    if not columns[0]:
        return []
    iterations = np.concatenate([series.iterations for series in columns[0]])
    seconds = np.concatenate([series.seconds for series in columns[0]])
    errors = np.array([np.concatenate([series.values for series in column]) for column in columns])
    order = np.lexsort((errors.max(axis=0), iterations))
    best = order[np.unique(iterations[order], return_index=True)[1]]
    x = (
        seconds[best] - seconds.max()
        if span is None
        else span * ((iterations[best] - iterations.max()) / max(iterations.max(), 1))
    )
    return [Curve(name, x, values[best]) for name, values in zip(ERRORS, errors, strict=True)]


def read_solve_log(path: FilePath) -> SolveLog:
    with blaming(path):
        return parse_solve_log(read_bytes(path))


@lru_cache(maxsize=1)  # several views ask for the log of one run
def parse_solve_log(data: bytes) -> SolveLog:
    """From the binary, text or JSON form."""
    extras.require("ortools")
    from google.protobuf import json_format, text_format
    from google.protobuf.message import DecodeError
    from ortools.pdlp import solve_log_pb2

    with suppress(DecodeError):
        if _has_content(message := solve_log_pb2.SolveLog.FromString(data)):
            return SolveLog(message)
    text, message = decode(data), solve_log_pb2.SolveLog()
    if "\0" in text or "\x08" in text:  # the tag of a first field, which no text has
        raise InputError("it is not a PDLP SolveLog, or it is damaged or cut short")
    try:
        if text.lstrip().startswith("{"):
            json_format.Parse(text, message, ignore_unknown_fields=True)
        else:
            text_format.Parse(text, message, allow_unknown_field=True)
    except (json_format.ParseError, text_format.ParseError, RecursionError) as error:
        line = error.GetLine() if isinstance(error, text_format.ParseError) else None
        raise InputError(f"it cannot be read as a PDLP SolveLog: {str(error)[:200]}", line=line) from None
    if not _has_content(message):
        raise InputError("it is not a PDLP SolveLog, or it is cut short: it has no termination reason or iterations")
    return SolveLog(message)


def _has_content(message: Any) -> bool:
    return bool(message.termination_reason or message.iteration_stats)

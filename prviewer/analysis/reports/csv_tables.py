"""A run's history and the user's named values, as CSV with every digit."""

import csv
from collections.abc import Iterable, Sequence
from decimal import Decimal
from os import PathLike

from prviewer.analysis.measures.probes import iterations
from prviewer.formats.common.atomic import replacing
from prviewer.model.constraint_table import HEADINGS, sheets
from prviewer.model.result import Result
from prviewer.model.steps import Step

HISTORY_COLUMNS = (
    *("step", "seconds", "kind", "lower_bound", "upper_bound", "objective_x", "objective_y"),
    *(f"err{number}" for number in range(1, 7)),
    *("worst_error", "min_eigenvalue_x", "min_eigenvalue_z", "rescalings", "theta", "model", "outcome", "iterations"),
    "digits",
)


def csv_text(cell: str) -> str:
    """Text that a spreadsheet will not run as a formula. It is not for numbers, whose signs it would quote."""
    return f"'{cell}" if cell.startswith(("\t", "\r", "\n")) or cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def write_history_csv(path: str | PathLike[str], result: Result) -> None:
    """A row for each step. Its bounds are those of the run, before the final proof."""
    write_table(path, HISTORY_COLUMNS, map(history_row, result.steps))


def write_values_csv(path: str | PathLike[str], result: Result) -> None:
    """A row for each named quantity of the best point. Cells stay empty under the headings of other tables."""
    found, rows = sheets(result), []
    used = dict.fromkeys(heading for sheet in found for heading in sheet.columns)
    headings = [heading for heading in used if heading not in HEADINGS] + [
        heading for heading in HEADINGS if heading in used
    ]
    for title, names, columns in found:
        for row, name in enumerate(names):
            rows.append(
                [csv_text(title), csv_text(name), *(columns[each][row] if each in columns else "" for each in headings)]
            )
    write_table(path, ["table", "name", *map(csv_text, headings)], rows)


def history_row(step: Step) -> list[str | float | Decimal | None]:
    quality, probe = step.quality, step.probe
    row: list[str | float | Decimal | None] = [step.index, float(step.seconds), step.kind.value]
    row += [step.lower_bound, step.upper_bound, quality.objective_x, quality.objective_y]
    row += map(float, (*quality.dimacs, quality.worst_error, quality.min_eigenvalue_x, quality.min_eigenvalue_z))
    row.append(len(step.rescalings))
    if probe is None:
        return [*row, *[None] * 4, step.digits]
    return [*row, probe.theta, csv_text(probe.model), probe.outcome.value, iterations(probe), step.digits]


def write_table(path: str | PathLike[str], header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow(header)
        writer.writerows(rows)

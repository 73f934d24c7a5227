"""A batch's summary: a CSV file with one row a problem. It is also the record of what is done."""

import csv
import io
import re
from collections.abc import Iterable
from dataclasses import astuple, dataclass, fields, replace
from itertools import islice
from pathlib import Path

from prviewer.analysis.reports.csv_tables import csv_text
from prviewer.formats.common.atomic import replacing
from prviewer.formats.common.source import FilePath, blaming, decode, read_bytes
from prviewer.model.errors import InputError
from prviewer.model.result import Termination

SUMMARY_NAME = "summary.csv"
FAILED = "failed"
PENDING = "pending"
RUNNING = "running"

_HEADER_LINES, _HEADER_BYTES = 10, 1024  # within which the header lies, under a title perhaps
_NUMBER = re.compile(r"-\d+\.?\d*([eE][-+]?\d+)?")


@dataclass(frozen=True)
class Row:
    """Every cell is text, and is empty where there is nothing to say."""

    problem: str
    termination: str
    """A `Termination`, `FAILED`, `RUNNING`, or `PENDING` if the batch has not got to it."""
    objective: str = ""
    lower_bound: str = ""
    upper_bound: str = ""
    proved: str = ""
    worst_error: str = ""
    seconds: str = ""
    start: str = ""
    message: str = ""
    session: str = ""
    solution: str = ""
    """These two are files beside the summary."""
    fingerprint: str = ""
    """Of the input files and the settings."""
    objective_note: str = ""
    """Which bound excludes the objective, if one does."""
    lower_proved: str = ""
    upper_proved: str = ""
    """`proved` is true if both of these are."""
    unused_starts: str = ""
    """The other files named after the problem, each with the reason in brackets."""
    verdict_proved: str = ""
    """Whether the optimum, or the certificate of an infeasible or unbounded problem, is proved."""
    checksum: str = ""
    """Of the session and the solution, as they were written."""

    @property
    def answered(self) -> bool:
        return any(ending.answered and ending == self.termination for ending in Termination)


COLUMNS = tuple(field.name for field in fields(Row))


def write_summary(path: FilePath, rows: Iterable[Row]) -> None:
    with replacing(path) as temporary, temporary.open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file)
        writer.writerow(COLUMNS)
        writer.writerows([cell if _NUMBER.fullmatch(cell) else csv_text(cell) for cell in astuple(row)] for row in rows)


def read_summary(path: FilePath) -> list[Row]:
    with blaming(path):
        return parse_summary(decode(read_bytes(path)))


def parse_summary(text: str) -> list[Row]:
    """It may have been through a spreadsheet."""
    reader = _reader(text)
    try:
        return [
            _completed(Row(**{name: _unguarded(record.get(name) or "") for name in COLUMNS} | _cut_short(record)))
            for record in reader
            if record["problem"] and record["termination"]
        ]
    except csv.Error as error:
        raise InputError(f"it is damaged: {error}", line=reader.line_num) from None


def is_summary(path: FilePath) -> bool:
    try:
        return Path(path).is_file() and bool(_reader(decode(read_bytes(path, _HEADER_BYTES))))
    except InputError:
        return False


def _reader(text: str) -> "csv.DictReader[str]":
    for line in islice(re.finditer(r".+", text), _HEADER_LINES):
        for delimiter in ",;\t":
            names = [name.strip('" ').lower().replace(" ", "_") for name in line[0].split(delimiter)]
            if {"problem", "termination"} <= set(names):
                return csv.DictReader(
                    io.StringIO(text[line.end() :]), names, delimiter=delimiter, skipinitialspace=True
                )
    raise InputError('it is not the summary of a batch, which has the columns "problem" and "termination"')


def _cut_short(record: dict[str, str | None]) -> dict[str, str]:
    """A row that ends before the header does is no record of what was done."""
    return {"fingerprint": ""} if None in record.values() else {}


def _completed(row: Row) -> Row:
    """A summary of version 0.1.0 says only whether both bounds are proved."""
    return replace(row, lower_proved="true", upper_proved="true") if row.proved.lower() == "true" else row


def _unguarded(cell: str) -> str:
    return cell[1:] if cell and csv_text(cell[1:]) == cell else cell

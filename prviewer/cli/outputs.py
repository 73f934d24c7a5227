"""The files that a command writes: tried before the run, and written so that no failure loses the run."""

import os
import secrets
import tempfile
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from prviewer.analysis.reports.csv_tables import write_history_csv, write_values_csv
from prviewer.analysis.reports.latex import folder_files, write_latex
from prviewer.cli import terminal
from prviewer.formats.common.atomic import is_device, replacing, same_file
from prviewer.formats.points.exact_certificate import write_exact
from prviewer.formats.writing import format_for, refuse_problem_suffix, write_certificate, write_solution
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.model.result import Result


@dataclass(frozen=True)
class Output:
    flag: str
    path: Path
    write: Callable[[Path, Result], object]


def requested(arguments: Namespace, problem: Problem) -> list[Output]:
    """The outputs among a command's arguments. The session, which can replace all others, comes first."""
    given = vars(arguments)
    if given.get("format") is not None:
        if given["output"] is None:
            raise InputError("--format needs -o, the file to write")
        format_for(given["output"], given["format"])
    if given.get("output") is not None:
        refuse_problem_suffix(given["output"], given.get("format"))
    writers: dict[str, Callable[[Path, Result], None]] = {
        "session": _write_session,
        "output": partial(write_solution, format=given.get("format")),
        "values": write_values_csv,
        "history": write_history_csv,
        "certificates": _write_certificates,
        "latex": write_latex,
    }
    outputs = [Output(f"--{name}", given[name], write) for name, write in writers.items() if given.get(name)]
    if not (exact := given.get("exact")):
        return outputs
    files = folder_files(exact, problem) if given.get("exact_is_folder") else {exact: write_exact}
    return outputs + [Output("--exact", path, write) for path, write in files.items()]


def refuse_bad_paths(outputs: Sequence[Output], inputs: Iterable[Path | None], continued: Path | None = None) -> None:
    """Raise `InputError` unless each output can be written and harms nothing. A session may replace `continued`."""
    taken = {path: "an input" for path in inputs if path is not None}
    for output in outputs:
        for path, use in taken.items():
            if same_file(path, output.path) and not (output.write is _write_session and path is continued):
                raise InputError(f"{output.flag} would overwrite this file, which is {use}", output.path)
        taken[output.path] = f"also given to {output.flag}"
        if output.write is _write_session and is_device(output.path):
            raise InputError("cannot be written: a session needs an ordinary file", output.path)
        is_folder = output.write is _write_certificates and os.path.lexists(output.path)
        _try_writing(output.path / "certificate" if is_folder else output.path)


def write_all(outputs: Sequence[Output], result: Result, tell: Callable[[str], None]) -> list[Output]:
    """Write each output that can be written, and return those that could not."""
    failed = []
    for output in outputs:
        try:
            output.write(output.path, result)
            tell(f"Wrote {output.path}")
        except InputError as error:
            terminal.complain(str(error))
            failed.append(output)
        except MemoryError:
            terminal.complain(f"{output.path}: cannot be written: too little free memory")
            failed.append(output)
    return failed


def deliver(outputs: Sequence[Output], result: Result, tell: Callable[[str], None]) -> tuple[bool, bool]:
    """Write a new run's outputs, and its session elsewhere if one fails. Whether all were written, and the run safe."""
    failed = write_all(outputs, result, tell)
    has_session = any(output.write is _write_session and output not in failed for output in outputs)
    return not failed, not failed or has_session or _rescue(result)


def _rescue(result: Result) -> bool:
    name = f"prviewer-rescued-{secrets.token_hex(4)}.h5"
    for folder in (Path.cwd, tempfile.gettempdir, Path.home):
        with suppress(InputError, OSError, RuntimeError, MemoryError):
            _write_session(path := Path(folder(), name), result)
            terminal.complain(f"the run is safe in {path}; 'prviewer show' exports from it")
            return True
    terminal.complain("the run could not be saved anywhere else either")
    return False


def _write_session(path: Path, result: Result) -> None:
    from prviewer.session.save import save_session

    save_session(path, result)


def _write_certificates(folder: Path, result: Result) -> None:
    from prviewer.session.audit import saved_certificates

    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made: {error.strerror}", folder) from None
    certificates = saved_certificates(result)
    for place, certificate in enumerate(certificates, 1):
        number = sum(earlier.side is certificate.side for earlier in certificates[:place])
        name = f"{certificate.side}_side-{number}-{certificate.kind}.sol"
        write_certificate(folder / name, result.problem, certificate)


class _OnlyTrying(Exception):
    """Leaves `replacing` before it replaces anything."""


def _try_writing(path: Path) -> None:
    with suppress(_OnlyTrying), replacing(path):
        raise _OnlyTrying

"""Write a run's exact certificate, with the verifier beside it."""

import re
import shlex
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

from prviewer.analysis.reports.latex import Writers, folder_files, verifiable_suffix
from prviewer.analysis.summaries.optimum import exact_text
from prviewer.formats.common.atomic import replacing
from prviewer.formats.points.exact_certificate import write_exact
from prviewer.formats.reading import FileKind, identify
from prviewer.formats.writing import write_problem
from prviewer.gui.files.commands import Files, refuse_inputs
from prviewer.gui.kit.notice import Level, Notice
from prviewer.gui.state.document import Document
from prviewer.gui.state.studies import find_exact
from prviewer.model.errors import InputError
from prviewer.model.result import Exact, Result
from prviewer.session.examples import RESOURCES


def export_exact(files: Files, path: Path, as_folder: bool = False) -> None:
    """Of the run on show. A name that is refused costs no search."""
    document = files.workspace.document
    assert document
    try:
        writers = folder_files(path, document.problem) if as_folder else {}
        for each in (path, *writers):
            refuse_inputs(each, files.inputs())
    except InputError as error:
        files.report(error)
    else:
        find_exact(files.workspace, partial(_write, files, document, path, writers))


def _write(files: Files, document: Document, path: Path, writers: Writers, exact: Exact) -> None:
    if exact.x is None and exact.y is None and not exact.chain:
        files.told.emit(Notice("warning", "No exactly feasible point was found, so nothing was written."))
        return
    result, source = replace(document.result, exact=exact), document.source
    sentences = [f"The exact points are {exact_text(document.problem, exact)}."]

    def work() -> None:
        for each, write in writers.items():
            write(each, result)
        if writers:
            problem, certificate, verifier, _ = (each.name for each in writers)
        else:
            write_exact(path, result)
            problem = str(source.absolute()) if source and _is_verifiable(source) else _write_problem(path, result).name
            certificate, verifier = path.name, _write_verifier(path.parent).name
        sentences.append(f"Saved {path}. In that folder, run: {shlex.join(['python', verifier, problem, certificate])}")

    level: Level = "good" if exact.chain or exact.optimum(document.problem) is not None else "info"
    files.write(path, work, lambda: files.told.emit(Notice(level, " ".join(sentences))))


def _is_verifiable(source: Path) -> bool:
    return bool(re.search(r"\.(dat-s|[mq]ps|cbf)(\.[gx]z)?$", source.name)) and identify(source) is FileKind.PROBLEM


def _write_problem(beside: Path, result: Result) -> Path:
    """It replaces nothing."""
    paths = (
        beside.with_name(f"{beside.stem}-problem{f'-{k}' * (k > 1)}{verifiable_suffix(result.problem)}")
        for k in count(1)
    )
    write_problem(path := next(path for path in paths if not path.exists()), result.problem)
    return path


def _write_verifier(folder: Path) -> Path:
    """The user was not asked about this name, so it replaces nothing."""
    program = (RESOURCES / "verifier.py").read_bytes()
    paths = (folder / f"verify{f'-{number}' * (number > 1)}.py" for number in count(1))
    path = next(path for path in paths if not path.exists() or (path.is_file() and path.read_bytes() == program))
    if not path.exists():
        with replacing(path) as temporary:
            temporary.write_bytes(program)
    return path

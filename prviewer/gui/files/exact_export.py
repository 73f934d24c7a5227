"""Write a run's exact certificate, with the verifier beside it."""

import shlex
from functools import partial
from itertools import count
from pathlib import Path

from prviewer.analysis.summaries.optimum import exact_text
from prviewer.formats.common.atomic import replacing
from prviewer.formats.points.exact_certificate import write_exact_points
from prviewer.formats.reading import FileKind, identify
from prviewer.gui.files.commands import Files, refuse_inputs
from prviewer.gui.kit.notice import Notice
from prviewer.gui.state.document import Document
from prviewer.gui.state.studies import find_exact
from prviewer.model.errors import InputError
from prviewer.model.result import Exact
from prviewer.session.examples import RESOURCES


def export_exact(files: Files, path: Path) -> None:
    """Of the run on show. A name that is refused costs no search."""
    assert files.workspace.document
    try:
        refuse_inputs(path, files.inputs())
    except InputError as error:
        files.report(error)
    else:
        find_exact(files.workspace, partial(_write, files, files.workspace.document, path))


def _write(files: Files, document: Document, path: Path, exact: Exact) -> None:
    if exact.x is None and exact.y is None:
        files.told.emit(Notice("warning", "No exactly feasible point was found, so nothing was written."))
        return
    sentences = [f"The exact points are {exact_text(document.problem, exact)}."]

    def work() -> None:
        write_exact_points(path, document.problem, exact)
        verifier, source = _write_verifier(path.parent), document.source
        problem = str(source.absolute()) if source and identify(source) is FileKind.PROBLEM else "PROBLEM"
        command = shlex.join(["python", verifier.name, problem, path.name])
        sentences.append(f"Saved {path} and {verifier.name}, which reads sparse SDPA and linear MPS files.")
        sentences.append(f"In that folder, run: {command}")

    files.write(path, work, lambda: files.told.emit(Notice("good" if exact.sharp else "info", " ".join(sentences))))


def _write_verifier(folder: Path) -> Path:
    """The user was not asked about this name, so it replaces nothing."""
    program = (RESOURCES / "verifier.py").read_bytes()
    paths = (folder / f"verify{f'-{number}' * (number > 1)}.py" for number in count(1))
    path = next(path for path in paths if not path.exists() or (path.is_file() and path.read_bytes() == program))
    if not path.exists():
        with replacing(path) as temporary:
            temporary.write_bytes(program)
    return path

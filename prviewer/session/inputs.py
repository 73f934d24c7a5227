"""Open whatever holds a problem or a start: a file of any format, or a saved session."""

import os
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

from prviewer.formats import reading
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.model.result import Result
from prviewer.model.solution import Solution

_BLOCKS_NAMED = 4  # enough to recognise a problem by, in one line


def read_problem(path: str | PathLike[str]) -> Problem:
    """The problem in a file, whose format is recognised by its content. A bad file raises `InputError`."""
    return problem_and_run(path)[0]


def problem_and_run(path: str | PathLike[str]) -> tuple[Problem, Result | None]:
    """With the run, if the file is a session."""
    saved = saved_run(path)
    return reading.read_problem(path) if saved is None else saved.problem, saved


def read_solution(path: str | PathLike[str], problem: Problem) -> Solution:
    """A solver's answer to `problem`, or the best point of a saved session. A bad file raises `InputError`."""
    saved = saved_run(path, problem)
    return reading.read_solution(path, problem) if saved is None else saved.solution.changed(source=Path(path).name)


def read_answers(paths: Sequence[Path], problem: Problem) -> list[Solution]:
    """Files that share a name are told apart by their folders."""
    names = [path.name for path in paths]
    sources = [
        f"{path.absolute().parent.name}/{path.name}" if names.count(path.name) > 1 else path.name for path in paths
    ]
    return [read_solution(path, problem).changed(source=source) for path, source in zip(paths, sources, strict=True)]


def saved_run(path: str | PathLike[str], problem: Problem | None = None) -> Result | None:
    """The run in a session file, which must fit `problem` if that is given. None for any other file."""
    is_file = os.path.isfile(path)  # noqa: PTH113 (never raises). A pipe could not be read a second time.
    if not is_file or reading.identify(path) is not reading.FileKind.SESSION:
        return None
    from prviewer.session.load import load_session  # only a session costs the import of h5py

    saved = load_session(path)
    if problem is not None and (saved.problem.blocks, saved.problem.m) != (problem.blocks, problem.m):
        theirs, ours = _outline(saved.problem), _outline(problem)
        raise InputError(f"this session belongs to another problem: it has {theirs}, but the problem has {ours}", path)
    return saved


def _outline(problem: Problem) -> str:
    shown = ", ".join(f"{block.kind} {block.size}" for block in problem.blocks[:_BLOCKS_NAMED])
    more = ", ..." * (len(problem.blocks) > _BLOCKS_NAMED)
    return f"{problem.m} constraints and {len(problem.blocks)} blocks ({shown}{more})"

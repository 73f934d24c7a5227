"""Writing problems, points and certificates, in a format named outright or by the file's suffix."""

import gzip
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

from prviewer.formats.common.atomic import replacing
from prviewer.formats.common.source import PACKERS, FilePath, blaming
from prviewer.formats.points.csdp import csdp_text, dense_initial_point_text
from prviewer.formats.points.matlab_points import write_matlab
from prviewer.formats.points.npz import write_npz
from prviewer.formats.problems.writers import cbf_lines, mps_lines, sdpa_lines
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem, Side
from prviewer.model.result import Certificate, CertificateKind, Result
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.decimals import DIGITS, digits_needed
from prviewer.numerics.rational import Rational
from prviewer.proof.reformulations.standard_form import in_standard_form

Writer = Callable[[BinaryIO, Problem, Solution], None]


@dataclass(frozen=True)
class Format:
    title: str
    suffix: str
    doubles_only: bool
    write: Writer


def _as_text(pieces: Callable[[Problem, Solution], Iterator[str]]) -> Writer:
    return lambda file, problem, solution: file.writelines(piece.encode() for piece in pieces(problem, solution))


FORMATS = {
    "csdp": Format("CSDP solution, all digits", ".sol", False, _as_text(csdp_text)),
    "sdpa": Format("SDPA sparse initial point, all digits", ".ini-s", False, _as_text(csdp_text)),
    "sdpa-dense": Format("SDPA dense initial point, all digits", ".ini", False, _as_text(dense_initial_point_text)),
    "mat": Format("MATLAB, doubles", ".mat", True, write_matlab),
    "npz": Format("NumPy, doubles", ".npz", True, write_npz),
}
"""By name. The first serves for a file whose suffix says nothing."""

PROBLEM_FORMATS = {".dat-s": sdpa_lines, ".cbf": cbf_lines, ".mps": mps_lines, ".qps": mps_lines}
_PROBLEM_SUFFIXES = (*PROBLEM_FORMATS, ".dat", ".dat-c", ".lp")


def write_problem(path: FilePath, problem: Problem) -> tuple[str, ...]:
    """Write a problem as SDPA (.dat-s), CBF or MPS, by the suffix. Returns what its reader should be told."""
    if (lines := PROBLEM_FORMATS.get(_suffix(path))) is None:
        raise InputError("a problem is written as .dat-s, .cbf or .mps, and the name must end so", path)
    if lines is sdpa_lines and problem.sign > 0 and problem.model.is_program:
        problem = in_standard_form(problem.model, problem.side.opposite)
    has_fractions = False
    with (
        blaming(path),
        replacing(path) as temporary,
        temporary.open("wb") as plain,
        _packing(plain, Path(path)) as file,
    ):
        for line in lines(problem):
            has_fractions = has_fractions or ("/" in line and bool(re.search(r"(^| )-?\d+/\d+( |$)", line)))
            file.write(f"{line}\n".encode(errors="replace"))
    notes = {
        "SDPA has one sense only, so the value of the file is minus the problem's.": lines is sdpa_lines
        and problem.sign > 0,
        "Some data have no decimal form. They are written as p/q, which other solvers do not read.": has_fractions,
        "The data have no exact form, and are written to about 32 digits.": problem.exact is None,
    }
    return tuple(note for note, applies in notes.items() if applies)


def write_solution(path: FilePath, result: Result, format: str | None = None) -> None:
    """Write the best point of a run. A format of doubles gets the point that is best after rounding."""
    refuse_problem_suffix(path, format)
    for_doubles = result.solution_for_doubles if format_for(path, format).doubles_only else None
    write_point(path, result.problem, for_doubles or result.solution, format)


def write_point(path: FilePath, problem: Problem, solution: Solution, format: str | None = None) -> None:
    """Write any point. A name that ends in .gz, .bz2 or .xz gets a packed file."""
    chosen = format_for(path, format)
    with replacing(path) as temporary, temporary.open("wb") as plain, _packing(plain, Path(path)) as file:
        chosen.write(file, problem, solution)


def _packing(file: BinaryIO, path: Path) -> AbstractContextManager[Any]:
    suffix = path.suffix.lower()
    if suffix == ".gz":  # which records a name, and it must not be the temporary one
        return gzip.GzipFile(path.stem, "wb", fileobj=file)
    return PACKERS[suffix](file, "wb") if suffix in PACKERS else nullcontext(file)


def write_certificate(path: FilePath, problem: Problem, certificate: Certificate) -> None:
    """Write a certificate as a point whose other side is zero. For a direction y, Z is -A*y."""
    vector, digits = certificate.vector, DIGITS
    if isinstance(vector, Rational):
        problem, digits = problem.exact or problem, digits_needed(vector)
    nothing = DD.zeros(problem.length)
    is_point = certificate.kind is CertificateKind.INTERIOR_POINT
    if (certificate.side is Side.X) == is_point:
        point = Solution(vector, DD.zeros(problem.m), nothing)
    else:
        point = Solution(nothing, vector, None if is_point else -problem.a.transposed_times(vector))
    write_point(path, problem, replace(point, digits=digits))


def format_for(path: FilePath, name: str | None = None) -> Format:
    """The format with this name, or else the one that the file's suffix calls for."""
    if name is not None:
        if name not in FORMATS:
            raise InputError(f"there is no format {name!r}; choose one of {', '.join(FORMATS)}")
        return FORMATS[name]
    return next((known for known in FORMATS.values() if known.suffix == _suffix(path)), FORMATS["csdp"])


def refuse_problem_suffix(path: FilePath, format: str | None) -> None:
    """Unless a format is named outright."""
    if format is None and _suffix(path) in _PROBLEM_SUFFIXES:
        advice = "Name it .sol; 'prviewer convert' writes a problem"
        raise InputError(f"this would hold a solution, but {_suffix(path)} is a problem's suffix. {advice}", path)


def _suffix(path: FilePath) -> str:
    file = Path(Path(path).name.lower())
    return Path(file.stem).suffix if file.suffix in PACKERS else file.suffix

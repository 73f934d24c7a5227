"""The problems in a folder, each with the starts that are named after it."""

import hashlib
import json
from collections import Counter, defaultdict
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from prviewer.bridges import child
from prviewer.formats.common import limits
from prviewer.formats.common.source import PACKERS, stem
from prviewer.formats.reading import FileKind, identify
from prviewer.model.errors import InputError
from prviewer.model.settings import Settings

# A damaged file can look like anything. It is known by its suffix, so that it is reported and not passed over.
_PROBLEM_SUFFIXES = {".dat-s", ".dat-c", ".sdpa", ".cbf", ".mps", ".free", ".qps", ".lp"}
_SUFFIXES_OF_EITHER = {".dat", ".mat"}
_START_SUFFIXES = {".sol", ".bas", ".ini", ".ini-s"}
_FIRST_SETTINGS = "tolerance", "model", "preset", "time_limit_seconds", "max_probes", "max_rescalings", "forecast"


@dataclass(frozen=True)
class Job:
    problem: Path
    starts: tuple[Path, ...]
    """Those named NAME.sol or the like, and then NAME.anything.sol. The first that fits is used."""
    shares_stem: bool
    """If so, those starts may all be another problem's."""

    def output_name(self, suffix: str) -> str:
        return (self.problem.name if self.shares_stem else _stem(self.problem)) + suffix

    def request(self, options: child.Message) -> child.Message:
        """All that `refine_job` needs, with the files' content."""
        paths = self.problem, *self.starts
        contents = {f"file {number}": _content(path) for number, path in enumerate(paths)}
        meant = [path.name for path in self.starts if _stem(path) == _stem(self.problem) and not self.shares_stem]
        return options | contents | {"names": [path.name for path in paths], "surely_its_starts": meant}

    def first_fingerprint(self, options: child.Message) -> str:
        """What version 0.1.0 recorded for this job. It saw only starts of the same stem, and had fewer settings."""
        own = tuple(path for path in self.starts if _stem(path) == _stem(self.problem))
        request, given, defaults = replace(self, starts=own).request(options), options["settings"], asdict(Settings())
        del request["surely_its_starts"]
        settings = {name: value for name, value in given.items() if name in _FIRST_SETTINGS or value != defaults[name]}
        return fingerprint(request | {"settings": settings, "shares_stem": self.shares_stem})


def find_jobs(folder: Path) -> tuple[list[Job], list[Path]]:
    """With them, the starts that are named after no problem."""
    try:
        files = sorted(path for path in folder.iterdir() if not path.name.startswith(".") and not path.is_dir())
    except OSError as error:
        raise InputError(f"cannot be read as a folder: {error.strerror}", folder) from None
    kinds = {path: _kind(path) for path in files}
    sure = {_stem(path) for path in files if kinds[path] is FileKind.PROBLEM}
    kinds |= {path: FileKind.PROBLEM for path in files if _suffix(path) == ".dat" and not _namesake(path, sure)}
    problems = [path for path in files if kinds[path] is FileKind.PROBLEM]
    if not problems:
        raise InputError("there is no problem file in this folder", folder)
    stems, starts = set(map(_stem, problems)), defaultdict(list)
    for path in files:
        if kinds[path] is FileKind.START:
            starts[_namesake(path, stems)].append(path)
    sharing = Counter(_stem(path).casefold() for path in problems)
    jobs = []
    for path in problems:
        name = _stem(path)
        nearest_first = sorted(
            starts[name], key=lambda each: (not each.name.startswith(path.name), _stem(each) != name)
        )
        jobs.append(Job(path, tuple(nearest_first), sharing[name.casefold()] > 1))
    return jobs, starts[None]


def fingerprint(request: child.Message) -> str:
    digest = hashlib.sha256()
    for _, value in sorted(request.items()):
        digest.update(hashlib.sha256(value if isinstance(value, bytes) else json.dumps(value).encode()).digest())
    return f"sha256:{digest.hexdigest()[:20]}"


def _content(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError("it is not an ordinary file", path.name)
        limits.require_file_size(path.stat().st_size, path.name)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path.name) from None


def _unpacked_name(path: Path) -> Path:
    return Path(path.stem if path.suffix.lower() in PACKERS else path.name)


def _suffix(path: Path) -> str:
    return Path(_unpacked_name(path).name.lower().removesuffix(".txt")).suffix


def _kind(path: Path) -> FileKind:
    if (suffix := _suffix(path)) in _START_SUFFIXES | _PROBLEM_SUFFIXES:
        return FileKind.START if suffix in _START_SUFFIXES else FileKind.PROBLEM
    kind = identify(path) if path.is_file() else FileKind.UNKNOWN
    return FileKind.PROBLEM if kind is FileKind.UNKNOWN and suffix in _SUFFIXES_OF_EITHER else kind


def _stem(path: Path) -> str:
    return stem(_unpacked_name(path).stem)


def _namesake(start: Path, stems: set[str]) -> str | None:
    """The longest of these stems that the start's name begins with, up to a dot."""
    name = _stem(start)
    while name and name not in stems:
        name = name.rpartition(".")[0]
    return name or None

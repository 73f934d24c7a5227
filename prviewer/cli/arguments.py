"""Every command's arguments. Nothing here imports NumPy, so that help and usage errors are instant."""

import argparse
import os
import time
from argparse import ArgumentParser, Namespace
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NoReturn

from prviewer import __version__
from prviewer.cli import terminal
from prviewer.model.errors import InputError
from prviewer.model.settings import DECLARATIONS
from prviewer.session.examples import EXAMPLES

SOLVERS = ("scs", "clarabel", "pdlp", "glop")

_EXIT_STATUS = """exit status: 0 when the question is answered (optimum confirmed, or infeasibility shown);
1 when the run ended short, with the best point still written; 2 for bad input or usage."""


class _Parser(ArgumentParser):
    def __init__(self, prog: str, description: str, **options: Any) -> None:
        super().__init__(prog, description=description, allow_abbrev=False, **options)
        self.set_defaults(began=time.monotonic())

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see '{self.prog} --help')")

    def _print_message(self, message: str, file: Any = None) -> None:
        terminal.answer(message.rstrip("\n"))


class _FileOrFolder(argparse.Action):
    """A folder is told by the slash at its end, which a `Path` drops."""

    def __call__(self, parser: ArgumentParser, arguments: Namespace, text: Any, flag: str | None = None) -> None:
        if not text:
            parser.error(f"argument {flag}: the name is empty")
        vars(arguments).update({self.dest: Path(text), f"{self.dest}_is_folder": text.endswith(("/", os.sep))})


def parse(words: Sequence[str]) -> tuple[str, Namespace]:
    """The command, which is "window" if none is named, and its arguments."""
    command, rest = (words[0], words[1:]) if words and words[0] in COMMANDS else ("window", words)
    parser = parser_of(command)
    return command, parser.parse_args(rest) if "--" in rest else parser.parse_intermixed_args(rest)


def parser_of(command: str) -> ArgumentParser:
    if command == "window":
        return _window_parser()
    summary, add_arguments = COMMANDS[command]
    parser = _Parser(f"prviewer {command}", f"{summary[0].upper()}{summary[1:]}.")
    add_arguments(parser)
    if command not in ("convert", "verifier"):
        parser.add_argument("--json", action="store_true", help="print one JSON object instead of the report")
    return parser


def chosen_settings(arguments: Namespace) -> dict[str, Any]:
    """Only the settings that were given."""
    return {name: value for name in DECLARATIONS if (value := getattr(arguments, name, None)) is not None}


def solver_parameters(arguments: Namespace) -> str:
    if arguments.solver_parameters and not arguments.start_with:
        raise InputError("--solver-parameters needs --start-with")
    return "\n".join(arguments.solver_parameters)


def _window_parser() -> ArgumentParser:
    commands = "\n".join(f"  {name:10}{summary}" for name, (summary, _) in COMMANDS.items())
    examples = "\n".join(f"  {name:10}{example.title}" for name, example in EXAMPLES.items())
    parser = _Parser(
        "prviewer",
        "Refine the solution of a semidefinite program, and prove its bounds.\nWith no command, open the window.",
        usage="prviewer [FILE ...] [--example NAME]\n       prviewer COMMAND ...",
        epilog=f"commands (each has its own --help):\n{commands}\n\nexamples:\n{examples}\n\n{_EXIT_STATUS}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("files", nargs="*", type=_path, metavar="FILE", help="a problem, a start or a saved session")
    parser.add_argument(
        "--example", choices=EXAMPLES, metavar="NAME", help="refine an example; with no display, in the terminal"
    )
    parser.add_argument("--version", action="version", version=f"prviewer {__version__}")
    return parser


def _refine(parser: ArgumentParser) -> None:
    parser.epilog = _EXIT_STATUS
    parser.add_argument("problem", type=_path, metavar="PROBLEM", help="a problem, or a saved session to continue")
    parser.add_argument("start", type=_path, metavar="START", nargs="?", help="any solver's answer (default: none)")
    _add_solver(parser)
    _add_settings(parser)
    files = _add_exports(parser)
    _add_session(files)
    help = "an exact certificate; into FOLDER/, with the problem, the verifier and a LaTeX statement"
    files.add_argument("--exact", action=_FileOrFolder, metavar="OUT.json|FOLDER/", help=help)
    _add_quiet(parser)


def _check(parser: ArgumentParser) -> None:
    parser.epilog = (
        "exit status: 0 once checked; 1 if --tol is missed, a claim fails or time runs out; 2 for bad input."
    )
    parser.add_argument("problem", type=_path, metavar="PROBLEM", help="a problem, or a saved session")
    parser.add_argument(
        "solutions",
        type=_path,
        metavar="SOLUTION",
        nargs="*",
        help="a solution, or a saved session; several are compared",
    )
    parser.add_argument("--tol", dest="tolerance", type=float, metavar="NUMBER", help="the worst error to accept")
    parser.add_argument("--time-limit", dest="time_limit_seconds", type=float, metavar="SECONDS", help="when to stop")
    parser.add_argument("--exact", type=_path, metavar="OUT.json", help="exactly feasible points for both sides")


def _diagnose(parser: ArgumentParser) -> None:
    parser.epilog = "exit status: 0 if both sides are decided; 1 if not; 2 for bad input."
    parser.add_argument("problem", type=_path, metavar="PROBLEM", help="a problem, or a saved session")
    _add_settings(parser, only_limits=True)
    files = parser.add_argument_group("files to write")
    _add_certificates(files)
    _add_session(files)
    _add_quiet(parser)


def _show(parser: ArgumentParser) -> None:
    parser.add_argument("saved", type=_path, metavar="SESSION", help="a saved session, or a SolveLog of PDLP")
    files = _add_exports(parser)
    files.add_argument(
        "--plot", type=_path, metavar="OUT.png", help="the four plots, as PNG, SVG or PDF; needs no display"
    )
    files.add_argument("--html", type=_path, metavar="OUT.html", help="the report with its plots, as one page")


def _batch(parser: ArgumentParser) -> None:
    parser.epilog = "exit status: 0 if every problem is answered; 1 if not; 2 for bad usage."
    parser.add_argument("folder", type=_path, metavar="FOLDER", help="problems, and starts of the same stems")
    parser.add_argument("-o", "--output", type=_path, metavar="OUT", required=True, help="the folder for the results")
    cluster = parser.add_mutually_exclusive_group()
    cluster.add_argument("--scheduler", metavar="ADDRESS", help="a running Dask scheduler (default: a local cluster)")
    cluster.add_argument("--workers", type=_positive, metavar="COUNT", help="the size of the local cluster")
    _add_solver(parser)
    _add_settings(parser)
    _add_quiet(parser)


def _convert(parser: ArgumentParser) -> None:
    parser.add_argument("problem", type=_path, metavar="IN", help="a problem, or a saved session")
    parser.add_argument("output", type=_path, metavar="OUT", help="the file to write: .dat-s, .cbf or .mps")


def _verifier(parser: ArgumentParser) -> None:
    parser.add_argument("output", type=_path, metavar="OUT.py", help="the file to write")


COMMANDS: dict[str, tuple[str, Callable[[ArgumentParser], None]]] = {
    "refine": ("refine a solver's answer, or solve from nothing, and prove the bounds", _refine),
    "check": ("give the true errors of anyone's solution, and the bounds that it proves", _check),
    "diagnose": ("find whether each side has a strictly feasible point, with certificates", _diagnose),
    "show": ("report on a saved run, and export from it", _show),
    "batch": ("refine a folder of problems on Dask", _batch),
    "convert": ("write a problem as SDPA, CBF or MPS, with its data exact", _convert),
    "verifier": ("write out a short program that checks an exact certificate with none of our code", _verifier),
}


def _add_settings(parser: ArgumentParser, only_limits: bool = False) -> None:
    group = parser.add_argument_group("settings")
    for name, declared in DECLARATIONS.items():
        if only_limits and not declared.optional:
            continue
        options: dict[str, Any]
        if declared.kind is bool:
            options = {"action": argparse.BooleanOptionalAction}
        elif declared.choices:
            options = {"choices": declared.choices}
        else:
            unit = "SECONDS" if name.endswith("seconds") else "COUNT" if declared.kind is int else "NUMBER"
            options = {"type": declared.kind, "metavar": unit}
        group.add_argument(declared.flag, dest=name, help=declared.help.replace("%", "%%"), **options)


def _add_solver(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("a start from another solver")
    group.add_argument(
        "--start-with", choices=SOLVERS, help="run this solver first; glop is for LPs, pdlp for LPs and diagonal QPs"
    )
    group.add_argument(
        "--solver-parameters", action="append", default=[], metavar="TEXT", help="for that solver: 'name=value ...'"
    )


def _add_exports(parser: ArgumentParser) -> Any:
    files = parser.add_argument_group("files to write")
    files.add_argument(
        "-o", "--output", type=_path, metavar="OUT.sol", help="the best point: .sol (CSDP), .ini-s, .ini, .mat or .npz"
    )
    files.add_argument("--format", metavar="NAME", help="the format of -o, if its suffix does not tell")
    files.add_argument("--values", type=_path, metavar="OUT.csv", help="values and duals under the problem's own names")
    files.add_argument("--history", type=_path, metavar="OUT.csv", help="a row for each step")
    files.add_argument("--latex", type=_path, metavar="OUT.tex", help="the result, as a fragment for a paper")
    _add_certificates(files)
    return files


def _add_certificates(files: Any) -> None:
    files.add_argument("--certificates", type=_path, metavar="FOLDER", help="each certificate, as a CSDP solution")


def _add_session(files: Any) -> None:
    files.add_argument("--session", type=_path, metavar="OUT.h5", help="the whole run, to replay or continue")


def _add_quiet(parser: ArgumentParser) -> None:
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def _path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the name is empty")
    return Path(text)


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a whole number of at least 1")
    return int(text)

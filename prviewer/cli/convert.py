"""`prviewer convert`: write a problem in another format."""

from argparse import Namespace

from prviewer.cli import ANSWERED, terminal
from prviewer.formats.common.atomic import same_file
from prviewer.formats.writing import write_problem
from prviewer.model.errors import InputError
from prviewer.session.inputs import read_problem


def run(arguments: Namespace) -> int:
    if same_file(arguments.problem, arguments.output):
        raise InputError("OUT would overwrite this file, which is the input", arguments.output)
    problem = read_problem(arguments.problem)
    for line in (*problem.notes, *write_problem(arguments.output, problem), f"Wrote {arguments.output}"):
        terminal.tell(line)
    return ANSWERED

"""The `prviewer` program: choose a command, run it, and turn any failure into one line."""

import sys
from collections.abc import Sequence
from importlib import import_module

from prviewer.cli import ABORTED, BAD_INPUT, ENDED_SHORT, terminal
from prviewer.cli.arguments import parse
from prviewer.model.errors import InputError
from prviewer.numerics.clock import OutOfTime


def main(words: Sequence[str] | None = None) -> int:
    terminal.prepare()
    try:
        command, arguments = parse(sys.argv[1:] if words is None else words)
        return int(import_module(f"prviewer.cli.{command}").run(arguments))
    except InputError as error:
        terminal.complain(str(error))
    except MemoryError:
        terminal.complain("this machine has too little free memory for that")
    except OutOfTime:
        terminal.complain("the time limit ran out during reading or preparing, and nothing was written")
        return ENDED_SHORT
    except KeyboardInterrupt:
        terminal.complain("aborted")
        return ABORTED
    except Exception as error:
        if sys.flags.dev_mode:
            raise
        terminal.complain(
            f"unexpected {type(error).__name__}: {error}. This is a fault in prviewer; "
            "setting PYTHONDEVMODE=1 shows where it arose"
        )
    return BAD_INPUT

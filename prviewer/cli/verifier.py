"""`prviewer verifier`: write out the program that checks an exact certificate with none of our code."""

from argparse import Namespace
from pathlib import Path

from prviewer.cli import ANSWERED, terminal
from prviewer.formats.common.atomic import replacing
from prviewer.model.errors import InputError
from prviewer.session.examples import RESOURCES

_OPENING = b'"""Check an exact certificate against'  # of every release's verifier


def run(arguments: Namespace) -> int:
    with replacing(path := arguments.output) as temporary:
        if path.is_file() and path.stat().st_size and not _is_verifier(path):
            raise InputError("this file is not a verifier, so it is not overwritten; name the file to write", path)
        temporary.write_bytes((RESOURCES / "verifier.py").read_bytes())
    terminal.tell(f"Wrote {arguments.output}. Run it as: python {arguments.output} PROBLEM CERTIFICATE.json")
    terminal.tell("It reads sparse SDPA, MPS and CBF files; 'prviewer convert' writes those.")
    return ANSWERED


def _is_verifier(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_OPENING)) == _OPENING

"""Call a function in a fresh interpreter, which can be stopped and whose death harms nothing.

Nothing is forked and the caller's script is not imported again, so this works from a notebook or
an unguarded script. Messages travel through unnamed temporary files, and nothing is pickled.
"""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np

from prviewer.model.errors import InputError
from prviewer.numerics import clock

Message = dict[str, Any]
"""Each value is a numeric array, bytes, or something that JSON can hold."""

_POLL_SECONDS = 0.05  # so that Stop feels immediate

# PDLP holds the GIL, so no thread of the child could notice that its parent has gone. A second,
# tiny process does: its input ends when the parent does.
_GUARD = "import os, signal, sys; sys.stdin.read(); os.kill(int(sys.argv[1]), signal.SIGTERM)"


class ChildFailed(Exception):
    """There is no reply. The text says why."""


class ChildStopped(ChildFailed):
    """There is no reply, because `should_stop` asked for none."""


def call(
    function: Callable[[Message], Message], request: Message, should_stop: Callable[[], bool] | None = None
) -> tuple[Message, str]:
    """The reply of a module-level function, and all that it printed. Its `InputError` is raised here."""
    with TemporaryFile() as request_file, TemporaryFile() as reply_file, TemporaryFile() as printed_file:
        _write(request_file, request)
        request_file.seek(0)
        command = ["-P", "-m", __name__, function.__module__, function.__name__]
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(str(entry) or os.curdir for entry in sys.path)}
        with (
            _python(command, stdin=request_file, stdout=reply_file, stderr=printed_file, env=environment) as child,
            _python(["-I", "-S", "-c", _GUARD, str(child.pid)], stdin=subprocess.PIPE, stderr=subprocess.DEVNULL),
        ):
            while child.poll() is None:
                if should_stop is not None and should_stop():
                    raise ChildStopped("it was stopped")
                with suppress(subprocess.TimeoutExpired):
                    child.wait(_POLL_SECONDS)
        printed_file.seek(0)
        printed = printed_file.read().decode(errors="replace")
        if child.returncode != 0:
            raise ChildFailed(_obituary(child.returncode, printed))
        reply_file.seek(0)
        reply = _read(reply_file)
    if "refusal" in reply:
        raise InputError(*reply["refusal"])
    return reply, printed


@contextmanager
def _python(arguments: list[str], **options: Any) -> Iterator[subprocess.Popen[bytes]]:
    """An interpreter that lives no longer than the block. It does not hear the terminal's Ctrl+C."""
    flags = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with subprocess.Popen([sys.executable, *arguments], start_new_session=True, creationflags=flags, **options) as it:
        try:
            yield it
        finally:
            it.kill()


def _obituary(code: int, printed: str) -> str:
    if code < 0:
        return f"its process was ended by signal {-code} ({signal.strsignal(-code)})"
    last_words = printed.strip().rpartition("\n")[2]
    return f"its process failed: {last_words[:300]}" if last_words else f"its process ended with status {code}"


def _write(file: IO[bytes], message: Message) -> None:
    parts: dict[str, Any] = {}
    plain = {}
    for key, value in message.items():
        if isinstance(value, np.ndarray):
            parts[f"array:{key}"] = value
        elif isinstance(value, bytes):
            parts[f"bytes:{key}"] = np.frombuffer(value, np.uint8)
        else:
            plain[key] = value
    np.savez(file, json=np.frombuffer(json.dumps(plain).encode(), np.uint8), **parts)
    file.flush()


def _read(file: IO[bytes]) -> Message:
    with np.load(file, allow_pickle=False) as parts:
        message = json.loads(parts["json"].tobytes())
        for name in parts.keys() - {"json"}:
            kind, _, key = name.partition(":")
            message[key] = parts[name].tobytes() if kind == "bytes" else parts[name]
    return message


def _serve(module: str, function: str) -> None:
    with os.fdopen(os.dup(1), "wb") as reply_file:
        os.dup2(2, 1)  # solvers print to standard output from C
        try:
            reply = getattr(import_module(module), function)(_read(sys.stdin.buffer))
        except InputError as error:
            reply = {"refusal": [error.cause, error.path and str(error.path), error.line]}
        except MemoryError:
            sys.exit("there is not enough memory")
        _write(reply_file, reply)
    if clock.has_abandoned_work():
        os._exit(0)


if __name__ == "__main__":
    _serve(*sys.argv[1:])

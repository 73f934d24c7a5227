"""Reading and checking hear the limit and a stop, and neither loses what was proved."""

import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from command_line import PROGRAM, files_of, in_child, prviewer

from prviewer import load_session
from prviewer.bridges import budget
from prviewer.cli import outputs
from prviewer.method import iteration_log
from prviewer.model.errors import InputError
from prviewer.session import checkpoints

CONTROL = files_of("control")
with_pipes = pytest.mark.skipif(sys.platform != "linux", reason="needs named pipes and signals")


@with_pipes
@pytest.mark.parametrize("words", ["refine endless", "diagnose endless", "refine - endless", "check - endless"])
def test_reading_that_never_ends_hears_the_limit(words):
    os.mkfifo("endless")
    ended = in_child(*(CONTROL[0] if word == "-" else word for word in words.split()), "--time-limit", "0.1")
    assert ended.status == 1 and "ran out during reading" in ended.err


@with_pipes
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
@pytest.mark.parametrize("command", ["refine", "diagnose"])
def test_reading_that_never_ends_hears_a_signal(command, name):
    os.mkfifo("endless")
    with subprocess.Popen([*PROGRAM, command, "endless"]) as child, Path("endless").open("w"):
        child.send_signal(getattr(signal, name))
        assert child.wait(120) == 130


def test_a_check_that_runs_out_of_time_gives_the_errors_and_confirms_nothing(monkeypatch):
    prviewer("refine", *CONTROL, "--session", "run.h5")
    assert prviewer("check", "run.h5", "--time-limit", 999).status == 0
    assert prviewer("check", "run.h5", "--time-limit", -1).status == 2
    monkeypatch.setattr(budget, "_GRACE_SECONDS", 0.0)
    monkeypatch.setattr(budget.Budget, "read", lambda self, reading: reading())
    point, session = (prviewer("check", *files, "--time-limit", 0, "--json") for files in (CONTROL, ["run.h5"]))
    for ended in (point, session):
        assert ended.status == 1 and ended.json["why_no_lower_bound"] == "time ran out" and any(ended.json["dimacs"])
    assert session.json["failed_claims"] == ["time ran out before all its claims were checked"]


def test_a_session_that_is_continued_in_no_time_keeps_its_proof_and_diagnosis(monkeypatch):
    prviewer("refine", *CONTROL, "--session", "run.h5")
    prviewer("diagnose", "run.h5", "--session", "run.h5")
    first = load_session("run.h5")
    assert prviewer("refine", "run.h5", "--session", "run.h5").status == 0
    monkeypatch.setattr(iteration_log, "_grace", lambda seconds: -1.0)
    assert prviewer("refine", "run.h5", "--tol", 1e-40, "--time-limit", 0, "--session", "run.h5").status == 1
    prviewer("diagnose", "run.h5", "--time-limit", 0, "--session", "run.h5")
    last = load_session("run.h5")
    assert first.lower_bound <= last.lower_bound <= last.upper_bound <= first.upper_bound
    assert last.diagnosis.x_side.status == last.diagnosis.y_side.status == "strictly_feasible"


def test_when_every_write_fails_the_checkpoint_is_named_and_has_the_bounds(monkeypatch):
    prviewer("refine", *CONTROL, "--session", "run.h5")

    def full(path, result):
        while not list(checkpoints.checkpoint_folder().glob("*/[!.]*.h5")):
            time.sleep(0.02)
        raise InputError("cannot be written", path)

    monkeypatch.setattr(checkpoints, "INTERVAL_SECONDS", 0)
    monkeypatch.setattr(outputs, "_write_session", full)
    ended = prviewer("refine", "run.h5", "--tol", 1e-24, "--session", "other.h5")
    (checkpoint,) = checkpoints.recoverable()
    assert ended.status == 2 and str(checkpoint) in ended.err
    assert load_session(checkpoint).proved and prviewer("check", checkpoint).status == 0


def test_the_verifier_replaces_only_a_verifier():
    Path("problem.dat-s").write_bytes(CONTROL[0].read_bytes())
    Path("mine.py").write_text("print('mine')")
    for name in ("problem.dat-s", "mine.py"):
        before = Path(name).read_bytes()
        assert prviewer("verifier", name).status == 2 and Path(name).read_bytes() == before
    assert prviewer("verifier", "verify.py").status == prviewer("verifier", "verify.py").status == 0

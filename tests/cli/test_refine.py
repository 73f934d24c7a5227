"""`prviewer refine` and `prviewer show`: results, exit statuses and the files written."""

import csv
import os
import shutil
import time
from decimal import Decimal
from pathlib import Path

import pytest
from command_line import files_of, prviewer

from prviewer import load_session
from prviewer.session import checkpoints
from prviewer.session.examples import EXAMPLES

CONTROL = files_of("control")
INFEASIBLE = "1\n1\n-2\n1\n0 1 1 1 1\n0 1 2 2 1\n1 1 1 1 1\n1 1 2 2 -1\n"  # x >= 1 and -x >= 1
DIET = """NAME diet
ROWS
 N cost
 G =protein
COLUMNS
 beans cost 0.3 =protein 3
 rice cost 0.2 =protein 1
RHS
 rhs =protein 1
ENDATA
"""


def brackets(answer, optimum):
    return Decimal(answer["lower_bound"]) <= optimum <= Decimal(answer["upper_bound"])


def test_refine_writes_a_point_that_checks_and_a_session_that_shows_the_same():
    ended = prviewer("refine", CONTROL[0], "-o", "out.sol", CONTROL[1], "--session", "run.h5", "--json")
    answer = ended.json
    assert (ended.status, answer["termination"], answer["proved"]) == (0, "optimal", True)
    assert brackets(answer, EXAMPLES["control"].optimum)
    assert max(map(abs, answer["dimacs"])) <= 1e-16 < max(map(abs, answer["start_dimacs"]))
    assert prviewer("check", CONTROL[0], "out.sol", "--tol", "1e-16").status == 0
    assert prviewer("show", "run.h5", "--json").json == answer
    assert sorted(path.name for path in Path().iterdir()) == ["out.sol", "run.h5"]


def test_no_start_and_a_report_in_words():
    assert prviewer("refine", CONTROL[0], "--json").json["start_dimacs"] is None
    ended = prviewer("refine", *CONTROL, "--quiet")
    assert "10.01252348643517" in ended.out and "Findings" in ended.out and ended.err == ""


def test_progress_is_plain_when_nobody_watches():
    progress = prviewer("refine", *CONTROL).err
    assert "preparing; step 0" in progress and "\r" not in progress


def test_every_setting_reaches_the_run():
    flags = "--tol 1e-10 --model dual --preset paper --time-limit 99 --max-probes 1 --max-rescalings 50 --no-forecast"
    ended = prviewer("refine", *CONTROL, *flags.split(), "--session", "run.h5", "-o", "out.sol", "--json")
    assert (ended.status, ended.json["termination"]) == (1, "iteration_limit") and Path("out.sol").exists()
    settings = load_session("run.h5").settings
    assert (settings.tolerance, settings.model, settings.preset, settings.forecast) == (1e-10, "dual", "paper", False)
    assert (settings.time_limit_seconds, settings.max_probes, settings.max_rescalings) == (99, 1, 50)


def test_a_session_is_continued_in_place_with_its_settings_but_not_its_limits():
    assert prviewer("refine", *CONTROL, "--tol", "1e-22", "--max-probes", "1", "--session", "run.h5").status == 1
    first = load_session("run.h5")
    ended = prviewer("refine", "run.h5", "--session", "run.h5", "--json")
    assert ended.status == 0 and max(map(abs, ended.json["dimacs"])) <= 1e-22
    assert ended.json["start_dimacs"] == list(first.start_dimacs)
    steps = load_session("run.h5").steps
    assert [step.quality for step in steps[: len(first.steps)]] == [step.quality for step in first.steps]


def test_a_checkpoint_is_mentioned_until_it_has_been_continued(monkeypatch):
    prviewer("refine", *CONTROL, "--max-probes", "1", "--session", "short.h5")
    short = load_session("short.h5")
    with monkeypatch.context() as patched:
        patched.setattr(checkpoints, "INTERVAL_SECONDS", 0)
        killed = checkpoints.Checkpointer(short.problem, short.start, short.settings, short.steps[:-1])
        killed.on_step(short.steps[-1])
        while not killed.path.exists() and not killed.failure:
            time.sleep(0.02)
        killed.close()
    assert str(killed.path) in prviewer("refine", *CONTROL).err
    assert prviewer("refine", killed.path, "--session", "whole.h5").status == 0
    assert checkpoints.recoverable() == []


def test_infeasibility_is_an_answer_and_its_ray_can_be_checked_alone():
    Path("none.dat-s").write_text(INFEASIBLE)
    ended = prviewer("refine", "none.dat-s", "--certificates", "rays", "--session", "run.h5", "--json")
    assert (ended.status, ended.json["termination"]) == (0, "infeasible")
    for files in (["none.dat-s", "rays/y_side-1-ray.sol"], ["run.h5"]):
        checked = prviewer("check", *files, "--json")
        assert checked.status == 0
        assert {"kind": "ray", "side": "y", "proved": True, "face": []} in checked.json["certificates"]


def test_named_values_of_a_linear_program():
    Path("diet.mps").write_text(DIET)
    assert brackets(prviewer("refine", "diet.mps", "--values", "values.csv", "--json").json, Decimal("0.1"))
    with Path("values.csv").open() as file:
        rows = {row["name"]: row for row in csv.DictReader(file)}
    assert abs(Decimal(rows["beans"]["value"]) * 3 - 1) < 1e-14 and "'=protein" in rows


def test_a_start_from_a_solver_with_parameters():
    pytest.importorskip("scs")
    words = "--start-with", "scs", "--solver-parameters", "max_iters=25", "--session", "run.h5"
    ended = prviewer("refine", CONTROL[0], *words)
    assert ended.status == 0 and "SCS ended" in ended.err
    assert load_session("run.h5").start.origin.iterations == 25


def test_show_exports(qapp):
    prviewer("refine", *CONTROL, "-o", "first.sol", "--session", "run.h5")
    ended = prviewer("show", "run.h5", "-o", "again.sol", "--history", "h.csv", "--plot", "p.png", "--html", "r.html")
    assert ended.status == 0
    assert Path("again.sol").read_bytes() == Path("first.sol").read_bytes()
    assert len(Path("h.csv").read_text().splitlines()) == 1 + len(load_session("run.h5").steps)
    assert Path("p.png").read_bytes().startswith(b"\x89PNG")
    assert Path("r.html").read_text(encoding="utf-8").count("data:image/png") == 4


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("refine", "required: PROBLEM"),
        ("refine absent.dat-s", "absent.dat-s: there is no such file"),
        ("refine . s.sol", "folder"),
        ("refine p.dat-s --tol 0", "tolerance must be"),
        ("refine p.dat-s --tol nan", "tolerance must be"),
        ("refine p.dat-s --max-probes 1.5", "--max-probes"),
        ("refine p.dat-s --model both", "invalid choice"),
        ("refine p.dat-s s.sol --start-with scs", "not both"),
        ("refine p.dat-s --solver-parameters a=1", "needs --start-with"),
        ("refine p.dat-s -o out --format doc", "no format 'doc'"),
        ("refine p.dat-s -o ./p.dat-s", "a problem's suffix"),
        ("refine p.dat-s s.sol -o link.sol", "which is an input"),
        ("refine p.dat-s s.sol --session p.dat-s", "which is an input"),
        ("refine p.dat-s -o out --session out", "also given to"),
        ("refine p.dat-s -o absent/out.sol", "does not exist"),
        ("refine p.dat-s -o .", "folder"),
        ("refine p.dat-s --certificates s.sol", "cannot be written"),
        ("check p.dat-s", "give the SOLUTION"),
        ("show p.dat-s", "not a session"),
        ("show absent.h5", "absent.h5"),
        ("refien p.dat-s", "did you mean 'prviewer refine'"),
        ("--example none", "invalid choice"),
    ],
)
def test_bad_input_is_refused_before_the_run_and_nothing_changes(words, cause):
    shutil.copy(CONTROL[0], "p.dat-s")
    shutil.copy(CONTROL[1], "s.sol")
    os.link("s.sol", "link.sol")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    ended = prviewer(*words.split())
    assert (ended.status, ended.out) == (2, "")
    assert cause in ended.err and ended.err.count("\n") == 1
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_memory_running_out_keeps_the_best_point(monkeypatch):
    def on_step(progress, step, tolerance):
        if step.index >= 2:
            raise MemoryError

    monkeypatch.setattr("prviewer.cli.progress.Progress.show_step", on_step)
    ended = prviewer("refine", *CONTROL, "--session", "run.h5")
    assert ended.status == 1 and "memory" in ended.out.lower()
    assert len(load_session("run.h5").steps) >= 3

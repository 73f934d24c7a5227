"""`prviewer diagnose` and `prviewer batch`."""

import shutil
from pathlib import Path

import pytest
from command_line import files_of, prviewer

from prviewer import load_session


def test_diagnose_saves_and_exports_its_certificates():
    ended = prviewer("diagnose", files_of("bisection")[0], "--session", "run.h5", "--certificates", "out", "--json")
    x_side, y_side = ended.json["x_side"], ended.json["y_side"]
    assert (ended.status, x_side["status"], y_side["status"]) == (0, "no_interior", "strictly_feasible")
    assert x_side["certificates"][0]["face"] == [23]
    names = sorted(path.name for path in Path("out").iterdir())
    assert names == ["x_side-1-reducing_direction.sol", "y_side-1-interior_point.sol"]
    assert load_session("run.h5").diagnosis.x_side.margin == x_side["margin"]
    assert "no interior" in prviewer("show", "run.h5").out
    assert prviewer("check", "run.h5").status == 0


def test_a_diagnosis_is_added_to_a_saved_run():
    refined = prviewer("refine", *files_of("control"), "--session", "run.h5", "--json").json
    assert prviewer("diagnose", "run.h5", "--session", "run.h5").out.count("strictly feasible") >= 2
    saved = load_session("run.h5")
    assert str(saved.lower_bound) == refined["lower_bound"] and saved.diagnosis.y_side.status == "strictly_feasible"


def test_a_diagnosis_cut_short_is_undecided():
    ended = prviewer("diagnose", files_of("bisection")[0], "--time-limit", "0", "--json")
    assert (ended.status, ended.json["x_side"]["status"]) == (1, "undecided")


def test_batch_fails_only_the_broken_file_and_skips_what_is_done():
    pytest.importorskip("distributed")
    Path("in").mkdir()
    for path in files_of("control"):
        shutil.copy(path, "in")
    for name in ("control.b.sol", "control_2.sol"):
        shutil.copy("in/control.sol", f"in/{name}")
    Path("in/broken.dat-s").write_text("2\n1\n2\n1 1\n0 1 1 9 1\n")
    ended = prviewer("batch", "in", "-o", "out", "--workers", "1", "--json")
    broken, control = ended.json["problems"]
    assert (ended.status, broken["termination"], control["termination"]) == (1, "failed", "optimal")
    assert control["proved"] is True and list(control) == [
        *("problem", "termination", "message", "objective", "lower_bound", "upper_bound"),
        *("session", "solution", "proved", "objective_note"),
        *("lower_proved", "upper_proved", "verdict_proved", "start", "unused_starts"),
    ]
    assert control["lower_proved"] is control["upper_proved"] is True and broken["lower_proved"] is False
    assert (control["start"], control["unused_starts"]) == ("control.sol", "control.b.sol (control.sol came first)")
    assert ended.json["notes"] == ["The start control_2.sol is unused: it is named after no problem in the folder."]
    Path("in/broken.dat-s").unlink()
    again = prviewer("batch", "in", "-o", "out")
    assert again.status == 0 and "done earlier" in again.err and "1 of 1 answered" in again.out
    assert "Unused for control.dat-s: control.b.sol" in again.out and "control_2.sol is unused" in again.err

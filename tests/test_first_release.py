"""What version 0.1.0 saved keeps working. That version made each file and fingerprint here."""

import shutil
from dataclasses import asdict
from decimal import Decimal
from pathlib import Path

import h5py
import pytest
from command_line import files_of
from command_line import prviewer as run
from session_records import plain

import prviewer
from prviewer.bridges.batch.jobs import find_jobs
from prviewer.bridges.batch.summary import read_summary
from prviewer.session.examples import EXAMPLES, RECORDED_SESSION

FINGERPRINT = "sha256:4dcb2ff225cca1f05c14"
ENDINGS_AND_OPTIMA = {
    # Under the paper's preset: t >= |(3, 4)| costs 5; u + 2v with uv >= 2 costs 4; a Pauli matrix's least eigenvalue.
    "cones": ("iteration_limit", Decimal(5 + 4 - 1)),
    # min t with [t 1; 1 x] semidefinite, with its diagnosis.
    "face": ("optimal", Decimal(0)),
    # min -3 bread - 5 cake with 2 bread + 3 cake <= 10 and cake <= 1.
    "pdlp": ("optimal", Decimal("-15.5")),
    "checkpoint": ("interrupted", EXAMPLES["control"].optimum),
    # trace X = -1.
    "ray": ("infeasible", None),
}


def session(kind):
    return RECORDED_SESSION.with_name(f"version-1-{kind}.h5")


@pytest.mark.parametrize("kind", ENDINGS_AND_OPTIMA)
def test_a_session_opens_checks_and_goes_on(kind, tmp_path):
    (ending, optimum), saved = ENDINGS_AND_OPTIMA[kind], prviewer.load_session(session(kind))
    with h5py.File(session(kind)) as file:
        assert (file.attrs["version"], saved.termination) == (1, ending)
        assert [list(step.quality.dimacs) for step in saved.steps] == file["steps/dimacs"][:].tolist()
        assert sum(len(step.rescalings) for step in saved.steps) == len(file["rescalings/step"])
    assert run("check", session(kind), "--json").json["failed_claims"] == []

    ended = run("refine", session(kind), "--preset", "default", "--tol", "1e-36", "--session", tmp_path / "on.h5")
    continued = prviewer.load_session(tmp_path / "on.h5")
    assert ended.status == 0
    assert plain([step.point for step in continued.steps[: len(saved.steps)]]) == plain(
        [step.point for step in saved.steps]
    )
    if optimum is None:
        assert continued.termination == "infeasible" and continued.certificates[0].proved
    else:
        assert continued.lower_bound <= optimum <= continued.upper_bound
        assert continued.upper_bound - continued.lower_bound < Decimal("1e-33")


def test_named_values_and_the_solve_log_are_shown(tmp_path):
    pytest.importorskip("ortools")
    assert run("show", session("pdlp"), "--values", tmp_path / "values.csv").status == 0
    heading, bread = (line.split(",") for line in (tmp_path / "values.csv").read_text().splitlines()[:2])
    assert heading[:6] == ["table", "name", "value", "reduced cost", "activity", "dual"]
    assert bread[1] == "BREAD" and float(bread[2]) == pytest.approx(3.5)

    (log := tmp_path / "log.pb").write_bytes(prviewer.load_session(session("pdlp")).start.origin.log)
    ended = run("show", log)
    assert ended.status == 0 and 'PDLP ended with "optimal"' in ended.out
    assert run("show", log, "--plot", tmp_path / "log.png").status == 2


def test_the_history_keeps_its_columns_in_their_places(tmp_path):
    run("show", session("cones"), "--history", tmp_path / "steps.csv")
    assert (
        (tmp_path / "steps.csv")
        .read_text()
        .startswith(
            "step,seconds,kind,lower_bound,upper_bound,objective_x,objective_y,err1,err2,err3,err4,err5,err6,"
            "worst_error,min_eigenvalue_x,min_eigenvalue_z,rescalings,theta,model,outcome,iterations"
        )
    )


def test_a_finished_batch_is_not_done_again(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.chdir(tmp_path)
    for folder in ("in", "out"):
        Path(folder).mkdir()
    Path("in/one.dat-s").write_bytes(b"1\n1\n1\n1\n0 1 1 1 2\n1 1 1 1 1\n")
    Path("in/one.sol").write_bytes(b"2.5\n1 1 1 1 0.5\n2 1 1 1 1\n")
    shutil.copy(files_of("sos")[1], "in/one.passed-over.sol")
    Path("out/summary.csv").write_text(
        "problem,termination,proved,session,solution,fingerprint\n"
        f"one.dat-s,optimal,true,one.h5,one.sol,{FINGERPRINT}\n"
    )
    for name in ("one.h5", "one.sol"):
        Path("out", name).write_text("the user's")

    for _ in range(2):
        ended = run("batch", "in", "-o", "out", "--json")
        assert ended.status == 0 and "done earlier" in ended.err
        assert ended.json["problems"][0]["lower_proved"] is True
    assert Path("out/one.h5").read_text() == Path("out/one.sol").read_text() == "the user's"
    assert read_summary("out/summary.csv")[0].fingerprint != FINGERPRINT

    (job,), _ = find_jobs(Path("in"))
    for changed in ({}, {"tolerance": 1e-20}, {"data": "rounded"}):
        options = {"settings": asdict(prviewer.Settings(**changed)), "start_with": None, "parameters": ""}
        assert (job.first_fingerprint(options) == FINGERPRINT) == (not changed)

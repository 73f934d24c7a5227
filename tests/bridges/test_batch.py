import csv
import gzip
import os
import re
import shutil
import subprocess
import sys
from contextlib import ExitStack, suppress
from dataclasses import replace
from decimal import Decimal

import psutil
import pytest
from distributed import Client

import prviewer
from prviewer.bridges.batch import cluster, installations
from prviewer.bridges.batch.jobs import find_jobs
from prviewer.bridges.batch.run import run_batch
from prviewer.bridges.batch.summary import SUMMARY_NAME, Row, is_summary, read_summary, write_summary
from prviewer.model.errors import InputError
from prviewer.model.settings import Settings
from prviewer.session.checkpoints import recoverable
from prviewer.session.examples import EXAMPLES

SOS = EXAMPLES["sos"]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "in").mkdir()
    return tmp_path / "in"


def add(folder, *names):
    for name in names:
        shutil.copy(SOS.start_path if name.endswith(".sol") else SOS.problem_path, folder / name)


def endings(rows):
    return {row.problem: row.termination for row in rows}


def children_of(process):
    """Those that refine a problem."""
    found = []
    for each in process.children():
        with suppress(psutil.Error):
            found += [each] if "prviewer.bridges.child" in each.cmdline() else []
    return found


def test_a_bad_problem_costs_only_itself_and_a_second_batch_skips_what_is_done(folder, tmp_path):
    add(folder, "=1+1.dat-s", "=1+1.sol")
    (folder / "broken.dat-s").write_text("2\n1\n2\n1 1\n0 1 1 oops 1\n")
    (folder / "huge.dat-s").write_text(f"1\n20\n{'9000000 ' * 20}\n1\n1 1 1 1 1\n")
    (folder / "README.txt").write_text("Not a problem.")
    output, listening = tmp_path / "out", set()

    def look_at_ports(progress):
        listening.update(each.laddr.ip for each in psutil.Process().net_connections() if each.status == "LISTEN")

    good, broken, huge = rows = run_batch(folder, output, on_progress=look_at_ports)
    assert listening == {"127.0.0.1"}
    assert endings(rows) == {"=1+1.dat-s": "optimal", "broken.dat-s": "failed", "huge.dat-s": "failed"}
    assert broken.message.startswith("broken.dat-s, line 5")
    assert "memory" in huge.message
    assert (good.verdict_proved, broken.verdict_proved) == ("true", "")
    assert good.start == "=1+1.sol"
    assert Decimal(good.lower_bound) <= SOS.optimum <= Decimal(good.upper_bound)
    problem = prviewer.load_session(output / good.session).problem
    assert prviewer.check(problem, prviewer.read_solution(output / good.solution, problem)).quality.worst_error < 1e-16
    assert read_summary(output / SUMMARY_NAME) == rows
    cells = list(csv.reader((output / SUMMARY_NAME).read_text().splitlines()))[1]
    assert (cells[0], cells[2][:5]) == ("'=1+1.dat-s", "-0.76")

    add(folder, "broken.dat-s")
    (folder / "huge.dat-s").unlink()
    seen = []
    rows = run_batch(folder, output, on_progress=seen.append)
    assert all(row.answered for row in rows)
    assert [(each.row.problem, each.skipped, each.done) for each in seen if each.row] == [
        ("=1+1.dat-s", True, 1),
        ("broken.dat-s", False, 2),
    ]
    rows = run_batch(folder, output, Settings(tolerance=1e-20), should_stop=lambda: True)
    assert set(endings(rows).values()) == {"pending"}


@pytest.mark.parametrize("name", ["b.dat-s", "b.dat", "b.MPS", "b.lp.txt", "a.2.cbf"])
@pytest.mark.parametrize("content", [b"3\none\n", b"PK", b"\x89HDF", b"# Objective value = 4\nx 0\n"])
def test_a_damaged_problem_is_not_taken_for_anything_else(folder, name, content):
    add(folder, "a.dat-s")
    (folder / name).write_bytes(content)
    jobs, strays = find_jobs(folder)
    assert {job.problem.name for job in jobs} == {"a.dat-s", name} and not strays


def test_a_damaged_output_is_made_again(folder, tmp_path):
    add(folder, *(f"{name}.dat-s" for name in "abcde"))
    output, seen = tmp_path / "out", []
    rows = run_batch(folder, output)
    write_summary(output / SUMMARY_NAME, [replace(rows[0], checksum=""), *rows[1:]])
    for name in ("a.h5", "b.h5", "c.sol"):
        (output / name).write_bytes((output / name).read_bytes()[:-5])
    (output / SUMMARY_NAME).write_text((output / SUMMARY_NAME).read_text().rsplit(",", 3)[0])
    assert all(row.answered for row in run_batch(folder, output, on_progress=seen.append))
    assert [each.row.problem for each in seen if each.skipped] == ["d.dat-s"]


def test_a_run_whose_outputs_cannot_be_written_is_kept_and_named(folder, tmp_path, monkeypatch):
    monkeypatch.setenv("PRVIEWER_CHECKPOINTS", str(tmp_path / "state"))
    add(folder, "a.dat-s")
    (tmp_path / "out" / "a.h5").mkdir(parents=True)
    (row,) = run_batch(folder, tmp_path / "out")
    (kept,) = recoverable()
    assert row.termination == "failed" and str(kept) in row.message and prviewer.load_session(kept).proved


def test_problems_of_one_stem_get_their_own_files(folder):
    add(folder, "a.dat-s", "A.dat", "a.sol", "b.1.dat-s", "b.2.dat-s", "b.2.sol")
    jobs = {job.output_name(".h5"): [path.name for path in job.starts] for job in find_jobs(folder)[0]}
    assert jobs == {"a.dat-s.h5": ["a.sol"], "A.dat.h5": [], "b.1.h5": [], "b.2.h5": ["b.2.sol"]}


def test_a_start_goes_to_the_problem_with_the_longest_name_that_it_begins_with(folder):
    add(folder, "a.dat-s", "a.2.dat-s", "a.csdp.sol", "a.sol", "a.2.sdpa.v7.sol", "ab.sol")
    for name in ("b.lp", "b.highs.sol.gz", "b.bas", "c.dat-c", "c.dat-c.qics.sol"):
        (folder / name).write_bytes(b"")
    jobs, strays = find_jobs(folder)
    assert {job.output_name(""): [path.name for path in job.starts] for job in jobs} == {
        "a": ["a.sol", "a.csdp.sol"],
        "a.2": ["a.2.sdpa.v7.sol"],
        "b": ["b.bas", "b.highs.sol.gz"],
        "c": ["c.dat-c.qics.sol"],
    }
    assert strays == [folder / "ab.sol"]


def test_the_first_start_that_fits_is_used_and_the_others_are_named(folder, tmp_path):
    (folder / "p.lp").write_text("Maximize\n x + y\nSubject To\n c: 2 x + y <= 4\nEnd\n")
    (folder / "p.a.sol").write_text("not a start")
    (folder / "p.gurobi.sol.gz").write_bytes(gzip.compress(b"# Objective value = 4\nx 0\ny 4\n"))
    (folder / "p.z.sol").write_text("never read")
    (row,) = run_batch(folder, tmp_path / "out")
    assert (row.start, Decimal(row.lower_bound), Decimal(row.upper_bound)) == ("p.gurobi.sol.gz", 4, 4)
    assert row.lower_proved == row.upper_proved == "true"
    assert row.unused_starts.startswith("p.a.sol (")
    assert row.unused_starts.endswith("; p.z.sol (p.gurobi.sol.gz came first)")


def test_bad_arguments_are_refused_before_any_work(folder, tmp_path):
    with pytest.raises(InputError, match="no problem file"):
        run_batch(folder, tmp_path / "out")
    add(folder, "a.dat-s")
    with pytest.raises(InputError, match="whose starts it would overwrite"):
        run_batch(folder, folder)
    with pytest.raises(InputError, match="no parameter speed"):
        run_batch(folder, tmp_path / "out", start_with="scs", parameters="speed: 11")
    (tmp_path / SUMMARY_NAME).write_text("my,own,file")
    with pytest.raises(InputError, match="not the summary of a batch"):
        run_batch(folder, tmp_path)
    assert (tmp_path / SUMMARY_NAME).read_text() == "my,own,file"


def test_a_summary_that_a_spreadsheet_saved_again_is_read(tmp_path):
    path, rows = tmp_path / SUMMARY_NAME, [Row("-π.mps", "optimal", "-1.5E-7", session="-π.h5")]
    write_summary(path, rows)
    path.write_text(
        path.read_text(encoding="utf-8").replace(",", "; ").replace("problem", "Problem") + "\nTotal",
        encoding="utf-8-sig",
    )
    assert is_summary(path)
    assert read_summary(path) == rows
    assert not is_summary(SOS.problem_path)


@pytest.fixture
def real_cluster(tmp_path):
    """A scheduler's address, and its workers by name. They cannot see the batch's folders by their relative paths.

    Two workers are sound. The scheduler and one more worker lack prviewer, and the last has an old version.
    """
    elsewhere = tmp_path / "elsewhere"
    stand_ins = {"lacking": "raise ModuleNotFoundError(name='prviewer')", "old": "__version__ = '0.0.1'"}
    for name, source in stand_ins.items():
        (elsewhere / name).mkdir(parents=True)
        (elsewhere / name / "prviewer.py").write_text(source)
    with ExitStack() as stack:

        def launch(program, installation, *arguments):
            local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
            command = [sys.executable, "-m", f"distributed.cli.dask_{program}", *local, *arguments]
            command += ["--scheduler-file", "scheduler.json"]
            variables = os.environ | ({"PYTHONPATH": installation} if installation in stand_ins else {})
            process = subprocess.Popen(command, cwd=elsewhere, env=variables, stderr=subprocess.DEVNULL)
            stack.callback(stack.enter_context(process).kill)
            return psutil.Process(process.pid)

        launch("scheduler", "lacking", "--port", "0")
        options = "--no-nanny", "--nthreads", "1", "--local-directory", "."
        workers = {name: launch("worker", name, "--name", name, *options) for name in ("one", "two", *stand_ins)}
        with Client(scheduler_file=elsewhere / "scheduler.json", set_as_default=False, timeout=120) as client:
            client.wait_for_workers(len(workers), timeout=120)
            address = client.scheduler.address
        yield address, workers


def test_unfit_workers_are_named_and_a_killed_one_costs_only_its_problem(real_cluster, folder, tmp_path, monkeypatch):
    address, workers = real_cluster
    sound, unfit = [workers["one"], workers["two"]], [workers["lacking"], workers["old"]]
    add(folder, "a.dat-s", "b.dat-s", "c.dat-s")
    monkeypatch.chdir(tmp_path)
    killed, seen = [], []

    def kill_one_at_work():
        for worker in sound:
            if not killed and children_of(worker):
                worker.kill()
                killed.append(worker)
        return False

    rows = run_batch("in", "out", scheduler=address, should_stop=kill_one_at_work, on_progress=seen.append)
    assert {re.sub(r"tcp://127.0.0.1:\d+", "...", each.note) for each in seen if each.note} == {
        "The scheduler at ... lacks prviewer. Only the workers need it.",
        "The worker at ... lacks prviewer.",
        f"The worker at ... has prviewer 0.0.1, not {prviewer.__version__}.",
    }
    assert sorted(endings(rows).values()) == ["failed", "optimal", "optimal"]
    assert [row.message for row in rows if not row.answered] == ["Its worker died. Run the batch again to retry it."]
    assert all(row.answered for row in run_batch("in", "out", scheduler=address))
    assert sorted(path.name for path in (tmp_path / "out").glob("*.h5")) == ["a.h5", "b.h5", "c.h5"]

    survivor = next(worker for worker in sound if worker not in killed)
    survivor.suspend()
    with monkeypatch.context() as patch, Client(address, set_as_default=False) as client:
        patch.setattr(installations, "_REPLY_SECONDS", 0.5)
        faults = installations.worker_faults(client, list(client.nthreads()), "prviewer")
        assert len(faults) < len(client.nthreads()) and all(faults.values())
    survivor.kill()
    add(folder, "d.dat-s")
    *done, last = run_batch("in", "out", scheduler=address)
    assert all(row.answered for row in done)
    assert last.termination == "failed" and "no worker can run it. The worker at" in last.message

    for worker in unfit:
        assert worker.status() != psutil.STATUS_ZOMBIE
        worker.kill()
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0.5)
    assert "had no worker" in run_batch("in", "out", scheduler=address)[-1].message

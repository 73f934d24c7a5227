"""Kill `prviewer refine` at random moments while it runs, checkpoints and saves, and judge what is left.

    python scripts/kill_test.py [KILLS [SEED]]

The earlier session and solution must be untouched or wholly replaced, every checkpoint on offer
must open, and any other file must open whole or be refused. Half of the kills wait for a save to
be under way, which a clock alone would seldom hit.
"""

import multiprocessing
import os
import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path
from unittest.mock import patch

import prviewer
from prviewer.session.checkpoints import recoverable
from prviewer.session.examples import EXAMPLES

EXAMPLE = EXAMPLES["lovasz"]
REFINE_AND_CHECKPOINT_EAGERLY = """
import os, sys
from prviewer.cli.main import main
from prviewer.session import checkpoints
os.chdir(folder)
os.environ["PRVIEWER_CHECKPOINTS"] = "checkpoints"
checkpoints.INTERVAL_SECONDS = checkpoints.REST_PER_SECOND_SAVING = 0
sys.stdout = None
began.send(True)
main(["refine", *files, "--no-forecast", "--quiet", "--session", "run.h5", "-o", "run.sol"])
"""

if "forkserver" in multiprocessing.get_all_start_methods():  # saves importing SciPy for each run
    PROCESSES = multiprocessing.get_context("forkserver")
    PROCESSES.set_forkserver_preload(["prviewer.cli.refine", "prviewer.method.solve", "prviewer.session.save"])
else:
    PROCESSES = multiprocessing.get_context("spawn")


def launch(folder):
    """A run that has just begun."""
    told, began = PROCESSES.Pipe(duplex=False)
    names = {"folder": folder, "files": [str(EXAMPLE.problem_path), str(EXAMPLE.start_path)], "began": began}
    process = PROCESSES.Process(target=exec, args=(REFINE_AND_CHECKPOINT_EAGERLY, names))
    with told:
        with began:
            process.start()
        told.recv()
    return process


def kill_once(folder, duration, chance):
    process = launch(folder)
    saving = chance.choice([None, None, "checkpoints/*/.*", ".run.*"])
    if saving is None:
        time.sleep(chance.uniform(0, duration))
    else:
        while process.is_alive() and not any(folder.glob(saving)):
            time.sleep(0.003)
        time.sleep(chance.uniform(0, 0.03))
    process.kill()
    process.join()


def judge(folder, solution):
    """What was found. Raises if a file is damaged, or is misread."""
    found = Counter()
    assert prviewer.load_session(folder / "run.h5").termination == "optimal"
    assert (folder / "run.sol").read_text().count("\n") == solution.count("\n")
    for partial in [*folder.glob(".run.*"), *folder.glob("checkpoints/*/.*")]:
        try:
            prviewer.load_session(partial)
            found["temporary files that open whole"] += 1
        except prviewer.InputError:
            found["temporary files refused"] += 1
        partial.unlink()
    for checkpoint in recoverable():
        saved = prviewer.load_session(checkpoint)
        assert prviewer.refine(saved.problem, saved).proved
        found["checkpoints recovered and continued"] += 1
        checkpoint.unlink()
    return found


def kill_test(kills=50, seed=0):
    chance, found = random.Random(seed), Counter()
    with tempfile.TemporaryDirectory() as name, patch.dict(os.environ, PRVIEWER_CHECKPOINTS=f"{name}/checkpoints"):
        folder = Path(name)
        undisturbed, began = launch(folder), time.monotonic()
        undisturbed.join()
        duration, solution = time.monotonic() - began, (folder / "run.sol").read_text()
        for _ in range(kills):
            kill_once(folder, duration, chance)
            found += judge(folder, solution) + Counter(kills=1)
    return found


if __name__ == "__main__":
    for what, count in kill_test(*map(int, sys.argv[1:])).items():
        print(count, what)

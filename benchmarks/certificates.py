"""Count the exact certificates that a folder of problems gets, and those that the verifier accepts.

python benchmarks/certificates.py FOLDER [SECONDS]

Starts lie beside their problems. The run and the search share the time limit, and the verifier has as long again.
"""

import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from problem_files import name_of, problems_in, starts_in

import prviewer
from prviewer.analysis.reports.latex import folder_files


def kind_of(result: prviewer.Result) -> str:
    exact = result.exact
    assert exact is not None
    if exact.chain:
        return "a ray"
    if exact.optimum(result.problem) is not None:
        return "sharp, over a field" if exact.field else "sharp"
    return ("none", "one side", "bracketed")[(exact.x is not None) + (exact.y is not None)]


def verified(result: prviewer.Result, seconds: float) -> str:
    with tempfile.TemporaryDirectory() as folder:
        files = folder_files(Path(folder), result.problem)
        for path, write in files.items():
            write(path, result)
        problem, certificate, verifier, _ = files
        try:
            run = subprocess.run([sys.executable, verifier, problem, certificate], capture_output=True, timeout=seconds)
        except subprocess.TimeoutExpired:
            return "out of time"
    return run.stderr.decode().strip() if run.returncode else "verified"


def main(folder: Path, seconds: float) -> None:
    starts, counts = starts_in(folder), Counter[tuple[str, str]]()
    for file in problems_in([folder]):
        problem, start = prviewer.read_problem(file), starts.get(name_of(file))
        start = start and prviewer.read_solution(start, problem)
        result = prviewer.certify(prviewer.refine(problem, start, prviewer.Settings(time_limit_seconds=seconds)))
        outcome = (kind := kind_of(result)), "" if kind == "none" else verified(result, seconds)
        counts[outcome] += 1
        print(name_of(file), result.termination, *outcome, sep="\t", flush=True)
    print(*(f"{count:4}  {kind}  {verdict}" for (kind, verdict), count in sorted(counts.items())), sep="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]), float(sys.argv[2]) if len(sys.argv) > 2 else 60.0)

"""Large sparse problems, from no start to 1e-16: python benchmarks/large.py [--csdp] [--limit S] [PROBLEM ...]

A PROBLEM is a file, FILE+FACTOR to time `check` of that factor, or a family and its order: grid:2500, chain:1000.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import processes
from scipy import sparse

import prviewer


def grid(order, random):
    """Max-cut on a square grid, with weights of either sign."""
    path = sparse.eye_array(side := round(order**0.5), k=1)
    edges = sparse.coo_array(sparse.kronsum(path, path))
    edges.data = random.choice([-1.0, 1.0], edges.nnz)
    each = np.arange(order := side**2)
    rows = sparse.csr_array((np.ones(order), (each, each * (order + 1))), (order, order**2))
    return prviewer.problem_from_arrays([order], [edges + edges.T], rows, np.ones(order), maximize=True)


def chain(order, random):
    """A random cost on a band, with a fixed sum for each run of 50 diagonal entries."""
    band = sparse.diags_array([random.integers(-9, 10, order - k) / 4 for k in range(3)], offsets=range(3))
    each, count = np.arange(order), -(-order // 50)
    rows = sparse.csr_array((np.ones(order), (each // 50, each * (order + 1))), (count, order**2))
    return prviewer.problem_from_arrays([order], [band + band.T], rows, np.full(count, 50), maximize=True)


def row(name, folder, arguments):
    family, _, order = name.partition(":")
    problem, factor = (Path(part) if part else None for part in name.partition("+")[::2])
    if make := {"grid": grid, "chain": chain}.get(family):
        prviewer.write_problem(problem := folder / f"{family}{order}.dat-s", make(int(order), np.random.default_rng(0)))
    if factor:
        done = processes.run([*processes.PRVIEWER, "check", problem, factor, "--json"], arguments.limit)
    else:
        done = processes.refine(problem, None, arguments.limit)
    report, peer = done.report, ""
    if arguments.csdp and not factor:
        csdp = processes.run(["csdp", problem, folder / "csdp.sol"], arguments.limit)
        peer = f"{done.seconds / csdp.seconds:.2f}" + f" ({csdp.failure})" * bool(csdp.failure)
    ending = report.get("termination", "checked") if report else done.failure
    proved = "both" if report.get("proved") else "not both"
    error = f"{max(map(abs, report['dimacs'])):.0e}" if report else ""
    return problem.stem, ending, proved, error, f"{done.seconds:.1f}", f"{done.megabytes:.0f}", peer


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", nargs="*", default=["grid:400", "grid:4000", "chain:1000", "chain:10000"])
    parser.add_argument("--csdp", action="store_true", help="time CSDP too, on files that are not packed")
    parser.add_argument("--limit", type=float, default=180, help="seconds for each run")
    arguments = parser.parse_args()
    print("| Problem | Ending | Bounds proved | Worst error | Seconds | MB | Of CSDP's time |\n" + "|---" * 7 + "|")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.problems:
            print(f"| {' | '.join(row(name, Path(folder), arguments))} |", flush=True)


if __name__ == "__main__":
    main()

"""Large sparse problems, from no start to 1e-16: python benchmarks/large.py [--csdp] [--limit S] [PROBLEM ...]

A PROBLEM is a file, FILE+FACTOR to time `check` of that factor, or a family and its order: grid:2500, chain:1000.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import processes
from scipy import sparse


def grid(order, random):
    """Max-cut on a square grid, with weights of either sign. The cost, and how many diagonal entries each sum has."""
    path = sparse.eye_array(round(order**0.5), k=1)
    edges = sparse.coo_array(sparse.kronsum(path, path, format="csr"))
    edges.data = random.choice([-1.0, 1.0], edges.nnz)
    return edges, 1


def chain(order, random):
    """A random cost on a band, with a fixed sum for each run of 50 diagonal entries."""
    return sparse.diags_array([random.integers(-9, 10, order - k) / 4 for k in range(3)], offsets=range(3)).tocoo(), 50


def write(path, cost, run):
    order = cost.shape[0]
    lines = [count := -(-order // run), 1, order, f"{run} " * count]
    lines += [f"0 1 {i + 1} {j + 1} {value}" for i, j, value in zip(*cost.coords, cost.data, strict=True)]
    lines += [f"{i // run + 1} 1 {i + 1} {i + 1} 1" for i in range(order)]
    path.write_text("".join(f"{line}\n" for line in lines))


def row(name, folder, arguments):
    family, _, order = name.partition(":")
    problem, factor = (Path(part) if part else None for part in name.partition("+")[::2])
    if make := {"grid": grid, "chain": chain}.get(family):
        write(problem := folder / f"{family}{order}.dat-s", *make(int(order), np.random.default_rng(0)))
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

"""Lorentz cones: python benchmarks/lorentz.py [FILE ...]

Each file is refined from Clarabel's answer, and the two times are compared. With no files, it shows how time and
memory grow with the number of cones, and with the length of one.
"""

import argparse
import tracemalloc
from pathlib import Path

import numpy as np
from markdown_table import Table
from problem_files import name_of, problems_in
from scipy import sparse

import prviewer
from prviewer.bridges.starts import start_with
from prviewer.model.blocks import Block, BlockKind
from prviewer.numerics.dd import DD
from prviewer.numerics.sparse import Sparse


def problem_of(blocks, c, a, b):
    a = sparse.coo_array(a)
    a = Sparse.from_entries(a.shape, *a.coords, DD.of(a.data))
    return prviewer.Problem(tuple(blocks), DD.of(c), a, DD.of(b), short_decimals=True)


def many_cones(n):
    """The shortest path through free heights, each drawn towards a given one."""
    rises = sparse.eye_array(n, n - 1) - sparse.eye_array(n, n - 1, k=-1)
    legs = sparse.hstack([sparse.kron(sparse.eye_array(n), np.eye(3)[1:]), sparse.csr_array((2 * n, 3 * n - 3))])
    ties = sparse.hstack([sparse.csr_array((2 * n - 2, 3 * n)), sparse.kron(sparse.eye_array(n - 1), np.eye(3)[1:])])
    free = sparse.kron(sparse.vstack([rises, sparse.eye_array(n - 1)]), [[0.0], [-1.0]])
    b = np.stack([np.ones(2 * n - 1), np.random.default_rng(0).integers(-3, 4, 2 * n - 1)], 1).ravel()
    c = np.append(np.tile([1.0, 0.0, 0.0], 2 * n - 1), np.zeros(n - 1))
    blocks = [Block(BlockKind.LORENTZ, 3)] * (2 * n - 1) + [Block(BlockKind.FREE, n - 1)]
    return problem_of(blocks, c, sparse.hstack([sparse.vstack([legs, ties]), free]), b)


def long_cone(n):
    """The least norm of a vector whose neighbouring entries have sums above given ones."""
    sums = sparse.eye_array(n) + sparse.eye_array(n, k=1)
    a = sparse.hstack([sparse.csr_array((n, 1)), sums, -sparse.eye_array(n)])
    blocks = [Block(BlockKind.LORENTZ, n + 1), Block(BlockKind.DIAGONAL, n)]
    return problem_of(blocks, np.eye(1, 2 * n + 1)[0], a, np.random.default_rng(0).integers(-99, 100, n))


def beside_clarabel(paths, limit):
    styles = {"Clarabel, s": ".2f", "prviewer, s": ".2f", "Worst error": ".0e", "Ending": "", "Objective": ".10g"}
    table = Table({"Problem": ""} | styles)
    for file in problems_in(paths):
        problem = prviewer.read_problem(file)
        start = start_with("clarabel", problem)
        result = prviewer.refine(problem, start, prviewer.Settings(time_limit_seconds=limit, threads=1))
        times = start.origin.seconds, result.seconds
        table.add(name_of(file), *times, result.quality.worst_error, result.termination, result.objective)


def growth():
    table = Table({"Problem": "", "n": "", "prviewer, s": ".2f", "Array MB": ".0f", "Proved": ""})
    for make in many_cones, long_cone:
        for n in 2_000, 20_000:
            result = prviewer.refine(problem := make(n), start := start_with("clarabel", problem))
            tracemalloc.start()
            prviewer.refine(problem, start)
            peak = tracemalloc.get_traced_memory()[1] / 1e6
            tracemalloc.stop()
            table.add(make.__name__, n, result.seconds, peak, result.proved)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="problems, or folders of them")
    parser.add_argument("--limit", type=float, default=60, help="seconds for prviewer on each problem (60)")
    options = parser.parse_args()
    prviewer.refine(long_cone(400))
    beside_clarabel(options.paths, options.limit) if options.paths else growth()

"""Time conflicts: of linear programs beside HiGHS's own IIS, and among 50 matrix inequalities beside one solve."""

import argparse
from pathlib import Path
from statistics import median
from time import process_time
from unittest.mock import patch

import highspy
import numpy as np
from markdown_table import Table
from problem_files import name_of, problems_in

import prviewer
from prviewer.method import solve
from prviewer.method.conflicts.explanation import find_conflict
from prviewer.method.conflicts.search import Search
from prviewer.method.iteration_log import IterationLog
from prviewer.numerics.threads import one_thread


def timed(work, *arguments):
    began = process_time()
    return work(*arguments), process_time() - began


def rows_by_highs(file: Path, limit: float) -> tuple[int, float]:
    highs, strategies = highspy.Highs(), highspy.IisStrategy
    strategy = int(strategies.kIisStrategyFromLp) | int(strategies.kIisStrategyIrreducible)
    for name, value in {"output_flag": False, "threads": 1, "iis_strategy": strategy, "iis_time_limit": limit}.items():
        highs.setOptionValue(name, value)
    highs.readModel(str(file))
    seconds = timed(highs.run)[1]
    (_, found), more = timed(highs.getIis)
    return len(found.row_index_), seconds + more


def conflict_alone(problem: prviewer.Problem, chain=()):
    (search := Search(problem, chain)).run()
    return search.conflict()


def compare_programs(files: list[Path], limit: float) -> None:
    seconds = dict.fromkeys(["Conflict, s", "With repairs, s", "HiGHS, s"], ".2f")
    table, ratios, late = (
        Table({"Problem": "", "Irreducible": "", "Rows": "", "HiGHS's rows": ""} | seconds),
        [],
        [[], []],
    )
    for file in files:
        (theirs, peer), settings = rows_by_highs(file, limit), prviewer.Settings(time_limit_seconds=limit, threads=1)
        alone = timed(conflict_alone, prviewer.read_problem(file))[1]
        diagnosis, whole = timed(prviewer.diagnose, prviewer.read_problem(file), settings) if theirs else (None, None)
        if diagnosis is None or diagnosis.conflict is None:
            table.add(name_of(file), "no conflict", None, theirs, alone, whole, peer)
            continue
        rows = sum(member.kind == "row" for member in diagnosis.conflict.members)
        table.add(name_of(file), diagnosis.conflict.irreducible, rows, theirs, alone, whole, peer)
        ratios.append(rows / theirs)
        for names, own in zip(late, (alone, whole), strict=True):
            names += [name_of(file)] * (own > 3 * peer + 1)
    fewer, more = sum(each < 1 for each in ratios), sum(each > 1 for each in ratios)
    print(f"\n- Rows: {median(ratios):.2f} of HiGHS's in the median; fewer on {fewer}, and more on {more}.")
    print(f"- Over 3 times HiGHS's time and a second: {late[0] or 'none'}; with repairs: {late[1] or 'none'}.\n")


def planted(order: int, width: int) -> prviewer.Problem:
    """50 inequalities C - A*y >= 0. The first four add up to -I >= 0, and the others leave much room."""
    random = np.random.default_rng(order)
    a = random.integers(-4, 5, (width, 50, order, order)).astype(float)
    a += a.swapaxes(2, 3)
    a[:, 3] = -a[:, :3].sum(1)
    c = [each * np.eye(order) for each in [1, 1, 1, -4, *[2000] * 46]]
    return prviewer.problem_from_arrays([("psd", order)] * 50, c, [list(row) for row in a], np.ones(width), side="y")


def compare_with_one_solve() -> None:
    ratios = dict.fromkeys(["Conflict, in solves", "With repairs", "Whole diagnosis"], ".1f")
    table = Table({"Order": "", "Variables": "", "Members": "", "Irreducible": "", "One solve, s": ".2f"} | ratios)
    for order, width in (2, 30), (4, 40), (6, 60):
        problem, settings = planted(order, width), prviewer.Settings(threads=1)
        with patch.object(solve, "explained", lambda diagnosis, *_: diagnosis):  # a run seeks its conflict too
            result, once = timed(prviewer.refine, problem, None, settings)
        conflict, alone = timed(conflict_alone, problem, result.certificates)
        repaired = timed(find_conflict, IterationLog(problem, None, settings), result.certificates)[1]
        whole = timed(prviewer.diagnose, problem, settings)[1]
        table.add(
            order, width, len(conflict.members), conflict.irreducible, once, alone / once, repaired / once, whole / once
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("paths", nargs="*", type=Path, help="infeasible MPS files, or folders of them")
    parser.add_argument("--limit", type=float, default=60, help="seconds for each program on each problem (60)")
    options = parser.parse_args()
    with one_thread(), np.errstate(all="ignore"):
        if options.paths:
            compare_programs(problems_in(options.paths), options.limit)
        compare_with_one_solve()

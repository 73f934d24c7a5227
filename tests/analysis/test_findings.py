from dataclasses import replace

import numpy as np
import pytest
from analysis.by_hand import every_kind, flat, named_program, planted, point, problem_of, run_of

from prviewer.analysis.findings.gathering import findings, hurrying
from prviewer.formats.arrays import problem_from_arrays
from prviewer.formats.reading import read_problem, read_solution
from prviewer.method.solve import refine
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Side
from prviewer.model.quality import measure
from prviewer.model.result import Certificate, CertificateKind
from prviewer.model.solution import Solution
from prviewer.model.steps import StepKind
from prviewer.numerics.dd import DD
from prviewer.session.examples import EXAMPLES


def saying(words, result, step=None):
    return [finding for finding in findings(result, step) if words in finding.text]


def test_the_rank_of_each_block_is_told_and_linked():
    result = planted([[4, 2, 0, 0], [1, 0, 0]], [[0, 0, 1, 5], [0, 2, 3]], m=5)
    (first,), (second,) = saying("block 1,", result), saying("block 2,", result)
    assert (
        first.text
        == "Numerically, in block 1, X has rank 2 of 4 and Z has rank 2; X's eigenvalues drop from 2 to 1e-20."
    )
    assert (second.view, second.block) == ("spectra", 1) and "rank 1 of 3" in second.text
    assert saying("Strict complementarity seems to hold", result) and not saying("degenerate", result)


def test_many_blocks_get_one_sentence():
    result = planted([[1, 0]] * 100 + [[0, 0]] * 51, [[0, 1]] * 100 + [[1, 2]] * 51, m=100)
    assert [finding.text for finding in saying("rank 1", result)] == [
        "Numerically, X has rank 1 in blocks 1, 2, 3, 4, 5 and 95 more; "
        "rank 0 in blocks 101, 102, 103, 104, 105 and 46 more."
    ]


def test_a_pair_that_vanishes_on_both_sides_is_a_warning():
    result = planted([[3, 0], [1, 0, 0]], [[0, 1], [0, 0, 2]], m=3, gaps=(1e-8, 1e-20))
    first = findings(result)[0]
    assert first.text.startswith("Strict complementarity is in doubt in block 2: 1 pair")
    assert first.warning and first.block == 1
    assert not saying("Strict complementarity", result, 0), "a rough point cannot show it"


def test_a_small_eigenvalue_that_stays_put_is_no_failure():
    result = planted([[1, 1, 1e-9, 0]], [[0, 0, 0, 1]], m=6, gaps=(1e-14, 1e-19))
    assert saying("X has rank 3 of 4", result) and saying("Strict complementarity seems to hold", result)
    alone = replace(result, steps=result.steps[1:])
    assert saying("in doubt", alone)


def test_one_huge_eigenvalue_does_not_hide_the_others():
    result = planted([[2, 1, 0, 0, 0]], [[0, 0, 1, 2, 1e14]], m=4)
    assert saying("X has rank 2 of 5 and Z has rank 3", result)


def test_rounding_noise_beside_an_exact_zero_is_no_rank():
    problem = problem_of([("psd", 3)], np.diag([0, 0, 1]), [np.diag([1, 1, 0])], [1])
    result = run_of(problem, [point(np.diag([1, 1e-17, 0]), [0])], termination="optimal")
    assert saying("X has rank 1 of 3 and Z has rank 1", result)


@pytest.mark.parametrize(("m", "not_unique"), [(2, ["X"]), (3, []), (5, []), (6, ["y"])])
def test_degeneracy_is_claimed_only_where_counting_shows_it(m, not_unique):
    result = planted([[1, 2, 0]], [[0, 0, 1]], m)  # its face has 3 dimensions, and its tangent space 5
    assert [name for name in "Xy" if saying(f"more than one optimal {name}", result)] == not_unique


def test_every_kind_of_block_is_counted():
    assert saying("eigenvalues of the other blocks of X are positive", every_kind())


def test_a_linear_program_is_told_of_its_inequalities():
    result = named_program()
    assert saying("1 of the 2 inequalities, bounds included, seems tight", result)
    assert saying("largest in row demand", run_of(result.problem, [point([0, 0], [0])]))


@pytest.mark.parametrize(
    ("scale", "words"), [(1e9, "scaled 1e9 times"), (1e-7, "scaled 1e-7 times"), (0, "no nonzero")]
)
def test_an_odd_constraint_is_named_before_any_run(scale, words):
    rows = np.diag([1, 1, scale, 1, 1])
    result = run_of(problem_of([("diagonal", 5)], np.ones(5), rows, np.ones(5)), [point()], has_start=False)
    (finding,) = findings(result)
    assert finding.text.startswith("Constraint 3 ") and words in finding.text
    assert (finding.view, finding.constraint, finding.warning) == ("residuals", 2, True)


def unattained(ts):
    """min t with [t 1; 1 s] psd, as (D) in y = (t, s). Its infimum 0 needs s to grow without end."""
    rows = [-np.diag([1, 0]), -np.diag([0, 1])]
    problem = problem_of([("psd", 2)], [[0, 1], [1, 0]], rows, [-1, 0], side=Side.Y, sign=-1)
    return run_of(
        problem, [point(np.diag([1, 0]), [t, 1 / t]) for t in ts], bounds=(None, ts[-1]), termination="stalled"
    )


def test_growth_and_a_missing_bound_are_warnings():
    result = unattained([2.0**-10, 2.0**-20, 2.0**-30])
    (growth,), (unbacked,) = saying("has grown", result), saying("shown to back", result)
    assert growth.text.startswith(
        "y has grown from 1e6 at step 1 to 1.1e9: the optimum of your problem may not be attained"
    )
    assert (growth.constraint, growth.warning) == (1, True)
    assert unbacked.text.startswith("No X has been shown to back a lower bound") and unbacked.warning
    assert not saying("has grown", result, 0) and not saying("Strict complementarity", result)


def test_a_linear_program_is_never_told_that_its_optimum_is_not_attained():
    problem = problem_of([("diagonal", 2)], [1, 0], [[2.0**-40, -1]], [2.0**-40])
    points = [point([1, 0], [2.0**40 * share]) for share in (2.0**-20, 1)]
    result = run_of(problem, points, details={0: {"quality": replace(measure(problem, points[1]), dimacs=(1e-3,) * 6)}})
    assert not saying("attained", result)
    as_matrices = replace(problem, blocks=(Block(BlockKind.PSD, 1),) * 2)
    assert not saying("attained", replace(result, problem=as_matrices))


@pytest.mark.parametrize(
    ("c", "a", "b", "tight"),
    [
        (["10000", "0.0001"], [[1, 0, -1, 0], [0, 1, 0, -1]], ["10000", "0.0001"], "2 of the 4"),
        (["1", "1.0000000001"], [[1, 1, -1]], [1], "2 of the 3"),
    ],
)
def test_a_unique_optimum_in_odd_units_is_not_called_degenerate(c, a, b, tight):
    """Where the errors do not settle it, the count must leave room for the truth."""
    problem = problem_from_arrays([-len(a[0])], c + [0] * len(a), a, b)
    usual = refine(problem)
    assert saying(tight, usual) or saying("too small to tell", usual)
    assert not saying("3 of the", usual) and not saying("more than one", usual)


def test_a_dropped_start_gets_no_credit():
    points = [point([0.25, 0.125], [0.25]), point([1, 1], [0]), named_program().solution]
    result = run_of(named_program().problem, points, details={1: {"kind": StepKind.COLD_START}})
    assert saying("It was dropped at step 1", result) and not saying("Refining has", result)
    assert not saying("dropped", result, 0)
    assert saying("Refining has", run_of(result.problem, points))


def test_findings_for_which_there_is_no_time_are_left_out():
    result = planted([[4, 0]], [[0, 1]], m=1)
    with hurrying(-1):
        assert saying("no time", result) and saying("The start had", result) and not saying("rank", result)
    assert saying("rank", result) and not saying("no time", result)


def test_a_start_whose_small_errors_hid_a_wrong_value():
    """min x1 with 1e-6 x1 - x2 = 1e-6 has the value 1. Yet x = y = 0 is within 1e-6 of every condition."""
    problem = problem_of([("diagonal", 2)], [1, 0], [[1e-6, -1]], [1e-6])
    result = run_of(problem, [point([0, 0], [0]), point([1, 0], [1e6])], bounds=("1", "1"), termination="optimal")
    (finding,) = saying("The start's value", result)
    assert finding.text == "The start's value, 0, is off by 1. Its small errors hid that." and finding.warning
    assert saying("is 1 from this point's", replace(result, lower_bound=None))


def test_a_value_beyond_a_bound_is_not_passed_off_as_the_optimum():
    problem = problem_of([("diagonal", 2)], [1, 0], [[1e-6, -1]], [1e-6])
    result = run_of(problem, [point([0, 0], [0])] * 2, bounds=("0.75", None), termination="stalled")
    assert findings(result)[0].text.endswith("value 0 is not the optimum: it lies 0.75 below the lower bound.")
    assert not saying("not the optimum", replace(result, lower_bound=result.objective))


def test_what_held_the_start_back_and_what_rounding_costs():
    problem = problem_of([("diagonal", 2)], [0, 0], [[3e8, -1e8]], [0])
    best = Solution(DD.of([1.0, 3.0]) / 3.0, DD.zeros(1), DD.of([0.0, 0.0]))
    result = run_of(problem, [point([-0.25, -0.75], [0]), best], bounds=("0", "0"), termination="optimal")
    assert saying("worst error of 0.75, set by X lying outside the cone (least eigenvalue -0.75)", result)
    (rounding,) = saying("Rounded to doubles", result)
    assert rounding.text.endswith("to 5.6e-9.")  # 3e8 times 2^-54 / 3, which the double 1/3 lacks
    assert rounding.warning


def test_an_infeasible_ending_speaks_of_its_certificate_alone():
    problem = problem_of([("diagonal", 1)], [1], [[1]], [-1])
    ray = Certificate(CertificateKind.RAY, Side.X, DD.of([-1.0]), proved=False)
    result = run_of(problem, [point([1], [0])], termination="infeasible", certificates=(ray,))
    assert [finding.text for finding in findings(result)] == [
        "Your problem seems infeasible, as a Farkas certificate suggests (checked but not proved)."
    ]


def test_a_reducing_direction_tells_its_face():
    problem = problem_of([("psd", 2), ("psd", 3)], np.zeros(13), [flat(np.zeros(4), np.diag([1, 0, 0]))], [0])
    direction = Certificate(CertificateKind.REDUCING_DIRECTION, Side.X, DD.of([-1.0]), proved=True, face=(2, 2))
    result = run_of(problem, [point()], has_start=False, termination="no_interior", certificates=(direction,))
    assert saying(
        "has no interior (Slater's condition fails): a feasible X has rank at most 2 of 3 in block 2.", result
    )


@pytest.mark.parametrize(
    ("name", "words"),
    [("theta1", "X has rank 7 of 50 and Z has rank 43"), ("truss3", "rank 2 in blocks 1 and 6; rank 1 in blocks 2, 3")],
)
def test_ranks_of_real_runs(shared, name, words):
    """These are the counts of the eigenvalues that stay put between the tolerances 1e-16 and 1e-24."""
    problem = read_problem(shared / "sdplib" / f"{name}.dat-s.xz")
    result = refine(problem, read_solution(shared / "starts" / f"{name}.sol.xz", problem))
    assert saying(words, result) and not any(finding.warning for finding in findings(result))


def test_a_start_of_the_right_size_for_another_problem_is_named():
    problem = read_problem(EXAMPLES["lovasz"].problem_path)
    start = read_solution(EXAMPLES["lovasz"].start_path, problem)
    for b, expected in (problem.b, False), (problem.b * 5.0, True):
        result = refine(replace(problem, b=b), start)
        assert any("another problem" in finding.text for finding in findings(result)) is expected

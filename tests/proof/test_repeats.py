import numpy as np
from planted import exact_problem

from prviewer.proof.repeats import repeated_indices


def test_only_places_whose_data_agree_in_every_digit_are_repeats():
    columns = [
        ["0.1", 2, 3],
        ["-0.1", -2, -3],
        ["0.1", 2, 3],
        ["0.1", 2, 4],
        ["0.1000000000000000000001", 2, 3],
        [0] * 3,
    ]
    *rows, c = zip(*columns, strict=True)
    problem = exact_problem([("diagonal", 6)], c, rows, [1, 1])
    firsts, signs = repeated_indices(problem, np.ones(6, dtype=bool))
    assert (firsts.tolist(), signs.tolist()) == ([0, 0, 0, 3, 4, 5], [1, -1, 1, 1, 1, 1])
    assert repeated_indices(problem, np.arange(6) > 0)[0].tolist() == [0, 1, 1, 3, 4, 5]

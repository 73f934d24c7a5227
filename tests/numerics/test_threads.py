from itertools import permutations

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from prviewer.numerics.threads import using_threads


def counts():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.mark.parametrize("order", list(permutations([1, 3, 4])))
def test_overlapping_calls_leave_blas_as_they_found_it(order):
    with threadpool_limits(2):
        found, calls = counts(), {count: using_threads(count) for count in (1, 3, 4)}
        for call in calls.values():
            call.__enter__()
        for count in order:
            assert max(counts()) == list(calls)[-1]
            calls.pop(count).__exit__(None, None, None)
        assert counts() == found

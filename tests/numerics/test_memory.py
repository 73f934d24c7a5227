"""The memory that a process may have, and the refusal of a run that would not fit in it."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pytest
from scipy import sparse

from prviewer import InputError, problem_from_arrays, refine
from prviewer.model import footprint
from prviewer.numerics.memory import Room, room

MB = 1 << 20


@pytest.mark.parametrize(
    ("membership", "root", "kind", "limits"),
    [
        ("0::/a/b", "/", "cgroup2", {"a/b/memory.max": "max", "a/memory.max": 50 * MB, "other/memory.max": MB}),
        ("0::/", "/", "cgroup2", {"memory.max": 50 * MB}),
        (
            "5:cpu:/x\n4:memory:/a\n0::/",
            "/",
            "cgroup",
            {"a/memory.limit_in_bytes": 50 * MB, "x/memory.limit_in_bytes": 1},
        ),
        ("4:memory:/box/a", "/box", "cgroup", {"a/memory.limit_in_bytes": 50 * MB, "memory.limit_in_bytes": 2**63}),
    ],
)
def test_the_tightest_cgroup_above_the_process_counts(tmp_path, membership, root, kind, limits):
    files = {
        "status": "VmSize:\t  90000 kB\nRssAnon:\t   10240 kB",
        "cgroup": membership,
        "mountinfo": f"20 1 8:1 / / rw - ext4 a rw\n30 20 0:26 {root} {tmp_path}/groups rw shared:4 - {kind} none rw",
    }
    for name, text in (files | {f"groups/{name}": limit for name, limit in limits.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    assert room(tmp_path) == Room(40 * MB, "the limit of this process's cgroup")


def test_a_system_without_proc_has_its_physical_memory(tmp_path):
    assert room(tmp_path).size > 100 * MB


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limits")
@pytest.mark.parametrize(("kind", "flag"), [("RLIMIT_AS", "-v"), ("RLIMIT_DATA", "-d")])
def test_ulimit_counts_less_what_is_in_use(kind, flag):
    script = f"""
import mmap, resource
from prviewer.numerics.memory import room
resource.setrlimit(resource.{kind}, (room().size // 2, resource.getrlimit(resource.{kind})[1]))
before, held = room(), mmap.mmap(-1, 100 << 20, flags=mmap.MAP_PRIVATE)
print(round((before.size - room().size) / 2**20, -1), before.limit)
"""
    printed = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=60)
    assert printed.stdout.strip() == f"100.0 `ulimit {flag}`"


def trace_of_order(n):
    return problem_from_arrays([n], [sparse.diags_array(np.arange(1.0, n + 1))], [[sparse.eye_array(n)]], [1])


def test_a_run_that_cannot_fit_is_refused_with_both_figures(monkeypatch):
    monkeypatch.setattr(footprint, "room", lambda: Room(300_000_000, "this machine"))
    footprint.require_room_to_refine(trace_of_order(500), dense=True)
    footprint.require_room_to_refine(trace_of_order(1000))  # as a factor
    with pytest.raises(InputError, match=r"size 1,000 needs at least 4\d\d MB .* this machine leaves 300 MB"):
        footprint.require_room_to_refine(trace_of_order(1000), dense=True)


def many_constraints():
    rows, columns = (part[:500] for part in np.triu_indices(40))
    a = sparse.coo_array((np.ones(500), (np.arange(500), rows * 40 + columns)), shape=(500, 1600))
    return problem_from_arrays([40], np.eye(40), a, 1.0 * (rows == columns))


def sparse_program():
    a = sparse.kron(sparse.eye_array(1000), np.ones((1, 3)))
    return problem_from_arrays([-3000], 1 + np.random.default_rng(0).random(3000), a, np.ones(1000))


@pytest.mark.parametrize("make", [lambda: trace_of_order(60), many_constraints, sparse_program])
def test_the_estimate_is_below_what_a_run_takes(make):
    problem = make()
    tracemalloc.start()
    try:
        refine(problem)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak / 10 < footprint.bytes_to_refine(problem) < peak

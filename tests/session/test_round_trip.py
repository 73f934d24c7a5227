"""A session holds a whole result, bit for bit, in the documented layout."""

from dataclasses import MISSING, fields, is_dataclass, replace
from decimal import Decimal
from fractions import Fraction

import h5py
import numpy as np
import pytest
from session_records import ODD_TEXT, made_up_result, plain

from prviewer import Problem, Result, Settings, Solution, load_session, read_problem, read_solution, save_session
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.errors import InputError
from prviewer.numerics.dd import DD
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse
from prviewer.session.examples import EXAMPLES


@pytest.fixture
def path(tmp_path):
    save_session(tmp_path / "run.h5", made_up_result())
    return tmp_path / "run.h5"


def records_in(value):
    if isinstance(value, tuple):
        for item in value:
            yield from records_in(item)
    elif is_dataclass(value) and not isinstance(value, Settings):
        yield value
        yield from records_in(tuple(getattr(value, field.name) for field in fields(value)))


def test_the_made_up_result_uses_every_field():
    """So that a field added to the model cannot be left out of sessions unnoticed."""
    used = {}
    for record in records_in(made_up_result()):
        for field in fields(record):
            differs = field.default is MISSING or plain(getattr(record, field.name)) != plain(field.default)
            used[type(record).__name__, field.name] = used.get((type(record).__name__, field.name)) or differs
    unused = [name for name, differs in used.items() if not differs]
    # Those that need a model are tried in test_model and test_conflicts.
    assert unused == [("Problem", "reformulation"), ("Diagnosis", "conflict"), ("Exact", "basis")]


def test_nothing_is_lost(path):
    assert plain(load_session(path)) == plain(made_up_result())


def test_shared_arrays_are_stored_once_and_stay_shared(path):
    with h5py.File(path) as file:
        assert len(file["vectors/x/hi"]) == 4  # two of the steps', one rounded to doubles, and `nearby`'s
        assert len(file["factor_entries"]) == 3 * (4 + 2 + 4) + 2
    steps = load_session(path).steps
    assert steps[1].point.x is steps[2].point.x
    assert steps[1].rescalings[0].factors[1].g is steps[3].rescalings[0].factors[1].g


def test_plain_h5py_reads_it(path):
    result = made_up_result()
    with h5py.File(path) as file:
        assert (file.attrs["format"], file.attrs["version"]) == (b"prviewer session", 3)
        assert file["versions"].attrs["numpy"].decode() == np.__version__
        assert Decimal(file.attrs["lower_bound"].decode()) == result.lower_bound
        assert tuple(file["steps/dimacs"][2]) == result.steps[2].quality.dimacs
        row = file["points/y"][file.attrs["solution"]]
        assert np.array_equal(file["vectors/y/lo"][row], result.solution.y.lo)


def test_fractions_are_stored_as_documented_and_compactly(tmp_path):
    values = [Fraction(3**600 + k, 2**1000) for k in range(1000)] * 2 + [Fraction(0)] * 5000
    x, nothing = Rational.from_fractions(values), DD.zeros(0)
    problem = Problem((Block(BlockKind.DIAGONAL, 7000),), x.plain, Sparse.from_dense(DD.zeros((0, 7000))), nothing)
    step = replace(made_up_result().steps[0], point=Solution(x, Rational.zeros(0)))
    result = Result.unfinished(problem, None, Settings(), [step])
    save_session(tmp_path / "long.h5", result)
    assert plain(load_session(tmp_path / "long.h5")) == plain(result)
    with h5py.File(tmp_path / "long.h5") as file:
        exact = file["vectors/x/exact"]
        k = exact["which"][0, 1007]
        first, middle, end = exact["ends"][k - 1, 1], *exact["ends"][k]
        pieces = (exact["octets"][first:middle], exact["octets"][middle:end])
        assert Fraction(*(int.from_bytes(piece, "little", signed=True) for piece in pieces)) == values[7]
        assert sum(part.id.get_storage_size() for part in exact.values()) < 1000 * 130


def test_the_file_is_closed_once_loaded(path):
    result = load_session(path)
    assert not h5py.h5f.get_obj_ids(types=h5py.h5f.OBJ_FILE)
    save_session(path, replace(result, message="saved over itself"))
    again = load_session(path)
    path.unlink()
    assert plain(again.steps) == plain(result.steps) and again.message == "saved over itself"


def test_no_constraints_and_vectors_of_many_chunks(tmp_path):
    length = 700_001
    x, nothing = DD.of(np.arange(length)) / 7.0, DD.zeros(0)
    problem = Problem((Block(BlockKind.DIAGONAL, length),), x, Sparse.from_dense(DD.zeros((0, length))), nothing)
    first = made_up_result().steps[0]
    steps = [replace(first, index=index, point=Solution(x + float(index), nothing)) for index in range(3)]
    result = Result.unfinished(problem, None, Settings(), steps)
    save_session(tmp_path / "wide.h5", result)
    assert plain(load_session(tmp_path / "wide.h5")) == plain(result)


def test_a_copy_compressed_by_other_tools_opens(path):
    with h5py.File(path, "r+") as file:
        values = file["steps/dimacs"][...]
        del file["steps/dimacs"]
        file.create_dataset("steps/dimacs", data=values.astype(">f8"), compression="gzip", shuffle=True)
        file.attrs["my note"] = "kept by hand"
    assert plain(load_session(path)) == plain(made_up_result())


def test_a_session_serves_as_a_problem_and_as_a_start(path):
    problem = read_problem(path)
    assert problem.name == ODD_TEXT
    assert plain(read_solution(path, problem)) == plain(replace(made_up_result().solution, source="run.h5"))
    with pytest.raises(InputError, match="belongs to another problem: it has 3 constraints"):
        read_solution(path, read_problem(EXAMPLES["lovasz"].problem_path))

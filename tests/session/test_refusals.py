"""A damaged or unsafe session is refused with a reason, and is never misread."""

import random

import h5py
import numpy as np
import pytest
from session_records import made_up_result, plain

from prviewer import InputError, load_session, save_session
from prviewer.session import FILE_VERSION


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "run.h5"
    save_session(path, made_up_result())
    return path.read_bytes()


@pytest.fixture
def path(tmp_path, whole):
    (tmp_path / "run.h5").write_bytes(whole)
    return tmp_path / "run.h5"


def refusal(path):
    with pytest.raises(InputError) as caught:
        load_session(path)
    assert caught.value.path == path
    return caught.value.cause


def test_a_flipped_bit_is_refused_unless_it_was_padding(path, whole):
    chance, expected, refused = random.Random(1), plain(made_up_result()), 0
    for _ in range(40):
        damaged = bytearray(whole)
        damaged[chance.randrange(len(whole))] ^= 1 << chance.randrange(8)
        path.write_bytes(damaged)
        try:
            assert plain(load_session(path)) == expected
        except InputError:
            refused += 1
    assert refused > 20


def test_a_flipped_bit_in_a_number_is_refused(path, whole):
    damaged = bytearray(whole)
    damaged[whole.index(made_up_result().problem.b.lo.tobytes())] ^= 1
    path.write_bytes(damaged)
    assert "damaged" in refusal(path)


@pytest.mark.parametrize("kept", [0, 7, 96, 5000, -1])
def test_a_file_cut_short(path, whole, kept):
    path.write_bytes(whole[:kept])
    assert "damaged" in refusal(path)


def test_what_is_no_session(tmp_path):
    h5py.File(tmp_path / "other.h5", "w").close()
    assert "not a prviewer session" in refusal(tmp_path / "other.h5")
    assert "cannot be read" in refusal(tmp_path / "absent.h5")
    assert "cannot be read" in refusal(tmp_path)


def test_a_newer_version(path):
    with h5py.File(path, "r+") as file:
        file.attrs["version"] = FILE_VERSION + 1
        del file["steps"]
    assert "newer prviewer" in refusal(path)


def external_link(file, name, other):
    file[name] = h5py.ExternalLink(str(other), "numbers")


def soft_link(file, name, other):
    file[name] = h5py.SoftLink("/problem/b/lo")


def virtual(file, name, other):
    layout = h5py.VirtualLayout((3,), "f8")
    layout[:] = h5py.VirtualSource(str(other), "numbers", (3,))
    file.create_virtual_dataset(name, layout)


def external_storage(file, name, other):
    file.create_dataset(name, (3,), "f8", external=[(str(other), 0, 24)])


def oversized(file, name, other):
    file.create_dataset(name, (10**12,), "f8", chunks=(1024,))


def endless_empty_rows(file, name, other):
    file.create_dataset(name, (10**12, 0), "f8")


def unwritten(file, name, other):
    file.create_dataset(name, (3,), "f8")


def plugin(file, name, other):
    file.create_dataset(name, data=np.ones(3), compression="lzf")


def loop(file, name, other):
    file[name] = file["/"]


@pytest.mark.parametrize(
    ("replace", "cause"),
    [
        (external_link, "external link"),
        (soft_link, "soft or external link"),
        (virtual, "virtual dataset"),
        (external_storage, "external storage"),
        (oversized, "declares 8,000,000,"),
        (endless_empty_rows, "declares 8,000,000,"),
        (unwritten, "never written"),
        (plugin, "other than gzip"),
        (loop, "loop"),
    ],
)
def test_a_dataset_that_is_not_what_it_seems(path, replace, cause):
    other = path.with_name("other.h5")
    with h5py.File(other, "w") as file:
        file["numbers"] = np.ones(3)
    with h5py.File(path, "r+") as file:
        del file["problem/b/hi"]
        replace(file, "problem/b/hi", other)
    assert cause in refusal(path)


@pytest.mark.parametrize(
    ("name", "place", "value", "cause"),
    [
        ("problem/blocks/size", 0, 2_000_000_000, "can be numbered"),
        ("problem/blocks/size", 1, -2, "no size"),
        ("problem/blocks/kind", 0, b"exp", "BlockKind"),
        ("problem/a/row", -1, 3, "out of range"),
        ("problem/a/column", 1, 0, "out of order"),
        ("problem/a/value/lo", 1, 1e-20, "not symmetric"),
        ("problem/cost/value/hi", 1, 5.0, "not symmetric"),
        ("vectors/x/hi", (0, 0), np.nan, "no finite number"),
        ("vectors/x/exact/which", (0, 0), -1, "out of range"),
        ("vectors/x/exact/ends", (1, 0), 10**15, "do not fill"),
        ("vectors/x/exact/octets", 1, 0, "denominator"),
        ("vectors/x/exact_rows", 0, 0, "no finite number"),
        ("diagnosis/x_side/run/problem/cost/value/exact/which", 1, 0, "not symmetric"),
        ("points/digits", 0, 10**9, "number of digits"),
        ("steps/digits", 0, 0, "number of digits"),
        ("points/y", 0, 99, "out of range"),
        ("steps/point", 1, -1, "out of range"),
        ("steps/lower_bound", 1, b"1e999999999", "no number"),
        ("steps/objective_x", 1, b"NaN", "no number"),
        ("probes/step", 1, 1, "two probes"),
        ("rescalings/step", 0, 3, "out of order"),
        ("factors/order", 0, 2**40, "outside the stored factors"),
        ("factors/g", 0, -1, "outside the stored factors"),
        ("factor_owners", 0, 3, "out of range"),
    ],
)
def test_an_inconsistent_entry(path, name, place, value, cause):
    with h5py.File(path, "r+") as file:
        file[name][place] = value
    assert cause in refusal(path)


@pytest.mark.parametrize(
    ("group", "name", "value"),
    [
        ("/", "solution", -1),
        ("/", "seconds", "soon"),
        ("/", "settings", "[]"),
        ("/", "settings", '{"tolerance": -1}'),
        ("problem", "sign", 0),
        ("problem", "offset", "1e999999999"),
        ("exact", "lower_bound", "1/0"),
        ("nearby", "point", -1),
        ("nearby", "size", ""),
        ("certificates/0", "side", "y"),
    ],
)
def test_an_inconsistent_attribute(path, group, name, value):
    with h5py.File(path, "r+") as file:
        file[group].attrs[name] = value
    assert "damaged" in refusal(path)


def test_no_column_can_be_shorter_than_its_table(path, whole):
    with h5py.File(path) as file:
        tables = ("steps", "points", "probes", "attempts", "iterations", "rescalings", "factors")
        names = [f"{table}/{column}" for table in tables for column in file[table]]
    for name in names:
        path.write_bytes(whole)
        with h5py.File(path, "r+") as file:
            shorter = file[name][:-1]
            del file[name]
            file[name] = shorter
        assert "damaged" in refusal(path), name

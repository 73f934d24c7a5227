"""Long numbers, against Python's fractions."""

import random
from fractions import Fraction

import numpy as np
import pytest

from prviewer.numerics.dd import DD
from prviewer.numerics.long import BITS, Long, SparseLong
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse

SEEDS = range(12)


def drawn(rng, *shape):
    """Fractions of either sign, some of them zero, spread over up to 60 decades about a random size."""
    size, spread = Fraction(2) ** rng.randint(-300, 300), rng.choice([0, 10, 200])
    entries = [
        Fraction(rng.randint(-(10**30), 10**30), rng.randint(1, 10**30))
        * size
        / 2 ** rng.randint(0, spread)
        * (rng.random() < 0.9)
        for _ in range(np.prod(shape))
    ]
    return np.array(entries, dtype=object).reshape(shape)


def nearest(fractions, bits):
    return Long.nearest(Rational.from_fractions(fractions.ravel()).reshape(*fractions.shape), bits)


def value(long):
    """From its definition."""
    return sum(limb.astype(object) * Fraction(2) ** (BITS * (long.top - k)) for k, limb in enumerate(long.limbs))


def largest(fractions):
    return np.abs(fractions).max()


@pytest.mark.parametrize("bits", [1, 59, 60, 61, 1000])
@pytest.mark.parametrize("seed", SEEDS)
def test_fractions_are_held_to_the_bits_that_were_asked_for(seed, bits):
    given = drawn(random.Random(seed), 3, 4)
    long = nearest(given, bits)
    assert largest(value(long) - given) < min(largest(given), 1) / Fraction(2) ** bits
    assert long.rational().fractions() == list(value(long).ravel())


@pytest.mark.parametrize("seed", SEEDS)
def test_sums_products_and_doublings_are_exact(seed):
    rng = random.Random(seed)
    inner, times = rng.choice([1, 2, 7]), rng.randint(-500, 500)
    a, b, c = (
        nearest(drawn(rng, *shape), rng.randint(1, 400)) for shape in ((2, 3, inner), (2, 3, inner), (2, inner, 4))
    )
    assert (value(a + b) == value(a) + value(b)).all() and (value(a - b) == value(a) - value(b)).all()
    assert (value(a @ c) == value(a) @ value(c)).all()
    assert (value(a.doubled(times)) == value(a) * Fraction(2) ** times).all()
    assert (value(Long.concatenate([a, b])) == np.concatenate([value(a), value(b)], -1)).all()
    assert not value(a - a).any()


@pytest.mark.parametrize("inner", [2**14, 2**16 + 1])
def test_the_longest_sums_of_the_largest_limbs_are_exact(inner):
    row = Long(np.full((3, 1, inner), 2 ** (BITS - 1) + 5), 0)
    assert value(row @ row.transposed).item() == inner * value(row[:, :1]).item() ** 2


@pytest.mark.parametrize("seed", SEEDS)
def test_limbs_stay_small_through_repeated_arithmetic(seed):
    long = nearest(drawn(random.Random(seed), 4, 4), 100)
    for _ in range(30):
        long = (long + long + long).doubled(19)
        assert np.abs([long.limbs.max(), long.limbs.min(), *(long @ long).limbs.ravel()]).max() <= 2 ** (BITS - 1) + 5


@pytest.mark.parametrize("seed", SEEDS)
def test_rounding_loses_no_more_than_it_says(seed):
    rng = random.Random(seed)
    a, b, bits = nearest(drawn(rng, 4, 4), 500), nearest(drawn(rng, 4, 4), 500), rng.randint(20, 300)
    exact, unit = value(a), Fraction(1, 2**bits)
    assert largest(value(a.cut_below(a.order - bits)) - exact) < Fraction(2) ** a.order * unit
    assert largest(value(a.rounded(bits)) - exact) <= largest(exact) * unit
    assert largest(value(a.times(b, bits)) - exact @ value(b)) <= largest(exact) * largest(value(b)) * unit
    assert all(
        abs(Fraction(near) - each) <= abs(each) / 2**51 for near, each in zip(a.floats().flat, exact.flat, strict=True)
    )
    assert (abs(np.array(a.nearest_dd().fractions()) - exact.ravel()) <= abs(exact.ravel()) / 2**102).all()


@pytest.mark.parametrize("exponent", [-5000, -21, 0, 19, 5000])
def test_doubles_are_taken_exactly_at_any_exponent(exponent):
    doubles = np.array([1 / 3, -1e-5, 0.0, 2.0**20])
    assert list(value(Long.of(doubles, 120, exponent))) == [
        Fraction(each) * Fraction(2) ** exponent for each in doubles
    ]


@pytest.mark.parametrize("entry", [np.inf, np.nan])
def test_what_is_not_a_number_is_refused(entry):
    with pytest.raises(np.linalg.LinAlgError):
        Long.of(np.array([1.0, entry]))


@pytest.mark.parametrize("transposed", [False, True])
def test_a_sparse_matrix_multiplies_to_the_bits_that_were_asked_for(transposed):
    rng = random.Random(0)
    dense = np.array([[rng.randint(-9, 9) * (rng.random() < 0.5) for _ in range(6)] for _ in range(6)])
    vector = nearest(drawn(rng, 6), 400)
    found = SparseLong(Sparse.from_dense(DD.of(dense)), 300).times(vector, 300, transposed)
    expected = (dense.T if transposed else dense).astype(object) @ value(vector)
    assert largest(value(found) - expected) <= largest(value(vector)) / 2**295

import random
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context
from fractions import Fraction

import numpy as np

from prviewer.numerics.dd import DD
from prviewer.numerics.decimals import parse, texts, to_decimal

EDGES = [
    "999999999999999",
    "1e15",
    "1e22",
    "1e23",
    ".9999999999999",
    "1e-8",
    "9.99999999e-9",
    "1e-280",
    "5.",
    "-0",
    "0.1",
]


def words():
    draw = random.Random(1)
    formats = [f".{digits}{style}" for digits in (0, 2, 8, 12, 13, 16, 18, 33, 50) for style in "efg"]
    return EDGES + [
        format(draw.uniform(-1, 1) * 10 ** draw.randint(-25, 25), draw.choice(formats)) for _ in range(5000)
    ]


def test_both_parts_are_correctly_rounded():
    parsed, exact = parse(words()), DD.from_fractions(map(Fraction, words()))
    assert np.array_equal(parsed.hi, exact.hi) and np.array_equal(parsed.lo, exact.lo)


def test_texts_have_34_digits_that_keep_the_value():
    values = parse(words())
    for text, value in zip(texts(values), values.fractions(), strict=True):
        assert abs(Fraction(text) - value) <= abs(value) / 10**33
        assert text == "0" or len(text.lstrip("-").partition("e")[0]) == 35


def test_a_long_fraction_is_rounded_as_if_all_its_digits_were_found():
    rng = random.Random(0)
    for _ in range(2000):
        short = Fraction(rng.randint(-999, 999), rng.choice([1, 2, 3, 8, 1000])) * Fraction(10) ** rng.randint(-60, 60)
        value, digits = short + Fraction(rng.randint(-1, 1), 7 ** rng.randint(1, 300)), rng.choice([1, 2, 3, 34])
        for rounding in (ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN):
            whole = Context(digits, rounding).divide(value.numerator, value.denominator)
            assert str(to_decimal(value, rounding, digits)) == str(whole)

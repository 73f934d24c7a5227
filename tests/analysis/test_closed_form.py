import random
from fractions import Fraction

import mpmath
import pytest
from analysis.by_hand import named_program
from flint import fmpq
from mpmath import cos, mpf, pi, sqrt

from prviewer.analysis.measures.closed_form import closed_form, guess
from prviewer.analysis.summaries.optimum import exact_lines
from prviewer.model.result import Exact, Proof


def guessed(formula, digits):
    with mpmath.workdps(digits + 20):
        value = Fraction(mpmath.nstr(formula(), digits + 10))
    middle = fmpq(value.numerator, value.denominator)
    return guess(middle - abs(middle) / 10**digits / 3, middle + abs(middle) / 10**digits)


@pytest.mark.parametrize(
    ("formula", "digits", "polynomial", "text"),
    [
        (lambda: mpf(-24) / 625, 16, (24, 625), "-24/625"),
        (lambda: mpf(196560), 16, (-196560, 1), "196560"),
        (lambda: (3 + sqrt(5)) / 2, 16, (1, -3, 1), "(3 + √5)/2"),
        (lambda: 1 - sqrt(2), 16, (-1, -2, 1), "1 - √2"),
        (lambda: sqrt(8), 16, (-8, 0, 1), "2√2"),
        (lambda: -4 / sqrt(27), 16, (-16, 0, 27), "-4√3/9"),
        (lambda: 200 / sqrt(399), 30, (-40000, 0, 399), "200√399/399"),
        (lambda: 29 * (29 + sqrt(29)) / 8, 30, (170723, -3364, 16), "(841 + 29√29)/8"),
        (
            lambda: 12 * (1 + cos(pi / 12)),
            60,
            (1296, -3456, 720, -48, 1),
            "a root of x^4 - 48x^3 + 720x^2 - 3456x + 1296",
        ),
        (lambda: mpmath.root(2, 9), 300, (-2, *[0] * 8, 1), "a root of x^9 - 2"),
    ],
)
def test_known_numbers_are_recognised(formula, digits, polynomial, text):
    form = guessed(formula, digits)
    assert (form.minimal_polynomial, form.text, form.proved) == (polynomial, text, False)


def test_the_lovasz_number_of_a_cycle_has_degree_five():
    def theta():
        return 11 * cos(pi / 11) / (1 + cos(pi / 11))

    coefficients = guessed(theta, 60).minimal_polynomial
    with mpmath.workdps(200):
        value = sum(coefficient * theta() ** k for k, coefficient in enumerate(coefficients))
    assert len(coefficients) == 6 and abs(value) < 1e-180
    assert guessed(theta, 16) is None


@pytest.mark.parametrize("digits", [3, 10, 16, 30, 100])
def test_random_numbers_get_no_guess(digits):
    dice = random.Random(digits)
    for _ in range(100):
        assert guessed(lambda: mpf(dice.getrandbits(500)) / 2 ** dice.randint(470, 530), digits) is None


def test_a_simple_number_just_outside_the_bracket_is_not_guessed():
    third, tiny = fmpq(1, 3), fmpq(1, 10**20)
    assert guess(third, third + tiny).text == "1/3"
    assert guess(third + tiny / 1000, third + tiny) is None


def test_zero_needs_a_bracket_that_is_narrow_at_the_problems_scale():
    tiny = fmpq(1, 10**17)
    assert guess(-tiny, tiny).text == "0"
    assert guess(-tiny, tiny, unit=1e-20) is None and guess(fmpq(-1), tiny) is None


def test_only_sharp_points_make_it_more_than_a_guess():
    problem, third, tiny = named_program().problem, Fraction(1, 3), Fraction(1, 10**30)
    sharp, loose = Exact(None, None, third, third), Exact(None, None, third - tiny, third + tiny / 3)
    assert dict(exact_lines(problem, Proof(), sharp))["Closed form"] == "1/3  (proved)"
    assert dict(exact_lines(problem, Proof(), loose)) == {
        "Exact points": "feasible: they only bracket the optimum, to a width of 1.4e-30",
        "Closed form": "1/3  (a guess, which lies between the bounds)",
    }
    assert closed_form(problem, Proof(), Exact(None, None, third, None)) is None
    assert "at most 0.33333333333333333334" in exact_lines(problem, Proof(), Exact(None, None, None, third))[0][1]

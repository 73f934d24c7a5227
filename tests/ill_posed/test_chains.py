"""The exact check of chains must refuse whatever is not a proof."""

from dataclasses import replace

import pytest
from ill_posed_problems import matrix_problem, unattained, unit, weakly_infeasible
from planted import exact_problem, long, planted

from prviewer.model.problem import Side
from prviewer.model.result import Certificate, CertificateKind
from prviewer.numerics.dd import DD
from prviewer.proof.certificates import replayed
from prviewer.proof.reformulations.faces import Faces


def passed(problem, side, directions, ray=None):
    """The face that each direction leaves and then "ray", as far as they are proved."""
    claims = [Certificate(CertificateKind.REDUCING_DIRECTION, side, vector, False) for vector in directions]
    claims += [] if ray is None else [Certificate(CertificateKind.RAY, side, ray, False)]
    return [each.face or each.kind for each in replayed(Faces(problem), claims)[1] if each.proved]


def chain(problem, *directions, ray=None, side=Side.X):
    return passed(problem, side, map(long, directions), ray and long(ray))


def test_a_true_chain_gives_its_faces():
    assert chain(weakly_infeasible(), [-1, 0]) == [(1,)]
    assert chain(weakly_infeasible(), [-1, 0], ray=[0, 1]) == [(1,), "ray"]
    assert chain(unattained(), [0, 0, 0, 1], side=Side.Y) == [(1,)]


@pytest.mark.parametrize("vector", [[0, 1], [1, 0], [0, 0], [-1, "0.3"], [-1]])
def test_a_false_link_is_refused(vector):
    assert chain(weakly_infeasible(), vector) == chain(weakly_infeasible(), ray=vector) == []


def test_a_chain_ends_at_its_first_false_link():
    assert chain(weakly_infeasible(), [-1, 0], ray=[0, -1]) == [(1,)]
    assert chain(weakly_infeasible(), [0, 1], [-1, 0], ray=[0, 1]) == []


def test_a_direction_that_gains_a_little_is_no_ray():
    assert chain(weakly_infeasible(), ray=[-1, "1e-9"]) == []


def test_a_problem_that_is_feasible_by_a_hair_is_not_proved_infeasible():
    problem = matrix_problem(unit(2, 0, 0), [unit(2, 0, 0), unit(2, 0, 1)], ["1e-29", 2])
    assert chain(problem, [-1, 0], ray=[0, 1]) == []


def test_data_that_are_not_known_exactly_prove_nothing():
    assert chain(replace(weakly_infeasible(), short_decimals=False), [-1, 0]) == []


def test_a_rounded_direction_is_repaired():
    problem = exact_problem([("diagonal", 3)], [0, 0, 0], [[3, 1, 0], [1, 0, 1], [0, 0, 1]], [3, 2, 1])
    assert chain(problem, ["-1/3", 1, -1]) == [(2,)]


@pytest.mark.parametrize(
    ("kind", "row", "rank"),
    [
        ("lorentz", [5, 3, 4], 1),
        ("lorentz", [6, 3, 4], 0),
        ("lorentz", [4, 3, 4], None),
        ("rotated_lorentz", [1, 2, 2], 1),
        ("rotated_lorentz", [1, 1, 2], None),
        ("free", [1, 0, 0], None),
        ("hermitian", [1, 1, -1, 1], 1),
        ("hermitian", [1, 2, -2, 1], None),
    ],
)
def test_each_kind_of_cone(kind, row, rank):
    problem = exact_problem([(kind, 2 if kind == "hermitian" else 3)], [0] * len(row), [row], [0])
    assert chain(problem, [-1]) == ([] if rank is None else [(rank,)])


@pytest.mark.parametrize("seed", range(6))
def test_nothing_proves_that_a_well_posed_problem_has_no_interior(seed):
    case = planted(seed)
    x, y, z = case.point().parts(case.problem)
    for side, vector in ((Side.X, y), (Side.X, -y), (Side.Y, x), (Side.Y, z), (Side.Y, DD.zeros(len(x)))):
        assert passed(case.problem, side, [vector]) == []

"""The checks that a certificate must pass: of infeasibility, of an interior, or of a face."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import chain

import numpy as np

from prviewer.model.problem import Problem, Side
from prviewer.model.result import Certificate, CertificateKind
from prviewer.model.spectra import min_eigenvalue, spectra
from prviewer.numerics.algebraic import nearest
from prviewer.numerics.dd import EPSILON
from prviewer.numerics.numbers import Numbers
from prviewer.numerics.rational import Rational, normalised
from prviewer.numerics.sparse import largest_by
from prviewer.proof.exact_points import (
    algebraic_points,
    exact_points_near,
    is_feasible,
    on_guessed_faces,
    short_points_near,
)
from prviewer.proof.face_search import reduced_near
from prviewer.proof.prover import Prover
from prviewer.proof.reformulations.faces import Faces
from prviewer.proof.unproved import Unproved

RAY_DEFECT = 1e-20
"""The most by which a ray that cannot be proved may fail, for each unit that it gains."""

_ROUGH = 1e-10  # a vector that is further than this from its ray is not handed on in place of it
_CLEARLY_POSITIVE = 1e-9  # of the largest eigenvalue of such a ray


def proved_ray(problem: Problem, side: Side, vector: Numbers) -> Numbers | None:
    """`vector`, or an exact ray very near it, if that proves `side` infeasible.

    For side x that is a y with -A*y in K and b'y > 0; for side y, an X in K with A(X) = 0 and <C,X> < 0.
    """
    vector = normalised(vector)
    if not np.isfinite(vector.hi).all() or _gain(problem, side, vector) <= 0:
        return None
    with suppress(Unproved):
        found = (prover := Prover(problem.without_objective(side))).feasible(side.opposite, vector, ray=True)
        if found.exact is None and ray_defect(problem, side, vector) > _ROUGH:
            found = prover.feasible(side.opposite, Rational.of(vector), ray=True)
        if found.value > 0 if side is Side.X else found.value < 0:
            return vector if found.exact is None else found.exact
    ray = _algebraic_ray(problem, side, vector)
    return None if ray is None else nearest(ray)


def exact_ray(problem: Problem, side: Side, vector: Numbers) -> Rational | None:
    """A short one near `vector`, for a problem with exact data: in fractions, or else over a number field."""
    if problem.is_linear and is_chain(problem, side, [Rational.of(vector)]):
        return Rational.of(vector)
    directions, other, vector = problem.rational.without_objective(side), side.opposite, normalised(vector)
    largest = Rational(np.abs(Rational.of(vector).exact).max())
    rational = short_points_near(directions, other, Rational.of(vector) / largest)
    rays = chain(
        rational, exact_points_near(directions, other, vector), on_guessed_faces(directions, other, vector, True)
    )
    found = next((ray for ray in rays if gains(problem, side, ray)), None)
    return _algebraic_ray(problem, side, vector) if found is None else found


def _algebraic_ray(problem: Problem, side: Side, vector: Numbers) -> Rational | None:
    if problem.exact is None or not passes_as_ray(problem, side, vector):
        return None
    rays = algebraic_points(problem.exact.without_objective(side), side.opposite, vector, is_direction=True)
    return next((ray for ray in rays if gains(problem, side, ray)), None)


def gains(problem: Problem, side: Side, ray: Rational) -> bool:
    return bool(problem.exact_value(side.opposite, ray) * (1 if side is Side.X else -1) > 0)


def exact_chain(problem: Problem, side: Side, certificates: Iterable[Certificate]) -> tuple[Rational, ...]:
    """That side's reducing directions and then its ray, all exact. Empty if they do not prove it infeasible."""
    own = [each for each in certificates if each.side is side]
    if not own or own[-1].kind is not CertificateKind.RAY:
        return ()
    faces = replayed(Faces(problem), own[:-1])[0]
    if (ray := exact_ray(faces.core, side, faces.restrict_point(side.opposite, own[-1].vector))) is None:
        return ()
    vectors = *(each.vector for each in faces.certificates(side)), faces.lift_exactly(side.opposite, ray)
    *links, last = map(_whole, vectors)
    while links:  # enough of the direction before it may make the ray do without that one
        sums = (last + links[-1] * multiple for multiple in (0, 1, 100, 10**6))
        if (merged := next((each for each in sums if is_chain(problem, side, [*links[:-1], each])), None)) is None:
            break
        links, last = links[:-1], merged
    return *links, last


def is_chain(problem: Problem, side: Side, vectors: Sequence[Rational]) -> bool:
    """Whether these, as they stand, prove that side infeasible."""
    faces = Faces(problem)
    with suppress(Unproved):
        for vector in vectors[:-1]:
            faces = faces.cut(side, Rational.of(faces.restrict_point(side.opposite, vector)))
        core, ray = faces.core.rational, Rational.of(faces.restrict_point(side.opposite, vectors[-1]))
        return is_feasible(core.without_objective(side), side.opposite, ray) and gains(core, side, ray)
    return False


def _whole(vector: Numbers) -> Rational:
    """A direction in integers."""
    exact = Rational.of(vector)
    return exact * math.lcm(*(int(each.q) for each in exact.exact))


def prove_ray(problem: Problem, side: Side, vector: Numbers) -> bool:
    return proved_ray(problem, side, vector) is not None


def passes_as_ray(problem: Problem, side: Side, vector: Numbers, defect: float = RAY_DEFECT) -> bool:
    """The check of an irrational ray on the boundary of the cone, which no rational point can prove.

    In the problem's natural units it must be a ray to 20 digits, of a clear rank: eigenvalues that fade by degrees
    are the sign of feasible points that are merely enormous. The rays of a linear program are rational.
    """
    if problem.is_linear or not vector.nonzero.any():
        return False
    units = problem.units
    problem = problem.plain.scaled(*units.sharing_value())
    vector = normalised(vector.doubled(-(units.y if side is Side.X else units.x))).plain
    if not ray_defect(problem, side, vector) <= defect:
        return False
    values = np.concatenate(spectra(problem, -problem.a.transposed_times(vector) if side is Side.X else vector))
    return not ((values > defect * values.max()) & (values < _CLEARLY_POSITIVE * values.max())).any()


def ray_defect(problem: Problem, side: Side, vector: Numbers) -> float:
    """How far `vector` is from a ray, for each unit that it gains; infinite if it gains nothing. This is no proof.

    A feasible point of `side` is at least about 1 / defect times as large as the data suggest.
    """
    a, vector = problem.a, vector.plain
    row_sizes = largest_by(a.rows, a.values.hi, problem.m)
    row_sizes[row_sizes == 0] = 1.0
    if side is Side.X:
        data, size, in_cone = problem.b.hi / row_sizes, vector.hi * row_sizes, -a.transposed_times(vector)
        residual = in_cone.hi[problem.indices.free]
    else:
        data, size, in_cone, residual = problem.c.hi, vector.hi, vector, a.times(vector).hi / row_sizes
    if not (gain := float(_gain(problem, side, vector))) > 0:
        return np.inf
    defect = max(np.abs(residual).max(initial=0), -min_eigenvalue(problem, in_cone), EPSILON * np.abs(size).max())
    return float(defect * np.abs(data).max() / gain)


def _gain(problem: Problem, side: Side, vector: Numbers) -> Fraction:
    value = problem.value_of(side.opposite, vector)
    return value if side is Side.X else -value


def prove_interior(problem: Problem, side: Side, vector: Numbers) -> bool:
    """Whether `side` is proved to have a strictly feasible point at or very near `vector`, its X or its y."""
    with suppress(Unproved):
        return bool(Prover(problem).feasible(side, vector, strict=True))
    return False


def replayed(faces: Faces, certificates: Iterable[Certificate]) -> tuple[Faces, list[Certificate]]:
    """The faces that certificates of the user's problem lead to, in turn, and those of them that pass their checks.

    A side's chain ends at its first failure. Each that passes comes back with what was found: its face, and `proved`.
    """
    passed, failed = [], set[Side]()
    for claim in certificates:
        side, is_x = claim.side, (claim.side is Side.X) == (claim.kind is CertificateKind.INTERIOR_POINT)
        if side in failed or claim.vector.shape != (faces.problem.length if is_x else faces.problem.m,):
            continue
        vector = faces.restrict_point(Side.X if is_x else Side.Y, claim.vector)
        if claim.kind is CertificateKind.REDUCING_DIRECTION and (below := _cut_near(faces, side, vector)):
            faces = below
            passed.append(replace(claim, proved=True, face=faces.certificates(side)[-1].face))
        elif claim.kind is CertificateKind.INTERIOR_POINT and prove_interior(faces.core, side, vector):
            passed.append(replace(claim, proved=True))
        elif claim.kind is CertificateKind.RAY and (
            (proved := prove_ray(faces.core, side, vector)) or passes_as_ray(faces.core, side, vector)
        ):
            passed.append(replace(claim, proved=proved))
        else:
            failed.add(side)
    return faces, passed


def _cut_near(faces: Faces, side: Side, vector: Numbers) -> Faces | None:
    if not isinstance(vector, Rational) and not np.isfinite([vector.hi, vector.lo]).all():
        return None
    with suppress(Unproved):
        return faces.cut(side, Rational.of(vector))
    return None if isinstance(vector, Rational) else reduced_near(faces, side, vector)

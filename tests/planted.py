"""Seeded random problems whose optimum is a known rational number.

Complementary X and Z are drawn first, and b and C are made to fit them. The rows are bent so that
both sides are strictly feasible. Every datum is a short decimal, and most are not doubles.
"""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.model.solution import Solution
from prviewer.numerics.dd import DD
from prviewer.numerics.sparse import Sparse


def rationals(values):
    """An array of Fractions from integers, Fractions or decimal strings."""
    return np.vectorize(lambda v: Fraction(v if isinstance(v, str | Fraction) else int(v)), otypes=[object])(values)


def long(values):
    return DD.from_fractions(rationals(np.asarray(values, dtype=object)).ravel())


def exact_problem(blocks, c, a, b, **fields):
    """`blocks` as (kind, size) pairs; the data as integers, Fractions or decimal strings."""
    blocks = tuple(Block(BlockKind(kind), size) for kind, size in blocks)
    c, b = long(c), long(b)
    a = Sparse.from_dense(long(a).reshape(len(b), len(c)))
    return Problem(blocks, c, a, b, **{"short_decimals": True, **fields})


@dataclass(frozen=True)
class Planted:
    problem: Problem
    optimum: Fraction
    """In the user's sign."""
    x: np.ndarray
    y: np.ndarray
    inner_x: np.ndarray
    inner_y: np.ndarray
    """An optimal pair and a strictly feasible one, as Fractions."""
    seed: int

    def point(self, depth=0):
        """The feasible pair this share of the way from the optimal one to the strictly feasible one."""
        t = Fraction(depth)
        return Solution(long(self.x + t * (self.inner_x - self.x)), long(self.y + t * (self.inner_y - self.y)))

    def start(self, quality):
        """A "good" start has eight digits, a "rough" one three, a "bad" one none; "none" gives None."""
        if quality == "none":
            return None
        rng, error = np.random.default_rng(self.seed), {"good": 1e-8, "rough": 1e-3, "bad": 1.0}[quality]
        x, y, z = (part.hi for part in self.point(error).parts(self.problem))

        def blurred(flat):
            noise = [_direction(rng, block).astype(float) / 9 for block in self.problem.blocks]
            return DD.of(flat * (1 + 3 * error * np.concatenate(noise)))

        return Solution(blurred(x), DD.of(y * (1 + error * rng.normal(size=len(y)))), blurred(z))


def planted(seed, kinds=None, size=5, m=None, degenerate=False, scaled=False, dependent=0, nearly_dependent=False):
    """`kinds` lists the blocks' kinds, and `size` bounds their sizes. Rows are `scaled` from 1e-9 to 1e9."""
    rng = np.random.default_rng(seed)
    if kinds is None:
        cones = [kind for kind in BlockKind if kind is not BlockKind.FREE]
        kinds = [cones[i] for i in rng.integers(len(cones), size=rng.integers(1, 4))]
        kinds += [BlockKind.FREE] * int(rng.random() < 0.4)
    blocks = [Block(BlockKind(kind), int(rng.integers(max(2, size // 2), size + 1))) for kind in rng.permutation(kinds)]
    x, z, centre = map(np.concatenate, zip(*(_pair(rng, block, degenerate) for block in blocks), strict=True))
    freedom = sum(b.size * (b.size + 1) // 2 if b.kind is BlockKind.PSD else b.length for b in blocks)
    m = m or int(rng.integers(1, max(2, min(freedom, 4 * size))))

    # With e the centre, X + (p e - q X) and Z + (q e) are interior for small positive p and q. Row 0 is the
    # second step, e, and all rows are made orthogonal to the first, which needs p <e,e> = q <e,X>.
    x_step = centre * int(centre @ x) - x * int(centre @ centre)
    pivot = _unit_along(blocks, x_step)
    rows = [_sparse_direction(rng, blocks) for _ in range(m - 1)]
    if pivot is not None:
        along = int(pivot @ x_step)
        rows = [row * along - pivot * int(row @ x_step) for row in rows]
    a = np.array([_near_one(row) for row in [centre, *rows]])
    if nearly_dependent and m > 2:
        a[-1] = a[-2] + a[-1] / 10**9
    for _ in range(dependent):
        a = np.vstack([a, rationals(rng.integers(-9, 10, len(a)) * (rng.random(len(a)) < 0.5)) / 10 @ a])
    y = rationals(rng.integers(-20, 21, len(a))) / 10
    x, z, x_step = rationals(x) / 10, rationals(z) / 10, rationals(x_step) / (20 * int(centre @ centre))
    c, inner_y = z + y @ a, y - rationals(np.arange(len(a)) == 0)
    scales = np.array([Fraction(10) ** int(k) for k in rng.integers(-9, 10, len(a)) * scaled])
    order = rng.permutation(len(a))
    a, y, inner_y = (a * scales[:, None])[order], (y / scales)[order], (inner_y / scales)[order]
    sense = {"side": Side(rng.choice(["x", "y"])), "sign": int(rng.choice([-1, 1])), "offset": Fraction(seed % 3, 10)}
    problem = exact_problem([(b.kind, b.size) for b in blocks], c, a, a @ x, name=f"planted {seed}", **sense)
    return Planted(problem, problem.user_value(c @ x), x, y, x + x_step, inner_y, seed)


def varied(seed):
    """A problem with a random choice of difficulties."""
    chance = np.random.default_rng([seed, 1]).random(5)
    return planted(
        seed,
        size=12 if chance[0] < 0.15 else 5,
        degenerate=bool(chance[1] < 0.3),
        scaled=bool(chance[2] < 0.3),
        dependent=2 * bool(chance[3] < 0.3),
        nearly_dependent=bool(chance[4] < 0.1),
    )


def _pair(rng, block, degenerate):
    """Complementary integer X and Z, X not zero, and the centre of the cone."""
    n, kind = block.size, block.kind
    rank = int(rng.integers(1, n))
    rest = n - rank - degenerate
    if kind is BlockKind.FREE:
        return rng.integers(-9, 10, n), np.zeros(n, int), np.zeros(n, int)
    if kind is BlockKind.DIAGONAL:
        values, place = rng.integers(1, 30, n), rng.permutation(n)
        return values * (place < rank), values * (place >= n - rest), np.ones(n, int)
    if block.is_matrix:
        v = rng.integers(-1, 2, n) + 1j * rng.integers(-1, 2, n) * (kind is BlockKind.HERMITIAN)
        v[0] = 1
        q = np.vdot(v, v).real * np.eye(n) - 2 * np.outer(v, v.conj())  # orthogonal columns
        x, z = ((part * rng.integers(1, 4, part.shape[1])) @ part.conj().T for part in (q[:, :rank], q[:, n - rest :]))
        return *(np.rint(m.real + m.imag).astype(int).ravel() for m in (x, z)), np.eye(n, dtype=int).ravel()
    w = rng.integers(-2, 3, n - 2)
    square = int(w @ w)
    if kind is BlockKind.LORENTZ:
        x, z, centre = [square + 1, square - 1, *2 * w], [square + 1, 1 - square, *-2 * w], [1, 0]
    else:
        x, z, centre = [2 * square, 1, *2 * w], [1, 2 * square, *-2 * w], [1, 1]
    x, z, centre = np.array(x), np.array(z), np.array(centre + [0] * (n - 2))
    if rng.random() < 0.25:
        return x + centre, 0 * z, centre
    return x, z * (not degenerate), centre


def _direction(rng, block):
    entries = rng.integers(-9, 10, block.length)
    if block.kind is BlockKind.PSD:
        upper = np.triu(entries.reshape(block.size, block.size))
        return (upper + np.triu(upper, 1).T).ravel()
    return entries


def _sparse_direction(rng, blocks):
    entries = np.concatenate([_direction(rng, block) for block in blocks])
    return entries * (np.abs(entries) <= rng.integers(3, 10))


def _unit_along(blocks, vector):
    """The symmetric unit matrix or vector at the largest entry of `vector`."""
    if not vector.any():
        return None
    place, units = int(np.argmax(np.abs(vector))), []
    for block in blocks:
        unit = (np.arange(block.length) == place).astype(int)
        square = block.kind is BlockKind.PSD
        units.append(unit | unit.reshape(block.size, block.size).T.ravel() if square else unit)
        place -= block.length
    return np.concatenate(units)


def _near_one(row):
    return rationals(row) / 10 ** (len(str(np.abs(row).max())) - 1)

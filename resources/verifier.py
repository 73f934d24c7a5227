"""Check an exact certificate against a problem in sparse SDPA, MPS or CBF, with no rounding.

    python verifier.py PROBLEM[.gz|.xz] CERTIFICATE.json

Nothing in the certificate is trusted. A feasible point bounds the optimum on one side, and by weak duality
a feasible dual point bounds it on the other. A ray shows that one side has no feasible point.
Exit status 0 means that the printed statement is proved. Any other status proves nothing either way:
the certificate may be wrong, or the file of a kind not read here.

The parts are: numbers; cones; the three readers, which all give a `Problem`; and the proofs.
"""

import gzip
import json
import lzma
import re
import sys
from collections import defaultdict
from fractions import Fraction
from functools import reduce, total_ordering
from itertools import combinations, pairwise, zip_longest
from math import ceil, floor, inf, lcm, prod
from operator import mul
from pathlib import Path

NUMBER = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?)", re.ASCII)
SECTIONS = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX")
SCOPE = "this program checks only sparse SDPA, MPS and CBF files, as 'prviewer convert' writes them"
SIGNS = {"F": (-inf, inf), "L+": (0, inf), "L-": (-inf, 0), "L=": (0, 0)}
COORDINATES = {  # of CBF: what the row and the column of each line are
    "OBJFCOORD": (None, "PSDVAR"), "OBJACOORD": (None, "VAR"), "FCOORD": ("CON", "PSDVAR"), "ACOORD": ("CON", "VAR"),
    "BCOORD": ("CON", None), "HCOORD": ("PSDCON", "VAR"), "DCOORD": ("PSDCON", None),
}  # fmt: skip


def require(condition, complaint):
    if not condition:
        raise ValueError(complaint)


def number(word, maybe_infinite=False):
    require(NUMBER.fullmatch(word), f"{word!r} is not a number")
    value = Fraction(word)
    require(not maybe_infinite or abs(value) < 10**20 - 10**4, f"{word} may stand for infinity")
    return value


def put(table, key, value):
    require(key not in table, f"{key} is given twice")
    table[key] = value


# Numbers. A polynomial is a list of fractions, constant first, that does not end in zero.


def plus(p, q):
    total = [a + b for a, b in zip_longest(p, q, fillvalue=0)]
    return total[: max((k + 1 for k, a in enumerate(total) if a), default=0)]


def times(p, q):
    return [sum(a * q[k - i] for i, a in enumerate(p) if 0 <= k - i < len(q)) for k in range(len(p) + len(q) - 1)]


def divided(p, q):
    """The quotient and the remainder."""
    quotient, p = [], plus(p, [])
    while len(p) >= len(q):
        quotient.append((len(p) - len(q), factor := Fraction(p[-1]) / q[-1]))
        p = plus(p, [0] * (len(p) - len(q)) + [-factor * b for b in q])
    return reduce(plus, ([0] * power + [factor] for power, factor in quotient), []), p


def at(p, x):
    return reduce(lambda total, a: total * x + a, reversed(p), 0)


def written(p):
    terms = " + ".join(f"{c}{' a' * (k > 0)}{f'^{k}' * (k > 1)}" for k, c in reversed([*enumerate(p)]) if c)
    return re.sub(r"(?<![\d/^])1 a", "a", terms).replace("+ -", "- ") or "0"


@total_ordering
class Algebraic:
    """A polynomial in a, which is the one root of `modulus` between `low` and `high`."""

    modulus = low = high = None

    def __init__(self, p):
        self.p = divided(p, self.modulus)[1]

    @classmethod
    def define(cls, field):
        """Sturm's theorem counts the roots. Factors are sought among the products of approximate roots.
        No proof rests on that search, as a number that is not zero must have an inverse before it has a sign."""
        p = cls.modulus = [number(str(a)) for a in field["minimal_polynomial"]]
        require(len(p) > 1 and p[-1] and all(a.denominator == 1 for a in p), "cannot read the polynomial")
        cls.low, cls.high = map(number, field["interval"])
        chain = [p, [k * a for k, a in enumerate(p)][1:]]
        while chain[-1]:
            chain.append([-a for a in divided(chain[-2], chain[-1])[1]])
        roots = [(0.4 + 0.9j) ** k for k in range(len(p) - 1)]
        for k in [*range(len(roots))] * 500:
            roots[k] -= at(p, roots[k]) / p[-1] / (prod(roots[k] - r for j, r in enumerate(roots) if j != k) or 1)
        for chosen in (each for size in range(1, len(roots) // 2 + 1) for each in combinations(roots, size)):
            factor = [round(a.real) for a in reduce(times, ([-root, 1] for root in chosen), [p[-1]])]
            require(len(chain[-2]) == 1 and divided(p, factor)[1], "the polynomial is reducible")
        signs = ([at(q, end) > 0 for q in chain if at(q, end)] for end in (cls.low, cls.high))
        before, after = (sum(a != b for a, b in pairwise(row)) for row in signs)
        require(before - after == 1 and at(p, cls.low) * at(p, cls.high) < 0, "the interval does not isolate one root")

    def __add__(self, other):
        return Algebraic(plus(self.p, getattr(other, "p", [other])))

    def __mul__(self, other):
        return Algebraic(times(self.p, getattr(other, "p", [other])))

    __radd__, __rmul__ = __add__, __mul__

    def __sub__(self, other):
        return self + -1 * other

    def __rsub__(self, other):
        return -1 * self + other

    def __rtruediv__(self, other):
        """Euclid's algorithm."""
        (r, s), (next_r, next_s) = (self.modulus, []), (self.p, [1])
        while len(next_r) > 1:
            quotient, rest = divided(r, next_r)
            r, s, next_r, next_s = next_r, next_s, rest, plus(s, times([-a for a in quotient], next_s))
        require(next_r, "the polynomial is reducible")
        return Algebraic(next_s) * (Fraction(1) / next_r[0]) * other

    def __bool__(self):
        return bool(self.p)

    def __eq__(self, other):
        return not isinstance(other, float) and not self - other  # the only floats are infinite

    def __lt__(self, other):
        return other > 0 if isinstance(other, float) else (self - other).near() < 0

    def near(self):
        """A fraction of the same sign that agrees to 20 digits. The interval is halved until it does."""
        cls, size = Algebraic, max(abs(self.low), abs(self.high))
        slope = at([abs(k * a) for k, a in enumerate(self.p)][1:], size)
        while 10**20 * slope * (cls.high - cls.low) > abs(at(self.p, cls.low)) and 1 / self:
            for _ in range(100):
                middle = (cls.low + cls.high) / 2
                is_below = at(cls.modulus, middle) * at(cls.modulus, cls.low) <= 0
                cls.low, cls.high = (cls.low, middle) if is_below else (middle, cls.high)
        return at(self.p, cls.low)

    def __str__(self):
        return written(self.p) + (f" (about {float(self.near()):.15g})" if len(self.p) > 1 else "")


def given(entry):
    """A number of the certificate."""
    require(isinstance(entry, str) or Algebraic.modulus, "a list of coefficients needs a field")
    return number(entry) if isinstance(entry, str) else Algebraic(list(map(number, entry)))


# Cones. A matrix is a dictionary of its upper triangle.


def squares(matrix, complaint):
    """Gaussian elimination writes a semidefinite matrix as the sum of d ll', each l beginning with a 1."""
    rest, found = {i: {} for place in matrix for i in place}, []
    for (i, j), value in matrix.items():
        rest[i][j] = value
    for p in sorted(rest):
        if row := {j: value for j, value in rest[p].items() if value}:
            require(row.get(p, 0) > 0, complaint)
            inverse = Fraction(1) / row[p]
            found.append((row[p], line := {j: value * inverse for j, value in row.items()}))
            for i, j in ((i, j) for i in row for j in row if p < i <= j):
                rest[i][j] = rest[i].get(j, 0) - line[i] * row[j]
    return found


def on_face(matrix, lines):
    """The quadratic form on the vectors orthogonal to each l, whose first coordinate is solved for."""
    for line in lines:
        p = min(line)
        row = {i + j - p: value for (i, j), value in matrix.items() if p in (i, j)}
        matrix = defaultdict(int, {place: value for place, value in matrix.items() if p not in place})
        for j in {*row, *line} - {p}:
            half = row.get(j, 0) - line.get(j, 0) * row.get(p, 0) * Fraction(1, 2)
            for i in {*line} - {p}:
                matrix[min(i, j), max(i, j)] -= line[i] * half * (2 if i == j else 1)
    return matrix


def is_semidefinite(entry, n, hint):
    """A quicker test for long fractions. Each vector of the kernel lets its last coordinate be dropped.
    What is left, times a power of 2, must be LL' plus a matrix whose diagonal dominates."""
    matrix, kernel = [[entry(min(i, j), max(i, j)) for j in range(n)] for i in range(n)], hint["kernel"]
    kernel, factor = ([list(map(int, row)) for row in rows] for rows in (kernel, hint["factor"]))
    for row in matrix if kernel else []:
        common = lcm(*(value.denominator for value in row))
        whole = [value.numerator * (common // value.denominator) for value in row]
        require(not any(len(v) != n or sum(map(mul, whole, v)) for v in kernel), "a kernel vector is wrong")
    kept = sorted(set(range(n)) - {max(i for i in range(n) if v[i]) for v in kernel})
    scale, rows = Fraction(2) ** int(hint["exponent"]), dict(zip(kept, factor, strict=True))
    rest = ({j: scale * matrix[i][j] - sum(map(mul, rows[i], rows[j])) for j in kept} for i in kept)
    return all(floor(row.pop(i)) >= sum(ceil(abs(v)) for v in row.values()) for i, row in zip(kept, rest, strict=True))


def require_in_cones(problem, name, vector, faces, part=None):
    """`faces` holds where the other side's points lie, if not in the whole cone: for a matrix, the l that they are
    orthogonal to; for a Lorentz cone, its edges that are left. `vector` must be nonnegative there, and narrows them."""
    pieces = defaultdict(dict)
    for (owner, i, j), value in vector.items():
        pieces[owner][i, j] = value
    for owner, (kind, n, index) in problem.cones.items():
        piece, complaint = pieces[owner], f"{name} fails in {owner}"
        if kind == "PSD":
            hint, ldl = ((part or {}).get(key, {}).get(name, {index: None})[index] for key in ("hints", "ldl"))
            if hint is not None:
                require(is_semidefinite(lambda i, j, piece=piece: piece.get((i, j), 0), n, hint), complaint)
            if hint is None or ldl is not None:
                found = squares(on_face(piece, faces.setdefault(owner, [])), complaint)
                faces[owner] += [line for _, line in found]
                stated = ldl and [(given(each["d"]), list(map(given, each["l"]))) for each in ldl]
                dense = ldl is not None and [(d, [line.get(i, 0) for i in range(n)]) for d, line in found]
                require(ldl is None or stated == dense, f"the LDL' of {name} is wrong in {owner}")
            continue
        v, heads = [piece.get((i, i), 0) for i in range(n)], 1 if kind == "Q" else 2
        mirrored = v[:heads][::-1] + [-1 * a for a in v[heads:]]
        margins = [sum(map(mul, v, edge)) for edge in faces.get(owner, [mirrored])]
        require(all(a >= 0 for a in margins + v[:heads] * (owner not in faces)), complaint)
        if any(margins) or (owner not in faces and any(a > 0 for a in v[:heads])):
            faces[owner] = [] if any(margins) else [mirrored]


# Readers.


class Problem:
    """Minimise or maximise the row None, plus v'Qv/2. A row is linear in the variables v, with its constant under None.
    Each variable and each row is named (owner, i, j), and has `limits`, or else its owner is one of the `cones`."""

    def __init__(self):
        self.sense, self.variables, self.rows = 1, [], defaultdict(dict)
        self.quadratic, self.limits, self.cones = {}, {}, {}


def twice(key):
    """An entry off the diagonal stands for two."""
    return 1 if key is None or key[1] == key[2] else 2


def read_sdpa(lines):
    """min c'x such that x1 F1 + ... + xm Fm - F0 is semidefinite; max <F0,Y> such that <Fk,Y> = ck."""
    while lines[0][0] in '*"':
        lines.pop(0)
    head = [re.sub(r"[{}(),]", " ", line.split("=")[0]).split() for line in lines[:4]]
    require(all(NUMBER.fullmatch(word) for words in head[:3] for word in words), "cannot read the header")
    (m,), (count,), sizes, c = *(list(map(int, words)) for words in head[:3]), list(map(number, head[3]))
    require(len(sizes) == count and len(c) == m, "the header's counts are wrong")

    def place(block, i, j):
        require(1 <= block <= count and 1 <= i <= j <= abs(sizes[block - 1]), f"there is no entry {block, i, j}")
        require(i == j or sizes[block - 1] > 0, f"entry {block, i, j} is off the diagonal")
        return f"block {block}", i - 1, j - 1

    def duals(entries):
        found = {}
        for b, i, j, value in entries:
            put(found, place(int(b), *sorted((int(i), int(j)))), given(value))
        return found

    problem = Problem()
    problem.variables = x = [(f"x{k}", 0, 0) for k in range(1, m + 1)]
    problem.rows[None] = dict(zip(x, c, strict=True))
    problem.cones = {f"block {b}": ("PSD", n, b - 1) for b, n in enumerate(sizes, 1) if n > 0}
    problem.limits = {place(b, i, i): SIGNS["L+"] for b, n in enumerate(sizes, 1) for i in range(1, 1 - n)}
    problem.limits |= dict.fromkeys(x, SIGNS["F"])
    for k, b, i, j, value in map(str.split, lines[4:]):
        require(re.fullmatch(r"[+0-9]+", k + b + i + j), f"{k} {b} {i} {j} are not four indices")
        require(0 <= int(k) <= m, f"there is no matrix {k}")
        row = problem.rows[place(int(b), *sorted((int(i), int(j))))]
        put(row, x[int(k) - 1] if int(k) else None, number(value) if int(k) else -number(value))
    return problem, lambda values: dict(zip(x, map(given, values), strict=True)), duals


def read_cbf(lines):
    """The certificate lists the scalars, and then each matrix's lower triangle, column by column."""
    require(all(line.isascii() and line.replace("\t", " ").isprintable() for line in lines), "a character is not ASCII")
    problem, keys, sections, lines = Problem(), defaultdict(list), {}, map(str.split, lines)

    def whole(word):
        require(word.isdigit(), f"{word!r} is not a count or an index")
        return int(word)

    for name, *more in lines:
        is_single = name in ("VER", "OBJSENSE", "OBJBCOORD")
        is_known = is_single or name in ("VAR", "CON", "PSDVAR", "PSDCON", *COORDINATES)
        require(is_known and not more, f"cannot read {' '.join([name, *more])!r} as a keyword, and {SCOPE}")
        head = next(lines, [])
        require(len(head) == 1 + (name in ("VAR", "CON")), f"cannot read the line after {name}")
        put(sections, name, (head[0], [next(lines, []) for _ in range(0 if is_single else whole(head[-1]))]))
    require(sections["VER"][0] in ("1", "2", "3", "4") and "OBJSENSE" in sections, "VER or OBJSENSE is not known")
    problem.sense = {"MIN": 1, "MAX": -1}[sections["OBJSENSE"][0]]
    problem.rows[None][None] = number(sections.get("OBJBCOORD", "0")[0])
    for name in ("VAR", "CON"):
        count, cones = sections.get(name, ("0", []))
        for k, (kind, n) in enumerate((kind, whole(n)) for kind, n in cones):
            require(kind in (*SIGNS, "Q", "QR") and n > (kind == "QR"), f"cannot read the cone {kind} {n}, and {SCOPE}")
            keys[name] += (own := [(f"{name} cone {k}", i, i) for i in range(n)])
            problem.limits |= dict.fromkeys(own, SIGNS[kind]) if kind in SIGNS else {}
            problem.cones |= {} if kind in SIGNS else {own[0][0]: (kind, n, None)}
        require(len(keys[name]) == whole(count), f"the cones of {name} do not add up")
    matrices = [
        (name, k, whole(n)) for name in ("PSDVAR", "PSDCON") for k, (n,) in enumerate(sections.get(name, (0, []))[1])
    ]
    for index, (name, k, n) in enumerate(matrices):
        problem.cones[f"{name} {k}"] = "PSD", n, index
        keys[name] += [(f"{name} {k}", i, j) for i in range(n) for j in range(i, n)]

    def key(space, indices):
        if space in ("VAR", "CON"):
            require(indices[0] < len(keys[space]), f"{space} has no scalar {indices[0]}")
            return keys[space][indices.pop(0)]
        if space is not None:
            owner, (i, j) = f"{space} {indices.pop(0)}", sorted((indices.pop(), indices.pop()))
            require(owner in problem.cones and j < problem.cones[owner][1], f"there is no entry {i, j} of {owner}")
            return owner, i, j
        return None

    for name, spaces in COORDINATES.items():
        width = 1 + sum(3 if "PSD" in space else 1 for space in spaces if space)
        for words in sections.get(name, (0, []))[1]:
            require(len(words) == width, f"cannot read {' '.join(words)!r} in {name}")
            indices = list(map(whole, words[:-1]))
            row, column = (key(space, indices) for space in spaces)
            put(problem.rows[row], column, number(words[-1]) * twice(column))
    problem.variables, rows = keys["VAR"] + keys["PSDVAR"], keys["CON"] + keys["PSDCON"]
    return problem, *(lambda v, k=k: dict(zip(k, map(given, v), strict=True)) for k in (problem.variables, rows))


def mps_sections(lines):
    kinds, columns, found, sets, seen, section = {}, defaultdict(dict), defaultdict(dict), {}, {}, None
    require(lines.pop().split() == ["ENDATA"], "the last line is not ENDATA")
    for line in lines:
        words, unclear = line.split(), f"cannot read {line!r}"
        require(line.replace("\t", " ").isprintable() and not re.search(r"[\u2212\u201c]", line), unclear)
        if not line[0].isspace():
            put(seen, section := words.pop(0), True)
            require(section in SECTIONS, f"the file has a {section} section, and {SCOPE}")
            require(section in SECTIONS[2:] or not kinds, f"{section} comes after ROWS")
            require(not words or section == "NAME" or (section == "OBJSENSE" and words != ["MAXIMIZE"]), unclear)
        elif section != "OBJSENSE":
            require(2 <= len(words) <= 5 and not re.search(r"^\s+(\*|#\s)|\s\$", line), unclear)
        if section == "OBJSENSE" and words:
            put(seen, "the sense", {"MIN": 1, "MINIMIZE": 1, "MAX": -1, "MAXIMIZE": -1}[" ".join(words)])
        elif section == "ROWS" and words:
            require(len(words) == 2 and words[0] in ("N", "E", "L", "G"), unclear)
            put(kinds, words[1], words[0])
        elif section == "BOUNDS" and words:
            ends = {"LO": "l", "MI": "l", "UP": "u", "PL": "u", "FX": "lu", "FR": "lu"}[words[0]]
            value = number(words.pop(), True) if words[0] in ("LO", "UP", "FX") else None
            require(sets.setdefault(section, words[1:-1]) == words[1:-1], "there are several sets of BOUNDS")
            require(len(words) in (2, 3) and words[-1] in columns, unclear)
            for end in ends:
                put(found[end], words[-1], {"l": -inf, "u": inf}[end] if value is None else value)
        elif section in SECTIONS[-2:] and words:
            require(len(words) == 3 and {*words[:2]} <= {*columns} and not {*SECTIONS[-2:]} <= {*seen}, unclear)
            put(found["Q"], (words[0], words[1]), number(words[2]))
            if section == "QUADOBJ" and words[0] != words[1]:
                put(found["Q"], (words[1], words[0]), number(words[2]))
        elif section in ("COLUMNS", "RHS", "RANGES") and words:
            name = words.pop(0) if len(words) % 2 or section == "COLUMNS" else ""
            require(section == "COLUMNS" or sets.setdefault(section, name) == name, f"several sets of {section}")
            require(section != "COLUMNS" or name not in columns or name == next(reversed(columns)), f"{name} is split")
            for row, word in zip(words[::2], words[1::2], strict=True):
                require(row in kinds, f"there is no row {row}")
                put(columns[name] if section == "COLUMNS" else found[section], row, number(word, section != "COLUMNS"))
        else:
            require(not words or not line[0].isspace(), unclear)
    return seen.get("the sense", 1), kinds, columns, found


def read_mps(lines):
    """The first N row is the objective, and its right side is minus its constant."""
    problem = Problem()
    problem.sense, kinds, columns, found = mps_sections([line for line in lines if line[0] != "*"])
    objective, limits = next(row for row in kinds if kinds[row] == "N"), problem.limits
    rows = {row: (f"row {row}", 0, 0) for row in kinds if row != objective}
    keys = {name: (f"column {name}", 0, 0) for name in columns}
    for row, key in rows.items():
        kind, side, span = kinds[row], found["RHS"].get(row, 0), found["RANGES"].get(row)
        span = (0 if kind == "E" else None) if span is None else {"L": -abs(span), "G": abs(span), "E": span}[kind]
        one_sided = (side if kind == "G" else -inf, side if kind == "L" else inf)
        limits[key] = one_sided if span is None else sorted((side, side + span))
    for name, key in keys.items():
        limits[key] = found["l"].get(name, 0), found["u"].get(name, inf)
        for row, coefficient in columns[name].items():
            problem.rows[rows.get(row)][key] = coefficient
    require(all(low <= high for low, high in limits.values()), "a lower bound is above its upper bound")
    require(objective not in found["RANGES"], "the objective has a range")
    problem.rows[None][None], problem.variables = -found["RHS"].get(objective, 0), list(keys.values())
    q = problem.quadratic = {(keys[i], keys[j]): value for (i, j), value in found["Q"].items()}
    require(all(value == q.get((j, i), 0) for (i, j), value in q.items()), "QMATRIX is not symmetric")
    squares({(i, j): problem.sense * value for (i, j), value in q.items() if i <= j}, "the objective is not convex")
    return problem, *(lambda v, k=k: {k[name]: given(value) for name, value in v.items()} for k in (keys, rows))


# Proofs. A direction is a point of the problem with no constants, or a dual point of the one with no objective.


def with_rows(problem, values, one):
    """The variables and the rows. `one` multiplies the constants."""
    require({*values} == {*problem.variables}, "a variable has no value")
    point = values | {None: one}
    return values | {key: sum(a * point[v] for v, a in row.items()) for key, row in problem.rows.items()}


def times_q(problem, values):
    product = defaultdict(int)
    for (i, j), value in problem.quadratic.items():
        product[i] += value * values.get(j, 0)
    return product


def primal_value(problem, values, name, part):
    scalars = with_rows(problem, values, 1)
    objective = scalars.pop(None)
    for key, (low, high) in problem.limits.items():
        require(low <= scalars.get(key, 0) <= high, f"{name} fails in {key[0]}, which is outside its limits")
    require_in_cones(problem, name, scalars, {}, part)
    return objective + sum(value * values[key] for key, value in times_q(problem, values).items()) * Fraction(1, 2)


def dual_value(problem, duals, objective, limits, faces, name, part=None):
    """For any duals d, c'v = d'(Av) + (c - A'd)'v. Each term is bounded by its limits, or its cone."""
    rates = defaultdict(int, objective | {key: dual * twice(key) for key, dual in duals.items()})
    for key in duals:
        for variable, coefficient in problem.rows.get(key, {}).items():
            rates[variable] -= rates[key] * coefficient
    value, rates = rates.pop(None, 0), {key: problem.sense * rate for key, rate in rates.items() if rate and key}
    for key in rates.keys() & limits.keys():
        limit = limits[key][rates[key] < 0]
        fault = "misses an equation" if tuple(limits[key]) == SIGNS["F"] else "has the wrong sign"
        require(abs(limit) != inf, f"{name} {fault}, at {key[0]}")
        value, limits[key] = value + problem.sense * rates[key] * limit, (limit, limit)
    require_in_cones(problem, name, {key: rate * Fraction(1, twice(key)) for key, rate in rates.items()}, faces, part)
    return value


def require_infeasible(problem, chain, limits):
    """A direction that gains nothing confines the feasible points to a face, and the last one leaves none."""
    faces = {}
    gains = [problem.sense * dual_value(problem, duals, {}, limits, faces, "a ray") for duals in chain]
    require(gains and all(gain >= 0 for gain in gains) and gains[-1] > 0, "the ray gains nothing")


def of_conflict(problem, conflict, part, read_values, read_duals):
    """The ray must do with the members' limits alone. Each is needed if some point meets all the others."""
    members = [((f"{each['kind']} {each['name']}", 0, 0), each["limit"]) for each in conflict["members"]]
    limits = {key: [-inf, inf] for key in problem.limits}
    for key, end in ((key, ("lower", "upper").index(limit)) for key, limit in members):
        limits[key][end] = problem.limits[key][end]
    require_infeasible(problem, map(read_duals, part["infeasible"]), dict(limits))
    for spared, point in zip(members, conflict["points"], strict=True) if conflict["points"] else ():
        scalars = defaultdict(int, with_rows(problem, dict.fromkeys(problem.variables, 0) | read_values(point), 1))
        for key, limit in set(members) - {spared}:
            is_met = scalars[key] >= limits[key][0] if limit == "lower" else scalars[key] <= limits[key][1]
            require(is_met, f"the point without {spared[0][0]} misses {key[0]}")
    names = ", ".join(f"{key[0]} ({limit})" for key, limit in members)
    return f"\nThese limits conflict{', and none can be spared' * bool(conflict['points'])}: {names}"


def require_dual_infeasible(problem, chain):
    """The same for the dual points. Where a direction leaves a limit, the dual of that limit is zero."""
    faces, limits, gains = {}, dict(problem.limits), []
    for values in chain:
        scalars = with_rows(problem, values, 0)
        gains.append(-problem.sense * scalars.pop(None))
        require(not any(times_q(problem, values).values()), "the objective curves along a ray")
        for key in (key for key in scalars.keys() & limits.keys() if scalars[key]):
            require(abs(limits[key][scalars[key] > 0]) == inf, f"a ray passes a limit of {key[0]}")
            limits[key] = SIGNS["F"]
        require_in_cones(problem, "a ray", scalars, faces)
    require(gains and all(gain >= 0 for gain in gains) and gains[-1] > 0, "the ray gains nothing")


def is_interior(problem, values):
    """Inside each cone. By Slater's theorem the dual would then attain any finite optimum."""
    require_in_cones(problem, "the point", {k: v for k, v in with_rows(problem, values, 1).items() if k}, faces := {})
    return all(len(faces.get(owner, [0])) == n * (kind == "PSD") for owner, (kind, n, _) in problem.cones.items())


def bounds(problem, part, values, duals, names):
    """A convex objective lies above its tangent at `values`."""
    primal, dual = problem.sense * inf, -problem.sense * inf
    if values is not None:
        primal = primal_value(problem, values, names[0], part)
    if duals is not None:
        tangent, slope = defaultdict(int, problem.rows[None]), times_q(problem, values or {})
        for key, value in slope.items():
            tangent[key] += value
            tangent[None] -= value * (values or {}).get(key, 0) * Fraction(1, 2)
        dual = dual_value(problem, duals, tangent, dict(problem.limits), {}, names[1], part)
    lower, upper = (dual, primal)[:: problem.sense]
    low, high = part["lower_bound"], part["upper_bound"]
    require(low is None or number(low) <= lower, "the points do not prove the stated lower bound")
    require(high is None or number(high) >= upper, "the points do not prove the stated upper bound")
    return lower, upper


def statement(lines, certificate):
    require(uncommented := [line for line in lines if line[0] != "#"], "the problem's file is empty")
    kind = "mps" if "ROWS" in map(str.rstrip, lines) else "cbf" if uncommented[0].strip() == "VER" else "sdpa"
    part, mark = certificate.get(kind, certificate), {"sdpa": "Y", "mps": "tables", "cbf": "duals"}[kind]
    require(mark in part, f"the file or certificate is of another kind, and {SCOPE}")
    if kind == "mps":
        (problem, *readers), names = read_mps(lines), ("the point", "the dual")
        ends, places = ("upper_bound", "lower_bound")[:: problem.sense], (("Columns", "value"), ("Rows", "dual"))
        points = [part[end] and part["tables"].get(t, {h: {}})[h] for end, (t, h) in zip(ends, places, strict=True)]
    elif kind == "cbf":
        (problem, *readers), names, points = read_cbf(uncommented), ("values", "duals"), (part["values"], part["duals"])
    else:
        (problem, *readers), names, points = read_sdpa(lines), ("slack", "Y"), (part["x"], part["Y"])
    values, duals = (None if point is None else read(point) for read, point in zip(readers, points, strict=True))
    lower, upper = bounds(problem, part, values, duals, names)
    if "infeasible" in part:
        require_infeasible(problem, map(readers[1], part["infeasible"]), dict(problem.limits))
        conflict = kind == "mps" and part.get("conflict")
        return "the problem is infeasible" + (of_conflict(problem, conflict, part, *readers) if conflict else "")
    if "dual_infeasible" in part:
        require_dual_infeasible(problem, map(readers[0], part["dual_infeasible"]))
        is_unbounded = values is not None and (len(part["dual_infeasible"]) == 1 or is_interior(problem, values))
        return "the problem is unbounded" if is_unbounded else "the problem has a ray, so its dual is infeasible"
    require(values is not None or duals is not None, "the certificate holds no point")
    goal = "minimum" if problem.sense > 0 else "maximum"
    verdict = f"the {goal} is exactly {lower}" if lower == upper else f"{lower} <= the {goal} <= {upper}"
    if any(len(getattr(end, "p", ())) > 1 for end in (lower, upper)):
        low, high = certificate["field"]["interval"]
        verdict += f", where a is the root of {written(Algebraic.modulus)} between {low} and {high}"
    return verdict


def verify(problem, certificate):
    unpack = {".gz": gzip.decompress, ".xz": lzma.decompress}.get(problem.suffix, bytes)
    require(b"\0" not in (data := unpack(problem.read_bytes())), f"the file is not UTF-8 text, and {SCOPE}")
    text = data.decode("utf-8-sig")
    lines = [line for line in re.split(r"[\r\n]", text) if line.strip()]
    Algebraic.modulus = None
    if certificate.get("field"):
        Algebraic.define(certificate["field"])
    verdict = statement(list(lines), certificate)
    has_fractions = re.search(r'(?m)^(?![*"#]|NAME).*?(?<![^\s,{(])[+-]?\d+/\d+(?![^\s,})])', "\n".join(lines))
    return verdict + (", with p/q in the file read as a fraction, which solvers do not do" if has_fractions else "")


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    try:
        require(len(sys.argv) == 3, "give PROBLEM and CERTIFICATE.json")
        print("Verified:", verify(Path(sys.argv[1]), json.loads(Path(sys.argv[2]).read_bytes())))
    except Exception as error:
        sys.exit(f"NOT verified: {error if isinstance(error, (ValueError, OSError)) else repr(error)}")

"""Check an exact certificate against a sparse SDPA file or a linear MPS file, in rational arithmetic.

    python verifier.py PROBLEM[.gz|.xz] CERTIFICATE.json

Nothing in the certificate is trusted. A feasible point bounds the optimum on one side, and by weak duality
a feasible dual point bounds it on the other. Exit status 0 means that the printed bounds are proved.
Any other status proves nothing either way: the certificate may be wrong, or the file of a kind not read here.
"""

import gzip
import json
import lzma
import re
import sys
from collections import defaultdict
from fractions import Fraction
from math import ceil, floor, inf, lcm
from operator import mul
from pathlib import Path

NUMBER = re.compile(r"[+-]?(\d+/\d+|(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?)", re.ASCII)
SECTIONS = ("NAME", "OBJSENSE", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS")
SCOPE = "this program checks only sparse SDPA files and linear programs in MPS"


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


def is_semidefinite(entry, n, hint):
    """Each vector of the kernel lets its last coordinate be dropped. What is left, times a power of 2,
    must be LL' plus a matrix whose diagonal dominates."""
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


def sdpa_bounds(lines, certificate):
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
        return block, i, j

    def require_in_cone(name, entries):
        for b, n in enumerate(sizes, 1):
            hint = n > 0 and certificate["hints"][name][b - 1]
            inside = n < 0 or is_semidefinite(lambda i, j, b=b: entries.get((b, i + 1, j + 1), 0), n, hint)
            require(
                inside and all(entries.get((b, i, i), 0) >= 0 for i in range(1, 1 - n)), f"{name} fails in block {b}"
            )

    data, y, slack, traces, lower, upper = {}, {}, defaultdict(int), [0] * (m + 1), -inf, inf
    for k, b, i, j, value in map(str.split, lines[4:]):
        require(re.fullmatch(r"[+0-9]+", k + b + i + j), f"{k} {b} {i} {j} are not four indices")
        require(0 <= int(k) <= m, f"there is no matrix {k}")
        put(data, (int(k), place(int(b), *sorted((int(i), int(j))))), number(value))
    if certificate["x"] is not None:
        x = [-1, *map(number, certificate["x"])]
        upper = sum(cost * value for cost, value in zip(c, x[1:], strict=True))
        for (k, at), value in data.items():
            slack[at] += x[k] * value
        require_in_cone("slack", slack)
    if certificate["Y"] is not None:
        for b, i, j, value in certificate["Y"]:
            put(y, place(int(b), *sorted((int(i), int(j)))), number(value))
        for (k, (b, i, j)), value in data.items():
            traces[k] += value * y.get((b, i, j), 0) * (1 if i == j else 2)
        require(traces[1:] == c, "Y misses an equation")
        require_in_cone("Y", y)
        lower = traces[0]
    return "minimum", lower, upper


def read_mps(lines):
    """The first N row is the objective, and its right side is minus its constant."""
    kinds, columns, given, sets, seen, section = {}, defaultdict(dict), defaultdict(dict), {}, {}, None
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
                put(given[end], words[-1], {"l": -inf, "u": inf}[end] if value is None else value)
        elif section in ("COLUMNS", "RHS", "RANGES") and words:
            name = words.pop(0) if len(words) % 2 or section == "COLUMNS" else ""
            require(section == "COLUMNS" or sets.setdefault(section, name) == name, f"several sets of {section}")
            require(section != "COLUMNS" or name not in columns or name == next(reversed(columns)), f"{name} is split")
            for row, word in zip(words[::2], words[1::2], strict=True):
                require(row in kinds, f"there is no row {row}")
                put(columns[name] if section == "COLUMNS" else given[section], row, number(word, section != "COLUMNS"))
        else:
            require(not words or not line[0].isspace(), unclear)
    return seen.get("the sense", 1), kinds, columns, given


def mps_bounds(lines, certificate):
    """For any duals d, c'x = d'(Ax) + (c - A'd)'x, and each term is bounded by its row's or column's limits."""
    sense, kinds, columns, given = read_mps([line for line in lines if line[0] != "*"])
    objective, limits = next(row for row in kinds if kinds[row] == "N"), {}
    for row, kind in kinds.items():
        side, span = given["RHS"].get(row, 0), given["RANGES"].get(row)
        span = (0 if kind == "E" else None) if span is None else {"L": -abs(span), "G": abs(span), "E": span}[kind]
        one_sided = (side if kind == "G" else -inf, side if kind == "L" else inf)
        limits["row", row] = one_sided if span is None else sorted((side, side + span))
    limits |= {("column", name): (given["l"].get(name, 0), given["u"].get(name, inf)) for name in columns}
    require(all(low <= high for low, high in limits.values()), "a lower bound is above its upper bound")
    constant, primal, dual = -given["RHS"].get(objective, 0), sense * inf, -sense * inf
    tables, (of_primal, of_dual) = certificate["tables"], ("upper_bound", "lower_bound")[::sense]
    if certificate[of_primal] is not None:
        values = defaultdict(int, {("column", name): number(tables["Columns"]["value"][name]) for name in columns})
        for name, column in columns.items():
            for row, coefficient in column.items():
                values["row", row] += coefficient * values["column", name]
        for key, (low, high) in limits.items():
            require(low <= values[key] <= high, f"{key} is outside its limits")
        primal = values["row", objective] + constant
    if certificate[of_dual] is not None:
        rates = {("row", row): number(tables["Rows"]["dual"][row]) for row in kinds if kinds[row] != "N"}
        for name, column in columns.items():
            used = sum(coefficient * rates.get(("row", row), 0) for row, coefficient in column.items())
            rates["column", name] = column.get(objective, 0) - used
        terms = [(rate, limits[key][sense * rate < 0]) for key, rate in rates.items() if rate]
        require(all(abs(limit) != inf for _, limit in terms), "a dual or a reduced cost has the wrong sign")
        dual = sum(rate * limit for rate, limit in terms) + constant
    return ("minimum", dual, primal) if sense > 0 else ("maximum", primal, dual)


def verify(problem, certificate):
    unpack = {".gz": gzip.decompress, ".xz": lzma.decompress}.get(problem.suffix, bytes)
    require("\0" not in (text := unpack(problem.read_bytes()).decode("utf-8-sig")), "the file is not UTF-8 text")
    lines = [line for line in re.split(r"[\r\n]", text) if line.strip()]
    is_mps = "ROWS" in map(str.rstrip, lines)
    require(("tables" if is_mps else "Y") in certificate, f"the file or certificate is of another kind, and {SCOPE}")
    goal, lower, upper = (mps_bounds if is_mps else sdpa_bounds)(lines, certificate)
    require((lower, upper) != (-inf, inf), "the certificate holds no point")
    low, high = certificate["lower_bound"], certificate["upper_bound"]
    require(low is None or number(low) <= lower, "the points do not prove the stated lower bound")
    require(high is None or number(high) >= upper, "the points do not prove the stated upper bound")
    verdict = f"the {goal} is exactly {lower}" if lower == upper else f"{lower} <= the {goal} <= {upper}"
    has_fractions = re.search(r'(?m)^(?![*"]|NAME).*?(?<![^\s,{(])[+-]?\d+/\d+(?![^\s,})])', "\n".join(lines))
    return verdict + (", with p/q in the file read as a fraction, which solvers do not do" if has_fractions else "")


if __name__ == "__main__":
    sys.set_int_max_str_digits(0)
    try:
        require(len(sys.argv) == 3, "give PROBLEM and CERTIFICATE.json")
        print("Verified:", verify(Path(sys.argv[1]), json.loads(Path(sys.argv[2]).read_bytes())))
    except Exception as error:
        sys.exit(f"NOT verified: {error if isinstance(error, (ValueError, OSError)) else repr(error)}")

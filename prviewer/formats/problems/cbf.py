"""The Conic Benchmark Format, versions 1 to 4, as far as its cones are symmetric."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from prviewer.formats.common import limits
from prviewer.formats.common.messages import RELAXED, SYMMETRIC_CONES_ONLY
from prviewer.formats.common.repeats import distinct
from prviewer.formats.common.words import Words, exact_number, parse_integer, refuse_first, shown
from prviewer.model.cones import Cone, ConeKind
from prviewer.model.errors import InputError, require_memory
from prviewer.model.model import Model
from prviewer.model.problem import Problem
from prviewer.numerics import lossless
from prviewer.numerics.numbers import Ints
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.standard_form import in_standard_form

_CONES = {
    "F": ConeKind.FREE,
    "L=": ConeKind.ZERO,
    "L+": ConeKind.NONNEGATIVE,
    "L-": ConeKind.NONPOSITIVE,
    "Q": ConeKind.LORENTZ,
    "QR": ConeKind.ROTATED_LORENTZ,
    "SVECPSD": ConeKind.PSD_SVEC,
    "HVECPSD": ConeKind.HERMITIAN_SVEC,
}
_OTHER_CONES = {
    "EXP": "an exponential",
    "POW": "a power",
    "GMEAN|GM$": "a geometric mean",
    "NORM": "a 1- or infinity-norm",
    "(CE|QE|RE|QKD)$": "an entropy",
}
_CONE_PARAMETERS = ("POWCONES", "POW*CONES", "QCECONES", "QKDCONES", "MGMCONES")  # of cones that are refused if used
_AS_QICS = (
    "HVECPSD is a cone of QICS, so the file was read as QICS writes it: BCOORD is subtracted from the rows, "
    "which the CBF standard adds, and matrices are packed as upper triangles, column by column."
)
_NOT_AS_QICS = (
    "The file was read by the CBF standard: BCOORD is added to the rows, and SVECPSD packs the lower triangle, "
    "column by column. QICS subtracts BCOORD and packs the upper triangle; if it wrote this file, use a .dat-s one."
)
_PERHAPS_BY_QICS = (
    "The file is laid out as QICS writes, but was read by the CBF standard, which adds BCOORD to the rows. "
    "QICS subtracts it; if it wrote this file, negate the values of BCOORD."
)
_QICS_SECTIONS = ["VER", "OBJSENSE", "VAR", "CON", "OBJACOORD", "ACOORD", "BCOORD"]
_QICS_BEGINNING = re.compile(r"\s*VER\s+4\s+OBJSENSE\s+MIN\s")
_MARKS = {
    "INT": "variables as integer",
    "PSDVARRANK1": "matrix variables as rank one",
    "PSDCONRANK1": "matrix constraints as rank one",
}
_COORDINATES = {  # what the indices of a line name; "r c" is a place in the matrix that the line names
    "OBJFCOORD": "PSDVAR r c",
    "OBJACOORD": "VAR",
    "FCOORD": "CON PSDVAR r c",
    "ACOORD": "CON VAR",
    "BCOORD": "CON",
    "HCOORD": "PSDCON VAR r c",
    "DCOORD": "PSDCON r c",
}
_STRUCTURE = ("VER", "OBJSENSE", "PSDVAR", "VAR", "PSDCON", "CON", "OBJBCOORD", "CHANGE")
KEYWORDS = {*_STRUCTURE, *_MARKS, *_COORDINATES, *_CONE_PARAMETERS}
_NEWEST_VERSION = 4
_BYTES_PER_SCALAR = 250  # its name, and its rows in the matrices that pose it and read it back
_FEW_SCALARS, _MOST_SCALARS_PER_WORD = 1_000_000, 100  # each is named and placed, even if no line mentions it


@dataclass(frozen=True, eq=False)
class _Section:
    name: str
    line: int
    words: Words

    def single(self) -> tuple[str, int]:
        """Its only word, and that word's line."""
        if len(self.words) != 1:
            line = int(self.words.lines[1]) if len(self.words) else self.line
            raise InputError(f"{self.name} takes one value, but {len(self.words)} follow it", line=line)
        return self.words.word(0), int(self.words.lines[0])

    def table(self, width: int, header: int = 1) -> Words:
        """The words of its lines, whose number is the last of the `header` words before them."""
        if len(self.words) < header:
            raise InputError(f"{self.name} has no count; the file may be cut short", line=self.line)
        count = parse_integer(self.words.word(header - 1), int(self.words.lines[header - 1]))
        body = self.words[header:]
        bounds = body.line_starts()
        found, lines = np.diff(bounds), body.lines[bounds[:-1]]
        refuse_first(found % width > 0, lines, lambda k: f"a line of {self.name} has {width} fields, not {found[k]}")
        if len(body) != count * width:
            hint = "; the file may be cut short" if len(body) < count * width else ""
            raise InputError(
                f"{self.name} announces {count:,} lines, but has {len(body) // width:,}{hint}", line=self.line
            )
        return body


class _Space:
    """The variables or the rows: scalars, and then packed matrices."""

    def __init__(self, scalars: _Section | None, matrices: _Section | None, matrix_kind: ConeKind, letter: str) -> None:
        self.cones = _cones(scalars) if scalars else []
        self.scalar_count = sum(cone.length for cone in self.cones)
        self.orders = _orders(matrices) if matrices else np.zeros(0, dtype=np.intp)
        lengths = [n * (n + 1) // 2 for n in self.orders.tolist()]
        self.length = self.scalar_count + sum(lengths)
        line = next((section.line for section in (matrices, scalars) if section), None)
        require_memory(_BYTES_PER_SCALAR * self.length, f"cones with {self.length:,} entries", line=line)
        self.cones += [Cone(matrix_kind, length, f"{letter.upper()}{k}") for k, length in enumerate(lengths)]
        self._letter = letter
        self.matrix_starts = np.cumsum([self.scalar_count, *lengths])

    @property
    def names(self) -> list[str]:
        return [f"{self._letter}{k}" for k in range(self.scalar_count)]

    def indices(self, index: dict[str, Ints], name: str, lines: Ints) -> Ints | None:
        """Where lines point in this space, whose scalars are declared by the keyword `name`."""
        if name in index:
            _require_below(index[name], self.scalar_count, name, lines)
            return index[name]
        if (matrix := index.get("PSD" + name)) is None:
            return None
        _require_below(matrix, len(self.orders), "PSD" + name, lines)
        n, low, high = self.orders[matrix], np.minimum(index["r"], index["c"]), np.maximum(index["r"], index["c"])
        refuse_first(
            (low < 0) | (high >= n),
            lines,
            lambda k: f"entry ({index['r'][k]}, {index['c'][k]}) is out of range: rows are numbered 0 to {n[k] - 1}",
        )
        return self.matrix_starts[matrix] + low * n - low * (low + 1) // 2 + high


def read_cbf(text: str) -> Problem:
    words = Words.of(re.sub(r"#.*", "", text))
    sections, notes = _sections(words)
    if "VER" in sections and not 1 <= (version := parse_integer(*sections["VER"].single())) <= _NEWEST_VERSION:
        raise InputError(f"CBF version {version} is not known; 1 to {_NEWEST_VERSION} are", line=sections["VER"].line)
    variables = _Space(sections.get("VAR"), sections.get("PSDVAR"), ConeKind.PSD_DOUBLED, "x")
    rows = _Space(sections.get("CON"), sections.get("PSDCON"), ConeKind.PSD, "g")
    for name, space in (("VAR", variables), ("CON", rows)):
        if space.scalar_count > max(_FEW_SCALARS, _MOST_SCALARS_PER_WORD * len(words)):
            cause = f"{name} declares {space.scalar_count:,} scalars, but the file has only {len(words):,} words"
            raise InputError(f"{cause}; it may be damaged or cut short", line=sections[name].line)
    maximise = _maximises(sections.get("OBJSENSE"))
    if not variables.length:
        raise InputError("the problem has no variables; the file may be cut short")
    c, a, constant = _data(sections, variables, rows, notes)
    offset = Fraction(exact_number(*sections["OBJBCOORD"].single())) if "OBJBCOORD" in sections else Fraction(0)
    model = Model(variables.cones, rows.cones, c, a, constant, maximise=maximise, offset=offset)
    model = replace(model, variable_names=variables.names, row_names=rows.names)
    is_like_qics = _QICS_BEGINNING.match(text) and [name for name in sections if name != "OBJBCOORD"] == _QICS_SECTIONS
    model = _in_its_dialect(model, bool(is_like_qics), notes)
    for name, what in _MARKS.items():
        if name in sections and (count := len(sections[name].table(1).integers())):
            notes.append(f"The file marks {count} of its {what} ({name}, line {sections[name].line}). {RELAXED}")
    if rows.length and not len(a.rows):
        notes.append("The constraints have no coefficients. If that is not meant, the file was cut short.")
    return in_standard_form(model).changed(notes=tuple(notes))


def _in_its_dialect(model: Model, is_like_qics: bool, notes: list[str]) -> Model:
    """QICS departs from the standard in two ways, and only its own cone proves that it wrote a file."""
    cones = (*model.variable_cones, *model.row_cones)
    if not any(cone.kind is ConeKind.HERMITIAN_SVEC for cone in cones):
        orders = [cone.size for cone in cones if cone.kind is ConeKind.PSD_SVEC]
        if orders and (max(orders) > 2 or len(model.constant.rows)):
            notes.append(_NOT_AS_QICS)
        elif is_like_qics and len(model.constant.rows):
            notes.append(_PERHAPS_BY_QICS)
        return model
    if any(cone.kind in (ConeKind.PSD, ConeKind.PSD_DOUBLED) for cone in cones):
        raise InputError("HVECPSD is read as QICS writes it, but QICS writes no PSDVAR or PSDCON; use SVECPSD")
    notes.append(_AS_QICS)
    variable_cones, row_cones = (
        [replace(cone, kind=ConeKind.PSD_SVEC_UPPER) if cone.kind is ConeKind.PSD_SVEC else cone for cone in part]
        for part in (model.variable_cones, model.row_cones)
    )
    return replace(model, variable_cones=variable_cones, row_cones=row_cones, constant=-model.constant)


def _sections(words: Words) -> tuple[dict[str, _Section], list[str]]:
    first = words.line_starts()[:-1]
    lettered = first[words.codes[words.starts[first]] >= ord("A")].tolist()
    heads = [k for k in lettered if words.word(k).upper() in KEYWORDS]
    if heads[:1] != [0]:
        raise InputError("a CBF file begins with the keyword VER", line=int(words.lines[0]) if len(words) else 1)
    for k in lettered:
        alone = k + 1 == len(words) or words.lines[k + 1] != words.lines[k]
        if alone and (word := words.word(k).upper()) not in KEYWORDS and words.word(k - 1).upper() != "OBJSENSE":
            raise InputError(f"{shown(word)} is not a CBF keyword", line=int(words.lines[k]))
    sections: dict[str, _Section] = {}
    for start, end in zip(heads, [*heads[1:], len(words)], strict=True):
        name, line = words.word(start).upper(), int(words.lines[start])
        if name == "CHANGE":
            return sections, [f"Only the first instance was read; CHANGE on line {line} begins another."]
        if name in sections:
            raise InputError(f"{name} was already given on line {sections[name].line}", line=line)
        sections[name] = _Section(name, line, words[start + 1 : end])
    return sections, []


def _maximises(section: _Section | None) -> bool:
    if section is None:
        raise InputError("OBJSENSE is missing; the file may be cut short")
    word, line = section.single()
    if word.upper() not in ("MIN", "MAX"):
        raise InputError(f"OBJSENSE is MIN or MAX, not {shown(word)}", line=line)
    return word.upper() == "MAX"


def _cones(section: _Section) -> list[Cone]:
    table = section.table(2, header=2)
    cones = [
        _cone(name.upper(), length, line)
        for name, length, line in zip(
            table[::2].texts(), table[1::2].integers().tolist(), table.lines[::2].tolist(), strict=True
        )
    ]
    declared, found = parse_integer(section.words.word(0), section.line + 1), sum(cone.length for cone in cones)
    if declared != found:
        raise InputError(
            f"{section.name} announces {declared:,} scalars, but its cones hold {found:,}", line=section.line
        )
    limits.require_count(found, f"scalars in {section.name}", section.line)
    return cones


def _cone(name: str, length: int, line: int) -> Cone:
    if name not in _CONES:
        kind = next((kind for mark, kind in _OTHER_CONES.items() if re.search(mark, name)), "an unknown")
        raise InputError(f"{shown(name)} is {kind} cone; {SYMMETRIC_CONES_ONLY}", line=line)
    cone = Cone(_CONES[name], limits.require_count(length, "scalars in one cone", line))
    if not cone.is_possible:
        raise InputError(f"a {name} cone cannot have length {length}", line=line)
    return cone


def _orders(section: _Section) -> Ints:
    table = section.table(1)
    orders = table.integers()
    refuse_first(orders < 1, table.lines, lambda k: f"a matrix cannot have order {orders[k]}")
    if len(orders):
        limits.require_count(int(orders.max()), "rows in one matrix", int(table.lines[orders.argmax()]))
    return orders


def _require_below(index: Ints, count: int, name: str, lines: Ints) -> None:
    declared = f"numbers its items 0 to {count - 1}" if count else "declares nothing"
    refuse_first(
        (index < 0) | (index >= count), lines, lambda k: f"index {index[k]} is out of range: {name} {declared}"
    )


def _data(
    sections: dict[str, _Section], variables: _Space, rows: _Space, notes: list[str]
) -> tuple[Sparse, Sparse, Sparse]:
    """The objective, the matrix and the rows' constants."""
    shape = (rows.length + 1, variables.length)  # the objective is row 0
    parts, constants = [(Sparse.zeros(shape), 0, 0)], [(Sparse.zeros((1, rows.length)), 0, 0)]
    for name, section in sections.items():
        if name not in _COORDINATES:
            continue
        fields = _COORDINATES[name].split()
        width = len(fields) + 1
        table = section.table(width)
        index = {field: table[k::width].integers() for k, field in enumerate(fields)}
        values, lines = table[width - 1 :: width].numbers(), table.lines[::width]
        row, column = rows.indices(index, "CON", lines), variables.indices(index, "VAR", lines)
        row_of = np.zeros_like(lines) if row is None else row + 1
        keys = row_of * shape[1] + (0 if column is None else column)
        kept, repeats = distinct(keys, np.zeros_like(keys), values, lines)
        notes += repeats
        if column is None:
            constants.append((Sparse.from_entries((1, rows.length), 0 * kept, row_of[kept] - 1, values[kept]), 0, 0))
        else:
            parts.append((Sparse.from_entries(shape, row_of[kept], column[kept], values[kept]), 0, 0))
    return *lossless.joined(shape, parts).split_first_row(), lossless.joined((1, rows.length), constants)

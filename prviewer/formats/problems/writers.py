"""The lines of a problem's SDPA, CBF or MPS file. Every datum is written exactly."""

from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from flint import fmpq, fmpz

from prviewer.formats.common.target_forms import CBF_CONES, CbfForm, MpsForm, SdpaForm
from prviewer.model.cones import Cone, ConeKind, cone_starts
from prviewer.model.errors import InputError
from prviewer.model.limits import LOWER, UPPER
from prviewer.model.problem import Problem
from prviewer.numerics.numbers import Ints
from prviewer.numerics.rational import Rational, exactly
from prviewer.numerics.sparse import Sparse

_MPS_INFINITY = 10**20 - 10**4
_CBF_SECTIONS = {  # by whether the row, and the column, is absent, a scalar, or in a matrix
    (0, 2): "OBJFCOORD", (0, 1): "OBJACOORD", (0, 0): "OBJBCOORD", (1, 2): "FCOORD",
    (1, 1): "ACOORD", (1, 0): "BCOORD", (2, 1): "HCOORD", (2, 0): "DCOORD",
}  # fmt: skip


@lru_cache(maxsize=1 << 12)
def number_text(value: fmpq) -> str:
    """A decimal if there is one, and otherwise p/q."""
    places = value.q.bit_length()
    digits, rest = divmod(abs(value.p) * fmpz(10) ** places, value.q)
    if rest or value.q == 1:
        return str(value)
    text = str(digits).rjust(places + 1, "0")
    return f"{'-' * (value < 0)}{text[:-places]}.{text[-places:].rstrip('0')}"


def _entries(matrix: Sparse) -> Iterator[tuple[int, int, str]]:
    values = map(number_text, Rational.of(matrix.values).exact)
    return zip(matrix.rows.tolist(), matrix.columns.tolist(), values, strict=True)


def sdpa_lines(problem: Problem) -> Iterator[str]:
    core = SdpaForm(problem).core
    if not core.m:
        raise InputError("SDPA holds no problem that has no constraints; write it as .cbf")
    yield from ['"The value of this file is minus that of the problem that it was written from.'] * (problem.sign > 0)
    yield from (str(core.m), str(len(core.blocks)))
    yield " ".join(str(block.size if block.is_matrix else -block.size) for block in core.blocks)
    yield " ".join(map(number_text, Rational.of(core.b).exact))
    data = (-core.cost).stacked(core.a)
    owners = np.searchsorted(core.starts, data.columns, side="right") - 1
    for (k, at, text), owner in zip(_entries(data), owners.tolist(), strict=True):
        block, at = core.blocks[owner], at - int(core.starts[owner])
        i, j = divmod(at, block.size) if block.is_matrix else (at, at)
        if i <= j:
            yield f"{k} {owner + 1} {i + 1} {j + 1} {text}"


def cbf_lines(problem: Problem) -> Iterator[str]:
    model = CbfForm(problem).model
    version = 4 if any(cone.kind is ConeKind.PSD_SVEC for cone in model.cones) else 3
    yield from ("VER", str(version), "", "OBJSENSE", "MAX" if model.maximise else "MIN")
    places: list[list[tuple[int, ...]]] = []
    for name, cones in (("VAR", model.variable_cones), ("CON", model.row_cones)):
        scalars = [cone for cone in cones if cone.kind in CBF_CONES and cone.length]
        matrices, count = [cone for cone in cones if cone.kind not in CBF_CONES], int(cone_starts(scalars)[-1])
        if matrices:
            yield from ("", f"PSD{name}", str(len(matrices)), *(str(cone.size) for cone in matrices))
        if scalars:
            yield from ("", name, f"{count} {len(scalars)}", *(f"{CBF_CONES[c.kind]} {c.length}" for c in scalars))
        places.append([*((k,) for k in range(count)), *_matrix_places(matrices), ()])
    (columns, rows), sections = places, defaultdict[str, list[str]](list)
    entries = [*_entries(model.a), *((-1, j, text) for _, j, text in _entries(model.cost))]
    for i, j, text in (*entries, *((i, -1, text) for _, i, text in _entries(model.constant))):
        row, column = rows[i], columns[j]
        indices = *row[:1], *column[:1], *row[1:], *column[1:]
        sections[_CBF_SECTIONS[min(len(row), 2), min(len(column), 2)]].append(" ".join([*map(str, indices), text]))
    for name in _CBF_SECTIONS.values():
        if name == "OBJBCOORD" and model.offset:
            yield from ("", name, number_text(exactly(model.offset)))
        elif name in sections:
            yield from ("", name, str(len(sections[name])), *sections[name])


def _matrix_places(matrices: list[Cone]) -> Iterator[tuple[int, int, int]]:
    return ((k, j, i) for k, cone in enumerate(matrices) for i in range(cone.size) for j in range(i, cone.size))


def mps_lines(problem: Problem) -> Iterator[str]:
    form = MpsForm(problem)
    model, rows, columns = form.model, form.rows, form.columns
    limits, width = model.intervals, model.width
    if limits.cross[width:].any() or (np.abs(limits.ends) >= _MPS_INFINITY).any():
        raise InputError("MPS holds no row whose limits cross, and no limit of 1e20 or more; write this as .cbf")
    (has_low, has_high), (low, high) = limits.present, limits.ends
    kinds = np.select([limits.meet, has_low, has_high], ["E", "G", "L"], "N")[width:]
    yield from ("NAME", *["OBJSENSE", "    MAX"] * model.maximise, "ROWS", f" N  {form.objective}")
    yield from (f" {kind}  {name}" for kind, name in zip(kinds, rows, strict=True))
    yield "COLUMNS"
    data, names = model.cost.stacked(model.a).transposed, [form.objective, *rows]
    unused: Ints = np.setdiff1d(np.arange(width), data.rows)
    for j, i, text in sorted([*_entries(data), *((j, 0, "0") for j in unused.tolist())]):
        yield f"    {columns[j]:8}  {names[i]:8}  {text}"
    sides, spans = np.where(has_low, low, high), np.where(has_low & has_high, high - low, 0)
    right_sides = (-exactly(model.offset), *sides[width:])
    for section, listed in (
        ("RHS", zip(names, right_sides, strict=True)),
        ("RANGES", zip(rows, spans[width:], strict=True)),
    ):
        lines = [f"    {section[:3]:8}  {name:8}  {number_text(value)}" for name, value in listed if value]
        yield from [section, *lines] if lines or section == "RHS" else ()
    yield "BOUNDS"
    for j, name in enumerate(columns):
        if limits.meet[j] or not (has_low[j] or has_high[j]):
            yield f" FX BND       {name:8}  {number_text(low[j])}" if has_low[j] else f" FR BND       {name}"
            continue
        yield from [f" MI BND       {name}"] * (not has_low[j])
        for kind, end in (("LO", LOWER), ("UP", UPPER)):
            if limits.present[end, j] and (end == UPPER or low[j] or limits.cross[j]):
                yield f" {kind} BND       {name:8}  {number_text(limits.ends[end, j])}"
    if model.quadratic is not None:
        yield "QUADOBJ"
        yield from (f"    {columns[i]:8}  {columns[j]:8}  {text}" for i, j, text in _entries(model.quadratic) if i <= j)
    yield "ENDATA"

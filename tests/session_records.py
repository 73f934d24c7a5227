"""A made-up run in which every field of every record is used, and a way to compare two runs."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from decimal import Decimal
from fractions import Fraction

import numpy as np

from prviewer.model.activity import Activity, Gauge, Moment
from prviewer.model.blocks import Block, BlockKind
from prviewer.model.problem import Problem, Readout, Side
from prviewer.model.quality import Quality
from prviewer.model.result import (
    Certificate,
    CertificateKind,
    Diagnosis,
    Exact,
    Nearby,
    Proof,
    Result,
    SideDiagnosis,
    SideStatus,
    Termination,
)
from prviewer.model.settings import Settings
from prviewer.model.solution import Origin, Solution
from prviewer.model.steps import Attempt, Factors, Outcome, Probe, Rescaling, Step, StepKind
from prviewer.numerics.dd import DD
from prviewer.numerics.rational import Rational
from prviewer.numerics.sparse import Sparse
from prviewer.proof.reformulations.standard_form import StandardForm

ODD_TEXT = "<b>=1+1 θ \x1b[31m a/b \udcff"
HUGE = Fraction(-(7**100_000), 2**9000)


def made_up_result(step_count=4, seed=0):
    random = np.random.default_rng(seed)

    def long(*shape):
        return DD.of(random.normal(size=shape)) / 3.0

    def exact(count):
        """Zero, a fraction beyond all doubles, and others of either sign."""
        others = (Fraction(int(p), 3**200) for p in random.integers(-999, 999, count - 2))
        return Rational.from_fractions([0, HUGE, *others])

    def decimal():
        return Decimal(f"{random.normal():.33e}")

    def quality():
        return Quality(tuple(random.normal(size=6).tolist()), random.normal(), np.inf, decimal(), decimal())

    def rescaling():
        cut = Factors(np.array([0]), *(random.random(shape) for shape in ((1, 2, 2), (1, 2), (1, 2, 2))))
        return Rescaling("primal_cut", (cut, untouched), 0.5, 0.25)

    blocks = (Block(BlockKind.PSD, 2), Block(BlockKind.DIAGONAL, 2), Block(BlockKind.FREE, 1))
    symmetric = [0, 1, 1, 2, 3, 4, 5]
    readout = Readout(ODD_TEXT, ("", ODD_TEXT), {"z": Sparse.from_dense(long(2, 11)), "a/b": _empty(2, 11)})
    a = Sparse.from_dense(long(3, 6)[:, symmetric])
    problem = Problem(
        blocks, long(6)[symmetric], a, long(3), Side.Y, -1, Fraction(-(10**30), 7), ODD_TEXT, ("é",), (readout,), True
    )
    problem = replace(problem, source="é.mps")
    untouched = Factors(np.array([1, 1]), random.random((2, 1, 1)))
    start = Solution(None, long(3), long(7), Origin("pdlp", ODD_TEXT, 12, 0.5, b"\0log\xff\0", "a: 1"), source=ODD_TEXT)
    steps = [Step(0, 0.0, StepKind.START, start, quality())]
    point = Solution(long(7), start.y)
    for index in range(1, step_count):
        point = replace(point, x=long(7)) if index % 2 else replace(point, y=long(3))
        attempts = (Attempt((0.9, np.inf, 0.1), "cut"), Attempt((), "inside"))
        probe = Probe(decimal(), "primal", Outcome.FOUND_X, attempts, 3)
        steps.append(
            Step(index, index / 8, StepKind.PROBE, point, quality(), decimal(), decimal(), probe, (rescaling(),))
        )
    deep = Solution(exact(7), exact(3), digits=120)
    steps[-1] = replace(steps[-1], point=replace(point, y=deep.y), digits=128)
    settings = Settings(tolerance=1e-20, data="rounded", model="dual", time_limit_seconds=np.inf, max_probes=10**30)
    thirds = Rational.from_fractions(Fraction(k, 3) for k in range(1, 7))
    named = Readout("exact", ("one",), {"value": Sparse.from_entries((1, 11), [0] * 6, range(6), thirds)})
    rational = Problem(
        blocks, thirds[symmetric], a.with_values(Rational.of(a.values)), thirds[:3], offset=1 / HUGE, readouts=(named,)
    )
    auxiliary = Result.unfinished(rational, None, Settings(), steps[:2])
    direction = Certificate(CertificateKind.REDUCING_DIRECTION, Side.X, long(3), False, (1, 2, 0))
    interior = Certificate(CertificateKind.INTERIOR_POINT, Side.Y, long(3), True)
    diagnosis = Diagnosis(
        SideDiagnosis(SideStatus.NO_INTERIOR, 1e-20, ODD_TEXT, (direction,), auxiliary),
        SideDiagnosis(SideStatus.STRICTLY_FEASIBLE, 0.25, "", (interior,)),
        never_strict=(ODD_TEXT,),
        dependent=(("a", ODD_TEXT), ("b", "c", "d")),
        runaway=((ODD_TEXT, -1.0),),
    )
    return Result(
        problem,
        start,
        settings,
        tuple(steps),
        Termination.NO_INTERIOR,
        ODD_TEXT,
        point,
        quality(),
        decimal(),
        None,
        Proof(decimal(), decimal(), "no", "nor", 0.125),
        1.5,
        step_count - 1,
        step_count + 1,
        point.rounded(problem),
        (direction, Certificate(CertificateKind.RAY, Side.Y, exact(7), True)),
        diagnosis,
        Solution(steps[1].point.x, deep.y),
        Nearby(decimal(), Decimal("-0." + "3" * 5000), Decimal("1e2000"), decimal(), deep, True),
        ((1.0, 2.5), (1e6, -0.5)),
        Exact(exact(7), None, HUGE, None, Side.Y, (exact(7), exact(7))),
        (Moment(0.0, Activity.CENTRING), Moment(0.25, Activity.PROBING, Gauge.XI, np.inf)),
        "my <run>",
    )


def _empty(rows, columns):
    return Sparse.from_dense(DD.zeros((rows, columns)))


def plain(record):
    """Any record as nested lists that compare equal only if every bit and digit is the same."""
    if isinstance(record, StandardForm):
        return plain([record.model, record.substitutes, record.y_sign])
    if is_dataclass(record):
        return {field.name: plain(getattr(record, field.name)) for field in fields(record)}
    if isinstance(record, Rational):
        return [record.shape, record.fractions()]
    if isinstance(record, DD):
        return plain((record.hi, record.lo))
    if isinstance(record, np.ndarray):
        return [record.shape, record.dtype.str, record.tobytes()]
    if isinstance(record, Mapping):
        return plain(tuple(record.items()))
    if isinstance(record, tuple | list):
        return [plain(item) for item in record]
    return record.as_tuple() if isinstance(record, Decimal) else record

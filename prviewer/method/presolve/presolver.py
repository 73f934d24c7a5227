"""Rewrite any problem as a well-scaled one with real cones and independent constraints."""

from functools import partial

from prviewer.method.presolve.arrows import as_arrows
from prviewer.method.presolve.dependent_rows import drop_dependent, drop_dependent_exactly
from prviewer.method.presolve.equilibration import scale
from prviewer.method.presolve.free_elimination import eliminate_free, eliminate_free_exactly
from prviewer.method.presolve.rotated_cones import rotate_cones
from prviewer.method.presolve.sparsity import drop_unused, split_blocks
from prviewer.method.presolve.split_variables import merge_opposites
from prviewer.method.presolve.stack import Contradiction, PresolveStack, Rewrite
from prviewer.model.activity import Activity, during
from prviewer.model.problem import Problem
from prviewer.proof.reformulations.real_form import RealForm


@during(Activity.PRESOLVING)
def presolve(
    problem: Problem, rounding: float = 0.0, keep_unused: bool = False, psd_only: bool = False
) -> PresolveStack | Contradiction:
    """In double-double, which may misjudge a rank: no proof relies on it. With nothing to do, `core` is `problem`.

    Equations that are dependent to within the relative `rounding` of the data are dropped too. With
    `keep_unused`, entries of Z that can only be zero stay. With `psd_only`, there are PSD and diagonal blocks alone.
    """
    rewrites: list[Rewrite] = [
        *[merge_opposites] * (not keep_unused),
        scale,
        partial(eliminate_free, rounding=rounding, may_stay=not (psd_only or keep_unused)),
        partial(drop_dependent, rounding=rounding),
        _real_form,
        *[as_arrows] * psd_only,
        rotate_cones,
        *[drop_unused] * (not keep_unused),
        split_blocks,
    ]
    return _scaled_again(PresolveStack(problem.plain).rewritten(rewrites))


@during(Activity.PRESOLVING)
def presolve_exactly(problem: Problem) -> PresolveStack | Contradiction:
    """`core` has `Rational` data, and `Rational` points are lifted exactly."""
    rewrites = (scale, eliminate_free_exactly, drop_dependent_exactly, _real_form, as_arrows, drop_unused)
    return _scaled_again(PresolveStack(problem.rational).rewritten(rewrites))


def _real_form(problem: Problem) -> RealForm | None:
    return None if (real := RealForm(problem)).core is problem else real


def _scaled_again(stack: PresolveStack | Contradiction) -> PresolveStack | Contradiction:
    """Elimination changes the units, and the two heads of a Lorentz cone have their own only once it is rotated."""
    changed = isinstance(stack, PresolveStack) and stack.core.blocks != stack.problem.blocks
    return stack.rewritten([scale]) if isinstance(stack, PresolveStack) and changed else stack

"""The inequalities of a linear or quadratic program: the slack and the multiplier of each, and which are tight."""

from dataclasses import dataclass

import numpy as np

from prviewer.analysis.measures.pairing import IN_X, IN_Z, Pairing
from prviewer.analysis.wording.words import counted, hedged
from prviewer.model.blocks import BlockKind
from prviewer.model.problem import Problem, Side
from prviewer.numerics.numbers import Floats, Ints


@dataclass(frozen=True, eq=False)
class Inequalities:
    pairs: Ints
    """Of the pairing, in its merged order. The cones that stand for a quadratic objective are left out."""
    indices: Ints
    slacks: Floats
    multipliers: Floats
    tight: int
    """How many clearly have a multiplier and no slack."""
    unclear: int
    is_exact: bool
    is_linear: bool

    @property
    def phrase(self) -> str:
        if self.is_exact:
            return f"{self.tight + self.unclear:,} of {len(self.pairs):,} inequalities are tight"
        return f"{self.tight:,} of {len(self.pairs):,} inequalities seem tight"

    def sentence(self, accurate: bool) -> str:
        whole = f"of the {counted(len(self.pairs), 'inequality', 'inequalities')}, bounds included,"
        count = self.tight + self.unclear * self.is_exact
        if self.is_exact:
            text = f"At the exact optimum, {count:,} {whole} {'is' if count == 1 else 'are'} tight"
        else:
            text = f"{count:,} {whole} {'seems' if count == 1 else 'seem'} tight"
        if not self.unclear:
            text += ", each with a positive multiplier." if count else "."
        elif self.is_exact:  # a linear program always has a strictly complementary optimum too
            text += f". The multiplier is zero in {self.unclear:,} of them"
            text += ", so the problem or its dual has other optimal points." if self.is_linear else "."
        else:
            text += f". In {self.unclear:,} more, both the slack and the multiplier are too small to tell"
            text += " at this tolerance."
        return text if accurate or self.is_exact else hedged(text, accurate)


def inequalities(problem: Problem, pairing: Pairing) -> Inequalities:
    scalar = np.array([block.kind is BlockKind.DIAGONAL or block.rank < 2 for block in problem.blocks], bool)
    pairs = pairing.merged[scalar[pairing.blocks[pairing.merged]]]
    indices = problem.starts[pairing.blocks[pairs]] + pairing.entries[pairs]
    slacks, multipliers, in_multiplier = (
        (pairing.x, pairing.z, IN_Z) if problem.side is Side.X else (pairing.z, pairing.x, IN_X)
    )
    tight = int((pairing.clear & (pairing.support == in_multiplier))[pairs].sum())
    unclear = int((~pairing.clear[pairs]).sum())
    return Inequalities(
        pairs, indices, slacks[pairs], multipliers[pairs], tight, unclear, pairing.is_exact, problem.is_linear
    )

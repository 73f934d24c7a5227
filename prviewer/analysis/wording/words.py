"""Numbers and blocks as they are written in sentences. Blocks and constraints count from 1 there."""

from collections import Counter
from collections.abc import Sequence
from decimal import ROUND_HALF_EVEN, Context, Decimal

from prviewer.model.blocks import Block, BlockKind
from prviewer.model.result import Result
from prviewer.model.steps import Step, StepKind

KIND_NAMES = {
    BlockKind.PSD: "PSD",
    BlockKind.HERMITIAN: "Hermitian",
    BlockKind.DIAGONAL: "diagonal",
    BlockKind.LORENTZ: "Lorentz",
    BlockKind.ROTATED_LORENTZ: "rotated Lorentz",
    BlockKind.FREE: "free",
}


def rough(value: float | Decimal, digits: int = 2, rounding: str = ROUND_HALF_EVEN) -> str:
    """A size to a few digits: "0", "0.25", "130", "3.1e-9"."""
    short = Context(digits, rounding).normalize(value if isinstance(value, Decimal) else Decimal(float(value)))
    if short == 0 or not short.is_finite():
        return f"{float(short) + 0.0:g}"
    return f"{short:f}" if -2 <= short.adjusted() <= 3 else f"{short:e}".replace("+", "")


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(items: Sequence[object], most: int = 4) -> str:
    """Such as "2, 5 and 7", or "1, 2, 3 and 148 more"."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words[-1] = f"{len(items) - most + 1:,} more"
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def hedged(text: str, accurate: bool) -> str:
    return f"Numerically, {text}" if accurate else f"As far as this accuracy shows, {text}"


def kind_text(step: Step) -> str:
    words = {
        StepKind.START: "the start",
        StepKind.COLD_START: "the start was dropped",
        StepKind.DEEPENING: "higher precision",
    }
    digits = f", {step.digits} digits" if step.digits > Step.digits else ""
    return words.get(step.kind, step.kind.replace("_", " ")) + digits


def ending_words(result: Result) -> str:
    return result.termination.replace("_", " ")


def how_solved(result: Result) -> str:
    """A sentence to follow one that says that there was no probe or no rescaling."""
    if result.solution.factored and len(result.steps) > 1:
        return " It needed none: X was held as a factor."
    by_vertex = any(step.kind in (StepKind.VERTEX, StepKind.PIVOTING, StepKind.EXACT_SOLVE) for step in result.steps)
    return " It needed none: the program was solved in exact arithmetic." * (by_vertex and result.termination.answered)


def block_shape(block: Block) -> str:
    """Such as "PSD 30×30" or "diagonal 174"."""
    return f"{KIND_NAMES[block.kind]} {block.size}" + (f"×{block.size}" if block.is_matrix else "")


def block_summary(blocks: Sequence[Block]) -> str:
    """Such as "PSD 30×30 and diagonal 174", or "150 of PSD 3×3 and 1 of PSD 1×1"."""
    shapes = Counter(blocks).most_common()
    repeated = len(shapes) < len(blocks)
    parts = [f"{count:,} of " * repeated + block_shape(block) for block, count in shapes]
    if len(parts) > 6:
        return f"{counted(len(blocks), 'block')}: {listed(parts, 6)} shapes"
    return listed(parts, 6) or "no blocks"

"""How a stage ends."""

from enum import Enum, auto


class Status(Enum):
    CONVERGED = auto()
    """It found what it looks for. Whether that answers the question is for the verdict to say."""
    STALLED = auto()
    NEW_FACE = auto()
    """There is a smaller face, or a strictly feasible pair, on which to project and rescale again."""
    FINAL = auto()
    """The settings ask for this stage's answer, and for no later one's."""
    TOO_LARGE = auto()
    OUT_OF_MEMORY = auto()
    BREAKDOWN = auto()
    """A factorisation failed, or a number overflowed."""

    @staticmethod
    def of(has_converged: object) -> "Status":
        return Status.CONVERGED if has_converged else Status.STALLED


class TooLarge(Exception):
    """The work would take far longer than its result is worth, and is not begun."""

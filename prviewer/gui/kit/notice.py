"""What the banner says."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

Level = Literal["info", "busy", "good", "warning", "error", "infeasible"]


@dataclass(frozen=True)
class Notice:
    level: Level
    text: str
    offers: tuple[tuple[str, Callable[[], object]], ...] = ()
    """Buttons: each has a label and something to do."""
    fleeting: bool = False
    """Whether it goes by itself after a few seconds."""
    details: str = ""
    """The rest, a click away."""

"""The three methods that a user chooses among. Each is a preset, with or without the forecast."""

from dataclasses import asdict
from typing import Any, NamedTuple

from prviewer.model.settings import Settings


class Method(NamedTuple):
    title: str
    short: str
    """For a legend, or the list of runs."""
    help: str
    preset: str
    forecast: bool

    def applied(self, settings: Settings) -> Settings:
        """What was left to the one method is left to the other."""
        usual = asdict(Settings(preset=settings.preset))
        chosen: dict[str, Any] = {name: value for name, value in asdict(settings).items() if value != usual[name]}
        chosen |= {"preset": self.preset, "forecast": self.forecast}
        return Settings(**chosen)


FAST = Method("Fast", "fast", "Estimates the optimum and tests values just beside it: few steps.", "default", True)
BISECTION = Method("Bisection", "bisection", "Halves the interval between the bounds at each step.", "default", False)
PUBLISHED = Method(
    "Kanoh–Yoshise, as published", "published", "Kanoh and Yoshise's Algorithms 4, 5 and 6, unchanged.", "paper", True
)
METHODS = FAST, BISECTION, PUBLISHED
METHOD_SETTINGS = "preset", "forecast"


def method_of(settings: Settings) -> Method:
    """The paper's preset has no forecast, whatever that setting says."""
    return PUBLISHED if settings.preset == "paper" else FAST if settings.forecast else BISECTION

"""The search interval, where θ is looked for. Heuristics may move it; only points move the bracket."""

from fractions import Fraction

from prviewer.method.interior_point.bracket import Bracket
from prviewer.model.steps import Outcome

_TIMID_PROBES = 20  # with an end still open, θ stays beside the start for so long, and then takes whole strides


class SearchInterval:
    def __init__(self, bracket: Bracket, first_theta: Fraction) -> None:
        self._bracket, self._theta = bracket, first_theta
        self._low, self._high = bracket.lower, bracket.upper
        self._share = Fraction(1, 2)
        self.open_probes = 0
        """Those made while an end was infinite."""

    @property
    def width(self) -> float:
        return float("inf") if self._low is None or self._high is None else float(self._high - self._low)

    def next_theta(self) -> Fraction:
        if self._low is not None and self._high is not None:
            return self._low + self._share * (self._high - self._low)
        self.open_probes += 1
        stride = max(abs(self._theta) / 10**6, Fraction(1) if self.open_probes > _TIMID_PROBES else Fraction(1, 10**12))
        if self._low is not None and self._low >= self._theta:
            return self._low + stride
        if self._high is not None and self._high <= self._theta:
            return self._high - stride
        return self._theta

    def update(self, theta: Fraction, model: str, outcome: Outcome) -> None:
        """After a probe with no answer, the next θ is three quarters of the way to where the model has room."""
        self._theta, self._share = theta, Fraction(1, 2)
        gave_up = outcome is Outcome.EPSILON_CERTIFICATE
        if outcome is Outcome.FOUND_X or (gave_up and model == "dual"):
            self._high = theta
        elif outcome is Outcome.FOUND_Y or gave_up:
            self._low = theta
        if not outcome.found:
            self._share = Fraction(3 if model == "primal" else 1, 4)
        self._low = max((end for end in (self._low, self._bracket.lower) if end is not None), default=None)
        self._high = min((end for end in (self._high, self._bracket.upper) if end is not None), default=None)

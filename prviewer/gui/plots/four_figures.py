"""The four figures of a run, from its history and those of any runs laid over it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.wording.terms import error_labels, model_role
from prviewer.analysis.wording.words import ending_words, rough
from prviewer.gui.kit.plot.axes import Axis
from prviewer.gui.kit.plot.figure import Band, Figure, Line, Rule, Style, Trace
from prviewer.gui.kit.theme import Theme
from prviewer.gui.state.history import OUTCOMES, History, offsets
from prviewer.gui.state.run_names import run_colour, run_label
from prviewer.model.activity import Gauge
from prviewer.model.problem import Side
from prviewer.model.steps import Outcome
from prviewer.numerics.numbers import Floats

_OVERLAY_SYMBOLS = ("s", "p", "star", "+")

_LEAST = 1e-80  # that stands clear of zero, however loose the tolerance
_BELOW_TOLERANCE = 1e-20  # of the tolerance: residuals lie well below it, and anything smaller is drawn as zero
_SAME_HEIGHT = 0.01  # relative: less than a pixel on a log axis
_LARGEST_XI = 1e3  # it is huge where the perceptron has no cut in sight

_BRACKET_HELP = (
    "The optimum lies in the shaded band. The axis is logarithmic on both sides of the value in the title. "
    "Each marker is a probe's trial value θ. Solid bounds are proved, and dashed ones are not."
)
_EIGENVALUES_HELP = (
    "Above zero, X and Z are strictly inside the cone. Both approach zero as the gap closes. "
    "A circle is the nearest point that meets the equations, while centring has not yet brought it inside."
)
_ERRORS_HELP = (
    "The sizes of the six DIMACS errors. An error that is exactly zero lies on the line marked 0. "
    "Between steps, thin lines show the estimate's gap, and the share of its errors that a path has left."
)
_SCALING_HELP = (
    "The range of the factor G, where X = G X̃ G'. The wider it is, the more the space has been stretched. "
    "Between steps, the perceptron's ξ falls until it allows a cut."
)


@dataclass(frozen=True)
class Figures:
    history: History
    overlays: Sequence[History]
    theme: Theme
    in_seconds: bool

    def all(self) -> list[Figure]:
        figures = [self.bracket(), self.eigenvalues(), self.errors(), self.scaling()]
        tolerance = min(run.result.settings.tolerance for run in (self.history, *self.overlays))
        least = min(_LEAST, tolerance * _BELOW_TOLERANCE)
        titles = "distance", "least eigenvalue", "relative error", "singular value"
        return [
            replace(figure, y=replace(figure.y, signed=True, least=least, title=title))
            for figure, title in zip(figures, titles, strict=True)
        ]

    @property
    def x(self) -> Floats:
        return self.history.positions(self.in_seconds)

    def bracket(self) -> Figure:
        rows, result, x = self.history.rows, self.history.result, self.x
        if not may_have_optimum(result):
            why = f"No optimum to bracket:\nthe problem is {ending_words(result)}."
            return Figure("Bracket", "", _BRACKET_HELP, placeholder=why)
        centre = self.history.centre
        lower, upper = offsets(rows["lower"], centre), offsets(rows["upper"], centre)
        figure = Figure("Bracket", f"distance from {centre:.17g}", _BRACKET_HELP, y=Axis(log=True, plus="+"))
        figure.band = Band(x, lower, upper)
        x_is_upper = result.problem.sign > 0
        proofs = []
        for name, bounds, proved, weaker, from_x in (
            ("UB", upper, result.proof.upper_bound, np.fmax, x_is_upper),
            ("LB", lower, result.proof.lower_bound, np.fmin, not x_is_upper),
        ):
            colour = self.theme.primal if from_x else self.theme.dual
            objective = offsets(rows["objective_x" if from_x else "objective_y"], centre)
            figure.traces.append(
                Trace("no bound", x, _until_bounded(objective, bounds), Style(colour, "dotted", 1.2, "o", hollow=True))
            )
            if proved is None:
                figure.traces.append(Trace(f"{name} unproved", x, bounds, Style(colour, "dashed", held=True)))
            else:  # it proves every earlier, weaker bound as well
                level = offsets(np.array([proved]), centre)
                implied = np.where(np.isnan(bounds), np.nan, weaker(bounds, level))
                beyond = np.where(np.isclose(bounds, implied, rtol=_SAME_HEIGHT, atol=0), np.nan, bounds)
                figure.traces.append(Trace(f"{name} proved", x, implied, Style(colour, width=2, held=True)))
                figure.traces.append(Trace(f"{name} unproved", x, beyond, Style(colour, "dashed", held=True)))
                proofs.append(Trace("", x[-1:], level, Style(colour, "none", symbol="d")))
        figure.traces += [*self._probes(offsets(rows["theta"], centre), x_is_upper), *proofs]
        for other in self.overlays:
            if may_have_optimum(other.result):
                ends = (offsets(other.rows[end], other.centre) for end in ("upper", "lower"))
                figure.traces += self._overlay(other, *ends, held=True)
        return figure

    def eigenvalues(self) -> Figure:
        figure = Figure("Least eigenvalues", "", _EIGENVALUES_HELP, placeholder="This problem has no cone.")
        for name, colour in (("X", self.theme.primal), ("Z", self.theme.dual)):
            figure.traces.append(Trace(name, self.x, self.history.rows[f"eigenvalue_{name.lower()}"], Style(colour)))
        for trace in figure.traces[:]:
            outside = np.where(trace.y <= 0, trace.y, np.nan)
            figure.traces.append(Trace("not inside", self.x, outside, Style(trace.style.colour, "none", symbol="x")))
        for gauge, colour in (Gauge.EIGENVALUE_X, self.theme.primal), (Gauge.EIGENVALUE_Z, self.theme.dual):
            figure.traces.append(self._inside("centring", gauge, Style(colour, "none", symbol="o", hollow=True)))
        for other in self.overlays:
            figure.traces += self._overlay(other, np.fmin(other.rows["eigenvalue_x"], other.rows["eigenvalue_z"]))
        return figure

    def errors(self) -> Figure:
        sizes, settings = np.abs(self.history.rows["dimacs"]), self.history.result.settings
        figure = Figure("DIMACS errors", f"worst {rough(sizes[0].max())}", _ERRORS_HELP)
        if len(sizes) > 1:
            figure.note += f" → {rough(self.history.result.quality.worst_error)}"
        if settings.preset == "default":  # the paper's tolerance is on the bracket instead
            figure.rules = [Rule("target", Style(self.theme.good, "dotted", 1.4), "y", settings.tolerance)]
        colours = (self.theme.primal, self.theme.dual, self.theme.text)
        for number, label in enumerate(error_labels(self.history.result.problem)):
            line: Line = "dashed" if number % 2 else "solid"
            figure.traces.append(Trace(label, self.x, sizes[:, number], Style(colours[number // 2], line)))
        thin = Style(self.theme.guide, width=1)
        forecast = self._inside("estimate's gap", Gauge.GAP, thin)
        figure.traces.append(replace(forecast, y=forecast.y / (1 + 2 * abs(float(self.history.centre)))))
        figure.traces.append(self._inside("path", Gauge.ERRORS_LEFT, replace(thin, line="dotted")))
        stretch = 1.0 if self.in_seconds else max(len(sizes) / 2, 2.0)
        posed_in_x = self.history.result.problem.side is Side.X  # PDLP's "primal" is the side that the user posed
        theirs = colours if posed_in_x else (self.theme.dual, self.theme.primal, self.theme.text)
        for curve, colour in zip(self.history.late.lead_in.get(self.in_seconds, ()), theirs, strict=False):
            figure.traces.append(Trace("PDLP, before 0", stretch * curve.x, curve.values, Style(colour, width=0.8)))
        for other in self.overlays:
            figure.traces += self._overlay(other, np.abs(other.rows["dimacs"]).max(axis=1))
        return figure

    def scaling(self) -> Figure:
        least, greatest = _scales(self.history)
        rows, x = self.history.rows, self.x
        figure = Figure("Scaling", "singular values of G", _SCALING_HELP, band=Band(x, least, greatest))
        figure.placeholder = "This run made no scaling." if self.history.finished else "No scaling yet."
        figure.traces += [
            Trace("greatest", x, greatest, Style(self.theme.text, held=True)),
            Trace("least", x, least, Style(self.theme.text, "dashed", held=True)),
        ]
        for model, edge, colour, symbol in (
            ("primal", least, self.theme.primal, "t"),
            ("dual", greatest, self.theme.dual, "t1"),
        ):
            cut = np.where(rows[f"{model}_cuts"] > 0, edge, np.nan)
            label = f"{model_role(self.history.result.problem, model)} cuts"
            figure.traces.append(Trace(label, x, cut, Style(colour, "none", symbol=symbol)))
        xi = self._inside("perceptron ξ", Gauge.XI, Style(self.theme.guide, width=1))
        figure.traces.append(replace(xi, y=np.minimum(xi.y, _LARGEST_XI)))
        for other in self.overlays:
            figure.traces += self._overlay(other, *_scales(other), held=True)
        return figure

    def _inside(self, label: str, gauge: Gauge, style: Style) -> Trace:
        """What was measured between the steps. Once the run has ended, that has a place only among seconds."""
        if self.history.finished and not self.in_seconds:
            return Trace(label, np.zeros(0), np.zeros(0), style)
        return Trace(label, *self.history.readings(gauge, self.in_seconds), style)

    def _probes(self, theta: Floats, x_is_upper: bool) -> list[Trace]:
        """A triangle points the way that its probe moved a bound."""
        name_of = self.history.result.problem.name_of
        marks = (
            (f"θ: {name_of(Side.X)}", [Outcome.FOUND_X], self.theme.primal, "t" if x_is_upper else "t1", False),
            (f"θ: {name_of(Side.Y)}", [Outcome.FOUND_Y], self.theme.dual, "t1" if x_is_upper else "t", False),
            ("θ: too thin", [Outcome.EPSILON_CERTIFICATE], self.theme.text, "s", True),
            ("θ: no answer", [Outcome.UNUSABLE, Outcome.UNDECIDED], self.theme.text, "x", False),
            ("θ: certificate", [Outcome.RAY, Outcome.REDUCING_DIRECTION], self.theme.text, "star", False),
        )
        return [
            Trace(
                label,
                self.x,
                np.where(np.isin(self.history.rows["outcome"], [OUTCOMES.index(o) for o in outcomes]), theta, np.nan),
                Style(colour, "none", symbol=symbol, hollow=hollow),
            )
            for label, outcomes, colour, symbol, hollow in marks
        ]

    def _overlay(self, other: History, *columns: Floats, held: bool = False) -> list[Trace]:
        """Another run's curves, in a colour and with a symbol of its own."""
        symbol = _OVERLAY_SYMBOLS[other.number % len(_OVERLAY_SYMBOLS)]
        style = Style(run_colour(other.number), width=1.2, symbol=symbol, hollow=True, held=held)
        x = other.positions(self.in_seconds)
        return [Trace(run_label(other), x, column, style) for column in columns]


def _until_bounded(objective: Floats, bounds: Floats) -> Floats:
    return np.where(np.isnan(bounds), objective, np.nan)


def _scales(history: History) -> tuple[Floats, Floats]:
    padded, known = np.full((len(history), 2), np.nan), history.late.scales[: len(history)]
    padded[: len(known)] = np.reshape(known, (-1, 2))
    return padded[:, 0], padded[:, 1]

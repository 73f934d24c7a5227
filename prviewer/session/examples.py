"""The bundled problems, each with CSDP's answer and an optimum known in closed form."""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path


def _bundled(folder: str) -> Path:
    """A wheel holds these folders inside the package; a checkout holds them beside it."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


RESOURCES = _bundled("resources")
MANUAL = _bundled("docs")
ICON = RESOURCES / "icon.svg"
RECORDED_SESSION = _bundled("sessions") / "version-1.h5"


@dataclass(frozen=True)
class Example:
    name: str
    title: str
    description: str
    problem_path: Path
    start_path: Path
    optimum: Decimal
    """The closed form, to 40 digits."""


def _example(name: str, title: str, description: str, optimum: str) -> Example:
    stem = RESOURCES / "examples" / name
    return Example(name, title, description, stem.with_suffix(".dat-s"), stem.with_suffix(".sol"), Decimal(optimum))


EXAMPLES = {
    example.name: example
    for example in (
        _example(
            "lovasz",
            "Lovász number",
            "The Lovász number of a cycle of 11 vertices: 11 cos(π/11) / (1 + cos(π/11)).",
            "5.386302911967422609497246981265312566289",
        ),
        _example(
            "maxcut",
            "Max-cut relaxation",
            "The Goemans-Williamson bound for the Paley graph on 29 vertices: 29 (29 + √29) / 8.",
            "124.6462224258625771132838255318336946416",
        ),
        _example(
            "control",
            "Control LMI",
            "The H∞ norm of an oscillator with damping ratio 0.05, by the bounded real lemma: 200 / √399.",
            "10.01252348643517740139367535241016902149",
        ),
        _example(
            "sos",
            "Sum of squares",
            "The least value of x⁶ + y⁶ - 2xy, as a sum-of-squares bound: -4 / √27.",
            "-0.7698003589195010193455317073359432741968",
        ),
        _example(
            "bisection",
            "Graph bisection (ill-posed)",
            "The edges that halving a cycle of 24 can keep, relaxed; Slater's condition fails: 12 (1 + cos(π/12)).",
            "23.59110991546881944099691839674676841161",
        ),
        _example(
            "mantel",
            "Mantel's theorem",
            "The greatest edge density of a large graph with no triangle, by flag algebras: exactly 1/2.",
            "0.5",
        ),
    )
}

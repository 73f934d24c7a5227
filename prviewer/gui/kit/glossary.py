"""The method's symbols and terms, each explained in a sentence or two, for tooltips."""

import re
from html import escape
from typing import NamedTuple

_MOST_TERMS = 4  # a longer tooltip is not read


class Term(NamedTuple):
    name: str
    pattern: str
    """How it is written in a text. Only a capital letter has to match in case."""
    meaning: str


TERMS = (
    Term("θ", "θ|trial value", "A trial value. A probe asks on which side of θ the optimum lies."),
    Term(
        "ξ",
        "ξ",
        "How thin all solutions are along one direction, as a share of the most. "
        "A small ξ is a cut: the method stretches that direction.",
    ),
    Term("μ", "μ", "The mean eigenvalue of XZ. It is the gap for each pair of eigenvalues, and falls to 0."),
    Term("G", "G", "The factor that rescales a block: the method works on X̃, where X = G X̃ G'."),
    Term("σ", "σ|singular values?", "How far G stretches one direction. Above 1, X is large there; below 1, Z is."),
    Term("λmin", "λmin|least eigenvalues?", "The least eigenvalue. A point is inside the cone if this is above 0."),
    Term("Primal", "primal", "Your problem, as you wrote it, whether its variable is X or y. The other is its dual."),
    Term(
        "Reducing direction",
        "reducing directions?",
        "A certificate that a problem has no interior: all its feasible points lie in a smaller face of the cone.",
    ),
    Term(
        "Face",
        "faces?|facial reduction",
        "A flat part of the cone's boundary, such as the matrices with a given range. "
        "A problem with no interior is solved on the face that holds it.",
    ),
    Term(
        "Ray",
        "rays?|Farkas",
        "A Farkas certificate. Along it a problem or its dual improves without end, so the other is infeasible.",
    ),
    Term(
        "Interior",
        "interior|strictly feasible|Slater",
        "A strictly feasible point meets the equations and lies inside the cone, off its boundary.",
    ),
    Term("Margin", "margin", "How much room a problem has: above 0 it has an interior, and below 0 it is infeasible."),
    Term(
        "DIMACS errors",
        "DIMACS|worst error|err[1-6]",
        "Six relative errors: the residual and the distance from the cone, for your problem and its dual; "
        "then the gap and ⟨X,Z⟩. "
        "The tolerance applies to the worst.",
    ),
    Term(
        "Strict complementarity",
        "strict complementarity",
        "The ranks of X and Z add up to the order. Without it, they may have only half the digits of their value.",
    ),
    Term(
        "Rescaling", "rescalings?|rescaled", "A change of G, which stretches the directions in which there is no room."
    ),
    Term("Cut", "cuts?", "A direction along which all solutions are thin. The method stretches it, and tries again."),
    Term("Probe", "probes?", "One search for a strictly feasible point whose value is better than a trial value θ."),
    Term(
        "Forecast",
        "forecasts?|estimating",
        "An estimate of the optimum, from projections alone. Probes aim just beside it.",
    ),
    Term(
        "Centring",
        "centring|centred",
        "Newton steps that bring a point inside the cone and away from its boundary, from where probes are quick.",
    ),
    Term(
        "ε-certificate",
        "ε-certificate|epsilon certificate|too thin to tell",
        "Any solution at this θ is too near the boundary to find. It proves no bound.",
    ),
    Term(
        "Nearby value",
        "nearby|plateau",
        "The value among points of moderate size, which is usually what rounded data were meant to have. "
        "Its bounds hold only if there are optimal points of that size.",
    ),
    Term("Bracket", "bracket", "The lower and the upper bound, between which the optimum lies."),
    Term("Double-double", "double-double", "Arithmetic on pairs of doubles, with about 32 digits."),
)
_PATTERNS = [re.compile(rf"(?<!\w)(?:{term.pattern})(?!\w)", 0 if len(term.name) == 1 else re.I) for term in TERMS]


def terms_in(text: str) -> list[Term]:
    """In the order in which the text has them."""
    found = (pattern.search(text) for pattern in _PATTERNS)
    return [term for _, term in sorted((at.start(), term) for at, term in zip(found, TERMS, strict=True) if at)]


def explained(text: str, lead: str = "") -> str:
    """A tooltip for the first few terms in a text, beneath `lead`. It is empty if there is nothing to say."""
    parts = [escape(lead).replace("\n", "<br>")] if lead else []
    parts += [f"<b>{term.name}</b>&ensp;{escape(term.meaning)}" for term in terms_in(text)[:_MOST_TERMS]]
    return f"<qt>{''.join(f'<p>{part}</p>' for part in parts)}</qt>" if parts else ""

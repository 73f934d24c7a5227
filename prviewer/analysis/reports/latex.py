"""A run as a fragment for a paper, which needs no LaTeX package; and a folder that a referee can check."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from pathlib import Path

from prviewer.analysis.measures.exact_arrays import Array, exact_arrays, number_text, polynomial_text
from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.summaries.headline import headline
from prviewer.analysis.summaries.optimum import ray_claim
from prviewer.analysis.wording.digits import bound_texts
from prviewer.analysis.wording.words import capitalised, counted
from prviewer.formats.common.atomic import replacing
from prviewer.formats.common.target_forms import is_sdpa
from prviewer.formats.points.exact_certificate import rests_on, write_exact
from prviewer.formats.writing import write_problem
from prviewer.model.errors import InputError
from prviewer.model.problem import Problem
from prviewer.model.result import Exact, Result
from prviewer.numerics.rational import Objects
from prviewer.session.examples import RESOURCES

Writers = dict[Path, Callable[[Path, Result], object]]

_ESCAPES = (
    {letter: "\\" + letter for letter in "#$%&_{}"}
    | {
        letter: f"\\text{name}{{}}"
        for letter, name in zip(
            "\\^~<>|", ("backslash", "asciicircum", "asciitilde", "less", "greater", "bar"), strict=True
        )
    }
    | {"[": "{[}", "*": "{*}", "-": "-{}", "`": "\\`{}", '"': '\\texttt{"}'}
)
_SYMBOLS = {
    "α": r"\alpha", "θ": r"\theta", "ξ": r"\xi", "μ": r"\mu", "λ": r"\lambda", "σ": r"\sigma", "ε": r"\varepsilon",
    "×": r"\times", "−": "-", "–": r"\mbox{--}", "≤": r"\le", "≥": r"\ge", "↑": r"\uparrow", "↓": r"\downarrow",
    "•": r"\bullet", "·": r"\cdot", "…": r"\ldots", "⟨": r"\langle", "⟩": r"\rangle", "²": "{}^2", "³": "{}^3",
}  # fmt: skip
_NUMBER = re.compile(r"[-+]?\d[\d,]*(\.\d+|/\d+)?([eE][-+]?\d+)?")
_ACCENTED = set("áàâãäåæçéèêëíìîïñóòôõöøúùûüýÿß")  # which LaTeX's own fonts have
_WIDEST, _MOST_ROWS, _MOST_ARRAYS = 110, 30, 40  # in letters, of a matrix that a page has room for
_DIGITS_A_PIECE = 10  # of a long number, between the places where a line may break


def escaped(text: str) -> str:
    """A letter that pdfLaTeX would refuse is given by its code."""
    return "".join(_ESCAPES.get(c, c) if " " <= c <= "~" or c.lower() in _ACCENTED else _symbol(c) for c in text)


def _symbol(letter: str) -> str:
    return f"${_SYMBOLS[letter]}$" if letter in _SYMBOLS else f"(U+{ord(letter):04X})"


def table_latex(headings: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    """A column of numbers is set to the right, and any other to the left."""
    lines = list(rows)
    columns = zip(headings, *lines, strict=True)
    kinds = "".join("r" if all(map(_NUMBER.fullmatch, filter(None, cells))) else "l" for _, *cells in columns)
    head, *body = (" & ".join(map(_cell, line)) + r" \\" for line in (headings, *lines))
    return "\n".join([rf"\begin{{tabular}}{{{kinds}}}", r"\hline", head, r"\hline", *body, r"\hline", r"\end{tabular}"])


def _cell(text: str) -> str:
    return f"${_math(text.lower()).replace(',', '{,}')}$" if _NUMBER.fullmatch(text) else escaped(text)


def matrix_latex(entries: Objects) -> str:
    rows = (" & ".join(_math(number_text(each)) for each in row) for row in entries)
    return "\n".join(
        [rf"\left[\begin{{array}}{{*{{{entries.shape[1]}}}{{c}}}}", " \\\\\n".join(rows), r"\end{array}\right]"]
    )


def _math(text: str) -> str:
    text = re.sub(r"(\d+)/(\d+)", r"\\frac{\1}{\2}", re.sub(r"\^(\d+)", r"^{\1}", text))
    return re.sub(r"e\+?(-?)0*(\d+)$", r" \\times 10^{\1\2}", text).replace("α", r"\alpha")


def _inline(text: str) -> str:
    text = _math(text) if len(text) < _WIDEST or "/" not in text else _math(text.replace("/", " / "))
    return "$" + re.sub(rf"\d{{{_DIGITS_A_PIECE}}}(?=\d)", r"\g<0>\\allowbreak ", text) + "$"


def latex_report(result: Result) -> str:
    paragraphs = [rf"\paragraph{{{escaped(result.problem.name) or 'The problem'}.}} " + " ".join(_statement(result))]
    if may_have_optimum(result):
        errors = " & ".join(f"${_math(f'{error:.1e}') if error else 0}$" for error in result.dimacs)
        heads = " & ".join(rf"$\mathrm{{err}}_{k}$" for k in range(1, 7))
        table = rf"\begin{{tabular}}{{*6c}} {heads} \\ \hline {errors} \end{{tabular}}"
        paragraphs.append(
            f"The DIMACS errors of the numerical solution are\n\\begin{{center}}\\small\n{table}\n\\end{{center}}"
        )
    arrays = list(exact_arrays(result.problem, result.exact)) if result.exact else []
    shown = [each for each in arrays if _fits(each.entries)][:_MOST_ARRAYS]
    paragraphs += map(_displayed, shown)
    if len(shown) < len(arrays):
        paragraphs.append(
            f"The certificate holds {counted(len(arrays) - len(shown), 'exact array')} too large to print."
        )
    return "\n\n".join(paragraphs) + "\n"


def _statement(result: Result) -> Iterator[str]:
    problem, exact, proof = result.problem, result.exact or Exact(None, None, None, None), result.proof
    optimum, conflict = "maximum" if problem.is_maximum else "minimum", result.conflict
    if field := exact.field:
        low, high = (_inline(str(end)) for end in field.interval)
        polynomial = _inline(polynomial_text(field.polynomial, "x"))
        yield rf"Let $\alpha$ be the root of {polynomial} between {low} and {high}."
    if exact.chain:
        yield f"{capitalised(ray_claim(problem, exact))}, as an exact ray proves."
        if conflict is not None and rests_on(problem, exact, conflict):
            yield f"It rests only on {', '.join(escaped(each.name) for each in conflict.members)}."
    elif (value := exact.optimum(problem)) is not None:
        yield f"The {optimum} is exactly {_inline(number_text(value))}, as exact points of both sides prove."
    elif headline(result).standing != "proved" or not may_have_optimum(result):
        yield escaped(headline(result).text)
    bounds: tuple[Decimal | None, Decimal | None] = proof.lower_bound, proof.upper_bound
    ends = zip(("at least", "at most"), bounds, bound_texts(*bounds), strict=True)
    claims = [f"{words} {_inline(text)}" for words, bound, text in ends if bound is not None]
    if claims and may_have_optimum(result) and not exact.sharp:
        yield f"For the data as written, the {optimum} is proved to be {' and '.join(claims)}."


def _fits(entries: Objects) -> bool:
    return max(entries.shape) <= _MOST_ROWS and _width(entries) <= _WIDEST


def _width(entries: Objects) -> int:
    return sum(3 + max(len(number_text(each)) for each in column) for column in entries.T)


def _displayed(array: Array) -> str:
    lead = escaped(array.title)
    if array.names is not None:
        pairs = zip(array.names, array.entries[:, 0], strict=True)
        return f"Exact {lead}: " + ", ".join(f"{escaped(name)} = {_inline(number_text(v))}" for name, v in pairs) + "."
    text = f"Exact {lead}:\n\\[ {matrix_latex(array.entries)} \\]"
    if not array.is_semidefinite or sum(map(_width, factors := array.factors())) > _WIDEST:
        return text
    left, diagonal = factors
    d = ", ".join(_math(number_text(each)) for each in diagonal[0])
    return (
        f"{text}\nIt is $LDL^T$, with\n\\[ L = {matrix_latex(left)}, \\quad D = \\mathrm{{diag}}\\left({d}\\right). \\]"
    )


def write_latex(path: Path, result: Result) -> None:
    with replacing(path) as temporary:
        temporary.write_text(latex_report(result), encoding="utf-8")


def verifiable_suffix(problem: Problem) -> str:
    """Of the format in which the verifier best reads this problem."""
    return ".dat-s" if is_sdpa(problem) else ".mps" if problem.model.is_polyhedral else ".cbf"


def folder_files(folder: Path, problem: Problem) -> Writers:
    """Makes the folder, which must hold nothing else unless it is an earlier export. Each file has its writer."""
    try:
        folder.mkdir(exist_ok=True)
        if any(folder.iterdir()) and not all(
            (folder / name).exists() for name in ("certificate.json", "statement.tex")
        ):
            raise InputError("this folder holds other files; name a new or an empty one", folder)
    except OSError as error:
        raise InputError(f"cannot be made: {error.strerror}", folder) from None
    return {
        folder / f"problem{verifiable_suffix(problem)}": lambda path, result: write_problem(path, result.problem),
        folder / "certificate.json": write_exact,
        folder / "verify.py": _write_verifier,
        folder / "statement.tex": write_latex,
    }


def _write_verifier(path: Path, _: Result) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes((RESOURCES / "verifier.py").read_bytes())

"""The report of a run as one HTML file."""

from collections.abc import Iterable, Mapping

from prviewer import __version__
from prviewer.analysis.findings.gathering import findings
from prviewer.analysis.measures.statistics import statistics
from prviewer.analysis.reports import markup
from prviewer.analysis.reports.plain import error_cell, error_rows, summary_rows
from prviewer.analysis.selection import may_have_optimum
from prviewer.analysis.summaries.blame import HEADINGS, conflict_sentence, member_row, repair_sentence
from prviewer.analysis.summaries.comparison import differences, same_problem, setting_texts, strangers_text
from prviewer.analysis.summaries.feasibility import SideAccount, result_accounts
from prviewer.analysis.summaries.start import start_report
from prviewer.analysis.wording.digits import width_text
from prviewer.analysis.wording.words import kind_text
from prviewer.model.constraint_table import QUICK, sheets
from prviewer.model.result import Result

_MOST_ROWS = 500  # a browser is slow with more, and the CSV export has them all


def html_report(
    result: Result, pictures: Mapping[str, bytes] | None = None, compared: Mapping[str, Result] | None = None
) -> str:
    """A page that needs no other file. `pictures` maps titles to PNG data; `compared` names this run, then others."""
    problem, told = result.problem, findings(result)
    settings = list(setting_texts(result.settings).items())
    feasibility = markup.section("Feasibility", "".join(map(_account, result_accounts(result))))
    seeks_optimum = may_have_optimum(result)
    parts = [
        markup.element("p", result.message, "verdict"),
        markup.facts(summary_rows(result)),
        markup.section("Conflict", _conflict(result)),
        "" if seeks_optimum else feasibility,
        markup.section("Findings", markup.bullets((each.text, "warning" * each.warning) for each in told)),
        markup.section("Errors", markup.table(error_rows(result))),
        markup.section("Comparison", _comparison(compared) if compared else ""),
        markup.section("Plots", "".join(markup.picture(title, png) for title, png in (pictures or {}).items())),
        feasibility if seeks_optimum else "",
        *_values(result),
        markup.section("Problem", markup.facts(statistics(problem))),
        markup.section("Notes on the input", markup.bullets((note, "") for note in problem.notes)),
        markup.section("Start", markup.facts(start_report(result))),
        markup.section("Settings", markup.facts(settings)),
        markup.section("Steps", _steps(result)),
        markup.element("footer", f"Made by prviewer {__version__}. Bounds are rounded outward."),
    ]
    return markup.page(problem.name or "prviewer report", parts)


def _comparison(runs: Mapping[str, Result]) -> str:
    results = list(runs.values())
    strangers = [name for name, run in runs.items() if not same_problem(run.problem, results[0].problem)]
    warning = markup.bullets([(strangers_text(strangers), "warning")] if strangers else [])
    return warning + markup.table([["", *runs], *([row.label, *row.cells] for row in differences(results))])


def _conflict(result: Result) -> str:
    if result.diagnosis is None or (conflict := result.diagnosis.conflict) is None:
        return ""
    model = result.problem.model
    table = markup.table([HEADINGS, *(member_row(model, member) for member in conflict.members)])
    return (
        markup.element("p", conflict_sentence(conflict)) + table + markup.element("p", repair_sentence(model, conflict))
    )


def _account(account: SideAccount) -> str:
    return markup.element("h3", f"{account.title}: {account.status_text}") + markup.facts(account.lines)


def _values(result: Result) -> Iterable[str]:
    if not may_have_optimum(result):
        return
    for title, names, columns in sheets(result, QUICK):
        rows = zip(names[:_MOST_ROWS], *columns.values(), strict=False)
        table = markup.table([["Name", *columns], *rows])
        yield markup.section(title, table + _omitted(len(names), "the first"))


def _steps(result: Result) -> str:
    rows = [["Step", "Kind", "Outcome", "Worst error", "Width", "Seconds"]]
    for index in range(len(result.steps))[-_MOST_ROWS:]:
        step = result.steps[index]
        words = [kind_text(step), step.probe.outcome.replace("_", " ") if step.probe else ""]
        distance = width_text(step.lower_bound, step.upper_bound)
        rows.append([str(index), *words, error_cell(step.quality.worst_error), distance, f"{step.seconds:.2f}"])
    return markup.table(rows) + _omitted(len(result.steps), "the last")


def _omitted(count: int, which: str) -> str:
    text = f"These are {which} {_MOST_ROWS} of {count:,} rows. The CSV export has them all."
    return markup.element("p", text) if count > _MOST_ROWS else ""

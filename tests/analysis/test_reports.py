import csv
import subprocess
import sys
from dataclasses import replace
from decimal import Decimal
from html.parser import HTMLParser

import numpy as np
import pytest
from analysis.by_hand import NASTY, every_kind, flat, named_program, planted, point, problem_of, run_of

from prviewer.analysis.findings.gathering import findings
from prviewer.analysis.measures.centrality import centrality
from prviewer.analysis.measures.statistics import statistics
from prviewer.analysis.reports.csv_tables import csv_text, write_history_csv, write_values_csv
from prviewer.analysis.reports.plain import text_report
from prviewer.analysis.reports.web_page import html_report
from prviewer.analysis.summaries.comparison import differences
from prviewer.analysis.summaries.start import start_report
from prviewer.model.errors import InputError
from prviewer.model.result import Nearby, Proof, Result
from prviewer.model.settings import Settings


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(page)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)


def rows_of(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_terminal_gets_the_same_findings():
    result = planted([[4, 0], [1, 0]], [[0, 1], [0, 2]], m=3)
    report = " ".join(text_report(result).split())
    assert len(findings(result)) > 3 and all(finding.text in report for finding in findings(result))
    assert "(not proved" in report and "(proved)" not in report


def test_control_characters_do_not_reach_the_terminal():
    result = named_program()
    assert "a?[2Jb" in text_report(replace(result, problem=replace(result.problem, name="a\x1b[2Jb")))


def test_the_page_escapes_every_text_and_needs_no_other_file():
    page = Parsed(html_report(replace(named_program(), message=NASTY), {f'"{NASTY}': b"\x89PNG"}))
    assert page.texts.count(NASTY) == 5  # the title, its heading, the message, a column and a note
    assert "b" not in dict(page.tags)
    assert [attributes for _, attributes in page.tags if {"src", "href"} & set(attributes)] == [
        {"alt": f'"{NASTY}', "src": "data:image/png;base64,iVBORw=="}
    ]


@pytest.mark.parametrize("has_start", [True, False])
@pytest.mark.parametrize("blocks", [[], [("free", 2)], [("diagonal", 2)], [("lorentz", 2)]])
def test_problems_with_no_constraints_are_reported(blocks, has_start):
    length = 2 * len(blocks)
    result = run_of(
        problem_of(blocks, np.zeros(length), [], []), [point(np.arange(length, 0, -1), [])], has_start=has_start
    )
    assert "0 equations" in text_report(result) and "0 equations" in html_report(result)


def test_history_keeps_every_digit(tmp_path):
    result = named_program()
    write_history_csv(tmp_path / "history.csv", result)
    start, best = rows_of(tmp_path / "history.csv")
    assert (start["kind"], start["lower_bound"], float(start["err1"])) == ("start", "", 0.125 / 2)
    assert abs(Decimal(best["objective_x"]) * 3 - 1) < 1e-27 and best["objective_x"].startswith("0." + "3" * 30)
    assert float(best["err5"]) == result.dimacs[4]


def test_named_values_keep_every_digit_and_run_no_formula(tmp_path):
    write_values_csv(tmp_path / "values.csv", named_program())
    first, second, row = rows_of(tmp_path / "values.csv")
    assert (first["name"], second["name"], row["table"], row["value"]) == (NASTY, "'=steel", "Rows", "")
    assert first["value"].startswith("3." + "3" * 30) and row["dual"] == first["value"]
    assert float(second["reduced cost"]) == 1
    assert [csv_text(cell) for cell in ("-x", " @x", "\tx", "x=1")] == ["'-x", "' @x", "'\tx", "x=1"]


def test_a_missing_folder_is_the_users_error(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        write_history_csv(tmp_path / "absent" / "history.csv", named_program())


def test_statistics_count_a_symmetric_pair_once():
    rows = [flat([[0, 3], [3, 0]], [0, 0]), flat([[1e-3, 0], [0, 0]], [0, 0]), flat(np.zeros(4), [30, 40])]
    told = dict(statistics(problem_of([("psd", 2), ("diagonal", 2)], flat(np.ones(4), [0, 0]), rows, [0, 5, -500])))
    assert told["Blocks"] == "PSD 2×2 and diagonal 2" and told["Unknowns in X"] == "5"
    assert (told["Nonzeros in A"], told["Nonzeros in C"]) == ("4 (27%)", "3 (60%)")
    assert (told["Range of |b|"], told["Row norms of A"]) == ("5 to 500", "1e-3 to 50, median 4.2")


@pytest.mark.parametrize(
    ("block", "x", "z", "ratio"),
    [
        (("psd", 2), [[2, 1], [1, 2]], [[2, -1], [-1, 2]], 1),
        (("psd", 2), [[2, 1], [1, 2]], np.eye(2), 1 / 2),
        (("hermitian", 2), [[2, 1], [-1, 2]], [[2, 1], [-1, 2]], 1 / 5),
        (("diagonal", 2), [1, 3], [3, 3], 1 / 2),
        (("lorentz", 3), [2, 1, 0], [2, -1, 0], 1),
        (("lorentz", 3), [2, 0, 1], [1, 0, 0], 1 / 2),
        (("rotated_lorentz", 3), [1, 3, 0], [1, 1, 0], 1 / 2),
    ],
)
def test_centrality(block, x, z, ratio):
    assert centrality(problem_of([block], z, [], []), point(x, [], z)) == pytest.approx(ratio)


def test_the_report_on_a_start_says_where_it_lies():
    problem = problem_of([("diagonal", 2)], [1, 0], [[1, 1]], [1])
    told = dict(start_report(run_of(problem, [point([1.5, -0.5])])))
    assert (told["X"], told["Z"]) == ("outside the cone, λmin -0.5", "on the boundary of the cone")
    assert told["Parts given"] == "X; measured with y = 0 and Z = C − A*y"
    assert told["Centring"].startswith("not centred")
    assert dict(start_report(every_kind()))["X"].startswith("inside the cone")
    assert start_report(run_of(problem, [point()], has_start=False)) == []


def test_differences_mark_what_differs():
    first = named_program()
    other_data = replace(first.problem, b=first.problem.b * 2.0)
    second = replace(first, problem=other_data, settings=Settings(model="dual"), upper_bound=None)
    rows = {row.label: row for row in differences([first, second])}
    assert rows["Probe model"].cells == ("auto", "dual") and "Preset" not in rows
    assert rows["Upper bound"] == ("Upper bound", ("0.34", "none"), True)
    assert rows["Problem"].cells == (NASTY, f"{NASTY} (other data)")
    assert not rows["Lower bound"].differs


def test_reports_import_nothing_heavy():
    check = "import sys, prviewer.analysis.reports.web_page, prviewer.analysis.reports.csv_tables;"
    check += "import prviewer.analysis.summaries.comparison;"
    check += "sys.exit(', '.join({'scipy', 'h5py', 'PySide6'} & set(sys.modules)) or 0)"
    subprocess.run([sys.executable, "-c", check], check=True)


def test_an_excluded_objective_is_marked_wherever_it_appears():
    inside = named_program()
    excluded = replace(inside, lower_bound=Decimal("0.335"), proof=Proof(Decimal("0.335"), Decimal("0.34")))

    def compared(result):
        return str(differences([result]))

    for show in (text_report, html_report, Result._repr_html_, compared):
        assert "not the optimum: it is below" in " ".join(show(excluded).split())
        assert "not the optimum" not in show(inside)


def test_the_nearby_value_comes_with_its_condition():
    result = named_program()
    nearby = Nearby(Decimal("0.25"), Decimal("0.24"), Decimal("0.26"), Decimal("1299"), result.solution)
    report = " ".join(text_report(replace(result, nearby=nearby)).split())
    assert "Nearby 0.25 (between 0.24 and 0.26, if" in report and "size up to 1200)" in report

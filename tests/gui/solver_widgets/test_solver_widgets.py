from types import SimpleNamespace

import pytest
from gui.views.pointing import texts
from PySide6.QtCore import Qt
from small_programs import polished_log

from prviewer.bridges.batch.summary import Row, write_summary
from prviewer.bridges.parameters.parsing import check_parameters
from prviewer.bridges.solve_log.timeline import parse_solve_log
from prviewer.bridges.starts import SOLVERS
from prviewer.gui.kit.background import finish_background_work
from prviewer.gui.kit.theme import DARK
from prviewer.gui.solver_widgets.batch_table import BatchTable
from prviewer.gui.solver_widgets.parameter_form import ParameterForm
from prviewer.gui.solver_widgets.solve_log_view import SolveLogView
from prviewer.model.errors import InputError
from prviewer.model.solution import Origin, Solution


@pytest.fixture
def kept(qtbot):
    def keep(widget):
        qtbot.addWidget(widget)
        return widget

    return keep


def run_from(origin):
    return SimpleNamespace(start=Solution(origin=origin))


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_untouched_form_sends_nothing(kept, solver):
    assert kept(ParameterForm(solver)).text() == ""


def test_the_form_gives_back_what_it_was_given(kept):
    form = kept(ParameterForm("pdlp"))
    text = "termination_criteria { time_sec_limit: 5 } l2_norm_rescaling: false random_projection_seeds: [1, 2]"
    form.set_text(text)
    assert check_parameters("pdlp", form.text()) == check_parameters("pdlp", text)
    with pytest.raises(InputError):
        form.set_text("nonsense: 1")
    assert "time_sec_limit" in form.text()
    form.reset.click()
    assert form.text() == ""


def test_a_bad_value_is_named_as_it_is_typed(kept, qtbot):
    form = kept(ParameterForm("glop"))
    editor = form.fields["harris_tolerance_ratio"].editor
    qtbot.keyClicks(editor, "5")
    assert form.complaint.text().startswith("harris_tolerance_ratio must be")
    qtbot.keyClicks(editor, "e-2")
    assert (form.complaint.text(), form.text()) == ("", "harris_tolerance_ratio: 5e-2")


def test_search_looks_in_names_and_help(kept):
    form = kept(ParameterForm("glop"))
    form.search.setText("Pricing phase")
    assert [path for path, field in form.fields.items() if not field.isHidden()] == [
        "feasibility_rule",
        "optimization_rule",
    ]


def test_the_log_is_read_when_shown_and_plotted(kept):
    view = kept(SolveLogView())
    view.display(run_from(Origin("PDLP", "OPTIMAL", log=polished_log())), 0)
    finish_background_work()
    assert view.log is None
    view.show()
    finish_background_work()
    view.set_theme(DARK)
    assert {each.label for each in view.steps.figure.traces} >= {"step_size", "primal_weight"}
    assert "polishing" in view.steps.header.entries
    assert view.errors.header.entries["current iterate"].line == "dotted"
    view.candidate.setCurrentText("average iterate")
    assert "current iterate" not in view.errors.header.entries
    assert texts(view.tabs.widget(1), 0) == ["instance", "<b>=1+1"]
    view.steps.toggle("step_size")
    assert {each.label for each in view.steps.figure.traces if each.style.line != "none"} == {"primal_weight"}
    weights = [row[-1] for row in view.numbers().rows if row[0] == "primal_weight" and row[2] == 0]
    assert weights[0] == view.log.message.iteration_stats[0].primal_weight
    view.tabs.setCurrentIndex(1)
    assert view.numbers().text().startswith("name\tvalue\ninstance\t<b>=1+1\n")

    view.display(run_from(Origin("Glop", "OPTIMAL", 17)), 0)
    assert view.summary.text().startswith('Glop ended with "OPTIMAL" after 17 iterations')
    assert view.plots() == []


def test_a_log_with_no_history_says_how_to_get_one(kept):
    view = kept(SolveLogView())
    view.show()
    view.show_log(parse_solve_log(b"termination_reason: TERMINATION_REASON_INVALID_PROBLEM"))
    finish_background_work()
    assert "invalid problem" in view.summary.text()
    assert "record_iteration_stats" in view.summary.text()


def test_the_batch_table_sorts_follows_its_file_and_opens_runs(kept, qtbot, tmp_path):
    rows = [
        Row("=1+1.dat-s", "optimal", proved="true", seconds="10", session="=1+1.h5"),
        Row("b", "stalled", seconds="9"),
    ]
    write_summary(tmp_path / "summary.csv", [*rows, Row("c", "pending")])
    batch = kept(BatchTable(tmp_path / "summary.csv"))
    batch.table.sortByColumn(8, Qt.SortOrder.AscendingOrder)
    assert [texts(batch.table, k)[0] for k in range(3)] == ["b", "=1+1.dat-s", "c"]
    batch.table.selectRow(0)
    assert not batch.open_button.isEnabled()
    batch.table.selectRow(1)
    write_summary(tmp_path / "summary.csv", [*rows, Row("c", "failed")])
    qtbot.waitUntil(lambda: batch.tally == "3 problems: 1 answered, 1 ended short, 1 failed.")
    with qtbot.waitSignal(batch.open_requested) as opened:
        batch.open_button.click()
    assert opened.args == [[tmp_path / "=1+1.h5"]]

"""A batch's page, and batches started from the window."""

import csv
import shutil
import threading
from decimal import Decimal

import pytest
from gui.views.pointing import texts
from PySide6.QtCore import Qt
from PySide6.QtGui import QGuiApplication

from prviewer.bridges.batch.summary import Row, read_summary, write_summary
from prviewer.gui.kit.theme import LIGHT
from prviewer.gui.panels.batch_form import BatchForm
from prviewer.session.examples import EXAMPLES

LONG = "-1.23456789012345678901234567890123"
ROWS = [
    Row("=a", "optimal", "-1.2", LONG, "-1.1", "true", session="control.h5"),
    Row("b", "optimal", "2", "1", "3", "false", session="copy.h5", lower_proved="true"),
    Row("c", "running"),
    Row("d", "infeasible", verdict_proved="true"),
    Row("e", "infeasible", verdict_proved="false"),
]


@pytest.fixture
def batch(replaying, session, tmp_path):
    shutil.copy(session, tmp_path / "copy.h5")
    write_summary(tmp_path / "summary.csv", ROWS)
    replaying.open(tmp_path)
    return replaying.window.pages.currentWidget()


def cells(page, column):
    return [texts(page.table, row)[column] for row in range(page.table.model().rowCount())]


def test_the_table_gives_both_bounds_and_is_green_only_if_they_are_proved(user, batch, tmp_path):
    assert cells(batch, 5) == ["both", "lower only", "", "a ray", ""] and cells(batch, 1)[2].endswith("running")
    assert Decimal(cells(batch, 3)[0]) <= Decimal(LONG) and cells(batch, 4)[:2] == ["-1.1", "3"]
    outcomes = [batch.table.model().index(row, 1) for row in (0, 1, 3, 4)]
    colours = [each.data(Qt.ItemDataRole.ForegroundRole).name().upper() for each in outcomes]
    assert colours == [LIGHT.good, LIGHT.warning] * 2
    user.click(batch.copy_button)
    user.click(batch.export_button)
    user.choose(tmp_path / "table.csv")
    exported = list(csv.reader((tmp_path / "table.csv").read_text().splitlines()))
    assert exported == list(csv.reader(QGuiApplication.clipboard().text().splitlines(), delimiter="\t"))
    assert exported[1][:4] == ["'=a", "optimal", "-1.2", LONG]


def test_its_page_has_its_own_title_and_banner_and_leaves_the_hidden_run_alone(user, batch, tmp_path):
    menus = user.window.menus
    actions = (user.actions.run, user.actions.check, menus.save, menus.exports.solution, user.page.run_list.remove)
    assert user.window.windowTitle().startswith(f"Batch: {tmp_path.name}")
    assert user.told == "5 problems: 2 answered, 2 not proved, 1 running."
    assert not any(action.isEnabled() for action in actions)
    user.window.pages.setCurrentIndex(0)
    assert user.window.windowTitle().startswith("control") and "10.0125" in user.told
    assert all(action.isEnabled() for action in actions)


def test_selected_rows_are_overlaid(user, batch):
    user.qtbot.keyClick(batch.table, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    assert batch.open_button.text() == "Compare 2 runs"
    user.click(batch.open_button)
    user.settle()
    assert user.page.isVisible() and user.page.run_list.count() == 2 and "B: copy" in user.figures()[2]


def test_a_batch_is_started_watched_and_stopped(user, isolated, tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    from prviewer.bridges.batch import cluster

    def refine_job(request, abandoned):
        """The first problem ends, and the second goes on until it is stopped."""
        calls.append(request)
        while len(calls) > 1 and not abandoned():
            threading.Event().wait(0.01)
        return cluster.failure("Made to fail.")

    calls = []
    monkeypatch.setattr(cluster, "refine_job", refine_job)
    for name in "abc":
        shutil.copy(EXAMPLES["sos"].problem_path, tmp_path / f"{name}.dat-s")
    user.click(user.window.welcome.batch_button)
    form = user.dialog(BatchForm)
    user.click(form.run_button)
    assert "Choose the folder" in form.complaint.text()
    form.folder.setText(str(tmp_path))
    form.workers.setValue(1)
    form.settings_form.fields["tolerance"].setText("1e-9")
    user.click(form.run_button)
    user.until(lambda: "1 failed, 1 pending, 1 running" in user.told)
    assert calls[0]["settings"]["tolerance"] == 1e-9
    user.window.close()
    user.answer("Cancel")
    user.press(user.actions.stop)
    user.settle()
    isolated.update(
        thread for thread in threading.enumerate() if thread.name.startswith("Dask-")
    )  # shared by all batches
    assert user.told.startswith("Stopped. 3 problems: 1 failed, 2 pending") and not user.actions.stop.isEnabled()
    assert sorted(row.termination for row in read_summary(tmp_path / "refined" / "summary.csv")) == [
        "failed",
        "pending",
        "pending",
    ]

"""The Constraints view: a conflict that is repaired by a click, and a linear program's report."""

from test_conflicts import PRODUCTION


def test_an_infeasible_run_opens_on_its_conflict_and_is_repaired_beside_itself(user, tmp_path):
    (path := tmp_path / "model.lp").write_text(PRODUCTION)
    user.window.files.open([path])
    user.settle()
    user.window.run_actions.run.trigger()
    tabs = user.page.tabs
    view = tabs.views["constraints"]

    def names():
        return [row[0] for row in view.numbers().rows]

    user.until(lambda: tabs.current_key == "constraints" and view.shown and view.shown[0].conflict)
    assert sorted(names()) == ["order", "press", "x"]
    view.table.selectRow(names().index("press"))
    view.relax.click()
    user.until(lambda: tabs.current_key == "constraints" and view.shown and not view.shown[0].conflict)
    assert [each.result.termination for each in user.window.workspace.shelf] == ["infeasible", "optimal"]
    assert user.result.objective == 7

    view.status.setCurrentText("Slack")
    assert names() == ["y", "z"]
    view.table.selectRow(1)
    tabs.raise_view("values")
    values = tabs.views["values"]
    user.until(lambda: values.shown)
    assert values.table.values(values.table.current)[0] == "z"

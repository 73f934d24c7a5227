"""A problem is described as its user wrote it, whichever side it was posed on."""

import pytest
from small_programs import BLEND, program

from prviewer.analysis.wording.terms import error_labels, model_role, names_of, size_text
from prviewer.model.problem import Side
from prviewer.model.quality import error_names
from prviewer.proof.reformulations import standard_form


@pytest.fixture(params=Side)
def blend(request, monkeypatch):
    monkeypatch.setattr(standard_form, "_best_side", lambda *_: request.param)
    problem = program(BLEND)
    assert problem.side is request.param
    return problem


def test_a_program_has_its_own_rows_and_columns(blend):
    assert size_text(blend) == "linear program; 3 rows and 2 columns"


def test_every_constraint_and_slack_bears_a_name_of_the_users(blend):
    names, rows = names_of(blend), ["row cap", "row mix", "row spare"]
    constraints = sorted(map(names.constraint, range(blend.m)))
    assert constraints == (["bound of column oil"] * 2 + rows if blend.side is Side.X else ["column gas", "column oil"])
    assert len(names.indices) == blend.length
    assert {name.removeprefix("bound of ") for name in names.indices.values()} == {*rows, "column gas", "column oil"}


def test_the_primal_is_the_side_that_was_posed(blend):
    of_x, of_y = ("primal", "dual") if blend.side is Side.X else ("dual", "primal")
    for names in (error_names(blend), error_labels(blend)):
        assert [name.split()[0] for name in names[:4]] == [of_x, of_x, of_y, of_y]
    assert (model_role(blend, "primal"), model_role(blend, "dual_cut")) == (of_x, of_y)

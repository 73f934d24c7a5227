"""Exact certificates, closed forms and long numbers, from the command line."""

import csv
import json
import runpy
from decimal import Decimal
from fractions import Fraction

import pytest
from command_line import files_of, prviewer
from format_samples import MPS

from prviewer.session.examples import EXAMPLES, RESOURCES

MANTEL = RESOURCES / "examples" / "mantel.dat-s", RESOURCES / "examples" / "mantel.sol"


def verified(problem, certificate):
    return runpy.run_path(str(RESOURCES / "verifier.py"))["verify"](problem, json.loads(certificate.read_text()))


def test_csdps_answer_becomes_mantels_theorem(tmp_path):
    said = prviewer("refine", *MANTEL, "--exact", tmp_path / "mantel.json", "--json").json
    assert said["exact"] == {"lower_bound": "1/2", "upper_bound": "1/2", "sharp": True}
    assert said["closed_form"] == {"minimal_polynomial": [-1, 2], "text": "1/2", "proved": True}
    assert json.loads((tmp_path / "mantel.json").read_text())["x"] == ["1/2", "1/2", "-1/2", "1/2"]
    assert verified(MANTEL[0], tmp_path / "mantel.json") == "the minimum is exactly 1/2"


def test_a_solution_that_is_not_refined_only_brackets_an_irrational_optimum(tmp_path):
    (problem, start), better = files_of("control"), tmp_path / "better.sol"
    prviewer("refine", problem, start, "--tol", "1e-12", "-o", better)
    assert "not sharp" in prviewer("check", problem, better, "--exact", tmp_path / "exact.json").out
    lower, _, upper = verified(problem, tmp_path / "exact.json").split(" <= ")
    assert Fraction(lower) ** 2 < Fraction(40000, 399) < Fraction(upper) ** 2 < Fraction(40001, 399)


@pytest.mark.parametrize("command", ["refine", "check"])
def test_a_certificate_never_replaces_an_input(tmp_path, command):
    (start := tmp_path / "start.sol").write_bytes(MANTEL[1].read_bytes())
    assert prviewer(command, MANTEL[0], start, "--exact", start).status == 2
    assert start.read_bytes() == MANTEL[1].read_bytes()


@pytest.mark.parametrize(("name", "degree"), [("lovasz", 5), ("control", 2), ("sos", 2), ("bisection", 4)])
def test_the_examples_optima_are_recognised(name, degree):
    form = prviewer("refine", *files_of(name), "--tol", "1e-60", "--json").json["closed_form"]
    terms = [each * Fraction(EXAMPLES[name].optimum) ** k for k, each in enumerate(form["minimal_polynomial"])]
    assert len(terms) == degree + 1 and abs(sum(terms)) < 1e-37 * max(terms) and not form["proved"]


def test_three_hundred_digits_reach_every_output(tmp_path):
    """With 7 hours to a chair, the workshop makes 6/7 of one, and earns 18/7 + 30.1."""
    (problem := tmp_path / "workshop.mps").write_text(MPS.replace("hours     3", "hours     7").replace("0.5", "0.1"))
    values, history, session = (tmp_path / name for name in ("values.csv", "history.csv", "run.h5"))
    said = prviewer(
        "refine", problem, "--tol", "1e-300", "--values", values, "--history", history, "--session", session
    )
    report, optimum = (
        dict(line.split()[::2][:2] for line in said.out.splitlines() if " bound " in line[:12]),
        Fraction(2287, 70),
    )
    assert optimum - Fraction(1, 10**295) < Fraction(report["Lower"]) <= optimum <= Fraction(report["Upper"])
    chairs = next(row for row in csv.DictReader(values.read_text().splitlines()) if row["name"] == "chairs")
    last_step = list(csv.DictReader(history.read_text().splitlines()))[-1]
    objective = prviewer("show", session, "--json").json["objective"]
    for text, truth in ((chairs["value"], Fraction(6, 7)), (last_step["objective_y"], optimum), (objective, optimum)):
        assert abs(Fraction(Decimal(text)) - truth) < Fraction(1, 10**295)

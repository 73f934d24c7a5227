"""The glossary, and numbers on their way out."""

import csv
from decimal import Decimal

import numpy as np
from PySide6.QtGui import QGuiApplication

from prviewer.gui.kit.glossary import explained, terms_in
from prviewer.gui.kit.tabulation import Tabulation


def test_terms_are_explained_only_where_they_stand_as_words():
    found = terms_in("Rays of the primal, at θ, where X = G X̃ G'")
    assert [term.name for term in found] == ["Ray", "Primal", "θ", "G"]
    assert explained("an array on the surface, in Gibraltar, of 5 g") == ""
    assert "&lt;b&gt;" in explained("", "<b>")


def test_numbers_keep_every_digit_and_text_stays_text(qapp, tmp_path):
    long = "-0." + "123456789" * 12
    numbers = Tabulation(["=name", "value"], [["=1+1", Decimal(long)], ["a\tb", np.float64(-0.1) - 0.2], ["c", np.nan]])
    expected = [["'=name", "value"], ["'=1+1", long], ["a\tb", "-0.30000000000000004"], ["c", ""]]
    numbers.write_csv(tmp_path / "out.csv")
    numbers.copy()
    assert list(csv.reader((tmp_path / "out.csv").read_text().splitlines())) == expected
    assert list(csv.reader(QGuiApplication.clipboard().text().splitlines(), delimiter="\t")) == expected

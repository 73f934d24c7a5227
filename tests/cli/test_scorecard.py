"""`prviewer check` with several answers."""

import json
import re

from prviewer.cli.main import main
from prviewer.session.examples import EXAMPLES

CONTROL = EXAMPLES["control"]


def test_each_answer_has_a_column_and_a_short_file_is_blamed(tmp_path, capsys):
    short = tmp_path / "control.sol"
    short.write_text(re.sub(r"\S+e[-+]\d+", lambda at: f"{float(at[0]):.3e}", CONTROL.start_path.read_text()))
    words = ["check", str(CONTROL.problem_path), str(CONTROL.start_path), str(short)]
    assert main(words) == 0
    printed = capsys.readouterr().out
    assert re.search(r"Its correct digits +7 +3\n", printed) and printed.count("prints only") == 1
    assert f"{tmp_path.name}/control.sol prints only 4 digits" in " ".join(printed.split())
    assert main([*words, "--json", "--tol", "1e-6"]) == 1
    first, second = json.loads(capsys.readouterr().out)["answers"]
    assert first["file"] == "examples/control.sol" and first["proved"] and max(second["dimacs"]) > 1e-6
    assert main([*words, "--exact", str(tmp_path / "exact.json")]) == 2

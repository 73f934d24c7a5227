"""Scripts are written against these names, flags and keys. They may be added to, but never changed."""

import inspect
import re
from dataclasses import asdict

import pytest
from command_line import files_of
from command_line import prviewer as run

import prviewer
from prviewer.cli.arguments import COMMANDS, SOLVERS, parser_of
from prviewer.model.result import SideStatus
from prviewer.session.examples import EXAMPLES, RECORDED_SESSION

SIGNATURES = {
    "refine": "(problem, start=None, settings=None, *, on_step=None, should_stop=None)",
    "check": "(problem, solution)",
    "certify": "(result, *, should_stop=None)",
    "write_exact": "(path, result)",
    "diagnose": "(problem, settings=None, *, on_run=None, on_step=None, should_stop=None)",
    "read_problem": "(path)",
    "read_solution": "(path, problem)",
    "problem_from_arrays": "(blocks, c, a, b, *, side='x', maximize=False, offset=0, name='')",
    "solution_from_arrays": "(problem, x=None, y=None, z=None, *, factors=None)",
    "solution_to_arrays": "(problem, solution, *, decimals=False)",
    "write_problem": "(path, problem)",
    "write_solution": "(path, result, format=None)",
    "load_session": "(path)",
    "save_session": "(path, result)",
    "cvxpy_solver": "(**options)",
    "register_cvxpy": "(**options)",
    "show": "(result)",
}
ATTRIBUTES = {
    "InputError": "",
    "Problem": "name blocks m a b c notes",
    "Result": "termination message objective lower_bound upper_bound proved dimacs start_dimacs probes rescalings "
    "seconds problem start settings steps solution quality proof certificates diagnosis nearby exact",
    "Settings": "",
    "Solution": "x y z",
    "Step": "index seconds kind point quality lower_bound upper_bound probe rescalings",
    "Termination": "answered",
}
LIMITS = "--time-limit --max-probes --max-rescalings --threads -q --quiet"
SETTINGS = f"--tol --model --preset --data --forecast --no-forecast {LIMITS}"
SOLVER = "--start-with --solver-parameters"
EXPORTS = "-o --output --format --values --history --latex --certificates"
FLAGS = {
    "window": "--example --version",
    "refine": f"--json --session --exact {SETTINGS} {SOLVER} {EXPORTS}",
    "check": "--json --tol --time-limit --exact",
    "diagnose": f"--json --session --certificates {LIMITS}",
    "show": f"--json --plot --html {EXPORTS}",
    "batch": f"--json -o --output --scheduler --workers {SETTINGS} {SOLVER}",
    "convert": "",
    "verifier": "",
}
BLAME = "conflict never_strict dependent runaway"
VALUES = "objective lower_bound upper_bound proved dimacs notes exact closed_form"


def words(text):
    return set(text.split())


def test_names():
    assert set(prviewer.__all__) == {*SIGNATURES, *ATTRIBUTES}
    assert re.fullmatch(r"\d+\.\d+\.\d+", prviewer.__version__)


@pytest.mark.parametrize("name", SIGNATURES)
def test_signatures(name):
    parameters = inspect.signature(getattr(prviewer, name)).parameters.values()
    assert str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters])) == SIGNATURES[name]


@pytest.mark.parametrize("name", ATTRIBUTES)
def test_attributes(name):
    kind = getattr(prviewer, name)
    assert words(ATTRIBUTES[name]) <= {*vars(kind), *inspect.get_annotations(kind)}


def test_default_settings():
    assert asdict(prviewer.Settings()) == {
        "tolerance": 1e-16,
        "model": "auto",
        "preset": "default",
        "data": "exact",
        "time_limit_seconds": None,
        "max_probes": None,
        "max_rescalings": None,
        "forecast": True,
        "threads": None,
    }


def test_vocabularies():
    from prviewer.bridges import starts

    assert set(prviewer.Termination) == words(
        "optimal infeasible unbounded infeasible_or_unbounded no_interior stalled time_limit iteration_limit "
        "interrupted numerical_error"
    )
    assert set(SideStatus) == words("strictly_feasible infeasible no_interior undecided")
    assert set(SOLVERS) == set(starts.SOLVERS) == words("scs clarabel pdlp glop")
    assert set(EXAMPLES) >= words("lovasz maxcut control sos bisection")


@pytest.mark.parametrize("command", ["window", *COMMANDS])
def test_flags(command):
    assert set(parser_of(command)._option_string_actions) == words(f"-h --help {FLAGS[command]}")


def test_json_keys():
    """Those of `batch` are pinned where it is run, in cli/test_other_commands.py."""
    of_a_run = words(
        f"{VALUES} termination message start_dimacs probes rescalings seconds findings nearby objective_note {BLAME} "
        "verdict_proved"
    )
    assert set(run("refine", *files_of("control"), "--json").json) == of_a_run
    assert set(run("show", RECORDED_SESSION, "--json").json) == of_a_run
    of_a_check = words(f"{VALUES} why_no_lower_bound why_no_upper_bound certificates failed_claims")
    assert set(run("check", *files_of("control"), "--json").json) == of_a_check
    diagnosis = run("diagnose", files_of("control")[0], "--json").json
    assert set(diagnosis) == words(f"x_side y_side {BLAME}")
    for side in (diagnosis["x_side"], diagnosis["y_side"]):
        assert set(side) == words("status margin message certificates")
        assert set(side["certificates"][0]) == words("kind side proved face")

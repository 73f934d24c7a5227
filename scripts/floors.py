"""Run the tests with each dependency at the oldest version that pyproject.toml allows.

    python3 scripts/floors.py [ARGS]   ARGS go to pytest

The environment is .venv/floors in this checkout. `scripts/quickstart.py setup` installs the system packages.
"""

import os
import subprocess
import sys
import tomllib
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]
ENVIRONMENT = CHECKOUT / ".venv" / "floors"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def floors():
    """Of all that a user can install. The tools of the `dev` extra stay free."""
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [needs for name, needs in project["optional-dependencies"].items() if name not in ("all", "dev")]
    return [need.replace(">=", "==") for needs in (project["dependencies"], *extras) for need in needs]


def main(*words):
    subprocess.run([sys.executable, "-m", "venv", ENVIRONMENT], check=True)
    pip = [PYTHON, "-m", "pip", "install", "--quiet", "--no-compile", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", ".[dev]", *floors()], cwd=CHECKOUT):
        sys.exit("The floors cannot be installed together, for the reason printed above.")
    return subprocess.call([PYTHON, "-m", "pytest", *words], cwd=CHECKOUT)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

"""Record the frozen session of the current file version, sessions/version-N.h5.

Run it once when `FILE_VERSION` is raised. The files of released versions are never recorded again:
they are the evidence that old sessions still open.
"""

import sys

import prviewer
from prviewer.formats.reading import parse_problem
from prviewer.session import FILE_VERSION
from prviewer.session.examples import RECORDED_SESSION

BLEND = """Maximize
 profit: 3 bread + 5 cake - [ 2 bread ^ 2 + 2 bread * cake + 2 cake ^ 2 ] / 2
Subject To
 flour: 2 bread + 3 cake <= 4
 oven: bread + cake >= 0.5
Bounds
 cake <= 1
End
"""


def blend():
    """A quadratic program with names, a maximum and limits of each kind. Its optimum is 19/4, at (1/2, 1)."""
    return parse_problem(BLEND.encode()).changed(name="blend")


def main():
    path = RECORDED_SESSION.with_name(f"version-{FILE_VERSION}.h5")
    if path.exists():
        sys.exit(f"{path} is frozen. Delete it first if this version has not been released.")
    result = prviewer.certify(prviewer.refine(blend()))
    prviewer.save_session(path, result)
    print(result.message)


if __name__ == "__main__":
    main()

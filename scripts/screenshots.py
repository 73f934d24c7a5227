"""Take the pictures of the README and the tutorial again, from the real window and the bundled examples.

python scripts/screenshots.py [FOLDER]
"""

import contextlib
import os
import re
import sys
import tempfile
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("QT_SCALE_FACTOR", "1.5")

from PySide6.QtCore import QEventLoop, QSettings, QTimer

from prviewer.gui.kit.background import finish_background_work
from prviewer.gui.kit.qt_application import application
from prviewer.gui.panels.start_chooser import NOTHING
from prviewer.gui.shell.main_window import MainWindow
from prviewer.session.examples import EXAMPLES

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial.md"


def settle() -> None:
    """Finish the run, and whatever the panels begin once it is over."""
    for _ in range(3):
        finish_background_work()
        loop = QEventLoop()
        QTimer.singleShot(200, loop.quit)
        loop.exec()


def take_pictures(window: MainWindow, folder: Path, scratch: Path) -> None:
    page, files = window.run_page, window.files

    def take(name: str) -> None:
        settle()
        window.grab().save(str(folder / f"{name}.png"))

    def open_example(name: str) -> None:
        files.open([EXAMPLES[name].problem_path, EXAMPLES[name].start_path])
        settle()

    take("start-page")
    open_example("control")
    window.run_actions.run.trigger()
    take("window")
    page.findings.page.followed.emit(str(next(n for n, each in enumerate(page.findings.shown[0]) if each.block == 0)))
    take("spectra")

    page.tabs.raise_view("progress")
    files.save_to(scratch / "from-csdp.h5")
    settle()
    window.banner.dismiss()
    page.start_chooser.choose(NOTHING)
    window.run_actions.run.trigger()
    settle()
    window.workspace.tick(0, True)
    take("comparison")

    window.workspace.clear()
    short, control = scratch / "four-digits.sol", EXAMPLES["control"]
    short.write_text(re.sub(r"\S+e[-+]\d+", lambda at: f"{float(at[0]):.3e}", control.start_path.read_text()))
    files.open([control.problem_path, control.start_path, short])
    take("scorecard")

    window.choose_theme("dark")
    open_example("bisection")
    window.run_actions.run.trigger()
    settle()
    window.run_actions.diagnose.trigger()
    take("diagnosis")

    window.choose_theme("light")
    window.workspace.clear()
    with contextlib.chdir(scratch):
        exec(
            next(
                code for code in TUTORIAL.read_text(encoding="utf-8").split("```") if "controller.h5" in code
            ).removeprefix("python"),
            {},
        )
    files.open([scratch / "controller.h5"])
    settle()
    constraints = page.tabs.views["constraints"]
    constraints.table.selectRow([row[0] for row in constraints.shown[0].rows].index("hinf_spec"))
    take("conflict")
    constraints.relax.click()
    settle()
    page.tabs.raise_view("constraints")
    take("repaired")


def main() -> None:
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parents[1] / "docs" / "images"
    folder.mkdir(exist_ok=True)
    application(on_screen=True).setStyle("Fusion")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["PRVIEWER_CHECKPOINTS"] = scratch
        window = MainWindow(QSettings(str(Path(scratch, "preferences.ini")), QSettings.Format.IniFormat))
        window.choose_theme("light")
        window.resize(1366, 768)
        window.show()
        take_pictures(window, folder, Path(scratch))
        window.close_unasked()
        finish_background_work()
        window.preferences.sync()


if __name__ == "__main__":
    main()

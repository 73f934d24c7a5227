"""How responsive the window is: a long session's opening and scrubbing, and a live run's stalls and overhead.

    python benchmarks/window.py [PROBLEM [START]] [--steps 10000] [--repeats 3] [--runs 100]

With no problem it runs a bundled example. It draws off screen unless QT_QPA_PLATFORM says otherwise.
"""

import argparse
import gc
import os
import statistics
import tempfile
import threading
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

from PySide6.QtCore import QEventLoop, QObject, QSettings, Qt, QTimer

import prviewer
from prviewer.gui.kit.background import finish_background_work
from prviewer.gui.kit.qt_application import application
from prviewer.gui.shell.main_window import MainWindow
from prviewer.model.result import Result
from prviewer.model.solution import Solution
from prviewer.session.examples import EXAMPLES

FRAMES = 200


def wait_until(done: Callable[[], object]) -> list[float]:
    """Run the event loop, and return the gaps between the ticks of a 5 ms timer, in seconds."""
    loop, timer, ticks = QEventLoop(), QTimer(interval=5), [time.perf_counter()]

    def tick() -> None:
        ticks.append(time.perf_counter())
        if done():
            loop.quit()

    timer.setTimerType(Qt.TimerType.PreciseTimer)
    timer.timeout.connect(tick)
    timer.start()
    loop.exec()
    return [later - earlier for earlier, later in pairwise(ticks)]


def rest() -> None:
    """Let the panels finish what opening began, as they do while a user reaches for Run."""
    until = time.perf_counter() + 0.3
    wait_until(lambda: time.perf_counter() > until)
    finish_background_work()
    application().processEvents()


def long_run(count: int) -> Result:
    """A real run's steps over and over, each with arrays of its own. Zigzags are the slowest curves to draw."""
    example = EXAMPLES["control"]
    problem = prviewer.read_problem(example.problem_path)
    result = prviewer.refine(problem, prviewer.read_solution(example.start_path, problem))
    steps = [result.steps[0]]
    for index in range(1, count):
        step = result.steps[1 + index % (len(result.steps) - 1)]
        x, y, _ = step.point.parts(problem)
        rescalings = tuple(
            replace(each, factors=tuple(replace(factors, g=factors.g.copy()) for factors in each.factors))
            for each in step.rescalings
        )
        point = Solution(x * 1.0, y * 1.0)
        steps.append(replace(step, index=index, seconds=index / 100, point=point, rescalings=rescalings))
    return replace(result, steps=tuple(steps))


def measure_replay(window: MainWindow, session: Path) -> None:
    began = time.perf_counter()
    window.files.open([session])
    wait_until(lambda: window.workspace.document)
    window.repaint()
    count = window.run_page.step_cursor.count
    print(f"Opening {count:,} steps, to the first frame: {time.perf_counter() - began:.2f} s")
    frames = []
    for frame in range(FRAMES):
        began = time.perf_counter()
        window.run_page.timeline.slider.setValue(frame * count // FRAMES)
        for _ in range(2):  # a plot asks to be painted only once its scene has been told of the change
            application().processEvents()
        frames.append(time.perf_counter() - began)
    print(f"Scrubbing: {FRAMES / sum(frames):.0f} frames a second; the slowest took {1000 * max(frames):.0f} ms")


def measure_live_run(window: MainWindow, files: list[Path], repeats: int) -> None:
    workspace, ratios, stalls = window.workspace, [], []
    for _ in range(repeats):
        workspace.clear()
        window.files.open(files)
        wait_until(lambda: workspace.document)
        rest()
        assert workspace.document
        began = time.perf_counter()
        prviewer.refine(workspace.document.problem, workspace.document.start)
        bare = time.perf_counter() - began
        rest()
        QTimer.singleShot(0, window.run_actions.run.trigger)
        gaps = wait_until(lambda: workspace.shown and workspace.shown.finished)
        stalls.append(max(gaps))
        ratios.append(sum(gaps) / bare)
    print(f"Refining {files[0].name} ({bare:.2f} s with no window), {repeats} times:")
    print(f"  the event loop's longest stall: {1000 * max(stalls):.0f} ms")
    print(f"  time in the window over time without: median {statistics.median(ratios):.2f}")


def measure_stop(window: MainWindow, files: list[Path], tolerance: float, seconds: float) -> None:
    """Run for so long, stop, continue, and stop again."""
    workspace, actions = window.workspace, window.run_actions
    workspace.clear()
    window.files.open(files)
    wait_until(lambda: workspace.document)
    rest()
    window.run_page.settings_form.set_settings(prviewer.Settings(tolerance=tolerance))
    for action in (actions.run, actions.go_on):
        action.trigger()
        until = time.perf_counter() + seconds
        gaps = wait_until(lambda until=until: time.perf_counter() > until or not workspace.runner.running)
        doing = window.banner.notice.text
        actions.stop.trigger()
        waits = wait_until(lambda: not workspace.runner.running)
        print(f"{doing}\n  Stop took {sum(waits):.2f} s; the longest stall was {1000 * max(gaps + waits):.0f} ms")
        rest()


def measure_growth(window: MainWindow, runs: int) -> None:
    workspace, counts = window.workspace, []
    tracemalloc.start()
    for number in range(1, runs + 1):
        workspace.clear()
        window.run_example("sos")
        wait_until(lambda: workspace.shown and workspace.shown.finished)
        if number in (max(runs // 10, 1), runs):
            finish_background_work()
            gc.collect()
            counts.append(
                f"  after {number}: {tracemalloc.get_traced_memory()[0] / 1e6:.1f} MB held by Python and NumPy, "
                f"{threading.active_count()} threads, {len(window.findChildren(QObject))} Qt objects"
            )
    print("Runs in one window:", *counts, sep="\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", nargs="*", type=Path, help="a problem, and its start")
    parser.add_argument("--steps", type=int, default=10_000, help="the length of the long session; 0 skips it")
    parser.add_argument("--repeats", type=int, default=3, help="how often to run the problem; 0 skips it")
    parser.add_argument("--runs", type=int, default=0, help="also watch memory and threads over this many runs")
    parser.add_argument("--stop-after", type=float, default=0, help="also time Stop, after this many seconds of a run")
    parser.add_argument("--tol", type=float, default=1e-100, help="the tolerance of that run")
    arguments, example = parser.parse_args(), EXAMPLES["maxcut"]
    application(on_screen=True).setStyle("Fusion")
    with tempfile.TemporaryDirectory() as name:
        os.environ["PRVIEWER_CHECKPOINTS"] = name
        window = MainWindow(QSettings(str(Path(name, "preferences.ini")), QSettings.Format.IniFormat))
        window.show()
        if arguments.steps:
            prviewer.save_session(session := Path(name, "long.h5"), long_run(arguments.steps))
            measure_replay(window, session)
        if arguments.repeats:
            measure_live_run(window, arguments.files or [example.problem_path, example.start_path], arguments.repeats)
        if arguments.stop_after:
            files = arguments.files or [example.problem_path, example.start_path]
            measure_stop(window, files, arguments.tol, arguments.stop_after)
        if arguments.runs:
            measure_growth(window, arguments.runs)
        window.close_unasked()
        finish_background_work()
        window.preferences.sync()


if __name__ == "__main__":
    main()

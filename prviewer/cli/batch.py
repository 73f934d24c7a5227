"""`prviewer batch`: refine a folder of problems on Dask."""

from argparse import Namespace
from collections.abc import Sequence
from typing import Any

from prviewer.analysis.wording.words import counted
from prviewer.bridges.batch import run as batch
from prviewer.bridges.batch.summary import SUMMARY_NAME, Row
from prviewer.cli import ANSWERED, ENDED_SHORT, json_objects, terminal
from prviewer.cli.arguments import chosen_settings, solver_parameters
from prviewer.cli.progress import Progress
from prviewer.cli.stopping import StopRequest
from prviewer.model.settings import Settings

_KEYS = (
    *("problem", "termination", "message", "objective", "lower_bound", "upper_bound", "session", "solution", "proved"),
    *("objective_note", "lower_proved", "upper_proved", "verdict_proved", "start", "unused_starts"),
)


def run(arguments: Namespace) -> int:
    notes: list[str] = []
    with StopRequest() as stop, Progress(arguments.quiet) as progress:

        def on_progress(state: batch.Progress) -> None:
            if state.note:
                notes.append(state.note)
                progress.clear()
                terminal.complain(state.note)
            if state.row is not None:
                outcome = "done earlier" if state.skipped else state.row.termination
                progress.say(f"[{state.done}/{state.total}] {state.row.problem}: {outcome}")
            workers = f"on {counted(state.workers, 'worker')}" if state.workers else "with no worker yet"
            progress.show(f"{state.done} of {state.total} done, {workers}", state.done / max(state.total, 1))

        rows = batch.run_batch(
            arguments.folder,
            arguments.output,
            Settings(**chosen_settings(arguments)),
            scheduler=arguments.scheduler,
            workers=arguments.workers,
            start_with=arguments.start_with,
            parameters=solver_parameters(arguments),
            on_progress=on_progress,
            should_stop=progress.ticking(stop),
        )
    summary = arguments.output / SUMMARY_NAME
    if arguments.json:
        problems = [_row_object(row) for row in rows]
        json_objects.print_object({"summary": str(summary), "problems": problems, "notes": notes})
    else:
        answered = sum(row.answered for row in rows)
        unused = "\n".join(f"Unused for {row.problem}: {row.unused_starts}" for row in rows if row.unused_starts)
        tally = f"{answered} of {len(rows)} answered. The summary is in {summary}"
        terminal.answer("\n\n".join(filter(None, [_table(rows), unused, tally])))
    return ANSWERED if all(row.answered for row in rows) else ENDED_SHORT


def _row_object(row: Row) -> dict[str, Any]:
    cells = {key: getattr(row, key) for key in _KEYS}
    return {key: cell.lower() == "true" if key.endswith("proved") else cell or None for key, cell in cells.items()}


def _table(rows: Sequence[Row]) -> str:
    name_width = max((len(row.problem) for row in rows), default=0)
    ending_width = max((len(row.termination) for row in rows), default=0)
    return "\n".join(
        f"{row.problem:{name_width}}  {row.termination:{ending_width}}  "
        + (row.objective if row.termination == "optimal" else row.message)
        for row in rows
    )

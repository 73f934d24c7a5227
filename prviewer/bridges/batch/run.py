"""Refine every problem in a folder on Dask. Whatever goes wrong with one problem costs only that one."""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from prviewer.bridges import extras
from prviewer.bridges.batch.jobs import Job, find_jobs, fingerprint
from prviewer.bridges.batch.refinement import failure
from prviewer.bridges.batch.summary import FAILED, PENDING, RUNNING, SUMMARY_NAME, Row, read_summary, write_summary
from prviewer.bridges.budget import Budget
from prviewer.bridges.child import Message
from prviewer.bridges.parameters.parsing import check_parameters
from prviewer.formats.common.atomic import replacing
from prviewer.formats.common.source import FilePath
from prviewer.model.errors import InputError
from prviewer.model.settings import Settings
from prviewer.session.checkpoints import fresh_path
from prviewer.session.inputs import read_solution, saved_run

_OUTPUTS = {"session": ".h5", "solution": ".sol"}


@dataclass(frozen=True)
class Progress:
    done: int
    total: int
    workers: int
    """How many problems can run at once. With 0, the batch is waiting for a worker."""
    row: Row | None = None
    """The problem that has just ended; None if something else has changed."""
    skipped: bool = False
    """Whether an earlier batch had done it."""
    note: str = ""
    """Something that the user should know about the folder or the cluster."""


def run_batch(
    folder: FilePath,
    output: FilePath,
    settings: Settings | None = None,
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    start_with: str | None = None,
    parameters: str = "",
    on_progress: Callable[[Progress], object] | None = None,
    should_stop: Callable[[], bool] | None = None,
) -> list[Row]:
    """Write a session and a solution for each problem, and the summary, whose rows are returned.

    A problem is skipped if the summary shows it done with the same files and settings. `start_with`
    serves those that have no start file. `workers` sizes the local cluster, which is used when there
    is no `scheduler`. After `should_stop` or Ctrl+C, what has not ended stays pending.
    """
    extras.require("dask")
    if workers is not None and workers < 1:
        raise InputError(f"the number of workers must be at least 1, not {workers}")
    if start_with:
        check_parameters(start_with, parameters)
    options = {"settings": asdict(settings or Settings()), "start_with": start_with, "parameters": parameters}
    should_stop = should_stop or (lambda: False)
    jobs, strays = Budget(Settings()).read(lambda: find_jobs(Path(folder)), should_stop)
    batch = _Batch(jobs, _output_folder(Path(output), Path(folder)), options, on_progress or (lambda progress: None))
    for path in strays:
        batch.note(f"The start {path.name} is unused: it is named after no problem in the folder.")
    if waiting := batch.skip_what_is_done():
        with suppress(KeyboardInterrupt):
            batch.run(waiting, scheduler, min(len(waiting), workers or _cores()), should_stop)
    batch.save()
    return batch.rows


class _Batch:
    def __init__(self, jobs: list[Job], output: Path, options: Message, report: Callable[[Progress], object]) -> None:
        self._jobs, self._output, self._options, self._report = jobs, output, options, report
        self._workers = 0
        self.rows = [Row(job.problem.name, PENDING) for job in jobs]

    def skip_what_is_done(self) -> deque[int]:
        """The numbers of the other jobs."""
        summary = self._output / SUMMARY_NAME
        earlier = {row.fingerprint: row for row in read_summary(summary) if row.session} if summary.exists() else {}
        waiting: deque[int] = deque()
        for number, job in enumerate(self._jobs):
            names = {kind: job.output_name(suffix) for kind, suffix in _OUTPUTS.items()}
            row = None
            with suppress(InputError, OSError):
                present = fingerprint(job.request(self._options)) if earlier else ""
                if found := earlier and (earlier.get(present) or earlier.get(job.first_fingerprint(self._options))):
                    row = _if_intact(found, {kind: self._output / name for kind, name in names.items()})
            if row is None:
                waiting.append(number)
            else:
                self.rows[number] = replace(row, problem=job.problem.name, fingerprint=present, **names)
                self._announce(self.rows[number], skipped=True)
        return waiting

    def run(self, waiting: deque[int], scheduler: str | None, workers: int, should_stop: Callable[[], bool]) -> None:
        from prviewer.bridges.batch.cluster import ClusterLost, open_pool

        try:
            with open_pool(scheduler, workers, self.note) as pool:
                self.save()
                self._workers = pool.workers
                self._announce()
                while (waiting or pool.busy) and not should_stop():
                    while waiting and pool.has_room:
                        self._send(waiting.popleft(), pool.submit)
                    if ended := pool.collect():
                        self._record(*ended)
                    self._mark(pool.newly_begun(), RUNNING)
                    if pool.workers != self._workers:
                        self._workers = pool.workers
                        self._announce()
        except ClusterLost as error:
            for number in self._unfinished():
                self._record(number, failure(f"It was not finished: {error}."))
        finally:
            self._mark([number for number in self._unfinished() if self.rows[number].termination == RUNNING], PENDING)

    def note(self, text: str) -> None:
        self._announce(note=text)

    def save(self) -> None:
        write_summary(self._output / SUMMARY_NAME, self.rows)

    def _send(self, number: int, submit: Callable[[int, Message], None]) -> None:
        try:
            request = self._jobs[number].request(self._options)
        except InputError as error:
            self._record(number, failure(str(error)))
            return
        self.rows[number] = replace(self.rows[number], fingerprint=fingerprint(request))
        submit(number, request)

    def _record(self, number: int, reply: Message) -> None:
        row = replace(self.rows[number], **reply["cells"])
        try:
            for kind, suffix in _OUTPUTS.items() if row.termination != FAILED else ():
                name = self._jobs[number].output_name(suffix)
                with replacing(self._output / name) as temporary:
                    temporary.write_bytes(reply[kind])
                row = replace(row, **{kind: name})
            if row.session:
                row = replace(row, checksum=fingerprint({kind: reply[kind] for kind in _OUTPUTS}))
        except InputError as error:
            row = Row(row.problem, FAILED, message=f"{error}{_rescued(row.problem, reply['session'])}")
            self.note(row.message)
        self.rows[number] = row
        self._save_if_possible()
        self._announce(row)

    def _mark(self, numbers: list[int], state: str) -> None:
        for number in numbers:
            self.rows[number] = replace(self.rows[number], termination=state)
        if numbers:
            self._save_if_possible()

    def _save_if_possible(self) -> None:
        with suppress(InputError):  # a spreadsheet may hold it open for now; the last save does report
            self.save()

    def _unfinished(self) -> list[int]:
        return [number for number, row in enumerate(self.rows) if row.termination in (PENDING, RUNNING)]

    def _announce(self, row: Row | None = None, skipped: bool = False, note: str = "") -> None:
        done = len(self.rows) - len(self._unfinished())
        self._report(Progress(done, len(self.rows), self._workers, row, skipped, note))


def _if_intact(row: Row, paths: dict[str, Path]) -> Row | None:
    """A summary of an earlier release has no checksum, so its files are read, which may raise `InputError`."""
    contents = {kind: path.read_bytes() if path.is_file() else b"" for kind, path in paths.items()}
    if not row.checksum and (saved := saved_run(paths["session"])):
        read_solution(paths["solution"], saved.problem)
    checksum = fingerprint(contents)
    return replace(row, checksum=checksum) if all(contents.values()) and row.checksum in ("", checksum) else None


def _rescued(name: str, session: bytes) -> str:
    """The end of a sentence that says where the run is kept instead."""
    try:
        (path := fresh_path(name)).parent.mkdir(mode=0o700, parents=True)
        with replacing(path) as temporary:
            temporary.write_bytes(session)
    except (InputError, OSError):
        return "; the run could not be saved anywhere else either"
    return f"; the run is kept as the checkpoint {path}"


def _output_folder(output: Path, folder: Path) -> Path:
    try:
        output.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be made a folder: {error.strerror}", output) from None
    if output.samefile(folder):
        raise InputError("the output folder must not be that of the problems, whose starts it would overwrite", output)
    return output


def _cores() -> int:
    from dask.system import CPU_COUNT

    return int(CPU_COUNT)

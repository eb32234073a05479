"""One run of the producer, with its workers, its journal and its output file."""

import signal
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path

from ..execution.files import require_writable, write_atomically
from ..execution.process import may_fork
from ..execution.progress import Progress
from ..execution.signals import uninterrupted
from ..execution.workers import available_cores, workers
from ..model.problem import Problem
from .agenda import TimeIsUp
from .journal import Journal
from .stages import CHECKER, Draft, Outcome, Workshop, confirm, produce


def journal_folder(output: Path) -> Path:
    """Where the segments made so far are kept, until the certificate is written."""
    return output.with_name(output.name + ".resume")


def run(
    problem: Problem,
    output: Path | None = None,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool | Progress = False,
    time_limit: float | None = None,
    keep: bool = True,
) -> Outcome:
    """Prove a problem and, if anything is proved, write the certificate to `output`.

    After `time_limit` seconds, or at Ctrl-C, what is proved so far is checked and written. Such a
    run resumes. A certificate with gaps moves the file that it replaces aside. Without `keep`, the
    outcome has nothing in `checked`, which takes more memory than the certificates do.
    """
    if output is not None:
        require_writable(output)
    deadline = None if time_limit is None else time.monotonic() + time_limit
    journal = Journal(output and journal_folder(output))
    bars = progress if isinstance(progress, Progress) else Progress(progress)
    cores = None if scheduler else jobs or available_cores()
    workshop, made = Workshop(None, journal, bars, cores, deadline), Draft(problem)
    checking = stopped = False
    forking = scheduler is None and may_fork()
    try:
        with ExitStack() as stack:
            meanwhile = [CHECKER] if forking else []
            executor = stack.enter_context(workers(jobs, scheduler, [__name__], meanwhile))
            produce(made, replace(workshop, executor=executor))
            checking = True
            if forking:  # New forks have the checker, which was loaded while the old ones worked.
                with uninterrupted(signal.SIGINT):  # Raised in a finalizer, it would be lost.
                    stack.close()
                    executor = stack.enter_context(workers(jobs, None, [CHECKER]))
            outcome = confirm(made, executor, bars, journal.shelf, keep)
    except (TimeIsUp, KeyboardInterrupt) as reason:
        interrupted = isinstance(reason, KeyboardInterrupt)
        if interrupted and (checking or output is None or not (made.diagram or made.states)):
            raise
        made.stop("the run was " + ("interrupted" if interrupted else "stopped by its time limit"))
        if interrupted:
            workshop.announce("checking what is proved so far; Ctrl-C again gives that up")
        with workers(jobs, scheduler, [CHECKER]) as executor:
            outcome = confirm(made, executor, bars, journal.shelf, keep)
        outcome, stopped = replace(outcome, interrupted=interrupted), True
    if journal.reused:
        outcome.remarks.append(f"resumed: {journal.reused} steps were taken from an earlier run")
    if output is not None and outcome.data is not None:
        _write(output, outcome.data, outcome)
        for number, (data, _) in enumerate(outcome.further, 2):
            _write(path := output.with_stem(f"{output.stem}.{number}"), bytes(data), outcome)
            outcome.remarks.append(f"the diagram goes on in {path}, which is verified too")
    if not stopped:
        journal.discard()
    return outcome


def _write(path: Path, data: bytes, outcome: Outcome) -> None:
    if outcome.gaps and path.exists() and (earlier := path.read_bytes()) != data:
        write_atomically(backup := _free_name(path), earlier)
        outcome.remarks.append(f"this certificate has gaps, so the earlier one is kept as {backup}")
    write_atomically(path, data)


def _free_name(output: Path) -> Path:
    number = 1
    while (backup := output.with_name(f"{output.name}.{number}.bak")).exists():
        number += 1
    return backup

"""The `branchproof` command (docs/commands.md)."""

import errno
import os
import traceback
from collections.abc import Callable, Sequence
from concurrent.futures import BrokenExecutor, CancelledError
from importlib import import_module

from ..errors import InputError
from ..execution import process
from .arguments import parser
from .console import Refusal, warn

DEBUG = "BRANCHPROOF_TRACEBACK"


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status. Without `argv`, the process is the command's."""
    if argv is None:
        process.claim()
    options = parser().parse_args(argv)
    try:
        # Each command is a module, so that it pays only for its own imports.
        with process.loading(numerical=options.command != "init"):
            command: Callable[..., int] = import_module(f"{__name__}.{options.command}").run
        return command(options)
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get(DEBUG):
            warn(traceback.format_exc())
        status, message = _explain(error)
        if options.command == "prove" and _is_accident(error):
            message += "; run the same command again to resume"
        warn(message)
        return status
    finally:
        process.leave()


def _lost_worker(error: BaseException) -> bool:
    from_dask = type(error).__module__.startswith("distributed.")
    return from_dask or isinstance(error, BrokenExecutor | CancelledError | ConnectionError)


def _is_accident(error: BaseException) -> bool:
    return isinstance(error, KeyboardInterrupt | OSError | MemoryError) or _lost_worker(error)


def _explain(error: BaseException) -> tuple[int, str]:
    """The exit status for a failure, and what to tell the user."""
    detail = " ".join(str(error).split())
    if isinstance(error, Refusal):
        return 1, str(error)
    if isinstance(error, InputError):
        return 2, str(error)
    if isinstance(error, KeyboardInterrupt):
        return 130, "interrupted"
    if isinstance(error, MemoryError):
        return 3, "out of memory; fewer --jobs need less"
    if _lost_worker(error):
        what = "a worker" if isinstance(error, BrokenExecutor) else "a worker or the scheduler"
        return 3, f"{what} was lost, perhaps for lack of memory ({type(error).__name__})"
    if isinstance(error, OSError) and error.strerror:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        place = f"{error.filename}: " if error.filename else ""
        return 3, f"{place}{error.strerror}{'; make room on the disk' * full}"
    return 3, f"internal error: {type(error).__name__}: {detail} (set {DEBUG}=1 for the traceback)"

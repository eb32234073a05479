"""Worker processes on this machine.

The command forks them where that is safe, and they are ready at once. Otherwise loky starts each as
a new interpreter that does not run the user's script, so that a script needs no `__main__` guard.
Every worker imports this module.
"""

import gc
import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, InvalidStateError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from importlib import import_module
from multiprocessing import resource_tracker
from typing import Any, NoReturn

import loky

from .process import ENVIRONMENT, may_fork, settle
from .signals import uninterrupted

#: Windows waits on at most 63 handles, and the pool needs three for itself.
WINDOWS_WORKERS = 60


class _Future(loky.Future):  # type: ignore[misc]
    """When loky kills its workers it fails every waiting future, even a cancelled one."""

    def set_exception(self, exception: BaseException | None) -> None:
        with suppress(InvalidStateError):
            super().set_exception(exception)


class _Pool(loky.ProcessPoolExecutor):  # type: ignore[misc]
    def submit(self, *args: Any, **kwargs: Any) -> Any:
        # Raised just as a lock is taken, a signal would leave it held.
        with uninterrupted(signal.SIGINT, signal.SIGTERM):
            future = super().submit(*args, **kwargs)
            future.__class__ = _Future
        return future

    def kill(self) -> None:
        """End the workers now, and the thread that loky would leave writing to them for ever."""
        calls = self._call_queue
        self.shutdown(kill_workers=True)
        calls._reader.close()
        if calls._thread is not None:
            calls._thread.join(timeout=5)


class _Terminated(BaseException):
    """SIGTERM has arrived."""


def allowed(count: int) -> int:
    """As many of `count` workers as this system can have."""
    return min(count, WINDOWS_WORKERS) if sys.platform == "win32" else count


@contextmanager
def pool(count: int, preload: Sequence[str] = ()) -> Iterator[Executor]:
    """Workers that end with the block. They start now, and have `preload` before any task."""
    lifeline, held = multiprocessing.Pipe(duplex=False)
    with _unwinding_on_sigterm(), lifeline, held:
        forked = may_fork()
        executor = _Pool(
            allowed(count),
            context=multiprocessing.get_context("fork") if forked else None,
            initializer=_prepare,
            initargs=(lifeline, held if forked else None, preload),
            env=ENVIRONMENT,
        )
        try:
            if forked:
                _fork(executor, preload)
            else:
                # Ctrl-C interrupts only the main thread, so another never leaves this half done.
                with ThreadPoolExecutor(1) as launcher:
                    launcher.submit(_launch, executor).result()
            yield executor
        finally:
            with uninterrupted(signal.SIGINT, signal.SIGTERM):
                executor.kill()


def _fork(executor: Executor, preload: Sequence[str]) -> None:
    """loky forks all the workers before it starts a thread. Signals wait for their handlers."""
    for module in preload:
        import_module(module)
    settle()
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT, signal.SIGTERM])
    try:
        executor.submit(int)
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _launch(executor: Executor) -> None:
    """Start the workers. They inherit this thread's mask, so Ctrl-C misses them as they load."""
    if sys.platform != "win32":
        resource_tracker.ensure_running()  # first, because starting it clears the mask
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    executor.submit(int)


def _prepare(lifeline: Any, inherited: Any, preload: Sequence[str]) -> None:
    """In a worker: leave Ctrl-C to the parent, and do not outlive it.

    A fork has `inherited` the parent's end of the lifeline, and the parent's handlers.
    """
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if inherited is not None:
        inherited.close()
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, [signal.SIGTERM])

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()  # nothing is ever sent: this ends when the parent does
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
    gc.disable()
    for module in preload:
        import_module(module)
    settle()
    gc.enable()


@contextmanager
def _unwinding_on_sigterm() -> Iterator[None]:
    """Put off a fatal SIGTERM until the block has cleaned up. A program's own handler is kept."""

    def unwind(*_: object) -> NoReturn:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
        raise _Terminated

    main = threading.current_thread() is threading.main_thread()
    if not main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, unwind)
    try:
        yield
    except _Terminated:
        signal.raise_signal(signal.SIGTERM)
        raise
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)

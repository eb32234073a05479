"""An executor that starts its workers no sooner than they are of use."""

import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any


class Deferred(Executor):
    """Starts its workers with the first task, so that forks inherit all that was prepared for it.

    With `patience`, tasks run here at once: for so many seconds before any worker is started, and
    then until one has answered. That suits workers that must first load the libraries.
    """

    def __init__(
        self, start: Callable[[], Executor], run: Callable[..., Any], patience: float = 0.0
    ) -> None:
        """`run` calls a function with its arguments, as a worker would."""
        self._start, self._run, self._patience, self._spent = start, run, patience, 0.0
        self._workers: Executor | None = None
        self._answer: Future[int] | None = None

    def submit(self, function: Callable[..., Any], /, *arguments: Any) -> Future[Any]:  # type: ignore[override]
        """The task's future, which is done already if it ran here."""
        if self._workers is None and self._spent >= self._patience:
            self._workers = self._start()
            self._answer = self._workers.submit(int) if self._patience else None
        if self._workers is not None and (self._answer is None or self._answer.done()):
            return self._workers.submit(function, *arguments)
        future: Future[Any] = Future()
        began = time.monotonic()
        try:
            future.set_result(self._run(function, *arguments))
        except Exception as error:
            future.set_exception(error)
        self._spent += time.monotonic() - began
        return future

"""Running chains of tasks, the most urgent first, until they end or the time is up."""

import heapq
import signal
import time
from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from dataclasses import dataclass
from typing import Any

from ..execution.signals import uninterrupted
from ..execution.tasks import Chain, Store, Task
from ..execution.workers import run_task
from .shelf import Shelf


@dataclass(frozen=True)
class Ranked(Task):
    """A task that waits for those of lower rank. A plain task waits for none."""

    rank: tuple[int, ...] = ()


class TimeIsUp(Exception):
    """The deadline has passed with tasks still to do."""


class Agenda:
    """Each result is saved as it arrives, and no task is run twice.

    At most `width` tasks are with the executor at once. `deadline` is on the monotonic clock.
    The bulk of each result goes to `shelf`.
    """

    def __init__(
        self,
        executor: Executor | None,
        width: int,
        journal: Store,
        deadline: float | None = None,
        shelf: Shelf | None = None,
    ) -> None:
        self._shelf = shelf or Shelf()
        self.executor, self.width, self.journal, self.deadline = executor, width, journal, deadline
        #: Gives up to so many tasks that may be asked for later, for workers that would be idle.
        self.foresee: Callable[[int], Iterable[Task]] = lambda _: ()
        self._ready: deque[tuple[Chain, Any]] = deque()
        self._blocked: list[tuple[Chain, Callable[[], bool]]] = []
        self._waiting: dict[str, list[Chain]] = {}
        self._queue: list[tuple[tuple[int, ...], int, Task]] = []
        self._running: dict[str, Future[Any]] = {}
        self._results: dict[str, Any] = {}
        self._asked = 0

    def add(self, chain: Chain) -> None:
        """Start a chain. A running chain may do this."""
        self._ready.append((chain, None))

    def has_room(self) -> bool:
        """Whether a further task would keep no other waiting."""
        return not self._queue if self.executor is None else self.width > 2 or not self._waiting

    def run(self) -> None:
        """Run every chain to its end."""
        while True:
            with uninterrupted(signal.SIGINT):  # Ctrl-C must not find the results half noted.
                self._resume()
            if not self._waiting:
                break
            left = None if self.deadline is None else self.deadline - time.monotonic()
            if left is not None and left <= 0:
                raise TimeIsUp
            if self.executor is None:
                task = heapq.heappop(self._queue)[2]
                self._finish(task.name, run_task(task.function, *task.arguments))
                continue
            self._submit(self.executor)
            done = wait(self._running.values(), left, FIRST_COMPLETED).done
            for name in [name for name, future in self._running.items() if future in done]:
                self._finish(name, self._running.pop(name).result())
        if self._blocked:
            raise RuntimeError("tasks are waiting for each other")

    def _resume(self) -> None:
        """Take each chain on to a task whose result is not known."""
        while self._ready:
            chain, value = self._ready.popleft()
            wanted = _send(chain, value)
            if isinstance(wanted, Task):
                self._ask(chain, wanted)
            elif wanted is not None:
                self._blocked.append((chain, wanted))
            if not self._ready:
                blocked, self._blocked = self._blocked, []
                for chain, test in blocked:
                    if test():
                        self.add(chain)
                    else:
                        self._blocked.append((chain, test))

    def _is_known(self, name: str) -> bool:
        if name not in self._results and (saved := self.journal.load(name)) is not None:
            self._results[name] = self._shelf.lightened(saved)
        return name in self._results

    def _ask(self, chain: Chain, task: Task) -> None:
        if self._is_known(task.name):
            self._ready.append((chain, self._results[task.name]))
            return
        if task.name not in self._waiting and task.name not in self._running:
            self._asked += 1
            rank = task.rank if isinstance(task, Ranked) else ()
            heapq.heappush(self._queue, (rank, self._asked, task))
        self._waiting.setdefault(task.name, []).append(chain)

    def _submit(self, executor: Executor) -> None:
        def start(task: Task) -> None:
            self._running[task.name] = executor.submit(run_task, task.function, *task.arguments)

        while self._queue and len(self._running) < self.width:
            start(heapq.heappop(self._queue)[2])
        # One place is kept free, so that a task that is needed never queues behind a guess.
        for task in self.foresee(self.width) if len(self._running) < self.width - 1 else ():
            fresh = task.name not in self._running and not self._is_known(task.name)
            if fresh and len(self._running) < self.width - 1:
                start(task)

    def _finish(self, name: str, result: Any) -> None:
        self.journal.save(name, result)
        result = self._results[name] = self._shelf.lightened(result)
        self._ready.extend((chain, result) for chain in self._waiting.pop(name, ()))


def _send(chain: Chain, value: Any) -> Task | Callable[[], bool] | None:
    try:
        return chain.send(value)
    except StopIteration:
        return None

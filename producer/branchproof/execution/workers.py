"""Where tasks run: in this process, on local cores, or on a Dask cluster."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import cache
from importlib import import_module
from typing import Any, TypeVar

import numpy as np
from threadpoolctl import ThreadpoolController

from .deferred import Deferred
from .process import may_fork

T = TypeVar("T")

#: The seconds of work that justify new interpreters, which take about as long to load.
PATIENCE = 1.0


@cache
def _threads() -> Any:
    import scipy.linalg  # noqa: F401  (its BLAS must be loaded to be found)

    return ThreadpoolController()


def run_task(function: Callable[..., T], *arguments: Any) -> T:
    """Call a function on one BLAS thread, which is fastest at these sizes, and reproducible.

    Overflow is silent: it belongs to a failed attempt, which the caller's tests then refuse.
    """
    with _threads().limit(limits=1), np.errstate(all="ignore"):
        return function(*arguments)


def _has_free_blas() -> bool:
    """Whether this process uses Apple's Accelerate, on threads that `run_task` cannot limit."""
    import scipy

    builds = (library.show_config(mode="dicts") for library in (np, scipy))
    names = (build.get("Build Dependencies", {}).get("blas", {}).get("name") for build in builds)
    limited = os.environ.get("VECLIB_MAXIMUM_THREADS") == "1"
    return not limited and any("accelerate" in str(name).lower() for name in names)


def available_cores() -> int:
    """The number of cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def workers(
    jobs: int | None,
    scheduler: str | None,
    preload: Sequence[str] = (),
    meanwhile: Sequence[str] = (),
) -> Iterator[Executor | None]:
    """An executor, or None for this process alone. Local workers import `preload` as they start.

    If `jobs` is left out and they cannot be forked, they start only once the work has lasted.
    Once they have started, this process imports `meanwhile` on a thread, for a later set of forks.

    A result can depend on the number of BLAS threads. So where this process cannot be held to one,
    even a single job goes to a worker, which can.
    """
    if scheduler is not None:
        from .cluster import cluster  # here, so that local runs do not import asyncio

        with cluster(scheduler) as executor:
            yield executor
    elif (count := jobs or available_cores()) == 1 and not _has_free_blas():
        yield None
    else:
        with ExitStack() as stack:

            def start() -> Executor:
                from .pool import pool

                executor = stack.enter_context(pool(count, preload))
                loader = stack.enter_context(ThreadPoolExecutor(1))
                for module in meanwhile:  # A failure arises again where the module is needed.
                    loader.submit(import_module, module)
                return executor

            if may_fork():
                yield Deferred(start, run_task)
            else:
                yield start() if jobs or _has_free_blas() else Deferred(start, run_task, PATIENCE)

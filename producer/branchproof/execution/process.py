"""What the command may do with its process, and a library may not do with its caller's."""

import gc
import importlib.util
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

#: The environment of each process that runs tasks. It is read as the libraries load.
ENVIRONMENT = {
    # Every BLAS reads one of these, even one that cannot be limited afterwards.
    "OMP_NUM_THREADS": "1",
    "OPENBLAS_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "BLIS_NUM_THREADS": "1",
    "VECLIB_MAXIMUM_THREADS": "1",
    # loky would take a large segment for a leak, and replace the worker with a warning.
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e18",
}
#: Cycles are sought once so many more containers are made than freed. Python's own is 700.
YOUNG_OBJECTS = 20_000
#: SciPy looks at every name in NumPy as it loads, which would load these too.
UNUSED = ("f2py", "testing")

_claimed = False


def claim() -> None:
    """Take this process for the command, unless NumPy shows that another program is using it."""
    global _claimed
    if "numpy" not in sys.modules and "loky" not in sys.modules:
        os.environ.update(ENVIRONMENT)
        _claimed = True


def is_claimed() -> bool:
    """Whether this process ends with the command."""
    return _claimed


def may_fork() -> bool:
    """Whether the process is claimed, and Linux shows that it has no thread but this one.

    Then no lock is held by a thread that a fork would leave behind, and none can start meanwhile.
    """
    if not _claimed or sys.platform != "linux":
        return False
    for _ in range(100):
        try:
            if len(os.listdir("/proc/self/task")) == 1:
                return True
        except OSError:
            break
        if threading.active_count() > 1:
            break
        time.sleep(0.001)  # A thread that was joined takes a moment more to end.
    return False


@contextmanager
def loading(numerical: bool = True) -> Iterator[None]:
    """In a claimed process, spare the garbage collector all that the block imports."""
    if not _claimed:
        yield
        return
    gc.disable()
    try:
        if numerical:
            _put_off(UNUSED)
        yield
    finally:
        settle()
        gc.enable()


def _put_off(names: tuple[str, ...]) -> None:
    """Let these parts of NumPy load only when something in them is used."""
    import numpy

    for name in names:
        spec = None if name in vars(numpy) else importlib.util.find_spec(f"numpy.{name}")
        if spec and spec.loader:
            spec.loader = importlib.util.LazyLoader(spec.loader)
            module = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
            spec.loader.exec_module(module)
            setattr(numpy, name, module)


def settle() -> None:
    """Keep the collector from all that exists now. It would also copy the pages of a fork."""
    gc.freeze()
    gc.set_threshold(YOUNG_OBJECTS)


def leave() -> None:
    """Let a claimed process end without a last search for cycles."""
    if _claimed:
        gc.freeze()

"""Running the checker, and keeping what it has proved for as long as this process lives.

That is kept under the digest of its bytes, and never on disk. The checker knows of no cache.
"""

import hashlib
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import branchcheck

from ..errors import InputError
from ..execution.progress import Progress
from ..execution.workers import workers
from ..production.stages import CHECKER, Outcome

if TYPE_CHECKING:
    from .verified import Verified

#: A parameter's name, and a value at which its states are wanted.
Level = tuple[str, Fraction]
#: How many certificates are kept. The one that was used longest ago goes first.
KEPT = 8

_kept: dict[str, "branchcheck.Checked"] = {}
_lock = threading.Lock()


@contextmanager
def _question(at: Level | None, measure: str | None) -> Iterator[None]:
    """A mistake in what is asked is the caller's, and not the file's."""
    if not isinstance(measure, str | None):
        raise InputError('measure: expected a text, such as "norm(u)"')
    try:
        yield
    except branchcheck.UnknownMeasure as mistake:
        raise InputError(str(mistake)) from None
    except branchcheck.UnknownParameter as mistake:
        assert at is not None
        known = str(mistake).rpartition("the certificate varies ")[2]
        message = f"{at[0]!r} is not a parameter that the certificate varies; it varies {known}"
        raise InputError(message) from None


@dataclass(frozen=True)
class Accepted:
    """Bytes whose proof holds. No question about them proves a segment again."""

    data: bytes
    checked: "branchcheck.Checked"

    def ask(self, at: Level | None = None, measure: str | None = None) -> "Verified":
        """With the states at a level, and in another measure than the file's."""
        from .verified import Verified  # here, as `prove` shows nothing but the theorem

        with _question(at, measure):
            return Verified(self.data, self.checked.verdict(at, measure), measure is not None)

    def keep(self) -> None:
        """Let `accept` find it. Only what was checked on this machine may be kept."""
        digest = hashlib.sha256(self.data).hexdigest()
        with _lock:
            _kept.pop(digest, None)
            _kept[digest] = self.checked
            for key in list(_kept)[:-KEPT]:
                del _kept[key]


def accept(
    data: bytes,
    jobs: int | None,
    progress: Progress,
    allowance: branchcheck.Allowance | None,
    at: Level | None = None,
    measure: str | None = None,
) -> Accepted:
    """Raises Rejected or Malformed unless the proof holds. `at` and `measure` are tested first."""
    if (checked := _kept.get(hashlib.sha256(data).hexdigest())) is None:
        with (
            _question(at, measure),
            workers(jobs, None, [CHECKER]) as pool,
            progress.counter("checking") as tell,
        ):
            checked = branchcheck.check(
                data, at=at, measure=measure, executor=pool, progress=tell, allowance=allowance
            )
    (accepted := Accepted(data, checked)).keep()
    return accepted


def certificates_of(outcome: Outcome, local: bool) -> list[Accepted]:
    """Those of a run, the first one first. They are kept if the run was `local`."""
    files = [outcome.data, *(bytes(data) for data, _ in outcome.further)] if outcome.data else []
    found = [Accepted(*pair) for pair in zip(files, outcome.checked, strict=True)]
    for accepted in reversed(found) if local else ():
        accepted.keep()
    return found


def is_too_costly(failure: branchcheck.Malformed) -> bool:
    """Whether the file's only fault so far is that it is past the allowance."""
    return str(failure).endswith(("--max-memory lifts", "--max-work lifts"))

"""The two ways in which a certificate is refused."""

from collections.abc import Iterator
from contextlib import contextmanager


class Failure(Exception):
    place = ""  # the path of the item at fault, such as "diagram.segments[3]"

    def __str__(self) -> str:
        return f"{self.place or 'certificate'}: {self.args[0]}"


class Rejected(Failure):
    """The file is a certificate, but its proof does not hold."""


class Malformed(Failure):
    """The file breaks a rule or a limit of the format."""


def require(proved: bool, reason: str) -> None:
    if not proved:
        raise Rejected(reason)


def expect(well_formed: bool, reason: str) -> None:
    if not well_formed:
        raise Malformed(reason)


@contextmanager
def inside(place: str) -> Iterator[None]:
    try:
        yield
    except Failure as failure:
        failure.place = f"{place}.{failure.place}".replace(".[", "[").strip(".")
        raise

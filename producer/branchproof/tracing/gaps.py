"""What is missing from a diagram, in words that say where, why, and what to try."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ..numerics.modesets import Sets, period

#: Names a segment: (0, vertex, is the crossing) for a junction, (1, arc, step) for a plain one.
#: The step −1 is an arc's last.
Key = tuple[int, int, int]

#: One line lists at most so many places, and at most so many branches.
PLACES, BRANCHES = 3, 8

_PERTURB = "change a fixed parameter or the length a little, to split it into simple ones"
_CROWDED = "another singular point may be very near; a shorter interval often moves them apart"
_NARROW = "narrow diagram.range to leave this stretch out"
#: The advice for a cause is that of the first of these phrases that it holds.
ADVICE = {
    "numerics.max_modes": "raise that limit, or narrow diagram.range",
    "numerics.max_segments": "raise that limit, or set diagram.modes or diagram.depth",
    "numerics.max_bifurcations": "raise that limit, or set diagram.modes or diagram.depth",
    "numerics.modes": "raise that setting, or leave it out",
    "a certificate holds none": "narrow diagram.range, or shorten the interval",
    "the run was": "run the same command again to go on from here",
    "nearly vanishes": "the equations may mean nothing beyond; " + _NARROW,
    "too steep": "a divisor, a root or a logarithm may be near 0 here; " + _NARROW,
    "is stiff": "make the fast rate smaller, or " + _NARROW,
    "runs off": _NARROW,
    "kernel of dimension": _PERTURB,
    "degenerate": _PERTURB,
    "transversally": _PERTURB,
    "bifurcation not proved": _CROWDED,
    "not joined": _CROWDED,
    "no symmetry": "add a small term to an equation, to split the crossing into regular branches",
    "too near to vertical": "another free parameter may vary more along it",
    "checker refused": "please report this, with the problem file",
    "work on it failed": "please report this, with the problem file",
    "already traced": "a slightly different diagram.range may tell the two apart",
    "index is undecided": "the steady states there are proved all the same",
    "is proved in": "verify each of the files",
    "": "fronts or spikes that are far apart do this; shorten the interval, or " + _NARROW,
}


@dataclass(frozen=True)
class Gap:
    """Something that was asked for and is not proved: where, and why."""

    place: str
    cause: str

    def __str__(self) -> str:
        return f"{self.place}: {self.cause}"


@dataclass(frozen=True)
class Break:
    """A point or a stretch of λ on a branch with these sets, at or beside the segment `key`."""

    key: Key | None
    sets: Sets
    values: tuple[float, ...]
    cause: str


def advised(cause: str) -> str:
    """A cause, followed by what to try."""
    advice = next(text for phrase, text in ADVICE.items() if phrase in cause)
    return f"{cause}. {advice[0].upper()}{advice[1:]}"


def branch_names(numbers: Iterable[int]) -> str:
    """Branches by their numbers in the theorem and the plot."""
    names = [*map(str, sorted(set(numbers)))]
    if len(names) == 1:
        return f"branch {names[0]}"
    if len(names) > BRANCHES:
        names[BRANCHES - 1 :] = [f"{len(names) - BRANCHES + 1} more"]
    return f"branches {', '.join(names[:-1])} and {names[-1]}"


def _unnumbered(sets: Sets) -> str:
    stride = period(sets)
    kind = f"a branch with modes in {stride}Z" if stride > 1 else "a branch with all modes"
    return kind if stride else "a constant branch"


def _span(values: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{x:.7g}" for x in (min(values), max(values))))


def place_of(name: str, breaks: Sequence[Break], numbers: Mapping[Key, Sequence[int]]) -> str:
    """Where some breaks are. `numbers` has the branches at or beside each segment."""
    places: dict[str, list[Break]] = {}
    for item in sorted(breaks, key=lambda item: min(item.values)):
        places.setdefault(_span(item.values), []).append(item)

    def branches(items: Sequence[Break]) -> str:
        known = [n for item in items if item.key for n in numbers.get(item.key, ())]
        kinds = {_unnumbered(item.sets) for item in items if item.key not in numbers}
        if known:
            return branch_names(known) + " and others that have no proved part" * bool(kinds)
        return kinds.pop() if len(kinds) == 1 else "several branches"

    if len(places) <= PLACES:
        return "; ".join(f"{branches(items)}, at {name} = {at}" for at, items in places.items())
    whole = _span([x for item in breaks for x in item.values])
    return f"{branches(breaks)}, at {len(places)} places from {name} = {whole}"


def summarise(
    name: str, breaks: Iterable[Break], numbers: Mapping[Key, Sequence[int]]
) -> list[Gap]:
    """One gap for each cause."""
    causes: dict[str, list[Break]] = {}
    for item in breaks:
        causes.setdefault(item.cause, []).append(item)
    return [Gap(place_of(name, items, numbers), advised(cause)) for cause, items in causes.items()]

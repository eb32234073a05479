"""Stability in one run: a task for each proved segment, and the gaps that are left.

The mathematics is imported where it is used, as a model with no time derivative needs none of it.
"""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ..errors import InputError
from ..execution.tasks import Chain, Task
from ..model.equations import Equations, expand
from ..model.problem import Problem
from ..numerics.arrays import Array
from ..proving.assembly import curves, records
from ..proving.diagram import DiagramWork
from ..proving.setting import Setting
from ..proving.states import StateProof, state_setting
from ..stability.cover import Cover
from ..stability.failures import TooNear
from ..tracing.gaps import Break, Gap, Key, advised, branch_names, summarise
from ..tracing.search import Search
from .agenda import Agenda
from .shelf import packed

#: After so many refusals, the stability data that the checker has not yet passed are left out.
REFUSALS = 6

_CELL = re.compile(r"(diagram\.segments|states)\[(\d+)\](?:\.segment)?\.stability(?:\[(\d+))?")
_EXISTENCE = re.compile(r"(diagram\.segments|states|limits)\[|diagram\.branches\[\d+\]\.pieces")

Json = dict[str, Any]
#: A segment's key, or a state's name.
Name = Key | str
#: An interval of λ; or None for all that a segment spans.
Span = tuple[float, float] | None


def require_well_posed(
    problem: Problem, found: Mapping[str, Array | str], search: Search | None
) -> None:
    """Refuse a system that is not parabolic at a state from which the work starts, or at
    an end of the range.
    """
    if not any(problem.model.rates):
        return
    from ..stability import cells  # noqa: F401  (now, so that forked workers have it)
    from ..stability.unproved import with_parameter

    for state in problem.states:
        if not isinstance(u := found[state.name], str):
            equations = expand(problem.model, state.parameters, None)
            _require_parabolic(equations, with_parameter(u), f"the state {state.name!r}")
    if search:
        walk, request = search.walk(), search.request
        equations, x = walk.space.systems.equations, walk.seeds[0].point
        where = f"the first state found, where {request.parameter} = {x[0, 0]:.6g}"
        _require_parabolic(equations, x, where)
        for end in map(float, (request.low, request.high)):
            where = f"the end of diagram.range, where {request.parameter} = {end:.6g}"
            _require_parabolic(equations, x, where, end)


def _require_parabolic(equations: Equations, x: Array, where: str, at: float | None = None) -> None:
    from ..stability.parabolic import require_parabolic

    try:
        require_parabolic(equations, x, where, at)
    except InputError:
        raise
    except Exception:  # It will arise again after the steady states are proved, and be a gap.
        return


def _fault(error: Exception) -> str:
    return f"the work on it failed, with {type(error).__name__}: {error}"


def _cover(equations: Equations, setting: Setting, record: Json, flanked: bool) -> Cover | str:
    """A segment's cells, or the fault in making them, which must not cost the segment."""
    from ..stability.cells import cover_segment

    try:
        return cover_segment(equations, setting, dict(record), flanked)
    except Exception as error:
        return _fault(error)


def _flanked(diagram: DiagramWork) -> set[Key]:
    """The junctions that have a proved plain segment on both sides."""
    proved, found = records(diagram), set[Key]()
    for pieces, closed in curves(diagram):
        keys = [piece.key for piece in pieces + pieces[:2] * closed]
        for before, key, after in zip(keys, keys[1:], keys[2:]):
            if not key[0] and all(x[0] and x in proved for x in (before, after)):
                found.add(key)
    return found


@dataclass
class StabilityWork:
    """The cells go into the records of their segments."""

    #: The records that were to have cells.
    hosts: dict[Name, Json] = field(default_factory=dict)
    #: For each of those that is finished: the intervals of λ that are left, with the causes.
    left: dict[Name, list[tuple[Span, str]]] = field(default_factory=dict)
    #: The interval of λ of each cell that a record has.
    spans: dict[Name, list[tuple[float, float]]] = field(default_factory=dict)
    #: The causes that hold for a whole model.
    obstacles: list[str] = field(default_factory=list)
    #: The record of each refusal, and the cause that stands for them all.
    refusals: list[Name] = field(default_factory=list)
    refusal: str = ""

    def add(
        self,
        problem: Problem,
        diagram: DiagramWork | None,
        states: Mapping[str, StateProof],
        agenda: Agenda,
        tick: Callable[[float], None],
    ) -> None:
        """Put all that is proved to exist on the agenda. `tick` is told each share that is done."""

        def chain(name: Name, equations: Equations, setting: Setting, flanked: bool) -> Chain:
            record = self.hosts[name]
            digest = hashlib.sha256(packed([record, flanked])).hexdigest()
            arguments = equations, setting, record.copy(), flanked
            cover = yield Task(f"stability {name} {digest}", _cover, arguments)
            if isinstance(cover, str):
                self.left[name] = [(None, cover)]
            else:
                self.left[name] = [((low, high), cause) for low, high, cause in cover.gaps]
                if cover.cells:
                    record["stability"], self.spans[name] = list(cover.cells), list(cover.spans)
            tick(1 / len(self.hosts))

        for state in problem.states:
            if record := states[state.name].record:
                equations = expand(problem.model, state.parameters, None)
                if self._admits(equations):
                    self.hosts[state.name] = record
                    agenda.add(chain(state.name, equations, state_setting(problem), False))
        if diagram and self._admits(equations := diagram.atlas.space.systems.equations):
            flanked = _flanked(diagram)
            for key, record in sorted(records(diagram).items()):
                self.hosts[key] = record
                agenda.add(chain(key, equations, diagram.setting, key in flanked))

    def _admits(self, equations: Equations) -> bool:
        from ..stability.linearisation import obstacle

        try:
            cause = obstacle(equations)
        except Exception as error:
            cause = _fault(error)
        if cause:
            self.obstacles.append(cause)
        return not cause

    def stop(self, problem: Problem, cause: str) -> None:
        """Make a gap of all that is unfinished."""
        if any(problem.model.rates) and (not self.hosts or self.hosts.keys() - self.left.keys()):
            self.obstacles.append(cause)

    def refuse(self, error: Exception, keys: list[Key], names: list[str]) -> bool:
        """Leave out what the checker has stopped at, if stability data may be the cause.

        `keys` and `names` are the certificate's segments and states, in the order of the checking.
        """
        place, order = getattr(error, "place", ""), list[Name]([*keys, *names])
        having = [name for name in order if "stability" in self.hosts.get(name, ())]
        cell = _CELL.match(place)
        if not having or (not cell and _EXISTENCE.match(place)):
            return False
        self.refusal = self.refusal or f"the checker refused it: {error}"
        if cell:
            name = order[int(cell[2]) + len(keys) * (cell[1] == "states")]
            self.refusals.append(name)
            if len(self.refusals) > REFUSALS:  # Those before it have passed.
                having = having[having.index(name) :]
            elif cell[3] and self.refusals.count(name) == 1:
                self._drop(name, int(cell[3]))
                return True
            else:
                having = [name]
        for name in having:
            while "stability" in self.hosts[name]:
                self._drop(name, 0)
        return True

    def _drop(self, name: Name, cell: int) -> None:
        record = self.hosts[name]
        del record["stability"][cell]
        low, high = self.spans[name].pop(cell)
        if low < high or isinstance(name, str):  # The index at one point may be known anyway.
            self.left[name].append(((low, high), self.refusal))
        if not record["stability"]:
            del record["stability"]

    def _breaks(self, diagram: DiagramWork) -> Iterator[Break]:
        for name, left in self.left.items():
            for span, cause in left:
                if not isinstance(name, str):
                    whole = diagram.stretch_at(name, 1, _undecided(cause))
                    yield replace(whole, values=span) if span else whole

    def gaps(self, diagram: DiagramWork | None, numbers: Mapping[Key, list[int]]) -> list[Gap]:
        """Where the index is not decided, with one line for each cause."""
        gaps = [Gap("stability", advised(_undecided(x))) for x in dict.fromkeys(self.obstacles)]
        states: dict[str, list[str]] = {}
        for name in self.hosts:
            for _, cause in self.left.get(name, ()) if isinstance(name, str) else ():
                states.setdefault(cause, []).append(repr(name))
        for cause, names in states.items():
            place = f"state{'s' * (len(names) > 1)} {', '.join(names)}"
            gaps.append(Gap(place, advised(_undecided(cause))))
        if diagram:
            breaks = _joined(self._breaks(diagram), numbers)
            gaps += summarise(diagram.atlas.parameter, breaks, numbers)
        return gaps

    def unexplained(
        self, diagram: DiagramWork | None, numbers: Mapping[Key, list[int]], verdict: Json
    ) -> list[Gap]:
        """The stretches that the checker leaves undecided, though their segments have no gap."""
        if not diagram or self.obstacles:
            return []
        known, items = list(self._breaks(diagram)), []
        for item in _open_stretches(verdict, at_turns=False):
            own = [x.values for x in known if x.key and item["branch"] in numbers.get(x.key, ())]
            if not any(_meet(x, _values(item)) for x in own):
                items.append(item)
        cause = advised(_undecided(self.refusal or str(TooNear())))
        return [Gap(_place(verdict, items), cause)] if items else []


def turn_remarks(verdict: Json) -> list[str]:
    """A turn is no gap in the steady states, and so its enclosure is none in their index."""
    if not (items := _open_stretches(verdict, at_turns=True)):
        return []
    return [
        f"{_place(verdict, items)}: the branch turns at a bifurcation, or too near to tell the two "
        "apart. If any states lie between them, their index is not proved."
    ]


def _open_stretches(verdict: Json, at_turns: bool) -> list[Json]:
    """The undecided stretches that are no more than the enclosure of a turn; or the others."""
    turns = [[*map(float, x["turn"])] for x in verdict["bifurcations"] if x["turn"]]

    def is_turn(item: Json) -> bool:
        return any(all(_meet(turn, [end]) for end in _values(item)) for turn in turns)

    items = [item for item in verdict["uncovered"] if item["kind"] == "stability"]
    return [item for item in items if is_turn(item) == at_turns]


def _values(item: Json) -> list[float]:
    return [*map(float, item["parameter"])]


def _place(verdict: Json, items: list[Json]) -> str:
    ends = [end for item in items for end in _values(item)]
    span = " to ".join(dict.fromkeys(f"{x:.7g}" for x in (min(ends), max(ends))))
    branches = branch_names(item["branch"] for item in items)
    return f"{branches}, at {verdict['diagram']['parameter']} = {span}"


def _meet(first: Sequence[float], second: Sequence[float]) -> bool:
    slack = 1e-9 * max(map(abs, [*first, *second]))
    return min(first) <= max(second) + slack and min(second) <= max(first) + slack


def _joined(breaks: Iterable[Break], numbers: Mapping[Key, list[int]]) -> list[Break]:
    """As one, those with the same cause and branches whose intervals meet."""
    groups: dict[tuple[str, tuple[int, ...]], list[Break]] = {}
    for item in sorted(breaks, key=lambda item: min(item.values)):
        branches = tuple(numbers.get(item.key, ())) if item.key else ()
        group = groups.setdefault((item.cause, branches), [])
        if group and _meet(group[-1].values, item.values):
            item = replace(item, values=(*group.pop().values, *item.values))
        group.append(item)
    return [item for group in groups.values() for item in group]


def _undecided(cause: str) -> str:
    return f"the index is undecided: {cause}"

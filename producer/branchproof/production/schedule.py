"""The order in which a diagram is traced and proved, as chains of tasks.

A task is named by a digest of its input. So when an arc is repaired and the diagram is walked
again, all that has not changed is already known.
"""

import hashlib
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from ..execution.tasks import Chain
from ..proving.diagram import DiagramWork
from ..proving.junctions import prove_junction, room
from ..proving.march import Position, advance
from ..tracing.atlas import LAST, Port, Rank
from ..tracing.continuation import Launch, Trace, trace
from ..tracing.search import retrace
from ..tracing.space import Space
from ..tracing.walk import Walk
from .agenda import Agenda, Ranked
from .forecast import Forecast

#: Within a generation: tracing, then proving, then tracing what nobody asked for in particular.
TRACING, PROVING, IDLE = range(3)
#: After so many seconds, tracing takes only half of a single core, so that a run that is stopped
#: has proved something. This changes the order of the tasks, and none of their results.
HEAD_START = 2.0


def _name(space: Space, *parts: object) -> str:
    digest = hashlib.sha256(repr(space.systems.equations.model.frame).encode())
    for part in (space.floor, *parts):
        digest.update(part.tobytes() if isinstance(part, np.ndarray) else repr(part).encode())
    return digest.hexdigest()


def _trace_task(space: Space, launch: Launch, rank: tuple[int, ...] = ()) -> Ranked:
    vertex = launch.vertex
    way = (vertex.kernel, vertex.step, launch.child, launch.sign) if vertex else (launch.direction,)
    return Ranked(_name(space, "trace", launch.start, *way), trace, (space, launch), rank)


def _proving(rank: Rank, number: int) -> tuple[int, ...]:
    generation, mode = rank
    return LAST if mode == LAST else generation, PROVING, mode, number


class Tracer:
    """Answers walks. `repairs` has the traces that were corrected, by their tasks' names."""

    def __init__(self, agenda: Agenda) -> None:
        self.agenda = agenda
        self.repairs: dict[str, Trace] = {}

    def finish(self, walk: Walk, note: Callable[[tuple[int, int] | None], None]) -> None:
        """Run the agenda with this walk on it. `note` is told each arc's stage, then None."""
        self.agenda.foresee = lambda n: [_trace_task(walk.space, x) for x in walk.upcoming(n)]
        self.agenda.add(self._chain(walk, note))
        self.agenda.run()

    def _chain(self, walk: Walk, note: Callable[[tuple[int, int] | None], None]) -> Chain:
        steps, due = walk.steps(), time.monotonic() - 2 * HEAD_START

        def may_go_on() -> bool:
            return self.agenda.has_room() or time.monotonic() >= due

        with suppress(StopIteration):
            launch = next(steps)
            while walk.current:
                generation, mode = walk.current.rank
                stage = generation, IDLE if mode == LAST and not walk.searching else TRACING
                note(stage)
                task = _trace_task(walk.space, launch, stage)
                yield may_go_on
                start = time.monotonic()
                launch = steps.send(self.repairs.get(task.name) or (yield task))
                due = max(due, start - 2 * HEAD_START) + 2 * (time.monotonic() - start)
        note(None)

    def repair(self, walk: Walk, work: DiagramWork) -> bool:
        """Trace more finely each arc that is in doubt. Return whether any now ends elsewhere."""
        doubts, changed = work.doubts(), []

        def chain(index: int, launch: Launch, old: Trace) -> Chain:
            name, points = _trace_task(walk.space, launch).name, doubts.get(index, [])
            again = _name(walk.space, name, old.points[-1], *points)
            if new := (yield Ranked(again, retrace, (walk.space, launch, old, points))):
                self.repairs[name] = new
                changed.append(index)

        for index in sorted(doubts.keys() | walk.collided):
            for launch, old in walk.origins[index] if index < len(walk.origins) else ():
                self.agenda.add(chain(index, launch, old))
        self.agenda.run()
        return bool(changed)


class Prover:
    """Starts each part of a proof as soon as the atlas has all that it depends on."""

    def __init__(self, agenda: Agenda, work: DiagramWork, forecast: Forecast) -> None:
        self.agenda, self.work, self.forecast = agenda, work, forecast
        forecast.begin(work.atlas)
        self._passages = self._copies = self._spent = 0
        #: Each junction that is wanted, with its task's name once it is started.
        self._names: dict[tuple[int, bool], str] = {}
        self._unstarted: list[tuple[int, bool]] = []
        #: Each arc that is wanted, with the junctions that it still waits for.
        self._needs: dict[int, set[tuple[int, bool]]] = {}
        self._dependents: dict[tuple[int, bool], list[int]] = {}

    def note(self, stage: tuple[int, int] | None) -> None:
        """Take up what is new in the atlas. With no stage, the atlas is complete."""
        atlas = self.work.atlas
        for port in atlas.passages[self._passages :]:
            if (key := (port.vertex, port.child)) not in self._names:
                self._names[key] = ""
                self._unstarted.append(key)
                self.forecast.expect((0, *key))
        for copy in atlas.copies[self._copies :]:
            if copy.arc not in self._needs:
                self._expect_arc(copy.arc)
        self._passages, self._copies = len(atlas.passages), len(atlas.copies)
        waiting = []
        for index, child in self._unstarted:
            ports = [Port(index, False, child, sign) for sign in (-1, 1)]
            if stage is None or all(map(atlas.attached, ports)):
                self.agenda.add(self._junction(index, child, [room(atlas, x) for x in ports]))
            else:
                waiting.append((index, child))
        self._unstarted = waiting
        self.forecast.reach(stage)

    def _expect_arc(self, index: int) -> None:
        needs = self._needs[index] = set(self._junctions_of(index)) - self.work.junctions.keys()
        for key in needs:
            self._dependents.setdefault(key, []).append(index)
        self.forecast.expect((1, index, 0))
        if not needs:
            self.agenda.add(self._march(index))

    def _junctions_of(self, index: int) -> list[tuple[int, bool]]:
        keys = [(port.vertex, port.child) for port in self.work.atlas.arcs[index].ends if port]
        return [key for key in keys if key in self._names]

    def _junction(self, index: int, child: bool, rooms: list[float]) -> Chain:
        work, key = self.work, (index, child)
        space, vertex = work.atlas.space, work.atlas.vertices[index]
        middle, window = None, ""
        if child and (index, False) in self._names:
            if (index, False) not in work.junctions:
                yield lambda: (index, False) in work.junctions
            middle, window = work.junctions[index, False].middle, self._names[index, False]
        name = self._names[key] = _name(space, vertex.point, vertex.kernel, child, rooms, window)
        # It ranks with its first arc, so that a run that is stopped leaves connected branches.
        links = [work.atlas.attached(Port(index, False, child, sign)) for sign in (-1, 1)]
        first = min((link[0].arc for link in links if link), default=-1)
        rank = _proving(work.atlas.ranks[0, *key], first)
        arguments = space, work.setting, vertex, child, tuple(rooms), middle
        junction = work.junctions[key] = yield Ranked(name, prove_junction, arguments, rank)
        self.forecast.done((0, *key), 1.0, junction.record is not None)
        for arc in self._dependents.pop(key, ()):
            self._needs[arc].discard(key)
            if not self._needs[arc]:
                self.agenda.add(self._march(arc))

    def _march(self, index: int) -> Chain:
        work = self.work
        arc, stretch = work.atlas.arcs[index], work.stretch(index)
        junctions = [self._names[key] for key in self._junctions_of(index)]
        sides = [port and (port.mirror, port.sign) for port in arc.ends]
        name = _name(work.atlas.space, arc.points, junctions, sides, arc.broken)
        rank, steps = (
            _proving(work.atlas.ranks[1, index, 0], index),
            work.steps.setdefault(index, []),
        )
        position: Position | None = Position(stretch.start, stretch.first)
        while position and self._may_spend(index):
            step = yield Ranked(f"{name} {len(steps)}", advance, (stretch, position), rank)
            if arc.closed and not steps:
                stretch = replace(stretch, last=step.first)
            steps.append(step)
            self._spent += 1
            share = (step.stop - step.start) / (stretch.stop - stretch.start)
            self.forecast.done((1, index, 0), share, step.record is not None)
            position = step.following

    def _may_spend(self, index: int) -> bool:
        """Whether this arc and the more urgent ones have left any of the limit on segments."""
        work, limit = self.work, self.work.setting.numerics.max_segments
        if self._spent < limit:
            return True
        order = work.order(index)
        return sum(len(x) for k, x in work.steps.items() if work.order(k) <= order) < limit

"""The tasks that prove a traced diagram: a junction for each passage, a march for each arc."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from itertools import groupby

from ..numerics.arrays import reflect
from ..tasks import Chain, Task
from ..tracing.atlas import Atlas, Gap, Port
from ..tracing.search import describe
from .joints import End
from .junctions import Junction, prove_junction, room
from .march import Position, Step, Stretch, advance, length_at
from .setting import Setting

#: How far an arc stays from a bifurcation that could not be proved.
CLEARANCE = 0.01
#: Names a segment: (0, vertex, is the crossing) for a junction, (1, arc, step) for a plain one.
Key = tuple[int, int, int]


@dataclass
class DiagramWork:
    """The results so far. A junction's key is its vertex and whether it is the crossing."""

    atlas: Atlas
    setting: Setting
    #: Called with the length of arc just dealt with, and whether a segment was made.
    tick: Callable[[float, bool], object]
    junctions: dict[tuple[int, bool], Junction] = field(default_factory=dict)
    steps: dict[int, list[Step]] = field(default_factory=dict)
    gaps: dict[Key, Gap] = field(default_factory=dict)

    @property
    def wanted(self) -> list[tuple[int, bool]]:
        """The junctions to prove."""
        return sorted({(port.vertex, port.child) for port in self.atlas.passages})

    @property
    def arcs(self) -> list[int]:
        """The arcs to prove."""
        return sorted({copy.arc for copy in self.atlas.copies})

    def chains(self) -> list[Chain]:
        """All the work, with the costly parts first."""
        vertices, arcs = self.atlas.vertices, self.atlas.arcs
        junctions = sorted(self.wanted, key=lambda key: -vertices[key[0]].kernel.shape[1])
        marches = sorted(self.arcs, key=lambda index: -arcs[index].points.shape[-1])
        return [*(self._junction(*key) for key in junctions), *map(self._march, marches)]

    def _junction(self, index: int, child: bool) -> Chain:
        atlas, vertex = self.atlas, self.atlas.vertices[index]
        rooms = tuple(room(atlas, Port(index, False, child, sign)) for sign in (-1, 1))
        arguments = atlas.space, self.setting, vertex, child, rooms
        junction = yield Task(f"junction {index} {child}", prove_junction, arguments)
        self.junctions[index, child] = junction
        self.tick(0.0, junction.record is not None)
        if junction.failure:
            what = (
                "the child is not joined to its bifurcation" if child else "bifurcation not proved"
            )
            key = 0, index, child
            self.gaps[key] = Gap(self.place(key), f"{what}: {junction.failure}")

    def _end(self, port: Port | None) -> End | None:
        """The end of the proved junction at a port."""
        junction = port and self.junctions.get((port.vertex, port.child))
        if not (port and junction and junction.record):
            return None
        end = junction.ends[port.sign > 0]
        return replace(end, point=reflect(end.point)) if port.mirror else end

    def _march(self, index: int) -> Chain:
        arc = self.atlas.arcs[index]
        needed = {(port.vertex, port.child) for port in arc.ends if port} & set(self.wanted)
        yield lambda: needed <= set(self.junctions)
        first, last = map(self._end, arc.ends)
        clearance = min(CLEARANCE, arc.length / 4)
        start = length_at(arc, first, 0) if first else clearance * bool(arc.ends[0])
        stop = length_at(arc, last, 1) if last else arc.length - clearance * bool(arc.ends[1])
        stretch = Stretch(self.atlas.space, self.setting, arc, start, stop, first, last)
        position: Position | None = Position(start, first)
        steps = self.steps[index] = []
        self.tick(arc.length - (stop - start), False)
        # Each arc has its share of the limit, so that the outcome does not depend on timing.
        budget = max(1, self.setting.numerics.max_segments // len(self.arcs))
        while position:
            if len(steps) < budget:
                step = yield Task(f"arc {index} {len(steps)}", advance, (stretch, position))
            else:
                cause = "too many segments are needed (numerics.max_segments)"
                step = Step(None, position.length, stop, None, cause)
            if arc.closed and not steps:
                stretch = replace(stretch, last=step.first)
            steps.append(step)
            self.tick(step.stop - step.start, step.record is not None)
            position = step.following
        self._note_gaps(index, steps)

    def _note_gaps(self, index: int, steps: list[Step]) -> None:
        """One gap for each run of failed steps."""
        for failure, run in groupby(range(len(steps)), lambda k: steps[k].failure):
            if failure:
                failed = list(run)
                key = 1, index, failed[0]
                self.gaps[key] = Gap(self.place(key, len(failed)), failure)

    def place(self, key: Key, count: int = 1) -> str:
        """Where a junction, or a run of so many steps, lies."""
        name = self.setting.names[0]
        if not key[0]:
            vertex = self.atlas.vertices[key[1]]
            return describe(name, vertex.parent, vertex.point[0, 0])
        arc, steps = self.atlas.arcs[key[1]], self.steps[key[1]][key[2] : key[2] + count]
        first, last = arc.curve([steps[0].start, steps[-1].stop])[:, 0, 0]
        return f"{describe(name, arc.sets, first)} to {last:.9g}"

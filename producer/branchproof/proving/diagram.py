"""The proof of a traced diagram: a junction for each passage, and steps along each arc."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby

import numpy as np

from ..numerics.arrays import Array, reflect
from ..numerics.modesets import Sets
from ..tracing import knots
from ..tracing.atlas import Atlas, Port
from ..tracing.gaps import Break, Key
from .joints import End
from .junctions import Junction
from .march import Step, Stretch, length_at
from .segment import STIFF
from .setting import Setting

#: How far an arc stays from a bifurcation that could not be proved.
CLEARANCE = 0.01
TOO_MANY = "too many segments are needed (numerics.max_segments)"


def _is_unexpected(failure: str | None) -> bool:
    """Whether there is a failure, which neither a limit nor stiffness explains."""
    known = "numerics.", "a certificate holds none", STIFF
    return failure is not None and not any(cause in failure for cause in known)


@dataclass
class DiagramWork:
    """The results so far. A junction's key is its vertex and whether it is the crossing."""

    atlas: Atlas
    setting: Setting
    junctions: dict[tuple[int, bool], Junction] = field(default_factory=dict)
    steps: dict[int, list[Step]] = field(default_factory=dict)
    #: Why the run ended early, if it did.
    stopped: str | None = None
    #: Names what is not traced yet as gaps with a given cause.
    unwalked: Callable[[str], list[Break]] = field(default=lambda _: [])

    @property
    def wanted(self) -> list[tuple[int, bool]]:
        """The junctions to prove."""
        return sorted({(port.vertex, port.child) for port in self.atlas.passages})

    @property
    def arcs(self) -> list[int]:
        """The arcs to prove, the most urgent first."""
        return sorted({copy.arc for copy in self.atlas.copies}, key=self.order)

    def order(self, index: int) -> tuple[int, ...]:
        """An arc's place in the order of urgency."""
        return *self.atlas.ranks[1, index, 0], index

    def _end(self, port: Port | None) -> End | None:
        """The end of the proved junction at a port."""
        junction = port and self.junctions.get((port.vertex, port.child))
        if not (port and junction and junction.record):
            return None
        end = junction.ends[port.sign > 0]
        return replace(end, point=reflect(end.point)) if port.mirror else end

    def stretch(self, index: int) -> Stretch:
        """The part of an arc that lies between its junctions, once those are proved."""
        arc = self.atlas.arcs[index]
        first, last = map(self._end, arc.ends)
        before, after = (
            min(arc.length / 4, CLEARANCE if port else knots.CLEARANCE * broken)
            for port, broken in zip(arc.ends, arc.broken, strict=True)
        )
        start = length_at(arc, first, 0) if first else before
        stop = length_at(arc, last, 1) if last else arc.length - after
        return Stretch(self.atlas.space, self.setting, arc, start, stop, first, last)

    def close(self) -> None:
        """Give each arc its part of the limit on segments, and end those that are unfinished.

        The most urgent arcs take all that they need, whatever the order in which they were proved.
        """
        left = self.setting.numerics.max_segments
        for index in self.arcs:
            steps = self.steps[index] = self.steps.get(index, [])[:left]
            left -= len(steps)
            if not steps or steps[-1].following:
                start, stop = steps[-1].stop if steps else 0.0, self.atlas.arcs[index].length
                steps.append(Step(None, start, stop, None, left and self.stopped or TOO_MANY))

    def stretch_at(self, key: Key, count: int, cause: str) -> Break:
        """A junction, or a run of so many steps, with something to say about it."""
        if not key[0]:
            return self.atlas.break_at(key, cause)
        arc, steps = self.atlas.arcs[key[1]], self.steps[key[1]][key[2] : key[2] + count]
        values = arc.curve.part(0, 0)(np.linspace(steps[0].start, steps[-1].stop, 33))
        return Break(key, arc.sets, (float(values.min()), float(values.max())), cause)

    def _runs(self, label: Callable[[Step], str | None]) -> Iterator[Break]:
        for index in self.arcs:
            labels = [label(step) for step in self.steps[index]]
            for cause, run in groupby(range(len(labels)), labels.__getitem__):
                if cause:
                    places = list(run)
                    yield self.stretch_at((1, index, places[0]), len(places), cause)

    def breaks(self) -> list[Break]:
        """All that is missing, once the work is closed."""
        found = self.atlas.breaks + (self.unwalked(self.stopped) if self.stopped else [])
        for key in self.wanted:
            junction = self.junctions.get(key)
            what = (
                "a child is not joined to its bifurcation" if key[1] else "bifurcation not proved"
            )
            if junction is None:
                found.append(self.stretch_at((0, *key), 1, self.stopped or TOO_MANY))
            elif junction.failure:
                found.append(self.stretch_at((0, *key), 1, f"{what}: {junction.failure}"))
        return found + list(self._runs(lambda step: step.failure))

    def confined(self) -> list[Break]:
        """The stretches that are proved only within their symmetry."""
        return list(self._runs(lambda step: "confined" if step.confined else None))

    def stalled(self) -> list[Sets]:
        """The sets of each junction or step that has failed unexpectedly."""
        vertices, arcs = self.atlas.vertices, self.atlas.arcs
        found = [
            vertices[index].child if child else vertices[index].parent
            for (index, child), junction in self.junctions.items()
            if _is_unexpected(junction.failure)
        ]
        for index, steps in self.steps.items():
            found += [arcs[index].sets for step in steps if _is_unexpected(step.failure)]
        return found

    def doubts(self) -> dict[int, list[Array]]:
        """For each arc, the points at which the proof met something that the tracer did not see."""
        found: dict[int, list[Array]] = {}
        for index in self.arcs:
            arc, steps = self.atlas.arcs[index], self.steps.get(index, [])
            lengths = [
                step.start
                for before, step in zip([None, *steps], steps)
                if (before is None or before.record and not before.confined)
                and (step.confined or _is_unexpected(step.failure))
            ]
            for side, port in enumerate(arc.ends):
                junction = port and self.junctions.get((port.vertex, port.child))
                if junction and _is_unexpected(junction.failure):
                    lengths.append(side * arc.length)
            if lengths:
                found[index] = list(arc.curve(np.array(lengths)))
        return found
